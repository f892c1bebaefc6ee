"""The certificate: no phases can do better at this position and bandwidth split.

docs/optimized.md has the proof. It needs only |z_n| ≤ 1, so it holds for real hardware too.
"""

import numpy as np

from ris_core.base.units import Complexes, Floats
from ris_core.methods.optimize.phases import descend, squared
from ris_core.physics.channel.beam import phasor

SCOPE = "No phases can do better at this position and bandwidth split."
_RANK = 3


def bound(rows: Complexes, need: Floats, multipliers: Floats, diagonal: Floats) -> float:
    """(Σ √(A w))² / (λ_max(D^-½ R D^-½) tr D), valid for any w ≥ 0 and D > 0."""
    scaled = rows * np.sqrt(multipliers)[:, None] / np.sqrt(diagonal)
    largest = np.linalg.eigvalsh(scaled @ scaled.conj().T)[-1]
    return float(np.sqrt(need * multipliers).sum() ** 2 / (largest * diagonal.sum()))


def certify(rows: Complexes, need: Floats, weights: Complexes) -> float:
    """A lower bound on Σ A_m / g_m, from the solution `weights` or from the relaxed problem."""
    own = _bound_from(rows, need, weights[:, None])
    if own >= (need / squared(rows @ weights)).sum() * (1 - 1e-3):
        return own
    ramp = np.linspace(-np.pi, np.pi, len(weights))
    start = np.column_stack(
        [weights, 0.4 * weights * phasor(ramp), 0.4 * weights * phasor(-1.7 * ramp)]
    )
    return max(own, _bound_from(rows, need, _relax(rows, need, start)))


def _bound_from(rows: Complexes, need: Floats, columns: Complexes) -> float:
    fields = rows @ columns
    multipliers = need / squared(fields).sum(axis=1) ** 2
    multipliers /= multipliers.max()
    diagonal = np.sqrt(squared(rows.conj().T @ (multipliers[:, None] * fields)).sum(axis=1))
    return bound(rows, need, multipliers, diagonal)


def _relax(rows: Complexes, need: Floats, start: Complexes) -> Complexes:
    """The problem with a unit vector in place of each phase, which has no poor local minima."""
    back, scale = rows.conj().T, np.sqrt(len(start))

    def columns(x: Floats) -> tuple[Complexes, Floats]:
        raw = x.view(complex).reshape(-1, _RANK)
        norms = np.sqrt(np.einsum("ij,ij->i", *[x.reshape(-1, 2 * _RANK)] * 2))[:, None]
        return raw * (1 / norms), norms

    def objective(x: Floats) -> tuple[float, Floats]:
        unit, norms = columns(x)
        fields = rows @ unit
        gain = squared(fields).sum(axis=1)
        total = (need / gain).sum()
        pull = back @ (fields * (need / gain**2 / total)[:, None])
        radial = np.einsum("ij,ij->i", pull.view(float), unit.view(float))[:, None]
        return float(np.log(total)), ((radial * unit - pull) * (2 / norms)).view(float).ravel()

    return columns(descend(objective, (start / scale).view(float).ravel(), 150, 1e-8)[0])[0]
