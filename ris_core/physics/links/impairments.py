"""What the link budget leaves out of a surface's gain: spherical waves, sway and grating lobes."""

from functools import cache
from statistics import NormalDist

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, length, sum_db, to_db
from ris_core.physics.beamforming import (
    band_scale,
    element_gain,
    phase_slope_cycles,
    phasor,
    planar_gain,
    size_m,
)
from ris_core.physics.budget import Budget
from ris_core.physics.geometry import Pose, direction, direction_cosines
from ris_core.physics.hops import strongest_rays_m, uav_slopes_cycles
from ris_core.physics.propagation import REFERENCE_M, wavelength_m
from ris_core.physics.sites.fleet import Fleet

NEAR_FIELD_WARNING_DB = 0.5
SWAY_SAMPLES = 512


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


@cache
def _standard_tilts() -> Floats:
    """Return normal samples (samples, 3) from Roberts' sequence: steadier than random ones."""
    even = (
        0.5 + np.arange(1, SWAY_SAMPLES + 1)[:, None] / 1.2207440846057596 ** np.arange(1, 4)
    ) % 1
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(even))


def sway_outage(
    scenario: Scenario, fleet: Fleet, pose: Pose, weights: Complexes, budget: Budget
) -> Floats:
    """Return (drops,) the chance that sway costs some UAV more than `sway_margin_db`.

    The phases are held fixed while the platform rolls, pitches and yaws.
    """
    assert budget.array_gain_db is not None
    turn = _standard_tilts() * np.radians(scenario.sway_deg)
    angle, cross = length(turn)[:, None, None], np.cross(direction(turn)[:, None], np.eye(3))
    rotations = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    terms, spacing, shares = budget.terms, scenario.spacing_wavelengths, []
    steady_db = budget.array_gain_db + (0 if terms.aperture_db is None else terms.aperture_db)
    incoming_m, outgoing_m = strongest_rays_m(scenario, fleet, pose.place_m)
    for drop, count in enumerate(fleet.counts):
        rays_m = incoming_m[[drop]], outgoing_m[[drop], :count]
        incoming, outgoing = (
            direction_cosines(ray_m @ rotations, pose.attitude, scenario.geometry)
            for ray_m in rays_m
        )
        scale = band_scale(scenario, terms.bandwidth_hz[drop, :count])
        cycles = phase_slope_cycles(incoming, outgoing, spacing * scale).reshape(1, -1, 2)
        gain_db = to_db(planar_gain(scenario, weights[[drop]], cycles)).reshape(-1, count)
        if scenario.element_aperture:
            for facing in (-incoming[..., 2], outgoing[..., 2]):
                cell_db, in_front = element_gain(facing, spacing)
                gain_db += np.where(in_front, cell_db, -np.inf)
        lost_db = steady_db[drop, :count] - gain_db
        shares.append((lost_db > scenario.sway_margin_db).any(axis=1).mean())
    return np.where(np.isfinite(budget.total_dbm), shares, 1.0)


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
