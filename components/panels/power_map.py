"""The power map, on which the RIS can be moved by hand (assets/map.js)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, callback, clientside_callback, dcc, html

from ris_core.base.units import format_db
from ris_core.methods import MANUAL, OPTIMIZED, RELAYS
from ris_core.methods.places import intrusion_m
from ris_core.solver.result import Result
from ris_core.views.figures.power_map import map_figure
from ris_core.views.report import place_text

from .. import state
from ..actions import use
from ..gate import Gate
from ..parts import attributes, row
from ..plot import Plot, packed
from ..request import Request, solved
from .slices import ris_method

PLOT, HANDLE, GAP, BEST = Plot("power-map"), "map-handle", "map-gap", "map-best"
MAP, CAPTION = "map", "map-caption"
GATE = Gate("map", when="afterDrag")
_LEGEND = (
    "△\xa0source, ○\xa0UAV. A black line is the limit; hatching, a blocked hop; "
    "solid black, too tall."
)


def layout() -> list[Any]:
    handle = html.Button("RIS", HANDLE, title="Drag it, click the map, or use the arrow keys")
    # It is held like a slider, so that slow panels wait until it is let go.
    marks = attributes(data_slider="place")
    return [
        *GATE.layout(),
        html.Div([PLOT.layout(), handle], MAP, className="map", **marks),
        row(
            use("Go to the best place", method=OPTIMIZED.name),
            html.Span("Drag the RIS, or click where it should fly.", GAP, role="status"),
        ),
        html.P([html.Span(id=CAPTION), f" {_LEGEND}"], className="note map-foot"),
        dcc.Store(BEST),
    ]


@callback(
    PLOT.output,
    Output(CAPTION, "children"),
    Output(MAP, "className"),
    Output(BEST, "data"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[Any, ...]:
    """Draw the map first, and then again with its error and the best place, which take longer."""
    request = Request(data)
    thorough = bool(request.get("more", bool, False))
    answer = request.extra(_outputs, thorough)
    if not thorough:
        GATE.again(data, more=True)
    return answer


def _outputs(request: Request, thorough: bool) -> tuple[Any, ...]:
    subject, method = request.subject, request.method
    if method in RELAYS:  # no method puts a relay where the user says, so there is no handle
        figure, caption = map_figure(solved(subject))
        return packed(figure), caption, "map fixed", None
    result, best = solved(replace(subject, method=ris_method(method).name)), None
    if method == OPTIMIZED:
        best = result
    elif thorough or method == MANUAL:
        # At the map's own height; and without the manual place, so that moves share one search.
        level = subject.scenario.replace(ris_x_m=0, ris_y_m=0, free_height=False)
        best = solved(replace(subject, scenario=level, method=OPTIMIZED.name))
    figure, caption = map_figure(result, best, marked=False, checked=thorough)
    found = best and {"dbm": str(best.total_power_dbm), "place": best.ris_position_m}
    return packed(figure), caption, "map", found


def gap(result: Result, best: Any) -> str:
    """Return a sentence that compares `result` with the `best` place, as `show` stored it."""
    try:
        best_dbm, (x, y, height) = float(best["dbm"]), map(float, best["place"])
    except (KeyError, TypeError, ValueError):
        return ""
    where = f"the best place (★), {place_text((x, y, height))}"
    more_db = result.total_power_dbm - best_dbm
    if not result.solution.method.has_ris:
        return f"This method has no RIS. Click the map to try one, or try {where}."
    if result.method == OPTIMIZED.name:
        return f"This is {where}. Drag the RIS to try another."
    if not math.isfinite(more_db):
        return f"There is no link from here. Try {where}."
    if more_db < -0.05:
        why = _why_rejected(result, best_dbm)
        return f"{format_db(-more_db)} dB less than {where}{why}."
    return f"{format_db(max(more_db, 0))} dB more than {where}."


def _why_rejected(result: Result, best_dbm: float) -> str:
    """Return why the search rejected this place, though it needs less power than the best."""
    solution = result.solution
    if intrusion_m(solution.fleet, np.array([result.ris_position_m]))[0] > 0:
        return ", but too near a UAV, the source or a building to fly"
    if not result.feasible and result.amplifier_gain_db is not None:
        return ", but over a limit"
    if result.total_power_dbm + (drift_db := result.drift_loss_db or 0) > best_dbm:
        return f", but a drift from here can cost {format_db(drift_db)} dB"
    return ""


clientside_callback(
    ClientsideFunction("map", "follow"), Input(PLOT.name, "figure"), prevent_initial_call=True
)
