"""A result's beam at the carrier, in directions other than its UAVs', for figures."""

import numpy as np

from ris_core.base.units import Floats, to_db
from ris_core.physics.channel import surface
from ris_core.physics.channel.geometry import local_direction
from ris_core.physics.hops import hop_rays_m
from ris_core.solver.result import Result


def _ris_m(result: Result) -> Floats:
    assert result.ris_position_m
    return np.array([result.ris_position_m])


def uav_sines(result: Result) -> Floats:
    """(uavs, 2) each UAV's u and v."""
    rays = result.solution.fleet.position_m[0] - _ris_m(result)
    return local_direction(result.solution.scenario, rays)[:, :2]


def uav_gains_db(result: Result) -> Floats:
    """(uavs,) each UAV's gain without any amplifiers', as the patterns here give it."""
    gains_db = result.solution.budget.array_gain_db
    assert gains_db is not None
    return np.asarray(gains_db[0])


def gain_toward_db(result: Result, u: Floats, v: Floats | float, part: int | None = None) -> Floats:
    """The gain toward direction cosines (u, v): of all elements, or of `result.subarrays[part]`."""
    scenario, link = result.solution.scenario, result.solution.link
    if link.beams and part is not None:  # a result leaves out the empty bins
        part = int(np.flatnonzero(link.beams.elements[0])[part])
    sines = np.empty((*np.broadcast(u, v).shape, 2))
    sines[..., 0], sines[..., 1] = u, v
    incoming = local_direction(scenario, _ris_m(result)[0] - result.solution.site.source_m)[:2]
    cycles = scenario.spacing_wavelengths * (sines - incoming).reshape(1, -1, 2)
    gain = link.gain_at(scenario, cycles, part)
    assert gain is not None
    return to_db(gain.reshape(sines.shape[:-1]))


def gain_at_db(result: Result, targets_m: Floats) -> Floats:
    """The gain toward points (..., 3); none where real elements face away."""
    rays = hop_rays_m(result.solution.fleet, _ris_m(result), targets_m.reshape(1, -1, 3))
    u, v, _ = local_direction(result.solution.scenario, rays[1][0]).T
    behind = surface.is_blind(surface.aperture_db(result.solution.scenario, *rays))
    return np.where(behind, -300, gain_toward_db(result, u, v)).reshape(targets_m.shape[:-1])
