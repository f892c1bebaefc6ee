"""What a surface at a place makes of the rays to a fleet."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, to_db
from ris_core.physics.channel import surface
from ris_core.physics.channel.antenna import source_gain_dbi
from ris_core.physics.channel.propagation import noise_dbm, required_snr_db
from ris_core.physics.hops import hop_gains_db, hop_rays_m
from ris_core.physics.sites.fleet import Fleet


def power_at_unit_gain_dbm(
    scenario: Scenario, fleet: Fleet, ris_m: Floats, bandwidth_hz: Floats
) -> Floats:
    """A_m, so that P_m = A_m / g_m."""
    first_db, second_db = hop_gains_db(scenario, fleet, ris_m)
    rays = hop_rays_m(fleet, ris_m)
    source_db = to_db(scenario.source_antennas) + source_gain_dbi(scenario, rays[0])
    received_dbm = required_snr_db(fleet.demand_bps / bandwidth_hz) + noise_dbm(bandwidth_hz)
    need_dbm = received_dbm - first_db - second_db - source_db
    aperture_db = surface.aperture_db(scenario, *rays)
    return np.asarray(need_dbm if aperture_db is None else need_dbm - aperture_db)


def uav_turns(scenario: Scenario, fleet: Fleet, ris_m: Floats, bandwidth_hz: Floats) -> Floats:
    """`surface.turns` toward each UAV, at the center of its own band."""
    scale = surface.band_scale(scenario, bandwidth_hz)
    return surface.turns(scenario, *hop_rays_m(fleet, ris_m), scale)
