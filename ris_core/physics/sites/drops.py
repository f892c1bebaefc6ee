"""Random drops: users around the region's center, and the fleets that serve them."""

from functools import lru_cache

import numpy as np

from ris_core.base.buildings import Buildings
from ris_core.base.scenario import SETTINGS, USERS, Scenario
from ris_core.base.units import Floats
from ris_core.physics.sites.cells import cluster
from ris_core.physics.sites.fleet import Fleet, join, serve
from ris_core.physics.sites.surroundings import find_city, lift_above_roofs, place_in_city

_USERS_PER_BATCH = 25_000
_KEPT_DROPS = 1000
_DROP_SETTINGS = [name for name, spec in SETTINGS.items() if spec.group == USERS and name != "drop"]


def draw_users(scenario: Scenario, drop: int) -> Floats:
    """Return one drop's users (users, 2), in meters from the region's center.

    Each drop has its own random stream.
    """
    rng = np.random.default_rng([scenario.seed, drop, 0])
    side = scenario.region_m
    if scenario.user_layout == "uniform":
        return rng.uniform(-side / 2, side / 2, (scenario.users, 2))
    centers = rng.uniform(0, side, (scenario.hotspots, 2))
    users = centers[rng.integers(scenario.hotspots, size=scenario.users)]
    users += rng.normal(0, scenario.hotspot_spread_m, users.shape)
    # Fold strays back in: clipping would pile them up on the edge.
    return np.asarray(side / 2 - np.abs(users % (2 * side) - side))


def drop_settings(scenario: Scenario) -> Scenario:
    """Return the drops' cache key: `scenario` with defaults for all that does not shape them."""
    return Scenario(**{name: getattr(scenario, name) for name in [*_DROP_SETTINGS, "environment"]})


@lru_cache(maxsize=1)  # a point's methods follow one another, and share its fleets
def draw_fleets(scenario: Scenario, drops: range, buildings: Buildings | None = None) -> Fleet:
    """Return the fleets of `drops`, with the region's center `distance_m` east of the source."""
    fleet = centered_fleets(drop_settings(scenario), drops).moved((scenario.distance_m, 0))
    return lift_above_roofs(place_in_city(scenario, fleet, find_city(scenario, buildings)))


@lru_cache(maxsize=64)
def centered_fleets(scenario: Scenario, drops: range) -> Fleet:
    """Return the fleets of `drops`, with the region's center at the origin."""
    kept = _kept_fleets(scenario)
    fleets = {drop: kept[drop] for drop in drops if drop in kept}
    missing = [drop for drop in drops if drop not in fleets]
    size = max(1, _USERS_PER_BATCH // scenario.users)
    for start in range(0, len(missing), size):
        batch = missing[start : start + size]
        users_m = np.stack([draw_users(scenario, drop) for drop in batch])
        cells = cluster(users_m, scenario.cell_radius_m, most=scenario.max_uavs)
        made = serve(scenario, users_m, cells, batch)
        fleets |= {drop: made.one(row) for row, drop in enumerate(batch)}
    kept |= {drop: fleet for drop, fleet in fleets.items() if drop < _KEPT_DROPS}
    return join([fleets[drop] for drop in drops])


@lru_cache(maxsize=8)
def _kept_fleets(scenario: Scenario) -> dict[int, Fleet]:
    """Return the cache of the first drops' fleets, by drop.

    They are kept one by one, since each method asks for them in batches of its own size.
    """
    return {}
