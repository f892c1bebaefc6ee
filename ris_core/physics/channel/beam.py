"""Passive beamforming: steering phases, gain and beamwidth (Section II.B)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import Complexes, Floats


def half_power_width(elements: ArrayLike, spacing: float) -> Floats:
    """Δφ_HPBW, the full width of a steered beam in sin-AoD."""
    return np.asarray(0.8858 / (np.asarray(elements) * spacing))


def steered_gain(elements: ArrayLike, spacing: float, deviation: Floats) -> Floats:
    """g in closed form, for one steered array at a sin-AoD `deviation` from its align point."""
    cycles = spacing * deviation
    cycles = cycles - np.round(cycles)
    count = np.asarray(elements)
    return np.asarray((count * np.sinc(count * cycles) / np.sinc(cycles)) ** 2)


def phasor(phases_rad: Floats) -> Complexes:
    """exp(jθ)."""
    result = np.empty(phases_rad.shape, dtype=complex)
    np.cos(phases_rad, out=result.real)
    np.sin(phases_rad, out=result.imag)
    return result


def array_factor(weights: Complexes, cycles: Floats) -> Complexes:
    """Σ_n w_n exp(j2π n c), for weights (..., N) and c = d̄ (u − u_in) of shape (..., angles).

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
    """base⁰ … base^(count−1) along a new first axis, by doubling."""
    table = np.empty((count, *base.shape), dtype=complex)
    table[0] = 1
    done = 1
    while done < count:
        more = min(done, count - done)
        np.multiply(table[:more], table[done - 1] * base, out=table[done : done + more])
        done += more
    return table
