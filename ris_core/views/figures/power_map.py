"""The power map: what each place of the platform would need, seen from above."""

from typing import Any

import numpy as np
from contourpy import contour_generator

from ris_core.base.units import Floats, format_db
from ris_core.physics.city.city import Box
from ris_core.solver.maps import PowerMap, estimate_errors_db, power_map
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, legend, numbers, paths_trace, plain
from ris_core.views.charts.spec import BLOCKED, DETOUR
from ris_core.views.figures.scene.rays import detours, platform_m
from ris_core.views.figures.scene.stage import Stage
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
    result: Result, best: Result | None = None, *, marked: bool = True, checked: bool = True
) -> tuple[Figure, str]:
    """Return the map, with `best`'s place as a star, and a caption for it.

    The page draws its own handle and key, and passes `checked=False` for a quick first map.
    """
    box = Stage.around(result, *filter(None, [best])).box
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
    white = {"color": "#fff", "line": _EDGE}
    uavs = _marks("UAVs", site.fleet.position_m[0], size=9, **white)
    uavs |= {"hovertext": plain(f"UAV {uav.label}" for uav in result.uavs), "hoverinfo": "text"}
    traces += [_marks("Source", site.source_m[None], size=11, symbol="triangle-up", **white), uavs]
    if best and (best_m := platform_m(best)) is not None:
        traces.append(_marks("Best", best_m[None], size=16, symbol="star", **white))
    place_m = platform_m(result)
    if marked and place_m is not None:
        traces.append(_marks("Chosen", place_m[None], size=12, symbol="diamond", **white))
    axis = {"showgrid": False, "constrain": "domain", "fixedrange": True, "showline": False}
    layout: Figure = {
        "xaxis": axis | {"range": box[::2], "title": {"text": "East of the source (m)"}},
        "yaxis": axis | {"range": box[1::2], "title": {"text": "North (m)"}, "scaleanchor": "x"},
        "legend": legend()
        | {"itemsizing": "constant", "bgcolor": "#e4e8f2", "font": {"color": "#111"}},
        "margin": {"l": 52, "r": 10, "t": 24 if marked else 2, "b": 36},
        "showlegend": marked,
        "dragmode": False,
    }
    narrow = {
        "yaxis": layout["yaxis"]
        | {"title": {"text": ""}, "ticksuffix": " m", "tickfont": {"size": 9}},
        "legend": layout["legend"] | {"font": {"color": "#111", "size": 10}},
        "margin": {"l": 36, "r": 2, "t": 24 if marked else 2, "b": 36},
    }
    layout["meta"] = {"place": None if place_m is None else place_m.tolist(), "narrow": narrow}
    return {"data": traces, "layout": layout}, _caption(result, grid, checked)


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
