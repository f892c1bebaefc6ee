"""A result as named points and lines in degrees, which GeoJSON and KML both write."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.errors import InputError
from ris_core.base.points import MapFrame
from ris_core.base.units import Floats, length
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.flight import pilot_notes
from ris_core.views.route import find_route

Kind = Literal["source", "ris", "relay", "uav", "move", "hop", "route"]
Vertex = tuple[float, float, float]
"""Longitude and latitude in degrees, and meters above the ground."""
_UAV_FACTS = (
    "users",
    "demand_mbps",
    "bandwidth_mhz",
    "power_dbm",
    "building_loss_db",
    "line_of_sight",
    "fronthaul_power_dbm",
    "extra_fronthaul_db",
)


class Feature(NamedTuple):
    kind: Kind
    name: str
    vertices: list[Vertex]
    """One for a place, and more for a line."""
    properties: dict[str, str | float | bool]
    """Flat and finite: what does not apply or is infinite is left out."""


def earth_frame(result: Result) -> MapFrame:
    """Return where the site lies on the Earth; raise if that is not known."""
    if (frame := result.solution.site.frame) is None:
        raise InputError(
            "A map or a mission needs coordinates, and this site has none; set "
            "source_latitude_deg and source_longitude_deg, or give buildings or points in degrees."
        )
    return frame


def on_earth(frame: MapFrame, points_m: ArrayLike) -> list[Vertex]:
    """Return points (points, 3) of the site as vertices, to about a millimeter."""
    points = np.asarray(points_m, dtype=float)
    degrees, heights = frame.to_degrees(points[:, :2]).round(8), points[:, 2].round(3)
    return [(x, y, z) for x, y, z in np.column_stack([degrees, heights]).tolist()]


def file_notes(result: Result) -> list[str]:
    """Return the verdict and the pilot's notes, for a file that travels without the answer."""
    return [f"{report.verdict(result)}.", *pilot_notes(result)]


def features(result: Result) -> list[Feature]:
    """Return the source, any platform, the UAVs, their moves, the hops and the platform's route."""
    frame = earth_frame(result)
    return [
        Feature(
            kind,
            name,
            [vertex for vertex, _ in groupby(on_earth(frame, points_m))],
            {key: _rounded(value) for key, value in facts.items() if _is_known(value)},
        )
        for part in (_places, _moves, _hops, _route)
        for kind, name, points_m, facts in part(result)
    ]


def hop_paths_m(result: Result) -> list[Floats]:
    """Return each hop's strongest path (vertices, 3), in the signal's direction.

    The source's hop to a platform comes first, if there is one.
    """
    solution = result.solution
    via_m, ends_m = solution.stops_m[-2][0], [solution.fleet.source_m, *solution.stops_m[-1]]
    paths, traced = [], solution.losses.paths
    for end, (end_m, kind) in enumerate(zip(ends_m, solution.path_kinds, strict=True)):
        turns_m = traced.turns_m[0, end] if traced and kind != "straight" else ()
        paths.append(np.array([via_m, *turns_m, end_m]))
    return paths[1:] if solution.link.platform_m is None else [paths[0][::-1], *paths[1:]]


_Parts = Iterator[tuple[Kind, str, ArrayLike, dict[str, Any]]]


def _is_known(value: object) -> bool:
    return value is not None and not (isinstance(value, float) and not math.isfinite(value))


def _rounded(value: Any) -> Any:
    return round(float(value), 4) if isinstance(value, float) else value


def _places(result: Result) -> _Parts:
    source_m = result.solution.fleet.source_m
    design = {
        "method": result.method,
        "verdict": result.verdict,
        "total_power_dbm": result.total_power_dbm,
        "margin_db": result.margin_db,
    }
    own = {"height_agl_m": float(source_m[2]), "power_dbm": result.source_power_dbm}
    yield "source", "Source", [source_m], own | design
    if place_m := result.ris_position_m:
        ris = {
            "height_agl_m": place_m[2],
            "compass_heading_deg": result.compass_heading_deg,
            "tilt_deg": result.tilt_deg,
            "power_dbm": result.surface_power_dbm,
        }
        yield "ris", "RIS", [place_m], ris | design
    if place_m := result.relay_position_m:
        yield "relay", "Relay", [place_m], {"height_agl_m": place_m[2]} | design
    for number, uav in enumerate(result.uavs, 1):
        facts = {"uav": number, "height_agl_m": uav.position_m[2]}
        facts |= {name: getattr(uav, name) for name in _UAV_FACTS}
        yield "uav", f"UAV {uav.label}", [uav.position_m], facts


def _ends(line_m: Floats) -> dict[str, Any]:
    return {
        "from_height_agl_m": float(line_m[0, 2]),
        "to_height_agl_m": float(line_m[-1, 2]),
        "length_m": float(length(np.diff(line_m, axis=0)).sum()),
    }


def _moves(result: Result) -> _Parts:
    for number, uav in enumerate(result.uavs, 1):
        if uav.moved_from_m:
            line_m = np.array([uav.moved_from_m, uav.position_m])
            facts = {"uav": number, **_ends(line_m), "extra_fronthaul_db": uav.extra_fronthaul_db}
            yield "move", f"Move of UAV {uav.label}", line_m, facts


def _hops(result: Result) -> _Parts:
    solution, count = result.solution, len(result.uavs)
    (first_db, second_db), (first, second) = solution.hop_losses_db, solution.hops_blocked
    losses_db, blocked = [first_db, *second_db.tolist()], [first, *second.tolist()]
    noun, paths_m = solution.link.noun, hop_paths_m(result)
    # End 0 is the source, which has no hop of its own without a platform.
    for end, path_m in enumerate(paths_m, count + 1 - len(paths_m)):
        facts = {"uav": end or None, **_ends(path_m)}
        if solution.fleet.city:
            facts["building_loss_db"] = losses_db[end]
            facts |= {"line_of_sight": not blocked[end], "path_kind": solution.path_kinds[end]}
        name = f"{noun} to UAV {result.uavs[end - 1].label}" if end else f"source to {noun}"
        yield "hop", f"Hop from {name}", path_m, facts


def _route(result: Result) -> _Parts:
    if route := find_route(result):
        facts = _ends(route.corners_m) | {"height_agl_m": route.cruise_m}
        yield "route", f"Route of the {result.solution.link.noun}", route.corners_m, facts
