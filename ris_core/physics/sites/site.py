"""One place to serve: a random drop or a user's points, with its cells and fleet."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError
from ris_core.base.points import MapFrame, Points
from ris_core.base.scenario import MAX_RANGE_M, Scenario
from ris_core.base.units import Floats, Ints, length
from ris_core.physics.city.city import City
from ris_core.physics.sites import surroundings
from ris_core.physics.sites.cells import Cells, cluster
from ris_core.physics.sites.drops import draw_users, drop_settings
from ris_core.physics.sites.fleet import Fleet, draw_shadowing, pack, serve
from ris_core.physics.sites.fronthaul import Fronthaul, moved_fronthaul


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
    lifted_uavs: int = 0
    """How many had to rise above a building."""
    is_own: bool = False
    """It has the user's own points or buildings."""
    frame: MapFrame | None = None
    """Where it lies on the Earth, if that is known."""
    weights: Floats | None = None
    """(users,) how many users each point stands for; None if each is one."""

    @property
    def city(self) -> City | None:
        return self.fleet.city

    @property
    def source_m(self) -> Floats:
        """The source's position (3,)."""
        return self.fleet.source_m

    def fronthaul(self, scenario: Scenario, uav: int, places_m: Floats) -> Fronthaul | None:
        """Return what a UAV sends to its users from (places, 3); None if they are unknown."""
        if not (own := self.cell_of_user == uav).any():
            return None
        crowd = own.sum() if self.weights is None else self.weights[own].sum()
        home_m = self.fleet.at_home.position_m[0, uav]
        return moved_fronthaul(scenario, self.users_m[own], crowd, home_m, places_m)

    def moved(self, offset_m: Floats) -> "Site":
        """Return the same site, shifted east and north by `offset_m`."""
        ellipses = self.ellipses + np.append(offset_m, [0, 0, 0])
        fleet, users_m = self.fleet.moved(offset_m), self.users_m + offset_m
        return replace(self, fleet=fleet, users_m=users_m, ellipses=ellipses)


def uses_distance(scenario: Scenario, points: Points | None) -> bool:
    """Return whether `distance_m` places the site; otherwise its own coordinates do."""
    return points is None or (points.geographic and scenario.source_latitude_deg is None)


def make_site(
    scenario: Scenario, points: Points | None = None, buildings: Buildings | None = None
) -> Site:
    """Return the site of `points` or of the scenario's drop, in its city.

    The source is over the origin.
    """
    frame = site_frame(scenario, points, buildings)
    site = replace(
        _site_without_city(scenario, points),
        is_own=points is not None or buildings is not None,
        frame=frame,
    )
    city = surroundings.find_city(
        scenario, buildings, frame if points and points.geographic else None
    )
    fleet = surroundings.place_in_city(scenario, site.fleet, city)
    if fleet is site.fleet:
        return site
    if (shift_m := surroundings.site_shift_m(scenario)).any():
        frame = frame and replace(frame, center_m=tuple((frame.center_m + shift_m).tolist()))
        site = replace(site.moved(shift_m), frame=frame)
    if points and points.kind == "uavs":
        surroundings.refuse_indoor_uavs(fleet, points.labels)
        return replace(site, fleet=fleet)
    clear = surroundings.lift_above_roofs(fleet)
    return replace(site, fleet=clear, lifted_uavs=int((clear.position_m > fleet.position_m).sum()))


def site_frame(
    scenario: Scenario, points: Points | None, buildings: Buildings | None
) -> MapFrame | None:
    """Return the projection of a site before its source is moved, or None if it is not known."""
    if points and points.geographic:
        east_m, north_m = _offset_m(scenario, points).tolist()
        return MapFrame(points.middle_deg, (east_m, north_m))
    return surroundings.default_frame(scenario, buildings)


def _site_without_city(scenario: Scenario, points: Points | None) -> Site:
    if points is None:
        site = _random_site(drop_settings(scenario), scenario.drop)
        return site.moved(np.array([scenario.distance_m, 0]))
    ground_m = points.ground_m
    offset_m = _offset_m(scenario, points) if points.geographic else np.zeros(2)
    center_m, bearing_deg = _box_center_m(ground_m), 0.0
    if scenario.geometry == "in_plane" and not uses_distance(scenario, points):
        center_m, bearing_deg = _center_and_bearing(ground_m + offset_m, points.weights)
        center_m = center_m - offset_m
    if points.kind == "users":
        cells = _cells(points, scenario.cell_radius_m, scenario.max_uavs, bearing_deg)
        site = _site_with_fleet(scenario, ground_m, cells, scenario.drop, points.weights)
    else:
        fleet = pack(
            np.column_stack([ground_m, points.columns["height_m"]]),
            points.columns["demand_mbps"] * 1e6,
            np.array([len(points)]),
            draw_shadowing(scenario.seed, scenario.drop, len(points)),
            [scenario.drop],
        )
        site = Site(fleet, np.empty((0, 2)), np.empty(0, dtype=np.intp), np.empty((0, 5)))
    fleet = replace(site.fleet, center_m=center_m[None], bearing_deg=bearing_deg)
    return replace(site, fleet=fleet).moved(offset_m)


def _box_center_m(ground_m: Floats) -> Floats:
    return np.asarray((ground_m.min(axis=0) + ground_m.max(axis=0)) / 2)


def _rotated(ground_m: Floats, angle_deg: float) -> Floats:
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return np.asarray(ground_m @ [[cos, sin], [-sin, cos]])


def _center_and_bearing(ground_m: Floats, weights: Floats | None) -> tuple[Floats, float]:
    """Return the center (2,) of the points' bounding box, and its bearing in degrees.

    A box along x and y would not turn with the site, so this one faces the points' mean. Where
    they surround the source evenly, the farthest one leads.
    """

    def bearing_deg(point_m: Floats, otherwise: float) -> float:
        far = length(point_m) > 1e-3
        return float(np.degrees(np.arctan2(point_m[1], point_m[0]))) if far else otherwise

    farthest_m = ground_m[length(ground_m).round(3).argmax()]
    facing_deg = bearing_deg(np.average(ground_m, 0, weights), bearing_deg(farthest_m, 0))
    center_m = _rotated(_box_center_m(_rotated(ground_m, -facing_deg)), facing_deg)
    return center_m, bearing_deg(center_m, facing_deg)


def _offset_m(scenario: Scenario, points: Points) -> Floats:
    """Return the position (2,) of geographic points' middle, in meters from the source."""
    if (source := surroundings.source_deg(scenario)) is None:
        return np.asarray(np.array([scenario.distance_m, 0]) - _box_center_m(points.ground_m))
    longitude, latitude = source
    source_m = MapFrame(points.middle_deg).to_meters(np.array([longitude]), np.array([latitude]))[0]
    if length(source_m) > MAX_RANGE_M:
        raise InputError(
            f"source_latitude_deg and source_longitude_deg lie {length(source_m) / 1000:,.0f} km "
            f"from the points; put the source within {MAX_RANGE_M // 1000} km."
        )
    return np.asarray(-source_m)


@lru_cache(maxsize=64)
def _random_site(scenario: Scenario, drop: int) -> Site:
    users_m = draw_users(scenario, drop)
    cells = cluster(users_m[None], scenario.cell_radius_m, most=scenario.max_uavs)
    return _site_with_fleet(scenario, users_m, cells, drop)


@lru_cache(maxsize=48)
def _cells(points: Points, radius_m: float, most: int | None, bearing_deg: float) -> Cells:
    """Return the cells of `points`, in order along the bearing."""
    weights = None if points.weights is None else points.weights[None]
    if not bearing_deg:
        return cluster(points.ground_m[None], radius_m, weights, most)
    # Users on a grid tie everywhere; rounding breaks those ties alike at every bearing.
    turned_m = _rotated(points.ground_m, -bearing_deg).round(7)
    cells = cluster(turned_m[None], radius_m, weights, most)
    ellipses = cells.ellipses + np.radians([0, 0, 0, 0, bearing_deg])
    ellipses[:, :2] = _rotated(ellipses[:, :2], bearing_deg)
    return replace(cells, ellipses=ellipses)


def _site_with_fleet(
    scenario: Scenario, users_m: Floats, cells: Cells, drop: int, weights: Floats | None = None
) -> Site:
    fleet = serve(scenario, users_m[None], cells, [drop], weights)
    shared = int(cells.overlapping_users[0])
    return Site(fleet, users_m, cells.cell_of_user[0], cells.ellipses, shared, weights=weights)
