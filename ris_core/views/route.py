"""The platform's way from the source to its place: straight up, level over the roofs, and down."""

import math
from typing import NamedTuple

import numpy as np

from ris_core.base.units import Floats, length
from ris_core.physics.city.city import City
from ris_core.solver.result import Position, Result

CLEARANCE_M = 10.0
"""The level leg stays this far above every roof that is within this distance of its track."""


class Route(NamedTuple):
    """Its heights are above the ground. It starts over the origin."""

    launch_m: float
    """Of the roof or the street that the source stands on, not of its antennas."""
    cruise_m: float
    place_m: Position

    @property
    def descends(self) -> bool:
        return self.cruise_m > self.place_m[2]

    @property
    def corners_m(self) -> Floats:
        """(4, 3) from the launch to the place; the last two are equal unless it descends."""
        over_m = (*self.place_m[:2], self.cruise_m)
        return np.array([(0, 0, self.launch_m), (0, 0, self.cruise_m), over_m, self.place_m])

    def distances_m(self, points_m: Floats) -> Floats:
        """Return how near it comes to each of the points (points, 3)."""
        starts, legs = self.corners_m[:-1], np.diff(self.corners_m, axis=0)
        offsets = points_m[:, None] - starts
        along = (offsets * legs).sum(axis=2) / np.maximum(length(legs) ** 2, 1e-12)
        return np.asarray(length(offsets - along.clip(0, 1)[..., None] * legs).min(axis=1))


def find_route(result: Result) -> Route | None:
    """Return the platform's route, or None if there is no platform or it is inside a building."""
    place_m, city = result.ris_position_m or result.relay_position_m, result.solution.fleet.city
    if place_m is None or result.solution.roof_over_platform_m is not None:
        return None
    if city is None:
        return Route(0.0, max(place_m[2], CLEARANCE_M), place_m)
    clear_m = math.ceil(_highest_roof_m(city, np.array(place_m[:2])) + CLEARANCE_M)
    return Route(float(city.roof_m(np.zeros(2))), max(place_m[2], float(clear_m)), place_m)


def passes_guessed_roof(city: City, route: Route) -> bool:
    """Return whether a building whose height is a guess lies within the clearance of the track."""
    if not city.guessed:
        return False
    import shapely  # slow to import, and few runs need it

    ends_m = route.corners_m[[0, -1], :2]
    outlines = [shapely.Polygon(p.rings[0]) for p in city.prisms_around(ends_m) if p.is_guess]
    return bool(shapely.dwithin(outlines, shapely.LineString(ends_m), CLEARANCE_M).any())


def _highest_roof_m(city: City, end_m: Floats) -> float:
    """Return the highest roof within the clearance of the track from the origin to `end_m`."""
    track_m = np.linspace(0, end_m, math.ceil(length(end_m) / CLEARANCE_M) + 1)
    # Discs this wide leave no gap at the corridor's sides, so no thin spire slips between them.
    return float(city.roof_m(track_m, math.hypot(CLEARANCE_M, CLEARANCE_M / 2)).max())
