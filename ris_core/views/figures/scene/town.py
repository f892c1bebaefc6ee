"""The ground and its buildings, as one mesh."""

from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from ris_core.base.units import Floats
from ris_core.physics.city.city import City, Prism
from ris_core.views.charts.interactive import Figure
from ris_core.views.figures.scene.compass import add_compass, grid_step_m
from ris_core.views.figures.scene.mesh import Mesh, block, face_light
from ris_core.views.figures.scene.stage import Stage

_MOST_WALLS = 7000
_GROUND, _GRID = ("#dfe6e3", "#27323d"), ("#c8d2cf", "#36434f")
_WALL = ("#f3ece0", "#7f8da3")
GUESSED = ("#e3a6d8", "#a8629c")


def town_trace(city: City | None, stage: Stage) -> tuple[Figure, int]:
    """Return the mesh of the ground and the buildings, and how many low buildings it leaves out."""
    return _cached_town(city, stage) if city else _cached_ground(None, stage)


def _town(city: City | None, stage: Stage) -> tuple[Figure, int]:
    mesh = Mesh()
    _ground(mesh, stage)
    add_compass(mesh, stage)
    prisms, left_out = outlines(city, stage.box)
    for is_guess, colors in ((False, _WALL), (True, GUESSED)):
        if some := [prism for prism in prisms if prism.is_guess == is_guess]:
            _buildings(mesh, some, stage, colors)
    return mesh.trace("Ground and buildings"), left_out


# Bare ground is small enough to keep for every d_G.
_cached_town, _cached_ground = lru_cache(maxsize=32)(_town), lru_cache(maxsize=256)(_town)


@lru_cache(maxsize=8)
def outlines(city: City | None, box: tuple[float, float, float, float]) -> tuple[list[Prism], int]:
    """Return the tallest buildings in `box`, simplified for drawing, and the number of others."""
    if city is None:
        return [], 0
    import shapely  # slow to import, and only a city needs it

    prisms = sorted(city.prisms(box, 50_000), key=lambda prism: -prism.height_m)
    # Each has at least three walls, so no more can be drawn.
    some = prisms[: _MOST_WALLS // 3 + 1]
    detail_m = max(box[2] - box[0], box[3] - box[1]) / 700
    shapes = shapely.make_valid(shapely.simplify(polygons(some), detail_m))
    parts, owner = shapely.get_parts(
        shapely.intersection(shapes, shapely.box(*box)), return_index=True
    )
    solid = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & (shapely.area(parts) > 0)
    rings, part = shapely.get_rings(shapely.orient_polygons(parts[solid]), return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    closed = np.split(corners, np.flatnonzero(np.diff(ring)) + 1)
    kept: list[Prism] = []
    walls, owners = 0, owner[solid].tolist()
    for index, own in groupby(zip(part.tolist(), closed, strict=False), key=lambda pair: pair[0]):
        if walls > _MOST_WALLS:
            return kept, len(prisms) - owners[index]
        kept.append(some[owners[index]]._replace(rings=tuple(points[:-1] for _, points in own)))
        walls += sum(map(len, kept[-1].rings))
    return kept, len(prisms) - len(some)


def polygons(prisms: list[Prism]) -> Any:
    """Return the footprints as Shapely polygons, made all at once, which is far quicker."""
    import shapely

    if not prisms:
        return np.empty(0, dtype=object)
    rings = [ring for prism in prisms for ring in prism.rings]
    ring = np.repeat(np.arange(len(rings)), [len(points) for points in rings])
    owner = np.repeat(np.arange(len(prisms)), [len(prism.rings) for prism in prisms])
    closed = np.asarray(shapely.linearrings(np.concatenate(rings), indices=ring))
    return shapely.polygons(closed, indices=owner)


def _ground(mesh: Mesh, stage: Stage) -> None:
    low, high = np.reshape(stage.box, (2, 2))
    thick_m, step_m = stage.glyph_m[2] / 2, grid_step_m(stage)
    middle, sides = (low + high) / 2, high - low
    mesh.faces(block([*middle, -thick_m / 2], [*sides, thick_m]), _GROUND)
    for axis in (0, 1):
        for at_m in np.arange(np.floor(low[axis] / step_m) + 1, high[axis] / step_m) * step_m:
            center, size = np.append(middle, thick_m / 25), np.append(sides, 0)
            center[axis], size[axis] = at_m, stage.span_m / 450
            mesh.faces(block(center, size)[:1], _GRID)


def _buildings(mesh: Mesh, prisms: list[Prism], stage: Stage, colors: tuple[str, str]) -> None:
    import shapely

    rings = [(ring, prism.height_m) for prism in prisms for ring in prism.rings]
    starts, sizes = np.concatenate([ring for ring, _ in rings]), [len(ring) for ring, _ in rings]
    following, last = np.arange(len(starts)) + 1, np.cumsum(sizes) - 1
    following[last] -= sizes
    ends, tops_m = starts[following], np.repeat([height_m for _, height_m in rings], sizes)
    tops_m = np.minimum(tops_m, stage.limits_m[1, 2])
    corners = [(starts, 0), (ends, 0), (ends, tops_m), (starts, tops_m)]
    walls = np.stack([_at_height(*corner) for corner in corners], axis=1)
    mesh.faces(walls, colors, face_light(walls) * [0.55, 0.55, 0.95, 0.95])  # dimmer in the street

    pieces, owner = shapely.get_parts(
        shapely.constrained_delaunay_triangles(polygons(prisms)), return_index=True
    )
    ground_m = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
    heights_m = np.array([prism.height_m for prism in prisms])[owner, None]
    mesh.faces(_at_height(ground_m, heights_m), colors, 0.88 + 0.12 * heights_m / heights_m.max())


def _at_height(ground_m: Floats, height_m: Floats | float) -> Floats:
    heights_m = np.broadcast_to(height_m, ground_m.shape[:-1])
    return np.concatenate([ground_m, heights_m[..., None]], axis=-1)
