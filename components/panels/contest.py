"""Which technology wins, on this site and around it."""

from collections.abc import Iterator
from typing import Any

from dash import Output, callback, html, no_update

from ris_core.methods.method import Method
from ris_core.solver.searches.contest import MEASURES, contest, contest_grid
from ris_core.solver.searches.probe import Probe
from ris_core.views.contest import contest_table, winners_charts

from .. import state
from ..gate import Gate
from ..parts import Fold, note, table
from ..plot import Plot, packed
from ..request import Request
from .slices import BLANK, SEARCHING, next_slice

TABLE, PROGRESS = "contest-table", "contest-progress"
PLOTS = [Plot(f"winners-{measure.removesuffix('_dbm')}") for measure in MEASURES]
GATE = Gate("contest", when="afterDrag")


def _body(_request: Request) -> list[Any]:
    charts = [
        html.Div([html.H3(title), plot.layout()])
        for title, plot in zip(MEASURES.values(), PLOTS, strict=True)
    ]
    return [
        *GATE.layout(),
        html.Div(id=TABLE, className="charts"),
        html.P(id=PROGRESS, className="note"),
        html.Div(charts, className="charts"),
    ]


FOLD = Fold("contest", "Which technology wins: RIS, amplifier, relay or none?", _body)


@callback(
    Output(TABLE, "children"),
    Output(PROGRESS, "children"),
    *(plot.output for plot in PLOTS),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> Any:
    return next_slice(GATE, data, _search)


def _search(probe: Probe, _method: Method) -> Iterator[tuple[Any, ...]]:
    listing = no_update if probe.memo else _listing(contest(probe))
    yield listing, f"{SEARCHING} {len(probe.memo)} designs so far", BLANK, BLANK
    charts = map(packed, winners_charts(contest_grid(probe)))
    yield listing, "The winner at each distance and gain cap, with its lead in dB.", *charts


def _listing(found: dict[str, Any]) -> list[html.Div]:
    ranking = [
        table(contest_table(found), "Technologies"),
        note("★ is the least that is feasible. Each is at its best, and may need less than above."),
    ]
    terms = [html.H3("What decides the ranking"), *map(note, found["assumptions"])]
    return [html.Div(ranking), html.Div(terms)]
