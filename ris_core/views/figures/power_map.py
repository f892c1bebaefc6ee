"""The power map: what each place of the platform would need, seen from above."""

from typing import Any

import numpy as np
from contourpy import contour_generator

from ris_core.base.units import Floats, format_db
from ris_core.physics.city.city import Box
from ris_core.physics.sites.surroundings import site_shift_m
from ris_core.solver.maps import PowerMap, estimate_errors_db, power_map
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, legend, numbers, paths_trace, plain
from ris_core.views.charts.spec import BLOCKED, DETOUR
from ris_core.views.figures.frame import MOVED, settled_region_m, site_box, source_move_m, turns_m
from ris_core.views.figures.scale_bar import scale_bar
from ris_core.views.figures.scene.rays import detours, move_text, moves, platform_m
from ris_core.views.figures.scene.town import GUESSED, outlines

_SCALE = [(0, "#fff59d"), (0.3, "#a5d9a7"), (0.65, "#7fb8cc"), (1, "#8d97bd")]
_EDGE = {"color": "#111", "width": 1.5}
_BAR = {"title": {"text": "Total power (dBm)", "side": "right"}, "thickness": 12}
_BAR_BELOW = {
    "title": {"text": "dBm", "side": "right"},
    "thickness": 10,
    "orientation": "h",
    "yref": "container",
    "y": 0,
    "yanchor": "bottom",
}


def map_figure(
    result: Result,
    best: Result | None = None,
    *,
    marked: bool = True,
    checked: bool = True,
    drawn: Box | None = None,
) -> tuple[Figure, str]:
    """Return the map, with `best`'s place as a star, and a caption for it.

    The page draws its own handles and key, and passes `checked=False` for a quick first map.
    `drawn` is the `meta.extent` of the map of the same region that this one replaces.
    """
    place_m, best_m = platform_m(result), None if best is None else platform_m(best)
    stars_m = [] if best_m is None else [best_m]
    shift_m = np.tile(site_shift_m(result.scenario), 2)
    box = site_box(result, also_m=[turns_m(result), *stars_m])
    if drawn:
        box = _steady(box, np.add(drawn, shift_m))
    grid, site = power_map(result.solution, box), result.solution.site
    traces = [_cells(grid), *_footprints(result, box, grid.height_m)]
    if grid.shadowed.any():
        traces.append(_shadows(grid, box))
    margin_db = np.nan_to_num(grid.margin_db, neginf=-100)  # a contour needs finite values
    feasible = contour_generator(grid.x_m, grid.y_m, margin_db).lines(0)
    if feasible:
        line = {"mode": "lines", "line": {"color": "#111", "width": 2.5}}
        traces.append(paths_trace("Edge of feasible", map(np.asarray, feasible)) | line)
    if legs := detours(result):
        line = {"mode": "lines", "line": {"color": DETOUR, "width": 2.5}}
        traces.append(paths_trace("Strongest paths", [leg[:, :2] for leg in legs]) | line)
    if moved := moves(result):
        homes = {"color": MOVED, "size": [7, 0, 0] * len(moved), "opacity": 1, "line": _EDGE}
        line = {"mode": "lines+markers", "line": {"color": MOVED, "width": 3}, "marker": homes}
        traces.append(paths_trace("UAV moves", [move[:, :2] for move in moved]) | line)
    white = {"color": "#fff", "line": _EDGE}
    uavs = _marks("UAVs", site.fleet.position_m[0], size=9, **white)
    hover = plain(f"UAV {uav.label}{move_text(uav)}" for uav in result.uavs)
    uavs |= {"hovertext": hover, "hoverinfo": "text"}
    traces += [_marks("Source", site.source_m[None], size=11, symbol="triangle-up", **white), uavs]
    if best_m is not None:
        traces.append(_marks("Best", best_m[None], size=16, symbol="star", **white))
    if (marked or result.relay_position_m) and place_m is not None:
        traces.append(_marks("Chosen", place_m[None], size=12, symbol="diamond", **white))
    marks_m = np.vstack([*result.solution.stops_m, turns_m(result), *moved, *stars_m])
    feasible_m = np.stack(np.meshgrid(grid.x_m, grid.y_m), axis=-1)[margin_db >= 0]
    bar, words = scale_bar(box, marks_m[:, :2], feasible_m)
    axis = {"showgrid": False, "constrain": "domain", "fixedrange": True, "showline": False}
    layout: Figure = {
        "xaxis": axis | {"range": box[::2], "title": {"text": "East of the source (m)"}},
        "yaxis": axis | {"range": box[1::2], "title": {"text": "North (m)"}, "scaleanchor": "x"},
        "legend": legend()
        | {"itemsizing": "constant", "bgcolor": "#e4e8f2", "font": {"color": "#111"}},
        # Wide enough for any ticks, or new ones would push the city aside.
        "margin": {"l": 74, "r": 104, "t": 24 if marked else 2, "b": 36},
        "showlegend": marked,
        "dragmode": False,
        "shapes": [bar],
        "annotations": words,
    }
    narrow = {
        "yaxis": layout["yaxis"]
        | {"title": {"text": ""}, "ticksuffix": " m", "tickfont": {"size": 9}},
        "legend": layout["legend"] | {"font": {"color": "#111", "size": 10}},
        "margin": {"l": 64, "r": 2, "t": 24 if marked else 2, "b": 36},
    }
    layout["meta"] = {
        "place": None if place_m is None else place_m.tolist(),
        "sourceMove": source_move_m(result),
        "extent": (box - shift_m).round(6).tolist(),  # from where the source began
        "region": settled_region_m(result).tolist(),
        "free": True,  # a drag must not hold axes that count from the source
        "narrow": narrow,
    }
    caption = _caption(result, grid, checked)
    if moved:
        caption += " It is for the UAVs where they are after their moves, in green."
    return {"data": traces, "layout": layout}, caption


def _steady(needed: Box, drawn: Floats) -> Box:
    """Return the box that holds both `needed` and `drawn` (4,), unless that is far too large.

    Otherwise the city would jump on the screen whenever a reflected path came or went.
    """
    outward = np.array([-1, -1, 1, 1])
    spare_m = np.maximum((drawn - needed) * outward, 0).round(3)
    west, south, east, north = (needed + outward * spare_m).tolist()
    longest_m = max(needed[2] - needed[0], needed[3] - needed[1])
    return (west, south, east, north) if spare_m.sum() < longest_m else needed


def _caption(result: Result, grid: PowerMap, checked: bool) -> str:
    height = f"{grid.height_m:,.0f} m above the ground"
    if result.scenario.reflections and result.solution.site.city:
        return (
            f"An estimate {height}, without reflections: shadowed places may need far less. "
            "The total counts them, and magenta shows its paths."
        )
    if result.relay_position_m:
        return f"The exact power with this relay {height}."
    text = f"An estimate for an RIS with the best phases, {height}."
    if not checked:
        return text
    errors_db = np.abs(estimate_errors_db(result.solution, grid))
    if not len(errors_db):
        return f"{text} It could not be checked here, and can be several dB off."
    places = "1 place" if len(errors_db) == 1 else f"{len(errors_db)} places"
    return f"{text} At {places} solved in full, it was up to {format_db(errors_db.max())} dB off."


def _cells(grid: PowerMap) -> Figure:
    """Return the heat map of total power, in which bright is low.

    The scale spans at most 50 dB, so that deep shadows do not flatten it.
    """
    known = grid.power_dbm[np.isfinite(grid.power_dbm)]
    low, high = (known.min(), np.percentile(known, 95)) if known.size else (0, 1)
    return {
        "type": "heatmap",
        "x": numbers(grid.x_m, 1),
        "y": numbers(grid.y_m, 1),
        "z": numbers(grid.power_dbm, 1),
        "zmin": float(low),
        "zmax": float(np.clip(high, low + 1, low + 50)),
        "colorscale": _SCALE,
        "colorbar": _BAR,
        "meta": {"narrow": {"colorbar": _BAR_BELOW}},
        "hovertemplate": "About %{z} dBm at %{x:.0f} m east, %{y:.0f} m north<extra></extra>",
        "hoverongaps": False,
    }


def _shadows(grid: PowerMap, box: Box) -> Figure:
    """Return hatching over the places from which a hop is blocked."""
    x_m, y_m = np.array([box[0], *grid.x_m, box[2]]), np.array([box[1], *grid.y_m, box[3]])
    blocked = np.pad(grid.shadowed.astype(float), 1, mode="edge")
    areas: Any = contour_generator(x_m, y_m, blocked, fill_type="OuterOffset").filled(0.5, 2)
    rings = [r for points, at in zip(*areas, strict=True) for r in np.split(points, at[1:-1])]
    hatch = {"shape": "/", "fgcolor": BLOCKED, "fgopacity": 0.75, "size": 14, "solidity": 0.14}
    style = {"mode": "none", "fill": "toself", "fillcolor": "rgba(0,0,0,0)", "fillpattern": hatch}
    return paths_trace("A hop is blocked", rings) | style


def _footprints(result: Result, box: Box, height_m: float) -> list[Figure]:
    """Return the buildings' outlines, filled where they reach the platform's height."""
    prisms, _ = outlines(result.solution.site.city, box)
    styles: dict[bool, Figure] = {
        False: {"name": "Buildings", "line": {"color": "rgba(30,35,45,0.45)", "width": 0.7}},
        True: {"name": "Too tall", "line": _EDGE, "fill": "toself", "fillcolor": "#111"},
    }
    traces = []
    for tall, style in styles.items():
        rings = [p.rings[0] for p in prisms if (p.height_m >= height_m) == tall]
        if rings:
            closed = [np.vstack([ring, ring[:1]]) for ring in rings]
            traces.append(paths_trace("", closed) | {"mode": "lines", "showlegend": tall} | style)
    if guessed := [np.vstack([p.rings[0], p.rings[0][:1]]) for p in prisms if p.is_guess]:
        style = {"mode": "lines", "line": {"color": GUESSED[1], "width": 1.5}}
        traces.append(paths_trace("Height guessed", guessed) | style)
    return traces


def _marks(name: str, points_m: Floats, **marker: object) -> Figure:
    return paths_trace(name, [points_m[:, :2]]) | {"mode": "markers", "marker": marker}
