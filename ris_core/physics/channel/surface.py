"""The surface's response to rays, with whatever hardware the scenario turns on.

Element n of row r is entry r·N + n of every per-element array.
"""

import math

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Complexes, Floats, to_db
from ris_core.physics.channel.beam import array_factor, phasor, powers
from ris_core.physics.channel.geometry import local_direction
from ris_core.physics.channel.propagation import wavelength_m

BLIND_DB = -1000.0
"""Stands for a gain of zero, so that searches keep finite costs."""
_WORKING_SET = 500_000


def size_m(scenario: Scenario) -> tuple[float, float]:
    """The surface's length and width."""
    pitch = scenario.spacing_wavelengths * wavelength_m(scenario.carrier_ghz)
    return scenario.elements * pitch, scenario.rows * pitch


def round_phases(scenario: Scenario, phases_rad: Floats) -> Floats:
    """The nearest phases that `phase_bits` can set."""
    if scenario.phase_bits is None:
        return phases_rad
    levels = 2**scenario.phase_bits
    return np.asarray(np.rint(phases_rad * (levels / 2 / np.pi)) % levels * (2 * np.pi / levels))


def amplitude(phases_rad: Floats) -> Floats:
    """α(θ) of Abeywickrama, Zhang, Wu and Yuen, with β = 0.2, k = 1.6 and φ = 0.43π."""
    return np.asarray(0.8 * ((np.sin(phases_rad - 0.43 * np.pi) + 1) / 2) ** 1.6 + 0.2)


def band_scale(scenario: Scenario, bandwidth_hz: Floats) -> Floats | float:
    """Each UAV's center frequency over the carrier. Bands lie side by side, in the UAVs' order."""
    if not scenario.beam_squint:
        return 1.0
    offset_hz = bandwidth_hz.cumsum(axis=-1) - bandwidth_hz / 2 - scenario.bandwidth_mhz * 5e5
    return np.asarray(1 + offset_hz / (scenario.carrier_ghz * 1e9))


def turns(
    scenario: Scenario, incoming_m: Floats, outgoing_m: Floats, scale: Floats | float = 1.0
) -> Floats:
    """(..., 2) the phase that a path gains from one element to the next, along and across.

    In cycles: d̄ (u − u_in) and d̄ (v − v_in), times `scale`.
    """
    bend = local_direction(scenario, outgoing_m) - local_direction(scenario, incoming_m)
    return np.asarray(bend[..., :2] * (scenario.spacing_wavelengths * np.asarray(scale))[..., None])


def planar_gain(scenario: Scenario, weights: Complexes, cycles: Floats) -> Floats:
    """g (drops, targets) for weights (drops, elements) and `turns` (drops, targets, 2)."""
    grid = weights.reshape(len(weights), scenario.rows, scenario.elements)
    size = max(32, _WORKING_SET // (len(grid) * scenario.rows * math.isqrt(scenario.elements)))
    gains = []
    for start in range(0, cycles.shape[1], size):
        some = cycles[:, start : start + size]
        by_row = array_factor(grid, some[:, None, :, 0])
        field = by_row[:, 0]
        if scenario.rows > 1:
            field = np.einsum(
                "drt,rdt->dt", by_row, powers(phasor(2 * np.pi * some[..., 1]), scenario.rows)
            )
        gains.append(field.real**2 + field.imag**2)
    return np.concatenate(gains, axis=1)


def steering(scenario: Scenario, cycles: Floats) -> Complexes:
    """The rows e (..., elements) for which g = |e z|², from `turns` (..., 2)."""
    step = phasor(2 * np.pi * cycles.reshape(-1, 2))
    rows = powers(step[:, 0], scenario.elements).T
    if scenario.rows > 1:
        rows = powers(step[:, 1], scenario.rows).T[:, :, None] * rows[:, None]
    return np.ascontiguousarray(rows).reshape(*cycles.shape[:-1], -1)


def aperture_db(scenario: Scenario, incoming_m: Floats, outgoing_m: Floats) -> Floats | None:
    """(4πA/λ²)² cos θ_in cos θ_out for square cells that fill the pitch, if the option is on."""
    if not scenario.element_aperture:
        return None
    facing_in = -local_direction(scenario, incoming_m)[..., 2]
    facing_out = local_direction(scenario, outgoing_m)[..., 2]
    gain = to_db((4 * np.pi * scenario.spacing_wavelengths**2) ** 2 * facing_in * facing_out)
    return np.where(np.minimum(facing_in, facing_out) > 1e-12, gain, BLIND_DB)


def half_aperture_db(scenario: Scenario, ray_m: Floats) -> Floats | float:
    """One hop's part of `aperture_db`, for rays that leave the surface; 0 if the option is off."""
    if not scenario.element_aperture:
        return 0.0
    facing = local_direction(scenario, ray_m)[..., 2]
    return np.where(
        facing > 1e-12, to_db(4 * np.pi * scenario.spacing_wavelengths**2 * facing), BLIND_DB
    )


def is_blind(aperture: Floats | None) -> Bools | bool:
    """Whether the source or the target is behind the surface."""
    return False if aperture is None else aperture == BLIND_DB
