"""A result's beam at the carrier, in directions other than its UAVs', for figures."""

import numpy as np

from ris_core.budget import element_weights, rays_m
from ris_core.channel import surface
from ris_core.channel.geometry import local_direction
from ris_core.design import Design
from ris_core.result import Result
from ris_core.units import Floats, to_db


def _design(result: Result) -> Design:
    assert isinstance(result.working.design, Design)
    return result.working.design


def uav_sines(result: Result) -> Floats:
    """(uavs, 2) each UAV's u and v."""
    rays = result.working.site.fleet.position_m[0] - _design(result).ris_m
    return local_direction(result.working.scenario, rays)[:, :2]


def gain_toward_db(
    result: Result, u: Floats, v: Floats | float, columns: slice = slice(None)
) -> Floats:
    """The gain of some or all columns of elements toward direction cosines (u, v)."""
    design, scenario = _design(result), result.working.scenario
    lit = np.zeros((scenario.rows, scenario.elements))
    lit[:, columns] = 1
    sines = np.stack(np.broadcast_arrays(u, v), axis=-1)
    cycles = scenario.spacing_wavelengths * (sines - local_direction(scenario, design.ris_m[0])[:2])
    weights = element_weights(scenario, design) * lit.ravel()
    return to_db(
        surface.planar_gain(scenario, weights, cycles.reshape(1, -1, 2)).reshape(sines.shape[:-1])
    )


def gain_at_db(result: Result, targets_m: Floats) -> Floats:
    """The gain toward points (..., 3); none where real elements face away."""
    rays = rays_m(_design(result).ris_m, targets_m.reshape(1, -1, 3))
    u, v, _ = local_direction(result.working.scenario, rays[1][0]).T
    behind = surface.is_blind(surface.aperture_db(result.working.scenario, *rays))
    return np.where(behind, -300, gain_toward_db(result, u, v)).reshape(targets_m.shape[:-1])
