"""Which roof suits the source."""

from collections.abc import Iterator
from typing import Any

from dash import Input, Output, callback, html

from ris_core.methods.method import Method
from ris_core.solver.searches.probe import Probe
from ris_core.solver.searches.roofs import (
    MOST_ROOFS,
    WITHIN_M,
    Ranking,
    read_limit,
    roof_method,
    search_roofs,
    settings_for,
)
from ris_core.views.roofs import roofs_summary, roofs_table

from .. import state
from ..actions import use
from ..gate import Gate
from ..parts import Fold, attributes, field, row, text_box
from ..request import Request
from .slices import SEARCHING, next_slice

WITHIN, RANKING, SUMMARY = "roofs-within", "roofs-ranking", "roofs-summary"
GATE = Gate("roofs", Input(WITHIN, "value"), when="afterDrag")
_LABEL = "Distance from the source (m)"


def _body(_request: Request) -> list[Any]:
    return [
        row(field(_LABEL, text_box(WITHIN, WITHIN_M, debounce=True))),
        *GATE.layout(),
        html.P(SEARCHING, SUMMARY, role="status"),
        html.Div(id=RANKING, className="scroll", tabIndex=0, **attributes(aria_label="Roofs")),
    ]


FOLD = Fold("roofs", "Which roof should the source stand on?", _body)


@callback(
    Output(SUMMARY, "children"),
    Output(RANKING, "children"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> Any:
    within_m = read_limit("within_m", Request(data).option(WITHIN) or WITHIN_M, "The distance")
    return next_slice(GATE, data, _search, within_m)


def _search(probe: Probe, method: Method, within_m: float) -> Iterator[tuple[str, Any]]:
    method = roof_method(method)
    for ranking in search_roofs(probe, method, within_m, MOST_ROOFS):
        done = f"{len(ranking.roofs)} of {ranking.shortlisted} roofs"
        yield f"{SEARCHING} {done} so far. Close this section to stop.", _table(ranking, method)
    yield roofs_summary(ranking, within_m), _table(ranking, method)


def _table(ranking: Ranking, method: Method) -> html.Table | None:
    if not ranking.roofs:
        return None
    headings, rows = roofs_table(ranking, method)
    buttons = [
        use("Use it", method=method.name, **settings_for(roof.source_east_m, roof.source_north_m))
        for roof in ranking.roofs
    ]
    body = [
        html.Tr([*map(html.Td, cells), html.Td(button)])
        for cells, button in zip(rows, buttons, strict=True)
    ]
    return html.Table([html.Thead(html.Tr([*map(html.Th, headings), html.Td()])), html.Tbody(body)])
