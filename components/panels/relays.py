"""The number of elements at which the RIS beats a relay, and at which it is most efficient."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from dash import Output, callback, html

from ris_core.base.units import format_db
from ris_core.methods import DIRECT, RELAYS
from ris_core.methods.method import Method
from ris_core.solver.searches.comparisons import Efficiency, break_even, most_efficient, readings
from ris_core.solver.searches.probe import Probe, Reading
from ris_core.views.charts.spec import Axis, Chart, method_series
from ris_core.views.report import IS_FEASIBLE, Table

from .. import state
from ..actions import use
from ..gate import Gate
from ..parts import Fold, note, table
from ..plot import Plot, packed
from ..request import Request
from .slices import BLANK, SEARCHING, next_slice, ris_method

EFFICIENCY = Plot("efficiency")
TABLE, TEXT = "alternatives-table", "efficiency-text"
GATE = Gate("relays", when="afterDrag")
_HEADINGS = ["Method", "Total power (dBm)", "Feasible", "Efficiency (Mbit/J)"]


def _body(_request: Request) -> list[Any]:
    return [
        *GATE.layout(),
        note("Here each method keeps its own rules for its place and for sharing the band."),
        html.Div(id=TABLE),
        EFFICIENCY.layout(),
        html.Div(id=TEXT, className="row"),
    ]


FOLD = Fold("relays", "How many elements would beat a relay?", _body)


@callback(
    EFFICIENCY.output,
    Output(TABLE, "children"),
    Output(TEXT, "children"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> Any:
    return next_slice(GATE, data, _search)


def _search(probe: Probe, method: Method) -> Iterator[tuple[Any, ...]]:
    yield BLANK, [], SEARCHING
    method, break_evens = ris_method(method), dict.fromkeys(RELAYS, SEARCHING)
    found = readings(probe, method)
    verdicts = {one: IS_FEASIBLE[probe.check(one).verdict] for one in found}
    caveats = note(" ".join(probe.warnings(DIRECT)))
    for relay in RELAYS:
        yield BLANK, [_table(found, verdicts, break_evens), caveats], SEARCHING
        least = break_even(probe, method, relay).value
        break_evens[relay] = (
            f"N = {least:,}.{probe.near_field(method, elements=least)}"
            if least
            else f"No N up to {probe.most_elements(method):,}"
        )
    listing = [_table(found, verdicts, break_evens), caveats]
    yield BLANK, listing, SEARCHING
    best = most_efficient(probe, method)
    text = (
        f"The RIS is most efficient at N = {best.best_elements:,}: {best.bit_per_j / 1e6:.3g} "
        f"Mbit/J.{probe.near_field(method, elements=best.best_elements)}"
    )
    advice = [html.Span(text), use("Use it", elements=best.best_elements)]
    yield packed(_efficiency_chart(method, best, found)), listing, advice


def _table(
    found: dict[Method, Reading], verdicts: dict[Method, str], break_evens: dict[Method, str]
) -> html.Div:
    rows = [
        [
            method.label,
            format_db(reading.total_dbm, 2) if math.isfinite(reading.total_dbm) else "no link",
            verdicts[method],
            f"{reading.efficiency_bit_per_j / 1e6:.3g}",
            break_evens.get(method, ""),
        ]
        for method, reading in found.items()
    ]
    return table(Table([*_HEADINGS, "The RIS first beats it at"], rows), "Alternatives", words=True)


def _efficiency_chart(method: Method, best: Efficiency, found: dict[Method, Reading]) -> Chart:
    counts = list(best.curve)
    series = [method_series(method, counts, np.array(list(best.curve.values())) / 1e6)] + [
        method_series(other, [counts[0], counts[-1]], [reading.efficiency_bit_per_j / 1e6] * 2)
        for other, reading in found.items()
        if other != method
    ]
    return Chart(Axis("Elements N", log=True), Axis("Energy efficiency (Mbit/J)"), series)
