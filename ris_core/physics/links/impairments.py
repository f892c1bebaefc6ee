"""What the link budget leaves out of a surface's gain: spherical waves and grating lobes."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, length, sum_db, to_db
from ris_core.physics.beamforming import band_scale, phasor, size_m
from ris_core.physics.budget import Budget
from ris_core.physics.geometry import Pose, direction
from ris_core.physics.hops import strongest_rays_m, uav_slopes_cycles
from ris_core.physics.propagation import REFERENCE_M, wavelength_m
from ris_core.physics.sites.fleet import Fleet

NEAR_FIELD_WARNING_DB = 0.5


def far_field_m(scenario: Scenario) -> float:
    """Return 2D²/λ in meters, with D the surface's diagonal."""
    return float(2 * np.square(size_m(scenario)).sum() / wavelength_m(scenario.carrier_ghz))


def spherical_loss_db(
    scenario: Scenario, fleet: Fleet, pose: Pose, weights: Complexes, budget: Budget
) -> float | None:
    """Return the extra total power that one drop's design needs when waves are spherical.

    Each element gets its exact distances in place of the plane-wave ones, in either geometry.
    """
    if budget.array_gain_db is None or not np.isfinite(budget.total_dbm[0]):
        return None
    ris_m, bandwidth_hz = pose.place_m, budget.terms.bandwidth_hz
    wavelength = wavelength_m(scenario.carrier_ghz)
    row, column = np.divmod(np.arange(scenario.total_elements), scenario.elements)
    grid = np.array([column - (scenario.elements - 1) / 2, row - (scenario.rows - 1) / 2])
    offsets = scenario.spacing_wavelengths * wavelength * pose.attitude.axes[:2].T @ grid
    squares = length(offsets.T) ** 2

    def curvature(rays: Floats) -> tuple[Floats, Floats]:
        """Return (rays, elements) the path beyond a plane wave's, and the change in amplitude."""
        far, along = length(rays)[:, None], direction(rays) @ offsets
        exact = np.sqrt(np.maximum(far**2 - 2 * far * along + squares, 0))
        return exact - far + along, far / np.maximum(exact, REFERENCE_M)

    [incoming_m], [rays] = strongest_rays_m(scenario, fleet, ris_m)
    first_m, first_scale = curvature(-incoming_m)
    weights = weights[0] * first_scale[0]
    cycles = uav_slopes_cycles(scenario, fleet, pose, bandwidth_hz)[0]
    per_m = np.full(len(rays), band_scale(scenario, bandwidth_hz[0]) / wavelength)
    gain, size = np.empty(len(rays)), max(1, 200_000 // len(weights))
    for some in (slice(start, start + size) for start in range(0, len(rays), size)):
        second_m, second_scale = curvature(rays[some])
        bent = cycles[some] @ grid - per_m[some, None] * (first_m + second_m)
        gain[some] = np.abs((phasor(2 * np.pi * bent) * second_scale) @ weights) ** 2
    share_db = budget.power_dbm[0] - budget.total_dbm[0]
    return float(sum_db(share_db + budget.array_gain_db[0] - to_db(gain)) - sum_db(share_db))


def grating_lobe(scenario: Scenario, sines: Floats) -> tuple[int, float] | None:
    """Return the first UAV whose beam has a second copy, and that copy's sine.

    `sines` are the UAVs' (u, v). A beam repeats every 1/d̄, which matters if that is a real angle.
    """
    spans = np.array([scenario.elements, scenario.rows]) > 1
    for axis in np.flatnonzero(spans):
        copies = sines * spans
        copies[:, axis] -= np.copysign(1 / scenario.spacing_wavelengths, copies[:, axis])
        real = np.flatnonzero(length(copies) <= 1)
        if len(real):
            return int(real[0]), float(copies[real[0], axis])
    return None
