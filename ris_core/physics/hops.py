"""The two hops by way of a platform."""

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, length
from ris_core.physics.channel.propagation import free_space_gain_db
from ris_core.physics.sites.fleet import Fleet

CLEARANCE_M = 25.0
"""A platform that is free to go anywhere stays this far from every UAV."""


def rays_m(ris_m: Floats, targets_m: Floats) -> tuple[Floats, Floats]:
    """Source → RIS (drops, 1, 3), and RIS → targets (drops, targets, 3)."""
    return ris_m[:, None], targets_m - ris_m[:, None]


def hop_gains_db(scenario: Scenario, fleet: Fleet, via_m: Floats) -> tuple[Floats, Floats]:
    """Source → platform (drops, 1), and platform → UAVs (drops, uavs)."""
    first, second = rays_m(via_m, fleet.position_m)
    return (
        free_space_gain_db(length(first), scenario.carrier_ghz),
        free_space_gain_db(length(second), scenario.carrier_ghz),
    )
