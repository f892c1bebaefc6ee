"""Random ground users, relative to the region's center."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats


def draw_users(scenario: Scenario, drop: int) -> Floats:
    """The (users, 2) positions of one drop. Each drop has its own random stream."""
    rng = np.random.default_rng([scenario.seed, drop, 0])
    side = scenario.region_m
    if scenario.user_layout == "uniform":
        return rng.uniform(-side / 2, side / 2, (scenario.users, 2))
    centers = rng.uniform(0, side, (scenario.hotspots, 2))
    users = centers[rng.integers(scenario.hotspots, size=scenario.users)]
    users += rng.normal(0, scenario.hotspot_spread_m, users.shape)
    # Fold strays back in: clipping would pile them up on the edge.
    return np.asarray(side / 2 - np.abs(users % (2 * side) - side))
