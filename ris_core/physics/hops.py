"""The two hops by way of a platform: free space, air and buildings."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, length
from ris_core.physics.channel.air import air_db_per_km
from ris_core.physics.channel.propagation import free_space_gain_db, wavelength_m
from ris_core.physics.city.losses import NO_LOSSES, HopLosses, Hops, trace_hops
from ris_core.physics.sites.fleet import Fleet

CLEARANCE_M = 25.0
"""A platform that is free to go anywhere stays this far from every UAV."""
DRIFTS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
"""The directions in which a platform is moved by `drift_m`."""

# One design asks for the same hops many times.
_trace_again = lru_cache(maxsize=32)(trace_hops)


def hop_rays_m(
    fleet: Fleet, ris_m: Floats, targets_m: Floats | None = None
) -> tuple[Floats, Floats]:
    """Source → RIS (drops, 1, 3), and RIS → targets (drops, targets, 3): by default, the UAVs."""
    targets_m = fleet.position_m if targets_m is None else targets_m
    return ris_m[:, None] - fleet.source_m, targets_m - ris_m[:, None]


def open_air_gain_db(scenario: Scenario, ray_m: Floats) -> Floats:
    """Free space, less any gas and rain."""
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
    """The buildings' losses over `ground_m` (points, 2), at each rising row of `heights_m`."""
    if fleet.city is None:
        return NO_LOSSES
    wavelength = wavelength_m(scenario.carrier_ghz)
    return trace(
        Hops(fleet.city, wavelength, fleet.source_m, fleet.position_m, ground_m, heights_m)
    )


def building_losses(scenario: Scenario, fleet: Fleet, via_m: Floats) -> HopLosses:
    """By way of `via_m` (drops, 3), unless the fleet has them already."""
    return fleet.losses or stacked_losses(
        scenario, fleet, via_m[:, :2], via_m[None, :, 2], _trace_again
    )


def hop_gains_db(scenario: Scenario, fleet: Fleet, via_m: Floats) -> tuple[Floats, Floats]:
    """Source → platform (drops, 1), and platform → UAVs (drops, uavs)."""
    first_db, second_db = (open_air_gain_db(scenario, ray) for ray in hop_rays_m(fleet, via_m))
    if fleet.city is None:
        return first_db, second_db
    losses = building_losses(scenario, fleet, via_m)
    return first_db - losses.first_db, second_db - losses.second_db
