"""A swaying platform, under phases that are held fixed."""

from functools import cache
from statistics import NormalDist

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, length, to_db
from ris_core.physics.budget import Budget
from ris_core.physics.channel import surface
from ris_core.physics.channel.geometry import direction
from ris_core.physics.hops import hop_rays_m
from ris_core.physics.sites.fleet import Fleet

SWAY_SAMPLES = 512


@cache
def _standard_tilts() -> Floats:
    """Roberts' low-discrepancy sequence, made normal: far steadier than random draws."""
    even = (
        0.5 + np.arange(1, SWAY_SAMPLES + 1)[:, None] / 1.2207440846057596 ** np.arange(1, 4)
    ) % 1
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(even))


def outage_probability(
    scenario: Scenario,
    fleet: Fleet,
    ris_m: Floats,
    weights: Complexes,
    bandwidth_hz: Floats,
    budget: Budget,
) -> Floats:
    """(drops,) the chance that sway costs some UAV more than `sway_margin_db`."""
    assert budget.array_gain_db is not None
    turn = _standard_tilts() * np.radians(scenario.sway_deg)
    angle, cross = length(turn)[:, None, None], np.cross(direction(turn)[:, None], np.eye(3))
    rotations = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    shares = []
    nominal_db = budget.array_gain_db + (0 if budget.aperture_db is None else budget.aperture_db)
    for drop, count in enumerate(fleet.counts):
        rays = hop_rays_m(fleet, ris_m[[drop]], fleet.position_m[[drop], :count])
        incoming, outgoing = (ray @ rotations for ray in rays)
        scale = surface.band_scale(scenario, bandwidth_hz[drop, :count])
        cycles = surface.turns(scenario, incoming, outgoing, scale).reshape(1, -1, 2)
        gain_db = to_db(surface.planar_gain(scenario, weights[[drop]], cycles)).reshape(-1, count)
        if (aperture_db := surface.aperture_db(scenario, incoming, outgoing)) is not None:
            gain_db += aperture_db
        shares.append(
            (nominal_db[drop, :count] - gain_db > scenario.sway_margin_db).any(axis=1).mean()
        )
    return np.where(np.isfinite(budget.total_dbm), shares, 1.0)
