"""Spherical waves, which the link budget leaves out."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, length, sum_db, to_db
from ris_core.physics.budget import Budget
from ris_core.physics.channel import surface
from ris_core.physics.channel.beam import phasor
from ris_core.physics.channel.geometry import direction, surface_axes
from ris_core.physics.channel.propagation import REFERENCE_M, wavelength_m
from ris_core.physics.links.reflection import uav_turns
from ris_core.physics.sites.fleet import Fleet

WORTH_A_WARNING_DB = 0.5


def far_field_m(scenario: Scenario) -> float:
    """2D²/λ, with D the surface's diagonal."""
    return float(2 * np.square(surface.size_m(scenario)).sum() / wavelength_m(scenario.carrier_ghz))


def near_field_loss_db(
    scenario: Scenario,
    fleet: Fleet,
    ris_m: Floats,
    weights: Complexes,
    bandwidth_hz: Floats,
    budget: Budget,
) -> float | None:
    """The extra total power that one drop's design needs when waves are spherical.

    Each element gets its exact distances in place of the plane-wave ones, in either geometry.
    """
    if budget.array_gain_db is None or not np.isfinite(budget.total_dbm[0]):
        return None
    wavelength = wavelength_m(scenario.carrier_ghz)
    row, column = np.divmod(np.arange(scenario.total_elements), scenario.elements)
    grid = np.array([column - (scenario.elements - 1) / 2, row - (scenario.rows - 1) / 2])
    offsets = scenario.spacing_wavelengths * wavelength * surface_axes(scenario)[:2].T @ grid
    squares = length(offsets.T) ** 2

    def curvature(rays: Floats) -> tuple[Floats, Floats]:
        """(rays, elements) the path beyond a plane wave's, and the change in amplitude."""
        far, along = length(rays)[:, None], direction(rays) @ offsets
        exact = np.sqrt(np.maximum(far**2 - 2 * far * along + squares, 0))
        return exact - far + along, far / np.maximum(exact, REFERENCE_M)

    first_m, first_scale = curvature(fleet.source_m - ris_m)
    weights, rays = weights[0] * first_scale[0], fleet.position_m[0] - ris_m
    cycles = uav_turns(scenario, fleet, ris_m, bandwidth_hz)[0]
    per_m = np.full(len(rays), surface.band_scale(scenario, bandwidth_hz[0]) / wavelength)
    gain, size = np.empty(len(rays)), max(1, 200_000 // len(weights))
    for some in (slice(start, start + size) for start in range(0, len(rays), size)):
        second_m, second_scale = curvature(rays[some])
        bent = cycles[some] @ grid - per_m[some, None] * (first_m + second_m)
        gain[some] = np.abs((phasor(2 * np.pi * bent) * second_scale) @ weights) ** 2
    share_db = budget.power_dbm[0] - budget.total_dbm[0]
    return float(sum_db(share_db + budget.array_gain_db[0] - to_db(gain)) - sum_db(share_db))
