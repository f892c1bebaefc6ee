"""The CDF over random drops, and with it the same methods' power on the page's own drop."""

import random
from typing import Any

from dash import Input, Output, callback, html, no_update, set_props

from components import state
from components.gate import Gate
from components.panels import answer
from components.panels.cdf_slices import is_light, refine
from components.parts import card, choice, heading, note
from components.plot import Plot, packed
from components.request import Request
from components.server.background import EXTRAS, run_aside
from components.server.line import LINE

PLOT, NOTE, VIEW = Plot("cdf"), "cdf-note", "cdf-view"
GATE = Gate("cdf", Input(VIEW, "value"), when="unhurried")
OUTPUTS = [PLOT.output, Output(NOTE, "children"), Output(answer.BENCHMARKS, "children")]


def layout() -> html.Section:
    views = choice(VIEW, {"power": "Power", "deviation": "Deviation"}, "power", "CDF of")
    title = heading("CDF", html.P(id=NOTE, className="note"), views)
    about = note("A drop is one random crowd of users. The further left a curve, the better.")
    return card(title, about, *GATE.layout(), PLOT.layout(), kind="cdf")


@callback(*OUTPUTS, GATE.input, running=GATE.running, prevent_initial_call=True)
def show(data: state.Data) -> Any:
    request = Request(data)
    if is_live(request):
        GATE.again(data, after_drag=True, more=None)
        return [no_update] * len(OUTPUTS)
    if EXTRAS.overbooked and request.get("more", dict, {}):
        GATE.again(data, pause_ms=_pause_ms())
        return [no_update] * len(OUTPUTS)
    *outputs, tallies = run_aside(_slice, request.detached(), benchmarks=True)
    if tallies:
        GATE.again(data, more=tallies, pause_ms=_pause_ms())
    return outputs


def _pause_ms() -> float:
    """In a full class, everyone's first drops go before anyone's later ones."""
    return random.uniform(2000, 5000) * EXTRAS.overbooked


def is_live(request: Request) -> bool:
    """Whether a drag can afford the first drops in each repaint, and not just once a second."""
    cases = filter(None, [request.subject, request.pinned])
    return request.turn > 0 and not LINE.crowded and all(map(is_light, cases))


def follow_drag(request: Request, *, benchmarks: bool) -> None:
    """From the callback that draws the beam, since a request of its own slows a drag."""
    *values, _ = _slice(request, benchmarks=benchmarks)
    for output, value in zip(OUTPUTS, values, strict=True):
        if value is not no_update:
            set_props(str(output.component_id), {output.component_property: value})


def warm_up() -> None:
    """Load what a CDF needs, and draw its first drops."""
    _slice(Request({}), benchmarks=True)


def _slice(request: Request, *, benchmarks: bool) -> tuple[Any, ...]:
    """The outputs, and the tallies if there are drops left."""
    by_power, more = request.option(VIEW) != "deviation", request.get("more", dict, {})
    figure, count, tallies = refine(request.subject, request.pinned, by_power, more)
    others = answer.benchmarks(request.result) if benchmarks else no_update
    return packed(figure), count, others, tallies
