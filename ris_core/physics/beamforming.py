"""The RIS's response: beamwidth, array gain, and what real elements make of it (Section II.B).

Element n of row r is entry r·N + n of every per-element array.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Complexes, Floats, Ints, to_db
from ris_core.physics.propagation import wavelength_m

_GRAZING = 1e-12
"""The cosine under which a ray counts as lying in the surface's plane."""
_WORKING_SET = 500_000


def half_power_width(elements: ArrayLike, spacing: float) -> Floats:
    """Return Δφ_HPBW = 0.8858 / (N d̄), the full width of a steered beam in sin-AoD."""
    return np.asarray(0.8858 / (np.asarray(elements) * spacing))


def steered_gain(elements: ArrayLike, spacing: float, deviation: Floats) -> Floats:
    """Return g = sin²(π N d̄ Δφ) / sin²(π d̄ Δφ), at a sin-AoD `deviation` Δφ from the aim."""
    return np.asarray(_ramp(np.asarray(elements), spacing * deviation)[0] ** 2)


def _ramp(count: Ints, cycles: Floats) -> tuple[Floats, Floats]:
    """Return Σ exp(j2π n c), with n counted from the middle element; and π c, wrapped."""
    half_rad = np.pi * (cycles - np.rint(cycles)) + 1e-30  # so that 0 / 0 takes its limit
    return np.sin(count * half_rad) / np.sin(half_rad), half_rad


def subarrays_gain(elements: Ints, aims: Floats, cycles: Floats) -> Floats:
    """Return g (drops, targets) in closed form, for sub-arrays of `elements` (drops, sub-arrays).

    `aims` are the phase slopes to which they are steered, and `cycles` those of the targets.
    """
    if elements.shape[1] == 1:
        return np.asarray(_ramp(elements, cycles - aims)[0] ** 2)
    drop, run = np.nonzero(elements)
    count, end = elements[drop, run, None], elements.cumsum(axis=1)[drop, run, None]
    size, half_rad = _ramp(count, cycles[drop] - aims[drop, run, None])
    fields = size * phasor(half_rad * (2 * end - count - 1))
    field = np.add.reduceat(fields, np.searchsorted(drop, np.arange(len(elements))))
    return np.asarray(field.real**2 + field.imag**2)


def phasor(phases_rad: Floats) -> Complexes:
    """Return exp(jθ)."""
    result = np.empty(phases_rad.shape, dtype=complex)
    np.cos(phases_rad, out=result.real)
    np.sin(phases_rad, out=result.imag)
    return result


def wrapped(phases_rad: Floats) -> Floats:
    """Return the same phases in [0, 2π)."""
    rest = phases_rad % (2 * np.pi)
    return np.where(rest < 2 * np.pi, rest, 0)


def array_factor(weights: Complexes, cycles: Floats) -> Complexes:
    """Return Σ_n w_n exp(j2π n c), for weights (..., N) and phase slopes c (..., angles).

    Writing n = aK + b turns the sum into a matrix product with 2√N powers per angle, where the
    plain sum takes N exponentials.
    """
    *batch, count = weights.shape
    inner = math.isqrt(count - 1) + 1
    outer = -(-count // inner)
    padded = np.zeros((*batch, outer * inner), dtype=complex)
    padded[..., :count] = weights
    step = phasor(2 * np.pi * cycles)
    fine = powers(step, inner)
    partial = padded.reshape(*batch, outer, inner) @ np.moveaxis(fine, 0, -2)
    stride, total = fine[-1] * step, partial[..., -1, :].copy()
    for block in range(outer - 2, -1, -1):
        total *= stride
        total += partial[..., block, :]
    return np.asarray(total)


def powers(base: Complexes, count: int) -> Complexes:
    """Return base⁰ … base^(count−1) along a new first axis."""
    table = np.empty((count, *base.shape), dtype=complex)
    table[0] = 1
    done = 1
    while done < count:
        more = min(done, count - done)
        np.multiply(table[:more], table[done - 1] * base, out=table[done : done + more])
        done += more
    return table


def size_m(scenario: Scenario) -> tuple[float, float]:
    """Return the surface's length and width in meters."""
    pitch = scenario.spacing_wavelengths * wavelength_m(scenario.carrier_ghz)
    return scenario.elements * pitch, scenario.rows * pitch


def round_phases(scenario: Scenario, phases_rad: Floats) -> Floats:
    """Return the nearest phases that `phase_bits` can set."""
    if scenario.phase_bits is None:
        return phases_rad
    levels = 2**scenario.phase_bits
    return np.asarray(np.rint(phases_rad * (levels / 2 / np.pi)) % levels * (2 * np.pi / levels))


def amplitude(phases_rad: Floats) -> Floats:
    """Return α(θ) of Abeywickrama, Zhang, Wu and Yuen, with β = 0.2, k = 1.6 and φ = 0.43π."""
    return np.asarray(0.8 * ((np.sin(phases_rad - 0.43 * np.pi) + 1) / 2) ** 1.6 + 0.2)


def band_scale(scenario: Scenario, bandwidth_hz: Floats) -> Floats | float:
    """Return each UAV's center frequency over the carrier. Bands lie side by side, in order."""
    if not scenario.beam_squint:
        return 1.0
    offset_hz = bandwidth_hz.cumsum(axis=-1) - bandwidth_hz / 2 - scenario.bandwidth_mhz * 5e5
    return np.asarray(1 + offset_hz / (scenario.carrier_ghz * 1e9))


def phase_slope_cycles(
    incoming: Floats, outgoing: Floats, spacing_wavelengths: Floats | float
) -> Floats:
    """Return a path's phase step from one element to the next, in cycles.

    It is d̄ (u − u_in) along the array and d̄ (v − v_in) across it. The two directions are
    cosines (..., 3) in the surface's frame, and the result has the shape (..., 2).
    """
    return np.asarray((outgoing - incoming)[..., :2] * np.asarray(spacing_wavelengths)[..., None])


def planar_gain(scenario: Scenario, weights: Complexes, cycles: Floats) -> Floats:
    """Return g (drops, targets) of weights (drops, elements) at slopes (drops, targets, 2)."""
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
    """Return the steering vectors e (..., elements) of phase slopes (..., 2), so g = |e z|²."""
    step = phasor(2 * np.pi * cycles.reshape(-1, 2))
    rows = powers(step[:, 0], scenario.elements).T
    if scenario.rows > 1:
        rows = powers(step[:, 1], scenario.rows).T[:, :, None] * rows[:, None]
    return np.ascontiguousarray(rows).reshape(*cycles.shape[:-1], -1)


def element_gain(facing: Floats, spacing_wavelengths: float) -> tuple[Floats, Bools]:
    """Return a square cell's gain (4πA/λ²) cos θ in dB, and whether the ray is in front of it.

    `facing` is cos θ. Behind the cell the gain is that of a grazing ray, so sums stay finite.
    """
    gain = 4 * np.pi * spacing_wavelengths**2 * np.maximum(facing, _GRAZING)
    return to_db(gain), facing > _GRAZING
