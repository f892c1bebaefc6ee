"""The CDF over random drops, and with it the same methods' power on the page's own drop."""

from typing import Any

from dash import Output, callback, html, no_update, set_props

from ris_core.views.figures.cdf import CDF_VIEWS

from .. import state
from ..gate import Gate
from ..parts import card, choice, heading
from ..plot import Plot, packed
from ..request import Request, is_quick
from ..shell import slide_link
from ..words import in_page_words
from . import answer
from .cdf_slices import has_quick_first_drops, refine

PLOT, NOTE = Plot("cdf"), "cdf-note"
VIEW = state.Field("cdf", "cdf-view", "power", CDF_VIEWS)
state.follow(VIEW.control)
GATE = Gate("cdf", fields=[VIEW], when="unhurried")
OUTPUTS = [PLOT.output, Output(NOTE, "children"), Output(answer.BENCHMARKS, "children")]
_ABOUT = "A drop is one random layout of users. The further left a curve, the better."


def layout() -> html.Section:
    views = choice(VIEW.control, CDF_VIEWS, VIEW.default, "CDF of")
    count = html.P(id=NOTE, className="note", title=_ABOUT)
    title = heading("CDF", count, views, slide_link("cdf", VIEW))
    return card(title, *GATE.layout(), PLOT.layout(), kind="cdf")


def chart_alone() -> list[Any]:
    """Return the chart without its card, for a slide, which has no room for the benchmarks."""
    notes = html.P([f"{_ABOUT} ", html.Span(id=NOTE)], className="note")
    return [*GATE.layout(), PLOT.layout(), notes, html.Div(id=answer.BENCHMARKS, hidden=True)]


@callback(*OUTPUTS, GATE.input, running=GATE.running, prevent_initial_call=True)
def show(data: state.Data) -> Any:
    request = Request(data)
    if updates_with_drag(request):
        GATE.again(data, after_drag=True, more=None)
        return [no_update] * len(OUTPUTS)
    *outputs, tallies = request.extra(_slice)
    if tallies:
        GATE.again(data, more=tallies)
    return outputs


def updates_with_drag(request: Request) -> bool:
    """Return whether a drag can afford the first drops in each repaint, not just once a second."""
    cases = filter(None, [request.subject, request.pinned])
    return request.turn > 0 and all(
        has_quick_first_drops(case) and is_quick(case) for case in cases
    )


def follow_drag(request: Request, *, benchmarks: bool) -> None:
    """Update the CDF from the beam's callback, since a request of its own would slow a drag."""
    *values, _ = _slice(request, benchmarks=benchmarks)
    for output, value in zip(OUTPUTS, values, strict=True):
        if value is not no_update:
            set_props(str(output.component_id), {output.component_property: value})


def _slice(request: Request, *, benchmarks: bool = True) -> tuple[Any, ...]:
    """Return the outputs after one more slice of time, and the tallies if any drops are left."""
    by_power, more = request.field(VIEW) != "deviation", request.get("more", dict, {})
    figure, count, tallies = refine(request.subject, request.pinned, by_power, more)
    others = answer.benchmarks(request.result) if benchmarks else no_update
    return packed(figure), in_page_words(count), others, tallies
