"""What real hardware costs, and the best tilt."""

from collections.abc import Iterator
from typing import Any

from dash import Output, callback, html

from ris_core.base.units import format_db
from ris_core.methods.method import Method
from ris_core.solver.searches.comparisons import Tilt, best_tilt, waterfall
from ris_core.solver.searches.probe import Probe
from ris_core.views import report
from ris_core.views.charts.spec import Axis, Chart, Rule, method_series
from ris_core.views.figures.steps import waterfall_chart

from .. import state
from ..actions import use
from ..gate import Gate
from ..parts import Fold, note
from ..plot import Plot, packed
from ..request import Request
from .slices import BLANK, SEARCHING, next_slice, ris_method

WATERFALL, TILT = Plot("waterfall"), Plot("tilt")
TILT_TEXT, FACTS = "tilt-text", "hardware-text"
GATE = Gate("hardware", when="afterDrag")


def _body(_request: Request) -> list[Any]:
    return [
        *GATE.layout(),
        note(
            "From one ideal row, each effect that is on under RIS hardware adds a bar. Some "
            "are gains. The preset Realistic hardware turns them all on."
        ),
        html.Div([WATERFALL.layout(), TILT.layout()], className="charts"),
        html.Div(id=TILT_TEXT, className="row"),
        html.P(id=FACTS),
    ]


FOLD = Fold("hardware", "What does real hardware lose?", _body)


@callback(
    WATERFALL.output,
    TILT.output,
    Output(TILT_TEXT, "children"),
    Output(FACTS, "children"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> Any:
    return next_slice(GATE, data, _search)


def _search(probe: Probe, method: Method) -> Iterator[tuple[Any, ...]]:
    method = ris_method(method)
    result = probe.solve(method)
    facts = " ".join(filter(None, [*report.surface_facts(result), report.outage(result)]))
    yield BLANK, BLANK, SEARCHING, facts
    effects = waterfall(probe, method)
    if len(effects) == 1:
        facts = "No effect is on, so the two bars are equal. " + facts
    steps = packed(waterfall_chart(effects, method, "Real"))
    yield steps, BLANK, SEARCHING, facts
    tilt = best_tilt(probe, method)
    curve = method_series(method, list(tilt.curve), list(tilt.curve.values()))
    rules = [] if tilt.best_deg is None else [Rule("x", tilt.best_deg, "best")]
    axes = Axis("Tilt (°), in full 3D", (-90, 90)), Axis("Total power (dBm)")
    yield steps, packed(Chart(*axes, [curve], rules)), _advice(probe, tilt), facts


def _advice(probe: Probe, tilt: Tilt) -> Any:
    if tilt.best_deg is None:
        return "At this heading, no tilt lets the RIS see every terminal."
    text = f"The best tilt is {tilt.best_deg}°, at {format_db(tilt.total_power_dbm, 2)} dBm."
    label = "Use it"
    if probe.scenario.geometry != "full_3d":
        text += f" That is in full 3D, where a level RIS needs {format_db(tilt.curve[0], 2)} dBm."
        label = "Use it, in full 3D"
    if not probe.scenario.ideal_weights:
        text += " The curve can dip sharply where a plain mirror would do."
    return [html.Span(text), use(label, geometry="full_3d", tilt_deg=tilt.best_deg)]
