"""Phases that minimize Σ A_m / |e_m z|² over |z_n| = 1.

Throughout, `rows` (drops, uavs, elements) holds the e_m, and `need` (drops, uavs) the A_m on any
scale common to a drop. A `need` of 0 pads a shorter fleet.
"""

from typing import Any

import numpy as np

from ris_core.base.units import Complexes, Floats, squared
from ris_core.methods.optimize.bound import is_optimal
from ris_core.methods.optimize.descent import descend
from ris_core.physics.channel.beam import phasor

_FIRST_TRY_STEPS, _RACE_STEPS = 15, 24
_FINALISTS = 2
_CHIRPS = np.array([0, 0.7, 1.3, 2])
_BLENDS = 14
STARTS = 1 + len(_CHIRPS) + _BLENDS
_GOLDEN = (5**0.5 - 1) / 2


def unit(values: Complexes) -> Complexes:
    """x / |x|."""
    return np.asarray(values * (1 / (np.abs(values) + 1e-10)))


def polish(
    rows: Complexes, need: Floats, phases_rad: Floats, steps: int = 150
) -> tuple[Floats, Floats]:
    """The nearest local minima, and the logarithms of their costs."""
    # Near a minimum, the curvature along one phase is about 2 / N.
    return descend(_cost, phases_rad, (rows, need), phases_rad.shape[1] / 2, steps, 1e-4)


def _cost(phases_rad: Floats, rows: Complexes, need: Floats) -> tuple[Floats, Floats]:
    weights = phasor(phases_rad)
    field = (rows @ weights[..., None])[..., 0]
    gain = squared(field)
    total = (need / gain).sum(axis=1)
    pull = ((2 * need / gain**2 / total[:, None] * field.conj())[:, None] @ rows)[:, 0]
    return np.log(total), np.ascontiguousarray((pull * weights).imag)


def chirps(rows: Complexes, need: Floats, along: Floats, elements: int, widths: Floats) -> Floats:
    """(drops, widths, elements) phases whose beam spans that share of the UAVs' `along` turns."""
    drops, real = np.arange(len(rows)), need > 0
    order = np.argsort(np.where(real, along, np.inf), axis=1, kind="stable")
    middle = order[drops, real.sum(axis=1) // 2]
    apart = (along - along[drops, middle, None]) * real
    low, high = apart.min(axis=1)[:, None, None], apart.max(axis=1)[:, None, None]
    position = np.arange(rows.shape[2]) % elements
    sweep = (high - low) * widths[:, None] * (position**2 / elements - position)
    steered = -np.angle(rows[drops, middle, None])
    return np.asarray(steered - np.pi * ((low + high) * position + sweep))


def blends(rows: Complexes, need: Floats, along: Floats) -> Complexes:
    """(drops, blends, elements) sums of the UAVs' own beams."""
    # Phases keyed to the angle keep close UAVs' beams in step, whatever their order.
    order = np.argsort(np.where(need > 0, along.round(12), np.inf), axis=1, kind="stable")
    rank = np.argsort(order, axis=1)[:, None]
    mix = phasor(2 * np.pi * _GOLDEN * np.arange(1, _BLENDS + 1)[:, None] * (rank**2 + rank / 3))
    return unit((mix * need[:, None] ** 0.25) @ rows.conj())


def race(rows: Complexes, need: Floats, weights: Complexes) -> Complexes:
    """Move all starts downhill together for a few cheap steps; return the best, best first."""
    # Single precision is twice as quick, and enough to choose among them.
    single: type[Any] = np.complex64
    forth, back, weights = (values.astype(single) for values in (rows.mT, rows.conj(), weights))
    need, field = need[:, None], (weights @ forth).astype(complex)
    cost, size = (need / squared(field)).sum(axis=2), np.ones(weights.shape[:2])
    for _ in range(_RACE_STEPS):
        # Scaled so that a step of size 1 is about as long as the weights themselves.
        pull = need / squared(field) ** 2 * field * (size * rows.shape[2] / cost)[..., None]
        trial = pull.astype(single) @ back
        trial += weights
        trial = unit(trial)
        trial_field = (trial @ forth).astype(complex)
        trial_cost = (need / squared(trial_field)).sum(axis=2)
        worse = trial_cost >= cost
        trial[worse], trial_field[worse] = weights[worse], field[worse]
        weights, field, cost = trial, trial_field, np.minimum(cost, trial_cost)
        size *= np.where(worse, 0.3, 1.4)
    finalists = np.argsort(cost, axis=1, kind="stable")[:, :_FINALISTS]
    return np.asarray(weights[np.arange(len(rows))[:, None], finalists], dtype=complex)


def search(
    rows: Complexes, need: Floats, along: Floats, elements: int, known_rad: Floats
) -> Floats:
    """The best phases from one start if the bound shows them optimal, and else from many,
    `known_rad` among them.
    """
    steered = chirps(rows, need, along, elements, _CHIRPS[:1])[:, 0]
    best, cost = polish(rows, need, steered, _FIRST_TRY_STEPS)
    hard = np.flatnonzero(~is_optimal(rows, need, phasor(best)))
    if not len(hard):
        return best
    rows, need, along, cost = rows[hard], need[hard], along[hard], cost[hard]
    shaped = np.hstack([known_rad[hard, None], chirps(rows, need, along, elements, _CHIRPS)])
    finalists = race(rows, need, np.hstack([phasor(shaped), blends(rows, need, along)]))
    rows, need = rows.repeat(_FINALISTS, axis=0), need.repeat(_FINALISTS, axis=0)
    found, costs = polish(rows, need, np.angle(finalists).reshape(-1, rows.shape[2]))
    winner = costs.reshape(len(hard), -1).argmin(axis=1) + _FINALISTS * np.arange(len(hard))
    best[hard] = np.where((costs[winner] < cost)[:, None], found[winner], best[hard])
    return best
