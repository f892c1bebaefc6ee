"""Passive beamforming: steering phases, gain and beamwidth (Section II.B)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import Complexes, Floats, Ints


def half_power_width(elements: ArrayLike, spacing: float) -> Floats:
    """Δφ_HPBW, the full width of a steered beam in sin-AoD."""
    return np.asarray(0.8858 / (np.asarray(elements) * spacing))


def steered_gain(elements: ArrayLike, spacing: float, deviation: Floats) -> Floats:
    """g in closed form, for one steered array at a sin-AoD `deviation` from its align point."""
    return np.asarray(_ramp(np.asarray(elements), spacing * deviation)[0] ** 2)


def _ramp(count: Ints, cycles: Floats) -> tuple[Floats, Floats]:
    """Σ exp(j2π n c) over `count` elements, with n counted from their middle; and π c, wrapped."""
    half_rad = np.pi * (cycles - np.rint(cycles)) + 1e-30  # so that 0 / 0 takes its limit
    return np.sin(count * half_rad) / np.sin(half_rad), half_rad


def subarrays_gain(elements: Ints, aims: Floats, cycles: Floats) -> Floats:
    """g (drops, targets) in closed form, for runs of `elements` (drops, runs) side by side.

    Element n of a run has the phase −2π n times its run's `aims`, and `cycles` are the targets'.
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
    """exp(jθ)."""
    result = np.empty(phases_rad.shape, dtype=complex)
    np.cos(phases_rad, out=result.real)
    np.sin(phases_rad, out=result.imag)
    return result


def wrapped(phases_rad: Floats) -> Floats:
    """In [0, 2π)."""
    rest = phases_rad % (2 * np.pi)
    return np.where(rest < 2 * np.pi, rest, 0)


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
