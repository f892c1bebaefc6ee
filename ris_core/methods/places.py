"""Where a platform may fly, and how a search ranks designs.

A search minimizes a cost: the power in dBm, plus a penalty for each rule that a design breaks.
The penalties are no powers. Each outranks all that stands before it here.
"""

import numpy as np

from ris_core.base.units import Floats, length
from ris_core.physics.budget import Budget, Terms
from ris_core.physics.geometry import Attitude
from ris_core.physics.hops import CLEARANCE_M
from ris_core.physics.links.link import Link
from ris_core.physics.sites.fleet import Fleet
from ris_core.physics.sites.surroundings import BUILDING_CLEARANCE_M

MOST_POWER_COST = 1e4
"""Only an absurd demand has a power, in dBm, beyond this."""
OVER_LIMIT_PENALTY = MOST_POWER_COST
NO_LINK_PENALTY = 10 * OVER_LIMIT_PENALTY
INTRUSION_PENALTY = 100 * NO_LINK_PENALTY


def design_cost(link: Link, budget: Budget) -> Floats:
    """Return (drops,) the total power; or with two limits, a penalty if either is passed."""
    if not link.has_own_limit:
        return budget.total_dbm
    return np.where(budget.margin_db >= 0, budget.total_dbm, OVER_LIMIT_PENALTY - budget.margin_db)


def no_link_penalty(terms: Terms) -> Floats:
    """Return (drops,) the penalty for a terminal behind the surface, or 0 for all drops."""
    return np.where(np.atleast_2d(terms.visible).all(axis=-1), 0, NO_LINK_PENALTY)


def intrusion_penalty(depth_m: Floats) -> Floats:
    """Return the penalty for `intrusion_m`. It grows with the depth, to lead a search out."""
    return np.where(depth_m > 0, INTRUSION_PENALTY * (1 + depth_m), 0)


def intrusion_m(
    fleet: Fleet, platform_m: Floats, levels: int = 1, *, from_source: bool = False
) -> Floats:
    """Return (drops,) by how much a platform is too near UAVs, the source and roofs; 0 if clear.

    The places may repeat the same points of the ground at several `levels`. A source on open
    ground is kept clear of only `from_source`.
    """
    nearest_m = length(fleet.position_m - platform_m[:, None]).min(axis=1)
    if from_source or fleet.city or fleet.source_m[2]:
        nearest_m = np.minimum(nearest_m, length(platform_m - fleet.source_m))
    depth_m: Floats = np.maximum(CLEARANCE_M - nearest_m, 0)
    if fleet.city is None:
        return depth_m
    roof_m = fleet.city.roof_m(platform_m[: len(platform_m) // levels, :2], BUILDING_CLEARANCE_M)
    lowest_m = np.tile(roof_m, levels) + BUILDING_CLEARANCE_M
    return np.asarray(depth_m + np.maximum(lowest_m - platform_m[:, 2], 0))


def search_axes(fleet: Fleet) -> Floats:
    """Return (2, 2), in rows, the directions over the ground along which searches lay grids.

    In `in_plane` they turn with the site, so that no search can tell its bearing.
    """
    return Attitude(0, fleet.bearing_deg).axes[:2, :2]


def starting_places_m(fleet: Fleet) -> Floats:
    """Return starts (drops, places, 2): on the way to the UAVs, and on a grid around them."""
    axes = search_axes(fleet)
    ground = fleet.position_m[..., :2] @ axes.T
    low, high = ground.min(axis=1, keepdims=True), ground.max(axis=1, keepdims=True)
    way = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8])[:, None]
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
    middle, reach = (low + high) / 2, 0.65 * (high - low) + 3 * CLEARANCE_M
    return np.asarray(np.concatenate([way * middle, middle + grid * reach], axis=1) @ axes)
