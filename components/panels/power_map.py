"""The power map, on which the RIS can be moved by hand (assets/map.js)."""

import math
from dataclasses import replace
from typing import Any

from dash import ClientsideFunction, Input, Output, callback, clientside_callback, dcc, html

from components import state
from components.gate import Gate
from components.panels.slices import ris_method
from components.parts import attributes, note, row, use
from components.plot import Plot, packed
from components.request import Request, solved
from components.server.background import run_aside
from ris_core.base.units import format_db
from ris_core.methods import MANUAL, OPTIMIZED, find_method
from ris_core.solver.power_map import APPROXIMATION
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.figures.power_map import map_figure

PLOT, HANDLE, GAP, BEST = Plot("power-map"), "map-handle", "map-gap", "map-best"
GATE = Gate("map", when="afterDrag")


def layout() -> list[Any]:
    handle = html.Button("RIS", HANDLE, title="Drag it, click the map, or use the arrow keys")
    # It is held like a slider, so that slow panels wait until it is let go.
    marks = attributes(
        data_slider="place",
        data_store=state.DRAGGING,
        data_scenario=state.SCENARIO,
        data_method=MANUAL.name,
    )
    about = html.Details([html.Summary("What the map shows"), note(APPROXIMATION)])
    return [
        *GATE.layout(),
        html.Div([PLOT.layout(), handle], className="map", **marks),
        row(
            use("Go to the best place", BEST, method=OPTIMIZED.name),
            html.Span("Drag the RIS, or click where it should fly.", GAP, role="status"),
        ),
        about,
        dcc.Store(BEST),
    ]


@callback(
    PLOT.output, Output(BEST, "data"), GATE.input, running=GATE.running, prevent_initial_call=True
)
def show(data: state.Data) -> tuple[str, Any]:
    """The map first, and then the same with the best place, which takes a search."""
    request = Request(data)
    searched = bool(request.get("more", bool, False))
    answer = run_aside(_outputs, request.subject, searched)
    if answer[1] is None and not searched:
        GATE.again(data, more=True)
    return answer


def _outputs(subject: ScenarioFile, search: bool) -> tuple[str, dict[str, Any] | None]:
    result = solved(replace(subject, method=ris_method(find_method(subject.method)).name))
    if not (search or subject.method in (MANUAL.name, OPTIMIZED.name)):
        return packed(map_figure(result, marked=False)), None
    anywhere = subject.scenario.replace(ris_x_m=0, ris_y_m=0)  # so that moves share one search
    best = solved(replace(subject, scenario=anywhere, method=OPTIMIZED.name))
    assert best.ris_position_m
    found = {"dbm": str(best.total_power_dbm), "place": best.ris_position_m}
    return packed(map_figure(result, best, marked=False)), found


def gap(result: Result, best: Any) -> str:
    """From `result` to the best place, which is as `show` stored it."""
    try:
        best_dbm, (x, y, height) = float(best["dbm"]), map(float, best["place"])
    except (KeyError, TypeError, ValueError):
        return ""
    where = f"the best place (★), at ({format_db(x, 0)}, {format_db(y, 0)}, {height:,.0f}) m"
    more_db = result.total_power_dbm - best_dbm
    if not result.solution.method.has_ris:
        return f"This method has no RIS. The map is for one, with {where}; click to try it."
    if result.method == OPTIMIZED.name:
        return f"This is {where}. Drag the RIS to try another."
    if not math.isfinite(more_db):
        return f"There is no link from here. Try {where}."
    if more_db < -0.05:
        return f"{format_db(-more_db)} dB less than {where}, which also allows for drift."
    return f"{format_db(max(more_db, 0))} dB more than {where}."


clientside_callback(
    ClientsideFunction("map", "follow"), Input(PLOT.name, "figure"), prevent_initial_call=True
)
