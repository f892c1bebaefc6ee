"""Where the RIS hovers (Section III.A)."""

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.memo import remembered
from ris_core.base.units import Floats, length
from ris_core.methods.algorithm.weiszfeld import geometric_median
from ris_core.physics.hops import CLEARANCE_M
from ris_core.physics.sites.fleet import Fleet
from ris_core.physics.sites.surroundings import BUILDING_CLEARANCE_M

DELTA = 0.1
"""δ: the RIS stays within this fraction of the way to a UAV."""


@remembered
def xi(height_m: ArrayLike, ground_m: ArrayLike, uav_height_m: ArrayLike) -> Floats:
    """ξ in [0, δ] that minimizes the product of the two squared hops.

    This is Theorem 2 wherever its closed form is real and below δ. The product's derivative is
    increasing and concave on [0, δ], so Newton's method climbs to its root from 0.
    """
    ground, rise = np.square(ground_m), np.square(height_m) + 1e-100
    steepest = ground + rise + np.square(np.subtract(height_m, uav_height_m))
    x = np.minimum(rise / steepest, DELTA)  # the first step
    for _ in range(4):
        bend = ground * x
        x = np.minimum(((4 * x - 3) * x * bend + rise) / (6 * (x - 1) * bend + steepest), DELTA)
    return np.asarray(x)


def fleet_xi(height_m: float, fleet: Fleet) -> Floats:
    """ξ_m of every UAV, with heights counted from the source's."""
    uavs_m = fleet.position_m - fleet.source_m
    return xi(height_m - fleet.source_m[2], length(uavs_m[..., :2]), uavs_m[..., 2])


def place(fleet: Fleet, fractions: Floats) -> Floats:
    """q*, the geometric median of the points ξ_m w_m that each UAV would choose alone."""
    return geometric_median(
        fractions[..., None] * fleet.position_m[..., :2], fleet.mask.astype(float)
    )


def at_height(ground_m: Floats, height_m: float) -> Floats:
    """Ground points (..., 2) lifted to `height_m`."""
    return np.concatenate([ground_m, np.full((*ground_m.shape[:-1], 1), height_m)], axis=-1)


def crowding_db(
    fleet: Fleet, platform_m: Floats, levels: int = 1, *, from_source: bool = False
) -> Floats:
    """(drops,) zero if the platform keeps its clearances, else more than any search's costs.

    The places may repeat the same points of the ground at several `levels`. A source on open
    ground is kept clear of only `from_source`.
    """
    nearest = length(fleet.position_m - platform_m[:, None]).min(axis=1)
    if from_source or fleet.city or fleet.source_m[2]:
        nearest = np.minimum(nearest, length(platform_m - fleet.source_m))
    price = np.where(nearest >= CLEARANCE_M, 0, 1e7 * (1 + CLEARANCE_M - nearest))
    if fleet.city is None:
        return price
    roof_m = fleet.city.roof_m(platform_m[: len(platform_m) // levels, :2], BUILDING_CLEARANCE_M)
    lacking_m = np.tile(roof_m, levels) + BUILDING_CLEARANCE_M - platform_m[:, 2]
    return np.asarray(price + np.where(lacking_m > 0, 1e7 * (1 + lacking_m), 0))


def spread_places(fleet: Fleet, axes: Floats) -> Floats:
    """(drops, places, 2) starts for a search: on the way to the UAVs, and all over and around
    them, on a grid along `axes`.
    """
    ground = fleet.position_m[..., :2] @ axes.T
    low, high = ground.min(axis=1, keepdims=True), ground.max(axis=1, keepdims=True)
    way = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8])[:, None]
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
    middle, reach = (low + high) / 2, 0.65 * (high - low) + 3 * CLEARANCE_M
    return np.asarray(np.concatenate([way * middle, middle + grid * reach], axis=1) @ axes)
