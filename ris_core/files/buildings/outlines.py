"""Areas → valid rings of longitude and latitude, by way of Shapely."""

from typing import Any

import numpy as np

from ris_core.base.buildings import STEPS_PER_DEG, SWAPPED, check_size
from ris_core.base.errors import InputError, OptionError
from ris_core.base.units import Floats, Ints
from ris_core.files.buildings.layer import GIVE_CRS
from ris_core.files.projection import System

# Repair takes time in proportion to the crossings, which can be the square of the corners.
_MOST_REPAIRED_CORNERS, _MOST_CROSSINGS = 1000, 20_000


def read_shapes(areas: dict[int, list[Any]], system: System | None) -> tuple[Any, int]:
    """Return a valid shape for each feature's polygons, and how many needed repair.

    Coordinates are in steps of 1 / `STEPS_PER_DEG` degrees. What encloses nothing is empty.
    """
    import shapely  # slow to import, and few runs need it

    rings, prism_rings, feature, corners = [], [], [], 0
    for number, polygons in areas.items():
        for polygon in polygons:
            if found := _rings(number, polygon):
                rings += found
                prism_rings.append(len(found))
                feature.append(number)
                corners += sum(len(ring) - 1 for ring in found)
                check_size(0, corners)
    if not rings:
        raise InputError("No outline has three corners; export the footprints again.")
    sizes = [len(ring) for ring in rings]
    owner = np.repeat(np.repeat(feature, prism_rings), sizes)
    steps = np.rint(_degrees(np.concatenate(rings), owner, system) * STEPS_PER_DEG)
    closed = np.asarray(shapely.linearrings(steps, indices=np.repeat(np.arange(len(rings)), sizes)))
    shapes = np.asarray(
        shapely.polygons(closed, indices=np.repeat(np.arange(len(feature)), prism_rings))
    )
    broken = np.flatnonzero(~shapely.is_valid(shapes))
    _repair(shapes, broken, feature)

    parts, source = shapely.get_parts(shapes, return_index=True)
    kept = shapely.area(parts) > 0
    if not kept.any():
        raise InputError("No outline encloses an area; export the footprints again.")
    place = np.searchsorted(list(areas), np.array(feature)[source[kept]])
    whole = np.full(len(areas), shapely.MultiPolygon())
    shapely.multipolygons(parts[kept], indices=place, out=whole)
    # The polygons of one feature may overlap, as the faces of a solid do.
    for at in np.flatnonzero(shapely.get_num_geometries(whole) > 1):
        if not shapely.is_valid(whole[at]):
            whole[at] = shapely.union_all(shapely.get_parts(whole[at]), grid_size=1)
    had_area = {feature[index] for index in broken if shapely.area(shapes[index]) > 0}
    return whole, len(had_area)


def to_prisms(shapes: Any) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the `corners`, `ring_corners` and `prism_rings` of `Buildings`, and their owners.

    The last array gives each prism's index in `shapes`.
    """
    import shapely

    parts, source = shapely.get_parts(shapes, return_index=True)
    kept = shapely.area(parts) > 0
    parts = shapely.orient_polygons(shapely.remove_repeated_points(parts[kept]))
    closed, prism = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(closed, return_index=True)
    open_ring = np.append(ring[1:] == ring[:-1], False)
    corners = np.rint(points[open_ring]).astype(np.int64)
    return corners, np.bincount(ring) - 1, np.bincount(prism), source[kept]


def _rings(number: int, polygon: Any) -> list[Floats]:
    """Return a polygon's rings of three corners or more; none if the outer one has fewer."""
    try:
        rings = [np.array([corner[:2] for corner in ring], dtype=float) for ring in polygon]
        readable = all(ring.shape[1:] == (2,) for ring in rings if len(ring))
    except (TypeError, ValueError, KeyError, OverflowError):
        readable = False
    if not readable:
        raise InputError(
            f"In feature {number}, a polygon must be a list of rings of [longitude, latitude]."
        )
    return [ring for ring in rings if len(ring) >= 3] if rings and len(rings[0]) >= 3 else []


def _degrees(xy: Floats, feature: Ints, system: System | None) -> Floats:
    degrees = system.to_degrees(xy.T).T if system else xy
    on_globe = (np.abs(degrees) <= [360, 90]).all(axis=1)
    if not on_globe.all():
        corner = np.flatnonzero(~on_globe)[0]
        x, y = xy[corner]
        fault = (
            f"In feature {feature[corner]}, [{x:.10g}, {y:.10g}] is not a longitude and a latitude."
        )
        if abs(x) <= 90 and abs(y) <= 180:
            raise InputError(f"{fault} {SWAPPED}")
        raise OptionError(f"{fault} {GIVE_CRS}", "crs")
    # The two sides of 180° are neighbors.
    degrees[:, 0] -= 360 * np.rint((degrees[:, 0] - degrees[0, 0]) / 360)
    return degrees


def _repair(shapes: Any, broken: Ints, feature: list[int]) -> None:
    import shapely

    crossings = 0
    for index in broken:
        before = int(shapely.get_num_coordinates(shapes[index]))
        if before > _MOST_REPAIRED_CORNERS:
            shapes[index] = shapely.convex_hull(shapes[index])
            continue
        shapes[index] = shapely.make_valid(shapes[index], method="structure", keep_collapsed=False)
        crossings += max(0, int(shapely.get_num_coordinates(shapes[index])) - 3 * before)
        if crossings > _MOST_CROSSINGS:
            raise InputError(
                f"Outlines such as that of feature {feature[index]} cross themselves too often to "
                "repair; check the order of their corners."
            )
