"""One request in flight for each panel, with the newest values.

Dash drops a callback's reply once a newer call is made, so a callback that follows a slider
directly never repaints during a drag. A gate goes between them:

    GATE = Gate("beam", fields=[VIEW])            # and GATE.layout() in the panel's layout

    @callback(Output(...), GATE.input, running=GATE.running, prevent_initial_call=True)
    def show(data): ...                           # Request(data) reads it
"""

import random
from collections.abc import Sequence
from typing import Any, Literal

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    clientside_callback,
    ctx,
    dcc,
    html,
    set_props,
)

from ris_core.base.errors import InputError

from . import state
from .attachments import MissingError
from .server.pool import TIME_LIMIT_S, BusyError, NotReadyError
from .words import in_page_words

When = Literal["always", "unhurried", "afterDrag", "withFiles", "withoutScenario"]
BUSY = "The server is busy. This will catch up by itself."
QUEUED = "Waiting for the server, with {} ahead. This will catch up by itself."
WORKING = f"Still working. The page allows this {TIME_LIMIT_S} s."
_GATES: dict[str, "Gate"] = {}


class Gate:
    """Sends a panel's requests when the scenario, its `fields` or any other `inputs` change.

    `when` holds it back: "afterDrag" until a slider is let go, "unhurried" to one request a
    second in a drag, and "withFiles" as "afterDrag", and also while no file is open. With
    "withoutScenario", it follows only the fields and inputs.
    """

    def __init__(
        self, name: str, *inputs: Input, fields: Sequence[state.Field] = (), when: When = "always"
    ) -> None:
        self._fields = " ".join(field.key for field in fields)
        self.status, self._request, self._again = (
            f"{name}-{part}" for part in ("status", "request", "again")
        )
        self.input = Input(self._request, "data")
        self.running = [(Output(self.status, "aria-busy"), "true", "false")]
        _GATES[self._request] = self
        scenario = state.STATE if when == "always" else state.SETTLED
        # It sets the request with set_props. As an Output, that would make Dash hold back the
        # drawing of each reply until the next one.
        clientside_callback(
            ClientsideFunction("gate", when),
            Output(self.status, "children"),
            Input(self.status, "aria-busy"),
            Input(self._again, "data"),
            *(Input(s, "data") for s in (scenario, state.PINNED, state.DRAGGING)),
            *inputs,
            State(self._request, "data"),
        )

    def layout(self, kind: str = "") -> list[Any]:
        """Return the gate's stores, and the line that shows its panel's errors."""
        idle: dict[str, Any] = {"aria-busy": "false", "data-fields": self._fields}
        line = html.P(id=self.status, role="alert", className=f"status bad {kind}", **idle)
        return [line, dcc.Store(self._request), dcc.Store(self._again)]

    def again(self, data: dict[str, Any], **extra: Any) -> None:
        """Ask, from the gate's callback, for another call unless the inputs change first.

        `more` comes back in that request, `pause_ms` or `after_drag` delays it, `attach` adds the
        files' text, and `waiting` tells the visitor why the panel is behind.
        """
        again = {"serial": data.get("serial"), "more": data.get("more"), **extra}
        set_props(self._again, {"data": again})


def on_error(error: Exception) -> None:
    """Turn an error in a gate's callback into a retry or one line, and keep the last picture."""
    first = ctx.inputs_list[0]
    gate = _GATES.get(str(first["id"])) if isinstance(first, dict) else None
    if gate and isinstance(error, MissingError):
        gate.again(first["value"], attach=True)
    elif gate and isinstance(error, NotReadyError):
        waiting = QUEUED.format(error.ahead) if error.ahead else WORKING
        gate.again(first["value"], pause_ms=0 if error.ahead < 2 else 700, waiting=waiting)
    elif gate and isinstance(error, BusyError):
        gate.again(first["value"], pause_ms=random.uniform(2000, 6000), waiting=BUSY)
    elif gate and isinstance(error, InputError):
        set_props(gate.status, {"children": in_page_words(error)})
    else:
        raise error
