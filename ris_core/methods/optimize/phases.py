"""Phases that minimize Σ A_m / |e_m z|² over |z_n| = 1.

Throughout, `rows` (drops, uavs, elements) holds the steering vectors e_m, and `unit_power`
(drops, uavs) the A_m on any scale common to a drop; 0 pads a shorter fleet. `along` (drops, uavs)
is each UAV's phase slope along the array.
"""

from typing import Any

import numpy as np

from ris_core.base.units import Complexes, Floats, squared
from ris_core.methods.optimize.bound import is_optimal
from ris_core.methods.solvers import minimize_lbfgs
from ris_core.physics.beamforming import phasor

_FIRST_TRY_STEPS, _SCREENING_STEPS = 15, 24
_FINALISTS = 2
_CHIRPS = np.array([0, 0.7, 1.3, 2])
_BLENDS = 14
STARTS = 1 + len(_CHIRPS) + _BLENDS
_GOLDEN = (5**0.5 - 1) / 2


def unit(values: Complexes) -> Complexes:
    """Return x / |x|."""
    return np.asarray(values * (1 / (np.abs(values) + 1e-10)))


def polish(
    rows: Complexes, unit_power: Floats, phases_rad: Floats, steps: int = 150
) -> tuple[Floats, Floats]:
    """Return the nearest local minima, and the logarithms of their costs."""
    # Near a minimum, the curvature along one phase is about 2 / N.
    return minimize_lbfgs(
        _cost, phases_rad, (rows, unit_power), phases_rad.shape[1] / 2, steps, 1e-4
    )


def _cost(phases_rad: Floats, rows: Complexes, unit_power: Floats) -> tuple[Floats, Floats]:
    weights = phasor(phases_rad)
    field = (rows @ weights[..., None])[..., 0]
    gain = squared(field)
    total = (unit_power / gain).sum(axis=1)
    gradient = ((2 * unit_power / gain**2 / total[:, None] * field.conj())[:, None] @ rows)[:, 0]
    return np.log(total), np.ascontiguousarray((gradient * weights).imag)


def chirps(
    rows: Complexes, unit_power: Floats, along: Floats, elements: int, widths: Floats
) -> Floats:
    """Return (drops, widths, elements) phases whose beam spans those shares of the UAVs."""
    drops, real = np.arange(len(rows)), unit_power > 0
    order = np.argsort(np.where(real, along, np.inf), axis=1, kind="stable")
    middle = order[drops, real.sum(axis=1) // 2]
    apart = (along - along[drops, middle, None]) * real
    low, high = apart.min(axis=1)[:, None, None], apart.max(axis=1)[:, None, None]
    position = np.arange(rows.shape[2]) % elements
    sweep = (high - low) * widths[:, None] * (position**2 / elements - position)
    steered = -np.angle(rows[drops, middle, None])
    return np.asarray(steered - np.pi * ((low + high) * position + sweep))


def blends(rows: Complexes, unit_power: Floats, along: Floats) -> Complexes:
    """Return (drops, blends, elements) sums of the UAVs' own beams."""
    # Phases keyed to the angle keep close UAVs' beams in step, whatever their order.
    order = np.argsort(np.where(unit_power > 0, along.round(12), np.inf), axis=1, kind="stable")
    rank = np.argsort(order, axis=1)[:, None]
    mix = phasor(2 * np.pi * _GOLDEN * np.arange(1, _BLENDS + 1)[:, None] * (rank**2 + rank / 3))
    return unit((mix * unit_power[:, None] ** 0.25) @ rows.conj())


def screen_starts(rows: Complexes, unit_power: Floats, weights: Complexes) -> Complexes:
    """Move all starts downhill together for a few cheap steps; return the best, best first."""
    # Single precision is twice as quick, and enough to choose among them.
    single: type[Any] = np.complex64
    forth, back, weights = (values.astype(single) for values in (rows.mT, rows.conj(), weights))
    unit_power, field = unit_power[:, None], (weights @ forth).astype(complex)
    cost, size = (unit_power / squared(field)).sum(axis=2), np.ones(weights.shape[:2])
    for _ in range(_SCREENING_STEPS):
        # Scaled so that a step of size 1 is about as long as the weights themselves.
        gradient = (
            unit_power / squared(field) ** 2 * field * (size * rows.shape[2] / cost)[..., None]
        )
        trial = gradient.astype(single) @ back
        trial += weights
        trial = unit(trial)
        trial_field = (trial @ forth).astype(complex)
        trial_cost = (unit_power / squared(trial_field)).sum(axis=2)
        worse = trial_cost >= cost
        trial[worse], trial_field[worse] = weights[worse], field[worse]
        weights, field, cost = trial, trial_field, np.minimum(cost, trial_cost)
        size *= np.where(worse, 0.3, 1.4)
    finalists = np.argsort(cost, axis=1, kind="stable")[:, :_FINALISTS]
    return np.asarray(weights[np.arange(len(rows))[:, None], finalists], dtype=complex)


def search(
    rows: Complexes, unit_power: Floats, along: Floats, elements: int, known_rad: Floats
) -> Floats:
    """Return the best phases (drops, elements).

    One start is enough if the bound shows its result optimal. Otherwise many are tried, with
    `known_rad` among them.
    """
    steered = chirps(rows, unit_power, along, elements, _CHIRPS[:1])[:, 0]
    best, cost = polish(rows, unit_power, steered, _FIRST_TRY_STEPS)
    hard = np.flatnonzero(~is_optimal(rows, unit_power, phasor(best)))
    if not len(hard):
        return best
    rows, unit_power, along, cost = rows[hard], unit_power[hard], along[hard], cost[hard]
    shaped = np.hstack([known_rad[hard, None], chirps(rows, unit_power, along, elements, _CHIRPS)])
    finalists = screen_starts(
        rows, unit_power, np.hstack([phasor(shaped), blends(rows, unit_power, along)])
    )
    rows, unit_power = rows.repeat(_FINALISTS, axis=0), unit_power.repeat(_FINALISTS, axis=0)
    found, costs = polish(rows, unit_power, np.angle(finalists).reshape(-1, rows.shape[2]))
    winner = costs.reshape(len(hard), -1).argmin(axis=1) + _FINALISTS * np.arange(len(hard))
    best[hard] = np.where((costs[winner] < cost)[:, None], found[winner], best[hard])
    return best
