"""Phases that minimize Σ A_m / |e_m z|² over |z_n| = 1.

Throughout, `rows` (uavs, elements) holds the e_m, and `need` the A_m on any common scale.
"""

from collections.abc import Callable

import numpy as np

from ris_core.base.units import Complexes, Floats
from ris_core.physics.channel.beam import phasor

_LEAST_GAIN = 1e-20
_RACE_STEPS = 24
_FINALISTS = 2
_BLENDS = 14
_GOLDEN = (5**0.5 - 1) / 2


def squared(values: Complexes) -> Floats:
    """|x|²."""
    return np.asarray(values.real**2 + values.imag**2 + _LEAST_GAIN)


def unit(values: Complexes) -> Complexes:
    """x / |x|."""
    return np.asarray(values * (1 / np.sqrt(squared(values))))


def descend(
    objective: Callable[[Floats], tuple[float, Floats]], start: Floats, steps: int, tolerance: float
) -> tuple[Floats, float]:
    """L-BFGS on an objective that also returns its gradient."""
    from scipy.optimize import fmin_l_bfgs_b  # slow to import, and only this method needs it

    best, value, _ = fmin_l_bfgs_b(
        objective, start, m=8, factr=tolerance / 2.2e-16, pgtol=0, maxiter=steps
    )
    return best, float(value)


def polish(rows: Complexes, need: Floats, phases_rad: Floats) -> tuple[Floats, float]:
    """The nearest local minimum, and the logarithm of its cost."""
    scale = np.sqrt(len(phases_rad))  # so that L-BFGS's first, unit step turns each phase a little

    def objective(x: Floats) -> tuple[float, Floats]:
        weights = phasor(x * scale)
        field = rows @ weights
        gain = squared(field)
        total = (need / gain).sum()
        pull = (need / gain**2 * field.conj()) @ rows
        return float(np.log(total)), (pull * weights).imag * (2 * scale / total)

    best, cost = descend(objective, phases_rad / scale, 120, 1e-5)
    return best * scale, cost


def starts(rows: Complexes, need: Floats, along: Floats, elements: int) -> Complexes:
    """(starts, elements): chirps across the UAVs' `along` turns, and blends of their beams."""
    middle = np.argsort(along, kind="stable")[len(along) // 2]
    position = np.arange(rows.shape[1]) % elements
    low, high = along.min() - along[middle], along.max() - along[middle]
    center = (low + high) / 2 * position
    sweep = (high - low) / 2 * (position**2 / elements - position)
    chirps = [
        rows[middle].conj() * phasor(-2 * np.pi * (center + k * sweep)) for k in (0, 0.7, 1.3, 2)
    ]
    # Phases keyed to the angle keep close UAVs' beams in step, whatever their order.
    rank = np.argsort(np.argsort(np.round(along, 12), kind="stable"))
    mix = phasor(2 * np.pi * _GOLDEN * np.outer(np.arange(1, _BLENDS + 1), rank**2 + rank / 3))
    return np.concatenate([chirps, unit((mix * need**0.25) @ rows.conj())])


def race(rows: Complexes, need: Floats, weights: Complexes) -> Complexes:
    """Move all starts downhill together for a few cheap steps; return the best, best first."""
    back = rows.conj()
    field = weights @ rows.T
    cost, size = (need / squared(field)).sum(axis=1), np.ones(len(weights))
    for _ in range(_RACE_STEPS):
        # Scaled so that a step of size 1 is about as long as the weights themselves.
        pull = need / squared(field) ** 2 * field * (size * rows.shape[1] / cost)[:, None]
        trial = unit(weights + pull @ back)
        trial_field = trial @ rows.T
        trial_cost = (need / squared(trial_field)).sum(axis=1)
        better = trial_cost < cost
        weights[better], field[better], cost[better] = (
            trial[better],
            trial_field[better],
            trial_cost[better],
        )
        size *= np.where(better, 1.4, 0.3)
    return weights[np.argsort(cost, kind="stable")[:_FINALISTS]]


def search(
    rows: Complexes, need: Floats, along: Floats, elements: int, known_rad: Floats
) -> Floats:
    """The best phases from many starts, `known_rad` among them."""
    field = np.vstack([phasor(known_rad), starts(rows, need, along, elements)])
    finals = [polish(rows, need, np.angle(weights)) for weights in race(rows, need, field)]
    return min(finals, key=lambda final: final[1])[0]
