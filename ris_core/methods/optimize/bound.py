"""The certificate: no phases can do better at this position and bandwidth split.

docs/optimized.md has the proof. It needs only |z_n| ≤ 1, so it holds for real hardware too.
"""

import numpy as np

from ris_core.base.units import Bools, Complexes, Floats, squared
from ris_core.physics.beamforming import phasor

SCOPE = "No phases can do better at this position and bandwidth split."
_RANK = 3


def bound(rows: Complexes, unit_power: Floats, multipliers: Floats, diagonal: Floats) -> Floats:
    """Return (Σ √(A w))² / (λ_max(D^-½ R D^-½) tr D), valid for any w ≥ 0 and D > 0.

    `rows` is (uavs, elements), after any axis of drops.
    """
    root = np.sqrt(multipliers)
    products = (rows * (1 / diagonal)[..., None, :]) @ rows.conj().mT
    largest = np.linalg.eigvalsh(products * root[..., None] * root[..., None, :])[..., -1]
    return np.asarray(
        (np.sqrt(unit_power) * root).sum(axis=-1) ** 2 / (largest * diagonal.sum(axis=-1))
    )


def is_optimal(rows: Complexes, unit_power: Floats, weights: Complexes) -> Bools:
    """Return whether the bound from `weights` themselves comes within 0.1% of their cost."""
    cost = (unit_power / squared((rows @ weights[..., None])[..., 0])).sum(axis=-1)
    return np.asarray(_bound_from(rows, unit_power, weights[..., None]) >= cost * (1 - 1e-3))


def certify(rows: Complexes, unit_power: Floats, weights: Complexes) -> float:
    """Return a lower bound on Σ A_m / g_m, from `weights` or from the relaxed problem."""
    own = float(_bound_from(rows, unit_power, weights[:, None]))
    if is_optimal(rows, unit_power, weights):
        return own
    ramp = np.linspace(-np.pi, np.pi, len(weights))
    start = np.column_stack(
        [weights, 0.4 * weights * phasor(ramp), 0.4 * weights * phasor(-1.7 * ramp)]
    )
    return max(own, float(_bound_from(rows, unit_power, _relax(rows, unit_power, start))))


def _bound_from(rows: Complexes, unit_power: Floats, columns: Complexes) -> Floats:
    fields = rows @ columns
    multipliers = unit_power / squared(fields).sum(axis=-1) ** 2
    multipliers /= multipliers.max(axis=-1, keepdims=True)
    diagonal = np.sqrt(squared((multipliers[..., None] * fields).conj().mT @ rows).sum(axis=-2))
    return bound(rows, unit_power, multipliers, diagonal)


def _relax(rows: Complexes, unit_power: Floats, start: Complexes) -> Complexes:
    """Solve the problem with a unit vector for each phase, which has no poor local minima."""
    from scipy.optimize import fmin_l_bfgs_b  # slow to import, and few runs need it

    back, scale = rows.conj().T, np.sqrt(len(start))

    def columns(x: Floats) -> tuple[Complexes, Floats]:
        raw = x.view(complex).reshape(-1, _RANK)
        norms = np.sqrt(np.einsum("ij,ij->i", *[x.reshape(-1, 2 * _RANK)] * 2))[:, None]
        return raw * (1 / norms), norms

    def objective(x: Floats) -> tuple[float, Floats]:
        unit, norms = columns(x)
        fields = rows @ unit
        gain = squared(fields).sum(axis=1)
        total = (unit_power / gain).sum()
        pull = back @ (fields * (unit_power / gain**2 / total)[:, None])
        radial = np.einsum("ij,ij->i", pull.view(float), unit.view(float))[:, None]
        return float(np.log(total)), ((radial * unit - pull) * (2 / norms)).view(float).ravel()

    first = (start / scale).view(float).ravel()
    best = fmin_l_bfgs_b(objective, first, m=8, factr=1e-8 / 2.2e-16, pgtol=0, maxiter=150)[0]
    return columns(best)[0]
