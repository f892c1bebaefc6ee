"""The hops of a link: their rays, their gains in free space, air and buildings, and their reach."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, length, to_db
from ris_core.physics.air import air_db_per_km, horizon_m
from ris_core.physics.beamforming import band_scale, element_gain, phase_slope_cycles
from ris_core.physics.city.losses import (
    NO_LOSSES,
    HopLosses,
    Hops,
    Multipath,
    trace_between,
    trace_hops,
    trace_with_reflections,
)
from ris_core.physics.city.paths import permittivity
from ris_core.physics.geometry import Attitude, Pose, direction_cosines
from ris_core.physics.propagation import free_space_gain_db, source_gain_dbi, wavelength_m
from ris_core.physics.sites.fleet import Fleet

CLEARANCE_M = 25.0
"""A platform that is free to go anywhere stays this far from every UAV."""
DRIFTS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
"""The directions in which an aircraft is moved by `drift_m`."""

# One design asks for the same hops many times.
_trace_again = lru_cache(maxsize=32)(trace_hops)
_reflect_again = lru_cache(maxsize=32)(trace_with_reflections)


def drifts_m(scenario: Scenario) -> Floats:
    """Return (moves, 3) no move at all, and then `drift_m` in each of `DRIFTS` unless it is 0."""
    moves_m = np.pad(scenario.drift_m * DRIFTS, ((1, 0), (0, 1)))
    return moves_m if scenario.drift_m else moves_m[:1]


def pose_at(scenario: Scenario, fleet: Fleet, place_m: Floats) -> Pose:
    """Return the pose at places (drops, 3), with the tilt and heading that the user set."""
    return Pose(place_m, Attitude(scenario.tilt_deg, scenario.heading_deg + fleet.bearing_deg))


def hop_rays_m(
    fleet: Fleet, ris_m: Floats, targets_m: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the rays source → RIS (drops, 1, 3), and RIS → targets or UAVs (drops, targets, 3)."""
    targets_m = fleet.position_m if targets_m is None else targets_m
    return ris_m[:, None] - fleet.source_m, targets_m - ris_m[:, None]


def strongest_rays_m(scenario: Scenario, fleet: Fleet, ris_m: Floats) -> tuple[Floats, Floats]:
    """Return `hop_rays_m`, turned to how each hop's strongest path meets the RIS."""
    if paths := multipath(scenario, fleet, ris_m):
        return -paths.ray_m[:, :1, 0], paths.ray_m[:, 1:, 0]
    return hop_rays_m(fleet, ris_m)


def hop_directions(
    scenario: Scenario, fleet: Fleet, pose: Pose, targets_m: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the direction cosines of those rays in the surface's frame, or toward `targets_m`."""
    incoming_m, outgoing_m = strongest_rays_m(scenario, fleet, pose.place_m)
    if targets_m is not None:
        outgoing_m = targets_m - pose.place_m[:, None]
    incoming, outgoing = (
        direction_cosines(ray_m, pose.attitude, scenario.geometry)
        for ray_m in (incoming_m, outgoing_m)
    )
    return incoming, outgoing


def as_seen_from(scenario: Scenario, fleet: Fleet, pose: Pose) -> Fleet:
    """Return the fleet on open ground, with each UAV where its strongest path makes it appear."""
    if paths := multipath(scenario, fleet, pose.place_m):
        position_m = pose.place_m[:, None] + paths.ray_m[:, 1:, 0]
        return replace(fleet.without_city, position_m=position_m)
    return fleet


def uav_slopes_cycles(scenario: Scenario, fleet: Fleet, pose: Pose, bandwidth_hz: Floats) -> Floats:
    """Return the phase slopes (drops, uavs, 2) toward each UAV, at the center of its own band."""
    spacing = scenario.spacing_wavelengths * band_scale(scenario, bandwidth_hz)
    return phase_slope_cycles(*hop_directions(scenario, fleet, pose), spacing)


def open_air_gain_db(scenario: Scenario, ray_m: Floats) -> Floats:
    """Return the path gain of rays (..., 3) in dB: free space, less any gas and rain."""
    distance_m = length(ray_m)
    gain_db = free_space_gain_db(distance_m, scenario.carrier_ghz)
    air_db = air_db_per_km(scenario)
    return gain_db - air_db * distance_m / 1000 if air_db else gain_db


def stacked_losses(
    scenario: Scenario,
    fleet: Fleet,
    ground_m: Floats,
    heights_m: Floats,
    trace: Callable[[Hops], HopLosses] = trace_hops,
) -> HopLosses:
    """Return the losses over the roofs, above `ground_m` (points, 2) at each of `heights_m`."""
    if fleet.city is None:
        return NO_LOSSES
    wavelength = wavelength_m(scenario.carrier_ghz)
    return trace(
        Hops(fleet.city, wavelength, fleet.source_m, fleet.position_m, ground_m, heights_m)
    )


def building_losses(scenario: Scenario, fleet: Fleet, via_m: Floats) -> HopLosses:
    """Return the buildings' losses by way of `via_m` (drops, 3), or those that the fleet holds."""
    if fleet.losses:
        return fleet.losses
    trace: Callable[[Hops], HopLosses] = _trace_again
    if scenario.reflections:
        eta = permittivity(scenario.wall_material, scenario.carrier_ghz)
        trace = partial(_reflect_again, eta=eta)
    return stacked_losses(scenario, fleet, via_m[:, :2], via_m[None, :, 2], trace)


def any_hop_loss_db(scenario: Scenario, fleet: Fleet, starts_m: Floats, ends_m: Floats) -> Floats:
    """Return (hops,) the buildings' loss from `starts_m` to `ends_m`, both (hops, 3)."""
    if fleet.city is None or not len(starts_m):
        return np.zeros(len(starts_m))
    carrier_ghz = scenario.carrier_ghz
    eta = permittivity(scenario.wall_material, carrier_ghz) if scenario.reflections else None
    return trace_between(fleet.city, starts_m, ends_m, wavelength_m(carrier_ghz), eta)


def multipath(scenario: Scenario, fleet: Fleet, via_m: Floats) -> Multipath | None:
    """Return the paths by way of `via_m` (drops, 3), or None if every hop is taken as straight."""
    return building_losses(scenario, fleet, via_m).paths if scenario.reflections else None


def hop_gains_db(scenario: Scenario, fleet: Fleet, via_m: Floats) -> tuple[Floats, Floats]:
    """Return β₁ (drops, 1) from the source to the platform, and β₂ (drops, uavs), in dB."""
    first_db, second_db = (open_air_gain_db(scenario, ray) for ray in hop_rays_m(fleet, via_m))
    if fleet.city is None:
        return first_db, second_db
    losses = building_losses(scenario, fleet, via_m)
    return first_db - losses.first_db, second_db - losses.second_db


class Reflection(NamedTuple):
    """All of a path by way of an RIS but the array's gain, in dB.

    What concerns the source has the shape (drops, 1), and the rest (drops, uavs).
    """

    source_gain_db: Floats
    """M·G_s: maximum-ratio transmission is worth M (Lemma 1)."""
    first_db: Floats
    """β₁"""
    second_db: Floats
    """β₂"""
    aperture_in_db: Floats | float = 0.0
    aperture_out_db: Floats | float = 0.0
    sees_source: Bools | bool = True
    sees_uavs: Bools | bool = True

    @property
    def arriving_db(self) -> Floats:
        """From the source's power to one element."""
        return self.source_gain_db + self.first_db + self.aperture_in_db

    @property
    def leaving_db(self) -> Floats:
        """From one element to each UAV."""
        return self.second_db + self.aperture_out_db


def source_gain_db(scenario: Scenario, fleet: Fleet, targets_m: Floats) -> Floats:
    """Return M·G_s in dB toward points (..., 3)."""
    return source_gain_dbi(scenario, targets_m - fleet.source_m) + to_db(scenario.source_antennas)


def reflection(scenario: Scenario, fleet: Fleet, pose: Pose) -> Reflection:
    """Return the gains of the two hops by way of an RIS at `pose`."""
    source_db = source_gain_db(scenario, fleet, pose.place_m[:, None])
    first_db, second_db = hop_gains_db(scenario, fleet, pose.place_m)
    if not scenario.sees_only_front:
        return Reflection(source_db, first_db, second_db)
    incoming, outgoing = hop_directions(scenario, fleet, pose)
    in_db, sees_source = element_gain(-incoming[..., 2], scenario.spacing_wavelengths)
    out_db, sees_uavs = element_gain(outgoing[..., 2], scenario.spacing_wavelengths)
    hops = Reflection(source_db, first_db, second_db, sees_source=sees_source, sees_uavs=sees_uavs)
    if not scenario.element_aperture:
        return hops
    return hops._replace(aperture_in_db=in_db, aperture_out_db=out_db)


class HiddenHop(NamedTuple):
    """Of the hops that leave one place, the one that is farthest past its radio horizon."""

    uav: int | None
    """Where it ends; None for the platform."""
    ground_m: float
    horizon_m: float
    others: int


def past_horizon(stops_m: list[Floats]) -> Iterator[HiddenHop]:
    """Yield the hops that the Earth would block, between one drop's stops (1 or uavs, 3)."""
    for start_m, end_m in pairwise(stops_m):
        ground_m = length((end_m - start_m)[:, :2])
        sight_m = horizon_m(start_m[:, 2]) + horizon_m(end_m[:, 2])
        # Under a kilometer the Earth is flat, even for two ends on the ground.
        past = np.flatnonzero(ground_m > np.maximum(sight_m, 1000))
        if len(past):
            worst = int(past[(ground_m - sight_m)[past].argmax()])
            uav = worst if end_m is stops_m[-1] else None
            yield HiddenHop(uav, ground_m[worst], sight_m[worst], len(past) - 1)
