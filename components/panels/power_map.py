"""The power map, on which the RIS and the source can be moved by hand (assets/map.js)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, callback, clientside_callback, dcc, html

from ris_core.base.units import format_db
from ris_core.methods import MANUAL, OPTIMIZED, RELAYS
from ris_core.methods.places import intrusion_m
from ris_core.physics.city.city import Box
from ris_core.solver.result import Result
from ris_core.views.figures.frame import settled_region_m, source_move_m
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
MAP, CAPTION, SOURCE, STANDS = "map", "map-caption", "map-source", "map-stands"
GATE = Gate("map", when="afterDrag")
_LEGEND = "○\xa0UAV. A black line is the limit; hatching, a blocked hop; solid black, too tall."


def layout() -> list[Any]:
    handle = html.Button("RIS", HANDLE, title="Drag it, click the map, or use the arrow keys")
    source = html.Button(html.Span("Source"), SOURCE, title="Drag it, or use the arrow keys")
    # They are held like a slider, so that slow panels wait until they are let go.
    marks = attributes(data_slider="place")
    return [
        *GATE.layout(),
        html.Div([PLOT.layout(), source, handle], MAP, className="map", **marks),
        row(
            use("Go to the best place", method=OPTIMIZED.name),
            html.Span("Drag the RIS, or click where it should fly.", GAP, role="status"),
        ),
        html.P(
            [html.Span(id=STANDS, role="status"), " ", html.Span(id=CAPTION), f" {_LEGEND}"],
            className="note map-foot",
        ),
        dcc.Store(BEST),
    ]


@callback(
    PLOT.output,
    Output(CAPTION, "children"),
    Output(STANDS, "children"),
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
    drawn = request.get("drawn", dict, {}).get("map")
    drawn = drawn if isinstance(drawn, dict) else {}
    if method in RELAYS:  # no method puts a relay where the user says, so it has no handle
        result = solved(subject)
        figure, caption = map_figure(result, marked=False, drawn=_extent(drawn, result))
        return packed(figure), f"{caption} ◇\xa0relay.", _source_text(result), "map fixed", None
    result, best = solved(replace(subject, method=ris_method(method).name)), None
    # A move of the RIS leaves the best place as it was; one of the source needs a new search.
    same_source = drawn.get("sourceMove", [0, 0]) == source_move_m(result)
    if method == OPTIMIZED:
        best = result
    elif thorough or (method == MANUAL and same_source):
        # At the map's own height; and without the manual place, so that moves share one search.
        level = subject.scenario.replace(ris_x_m=0, ris_y_m=0, free_height=False)
        best = solved(replace(subject, scenario=level, method=OPTIMIZED.name))
    extent = _extent(drawn, result)
    figure, caption = map_figure(result, best, marked=False, checked=thorough, drawn=extent)
    if method.moves_uavs(subject.scenario) and not method.has_ris:
        caption += " It is for the UAVs before any move."
    found = best and {
        "dbm": str(best.total_power_dbm),
        "place": best.ris_position_m,
        "source": source_move_m(best),
        "moves": bool(best.solution.moved.any()),
    }
    return packed(figure), caption, _source_text(result), "map", found


def _extent(drawn: state.Data, result: Result) -> Box | None:
    """Return the extent of the map that is `drawn`, if it shows the region of `result`."""
    try:
        west, south, east, north = map(float, drawn["extent"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    is_same = drawn.get("region") == settled_region_m(result).tolist()
    return (west, south, east, north) if is_same else None


def _source_text(result: Result) -> str:
    """Return a sentence on how far the source was moved, and what it stands on."""
    site, (east_m, north_m) = result.solution.site, source_move_m(result)
    height_m = float(site.source_m[2])
    roof_m = float(site.city.roof_m(np.zeros(2))) if site.city else 0
    if roof_m:
        stands = f"on a roof, {height_m:,.0f} m up with its {height_m - roof_m:,.0f} m mast"
    else:
        stands = "in the street" if site.city else "on open ground"
        stands += f", {height_m:,g} m up" if height_m else ""
    ways = {"east" if east_m > 0 else "west": east_m, "north" if north_m > 0 else "south": north_m}
    moved = " and ".join(f"{abs(far_m):,.0f} m {way}" for way, far_m in ways.items() if far_m)
    if not moved:
        return f"The source stands {stands}; drag it to try another place."
    return f"Moved {moved}, the source stands {stands}."


def gap(result: Result, best: Any) -> str:
    """Return a sentence that compares `result` with the `best` place, as `show` stored it."""
    try:
        best_dbm, (x, y, height) = float(best["dbm"]), map(float, best["place"])
    except (KeyError, TypeError, ValueError):
        return ""
    if best.get("source", [0, 0]) != source_move_m(result):
        return "The source has moved, so the best place must be found again."
    where = f"the best place (★), {place_text((x, y, height))}"
    if best.get("moves") and result.method != OPTIMIZED.name:
        where += ", with its own UAV moves"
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
