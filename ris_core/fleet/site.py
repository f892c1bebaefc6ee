"""One place to serve: a random drop or a user's points, with its cells and fleet."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ris_core.errors import InputError
from ris_core.fleet.cells import Cells, cluster
from ris_core.fleet.drops import drop_settings
from ris_core.fleet.fleet import Fleet, draw_shadowing, pack, serve
from ris_core.fleet.users import draw_users
from ris_core.points import Points
from ris_core.scenario import MAX_RANGE_M, Scenario
from ris_core.units import Floats, Ints, length


@dataclass(frozen=True)
class Site:
    """A fleet of one drop, and the users under it if they are known."""

    fleet: Fleet
    users_m: Floats
    """(users, 2)"""
    cell_of_user: Ints
    ellipses: Floats
    """(cells, 5), as in `ellipses`."""
    overlapping_users: int = 0

    def moved(self, offset_m: Floats) -> "Site":
        """The same site, shifted over the ground."""
        ellipses = self.ellipses + np.append(offset_m, [0, 0, 0])
        fleet, users_m = self.fleet.moved(offset_m), self.users_m + offset_m
        return replace(self, fleet=fleet, users_m=users_m, ellipses=ellipses)


def uses_distance(scenario: Scenario, points: Points | None) -> bool:
    """Whether `distance_m` places the site; otherwise its own coordinates do."""
    return points is None or (points.geographic and scenario.source_latitude_deg is None)


def make_site(scenario: Scenario, points: Points | None = None) -> Site:
    """The scenario's drop, or `points`, in coordinates with the source at the origin."""
    if points is None:
        site = _random_site(drop_settings(scenario), scenario.drop)
        return site.moved(np.array([scenario.distance_m, 0]))
    ground_m = points.ground_m
    if points.kind == "users":
        site = _served(scenario, ground_m, _cells(points, scenario.cell_radius_m), scenario.drop)
    else:
        fleet = pack(
            np.column_stack([ground_m, points.columns["height_m"]]),
            points.columns["demand_mbps"] * 1e6,
            np.array([len(points)]),
            draw_shadowing(scenario.seed, scenario.drop, len(points)),
        )
        site = Site(fleet, np.empty((0, 2)), np.empty(0, dtype=np.intp), np.empty((0, 5)))
    center_m = (ground_m.min(axis=0) + ground_m.max(axis=0)) / 2
    site = replace(site, fleet=replace(site.fleet, center_m=center_m[None]))
    return site.moved(_offset_m(scenario, points, center_m)) if points.geographic else site


def _offset_m(scenario: Scenario, points: Points, center_m: Floats) -> Floats:
    longitude, latitude = scenario.source_longitude_deg, scenario.source_latitude_deg
    if longitude is None and latitude is None:
        return np.asarray(np.array([scenario.distance_m, 0]) - center_m)
    if longitude is None or latitude is None:
        raise InputError("Set both source_latitude_deg and source_longitude_deg, or neither.")
    source_m = points.project(np.array([longitude]), np.array([latitude]))[0]
    if length(source_m) > MAX_RANGE_M:
        raise InputError(
            f"source_latitude_deg and source_longitude_deg lie {length(source_m) / 1000:,.0f} km "
            f"from the points; put the source within {MAX_RANGE_M // 1000} km."
        )
    return np.asarray(-source_m)


@lru_cache(maxsize=64)
def _random_site(scenario: Scenario, drop: int) -> Site:
    users_m = draw_users(scenario, drop)
    return _served(scenario, users_m, cluster(users_m[None], scenario.cell_radius_m), drop)


@lru_cache(maxsize=48)
def _cells(points: Points, radius_m: float) -> Cells:
    return cluster(points.ground_m[None], radius_m)


def _served(scenario: Scenario, users_m: Floats, cells: Cells, drop: int) -> Site:
    fleet = serve(scenario, users_m[None], cells, [drop])
    shared = int(cells.overlapping_users[0])
    return Site(fleet, users_m, cells.cell_of_user[0], cells.ellipses, shared)
