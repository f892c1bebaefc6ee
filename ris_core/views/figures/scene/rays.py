"""The hops as lines."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import Floats, format_db, length
from ris_core.physics.city.paths import PATH_KINDS
from ris_core.physics.links.direct import elevation_deg, sight_probability
from ris_core.solver.result import Result, Uav
from ris_core.views.charts.interactive import Figure, plain
from ris_core.views.charts.spec import BLOCKED, CLEAR, DETOUR, GRAY, PINNED
from ris_core.views.figures.frame import MOVED, subarray_color
from ris_core.views.figures.scene.stage import Stage
from ris_core.views.report import path_text, place_text

Hop = tuple[Floats, Floats]
Direct = tuple[Hop, str, str]
"""The hop that the platform avoids, words about it, and its color."""
_DOWN = np.array([[1.0, 1, 1], [1, 1, 0]])


def platform_m(result: Result) -> Floats | None:
    """Return the position (3,) of the RIS or the relay, or None if there is neither."""
    place = result.ris_position_m or result.relay_position_m
    return None if place is None else np.array(place)


def hops(result: Result) -> list[tuple[Hop, str]]:
    """Return each hop and its color. The first is the source's, if there is a platform."""
    source_m, via_m = result.solution.site.source_m, platform_m(result)
    first, blocked = result.solution.hops_blocked
    found = [] if via_m is None else [((source_m, via_m), BLOCKED if first else CLEAR)]
    # With no buildings to trace, whether a direct hop is clear is a matter of luck.
    unknown = via_m is None and result.solution.site.city is None
    for uav, hidden in zip(result.uavs, blocked, strict=True):
        traced = BLOCKED if hidden else subarray_color(result, uav.subarray)
        color = GRAY if unknown else traced
        found.append(((source_m if via_m is None else via_m, np.array(uav.position_m)), color))
    return found


def detours(result: Result) -> list[Floats]:
    """Return the legs (2, 3) of each hop's strongest path, where reflections make it turn."""
    solution = result.solution
    if (paths := solution.losses.paths) is None:
        return []
    via_m, ends_m = solution.stops_m[-2][0], [solution.fleet.source_m, *solution.stops_m[-1]]
    legs = []
    for kind, turns_m, end_m in zip(paths.kind[0], paths.turns_m[0], ends_m, strict=True):
        if PATH_KINDS[kind] != "straight":
            legs += [np.array(leg) for leg in pairwise([via_m, *turns_m, end_m])]
    return legs


def moves(result: Result) -> list[Floats]:
    """Return the start and the end (2, 3) of each UAV that has moved."""
    return [np.array([u.moved_from_m, u.position_m]) for u in result.uavs if u.moved_from_m]


def move_text(uav: Uav) -> str:
    """Return lines on how far a UAV has moved and what that costs, each after a line break."""
    if uav.moved_from_m is None:
        return ""
    way_m = np.subtract(uav.position_m, uav.moved_from_m)
    parts = {"sideways": length(way_m[:2]), "up" if way_m[2] > 0 else "down": abs(way_m[2])}
    ways = " and ".join(f"{far_m:,.0f} m {way}" for way, far_m in parts.items() if far_m > 0.5)
    extra_db = uav.extra_fronthaul_db
    cost = "" if extra_db is None else f"\nextra fronthaul power {format_db(extra_db)} dB"
    return f"\nmoved {ways or 'less than 1 m'}{cost}"


def ray_traces(
    result: Result, pinned: Result | None, direct: Direct | None, stage: Stage
) -> list[Figure]:
    """Return lines for the hops, the direct path they avoid, and a stem under each UAV.

    The stems carry the UAVs' hover texts.
    """
    paths: list[Any] = []
    colors = []
    for hop, color in hops(result):
        pieces = _dashes(hop, stage) if color == BLOCKED else [hop]
        paths.extend(pieces)
        colors += [color] * len(pieces)
    traces = [_lines("Hops", paths, colors, 4)]
    if legs := detours(result):
        traces.append(_lines("Strongest paths", legs, [DETOUR] * len(legs), 5))
    if moved := moves(result):
        homes = {"color": MOVED, "size": [6, 0, 0] * len(moved), "opacity": 1, "line": {"width": 0}}
        lines = _lines("UAV moves", moved, [MOVED] * len(moved), 5)
        traces.append(lines | {"mode": "lines+markers", "marker": homes})
    uavs_m = result.solution.fleet.position_m[0]
    stems = uavs_m[:, None] * _DOWN
    texts = [text for line in hover_texts(result) for text in (line, line, "")]
    thin = _lines("UAVs", stems, [GRAY] * len(stems), 1.5)
    traces.append(thin | {"hovertext": texts, "hoverinfo": "text"})
    if direct:
        hop, _, color = direct
        pieces = _dashes(hop, stage)
        traces.append(_lines("Direct path", pieces, [color] * len(pieces), 2.5))
    if pinned:
        before = [hop for hop, _ in hops(pinned)]
        traces.append(_lines("Pinned", before, [PINNED] * len(before), 2))
    return traces


def hover_texts(result: Result) -> list[str]:
    """Return each UAV's position, demand, gain and power as hover text."""
    hover = [
        f"UAV {uav.label} at {place_text(uav.position_m)}\n{uav.demand_mbps:.4g} Mbit/s"
        + ("" if uav.users is None else f" for {uav.users:g} users")
        + ("" if uav.gain_db is None else f"\ngain {format_db(uav.gain_db)} dB")
        + (f"\nbuildings {format_db(uav.building_loss_db)} dB" if uav.building_loss_db else "")
        + (f"\n{path_text(result, uav)}" if uav.building_loss_db else "")
        + f"\npower {format_db(uav.power_dbm)} dBm"
        + move_text(uav)
        for uav in result.uavs
    ]
    return plain(hover)


def direct_path(result: Result) -> Direct:
    """Return the direct path to the UAV nearest the fleet's middle, with its label and color."""
    site, scenario = result.solution.site, result.scenario
    uavs_m = site.fleet.position_m[0]
    end_m = uavs_m[np.square(uavs_m - uavs_m.mean(axis=0)).sum(axis=1).argmin()]
    hop = site.source_m, end_m
    if site.city is None:
        angle = elevation_deg((end_m - site.source_m)[None])
        chance = 1 - sight_probability(angle, scenario.environment)[0]
        return hop, f"Direct path: {chance:.0%} likely blocked", BLOCKED if chance > 0.5 else GRAY
    _, blocked = site.city.trace(site.source_m[None], end_m[None, :2], end_m[None, 2:], 0.1)
    return (hop, "Direct path: blocked", BLOCKED) if blocked.any() else (hop, "Direct path", GRAY)


def _dashes(hop: Hop, stage: Stage) -> Floats:
    """Return the ends of the dashes along a hop, (dashes, 2, 3)."""
    count = min(max(int(length((hop[1] - hop[0]) / stage.glyph_m) / 1.3), 2), 30)
    ends = hop[0] + np.arange(2 * count)[:, None] * ((hop[1] - hop[0]) / (2 * count - 1))
    return ends.reshape(count, 2, 3)


def _lines(name: str, paths: ArrayLike, colors: Sequence[str], width: float) -> Figure:
    by_axis = np.asarray(paths).round(1).transpose(2, 0, 1).tolist()
    x, y, z = ([value for ends in axis for value in (*ends, None)] for axis in by_axis)
    color: Any = colors[0] if len(set(colors)) == 1 else [c for c in colors for _ in range(3)]
    style = {"mode": "lines", "line": {"color": color, "width": width}, "hoverinfo": "skip"}
    return {"type": "scatter3d", "name": name, "x": x, "y": y, "z": z, **style}
