"""A city of a user's own buildings."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ris_core.base.buildings import STEPS_PER_DEG, Buildings
from ris_core.base.points import MapFrame
from ris_core.base.units import Floats, Ints
from ris_core.physics.city.city import City, Crossings, Prism
from ris_core.physics.city.facades import Facades
from ris_core.physics.city.walls import Walls

_POINTS_AT_ONCE = 256


class _Plan(NamedTuple):
    """Buildings in meters from their own middle, indexed once wherever the source stands."""

    corners: Floats
    ring_starts: Ints
    prism_starts: Ints
    """Each prism's first ring. Both lists of starts end with the total."""
    middles: Floats
    walls: Walls
    tree: Any


@lru_cache(maxsize=4)
def _plan(buildings: Buildings) -> _Plan:
    import shapely  # slow to import, and few runs need it

    corners = MapFrame(buildings.middle_deg).to_meters(*(buildings.corners / STEPS_PER_DEG).T)
    ring_starts, prism_starts = (
        np.append(0, sizes.cumsum()) for sizes in (buildings.ring_corners, buildings.prism_rings)
    )
    ring = np.repeat(np.arange(len(buildings.ring_corners)), buildings.ring_corners)
    prism = np.repeat(np.arange(len(buildings.prism_rings)), buildings.prism_rings)
    following = np.arange(len(corners)) + 1
    following[ring_starts[1:] - 1] = ring_starts[:-1]
    top_m = buildings.heights_m[prism[ring]]
    order = np.argsort(-top_m, kind="stable")
    ends = np.ascontiguousarray(np.hstack([corners, corners[following]])[order].T)
    closed = np.asarray(shapely.linearrings(corners, indices=ring))
    shapes = np.asarray(shapely.polygons(closed, indices=prism))
    middles = shapely.bounds(shapes).reshape(-1, 2, 2).mean(axis=1)
    walls = Walls(ends, top_m[order])
    return _Plan(corners, ring_starts, prism_starts, middles, walls, shapely.STRtree(shapes))


@lru_cache(maxsize=4)
def _facades(buildings: Buildings) -> Facades:
    plan = _plan(buildings)
    is_courtyard = np.ones(len(buildings.ring_corners), dtype=bool)
    is_courtyard[plan.prism_starts[:-1]] = False
    top_m = np.repeat(buildings.heights_m, buildings.prism_rings).astype(float)
    return Facades.of_rings(plan.corners, np.diff(plan.ring_starts), top_m, is_courtyard)


@dataclass(frozen=True)
class Footprints(City):
    """A city of a user's buildings. Beyond their extent, the ground is open."""

    buildings: Buildings

    @property
    def guessed(self) -> tuple[int, ...]:
        return self.buildings.guessed

    def prisms_around(self, ground_m: Floats) -> list[Prism]:
        """Return all of the buildings, since they have an end."""
        middles, heights_m = _plan(self.buildings).middles, self.buildings.heights_m
        every = np.arange(len(heights_m))
        guesses = np.isin(every, self.guessed).tolist()
        return list(map(Prism, self._rings(every, middles), heights_m.tolist(), guesses))

    def covers(self, ground_m: Floats) -> bool:
        points, (x, y) = self.to_city_frame(ground_m), _plan(self.buildings).walls.ends[:2]
        return bool(((points >= [x.min(), y.min()]) & (points <= [x.max(), y.max()])).all())

    def facades(self, start: Floats, end: Floats, detour_m: float) -> Facades:
        return _facades(self.buildings)

    def _crossings(self, starts: Floats, ends: Floats, floor_m: Floats) -> Crossings:
        return _plan(self.buildings).walls.crossings(starts, ends, floor_m)

    def _roof_m(self, points: Floats, within_m: float) -> Floats:
        import shapely

        roof_m, tree = np.zeros(len(points)), _plan(self.buildings).tree
        for start in range(0, len(points), _POINTS_AT_ONCE):  # footprints may pile up
            some = shapely.points(points[start : start + _POINTS_AT_ONCE])
            point, prism = tree.query(some, "dwithin", within_m)
            np.maximum.at(roof_m, start + point, self.buildings.heights_m[prism])
        return roof_m

    def _candidates(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return _plan(self.buildings).middles, self.buildings.heights_m

    def _rings(self, chosen: Ints, middles: Floats) -> list[tuple[Floats, ...]]:
        plan = _plan(self.buildings)
        corners = self.to_site_frame(plan.corners)
        rings, prisms = plan.ring_starts.tolist(), plan.prism_starts.tolist()
        return [
            tuple(corners[rings[r] : rings[r + 1]] for r in range(prisms[p], prisms[p + 1]))
            for p in chosen.tolist()
        ]


def placed_city(buildings: Buildings, frame: MapFrame) -> Footprints:
    """Return `buildings` as a city in a site's frame.

    Over the size of a town, a shift and a rotation are enough to change the projection.
    """
    longitude, latitude = buildings.middle_deg
    step = -0.005 if latitude > 0 else 0.005
    middle, other = frame.to_meters(np.full(2, longitude), np.array([latitude, latitude + step]))
    east, north = (other - middle) / step
    angle_deg = float(np.degrees(np.arctan2(-east, north)))
    return Footprints((float(middle[0]), float(middle[1])), angle_deg, buildings)
