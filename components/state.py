"""The one value that holds all that a visitor chose. The browser keeps it, and the server none.

    controls → state → address, pictures, command, saved file

It is {"settings": those that were set, "method": a name, "files": {"points", "buildings": an
attachment or None}, "page": the `Field`s that were set}. assets/state.js owns it, `actions` change
it, and these stores publish it:

STATE      after every change
SETTLED    the same, but in a drag only once a second, so that fewer callbacks wake
PINNED     the state as it was when pinned
DRAGGING   the name of the slider that is held
"""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from dash import ClientsideFunction, Input, Output, State, clientside_callback, dcc

from ris_core.base.errors import InputError, unknown_name_error
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.views.charts.interactive import template

STATE, SETTLED, PINNED, DRAGGING = "state", "settled", "pinned", "dragging"
LINKED, CONSTANTS = "linked", "constants"
Data = dict[str, Any]


class Field(NamedTuple):
    """A choice that only one page has, such as its view."""

    key: str
    """Its name in the state and the address."""
    control: str
    """The id of its control, or "" if it has none."""
    default: Any
    """A str, an int or a list of str, which also sets the field's type."""
    allowed: Collection[Any] | None = None
    check: Callable[[Any], object] | None = None
    """Raises `InputError` for any other fault."""
    step: str = ""
    """The action that its control takes, with `key` and `value`, if a change needs the server."""
    always_linked: bool = False
    """Once set, it is in the address even at its default."""

    def read(self, text: str) -> Any:
        """Return the value that `text` stands for in a link, or raise `InputError`."""
        if isinstance(self.default, int):
            assert isinstance(self.allowed, range)
            if text not in map(str, self.allowed):
                span = f"from {self.allowed[0]} to {self.allowed[-1]}"
                raise InputError(f"{self.key} must be a whole number {span}.")
            return int(text)
        is_list = isinstance(self.default, list)
        values = list(filter(None, text.split(","))) if is_list else [text]
        for value in values:
            if self.allowed is not None and value not in self.allowed:
                raise unknown_name_error(self.key, value, self.allowed)
        if self.check:
            self.check(values if is_list else text)
        return values if is_list else text


def constants(prefix: str) -> dcc.Store:
    """Return a store of what the scripts need to know about the library and the server."""
    data = {
        "prefix": prefix,
        "defaults": Scenario().model_dump(),
        "sliders": {name: spec.slider for name, spec in SETTINGS.items() if spec.slider},
        "templates": {"light": template(), "dark": template(dark=True)},
    }
    return dcc.Store(CONSTANTS, data=data)


def stores(linked: Data, fields: Sequence[Field]) -> list[dcc.Store]:
    """Return a page's stores. `linked` is the state from its address, with marks for files.

    `linked["own"]` adds to the `defaults` and the `sliders` of `constants`, for this page.
    """
    declared = {
        field.key: {
            "control": field.control,
            "usual": field.default,
            "step": field.step,
            "alwaysLinked": field.always_linked,
        }
        for field in fields
    }
    empty = (STATE, SETTLED, PINNED, DRAGGING)
    return [dcc.Store(LINKED, data=linked | {"fields": declared}), *map(dcc.Store, empty)]


def follow(control: str) -> None:
    """Make a slider, a menu or a row of buttons change its setting or field."""
    clientside_callback(
        ClientsideFunction("controls", "changed"),
        Input(control, "value"),
        prevent_initial_call=True,
    )


clientside_callback(
    ClientsideFunction("state", "open"),
    Output(PINNED, "data"),  # a page opens with none; and without an output, this would not run
    Input(LINKED, "data"),
    State(CONSTANTS, "data"),
)
