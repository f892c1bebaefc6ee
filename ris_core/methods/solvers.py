"""General optimizers that work on many small problems at once: one for each drop or start."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ris_core.base.units import Bools, Floats


def pattern_search(
    cost: Callable[[Floats], Floats],
    start: Floats,
    step: Floats,
    rounds: int,
    axes: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Move each start (batch, dims) to the best of its neighbors, on an ever finer grid.

    `cost` maps points (batch, candidates, dims) to (batch, candidates). Returns the points and
    their costs, which never exceed the starts'. The grid lies along the rows of `axes`.
    """
    stencil = np.array(list(itertools.product((0, -1, 1), repeat=start.shape[1])))
    axes = np.eye(start.shape[1]) if axes is None else axes
    rows, best = np.arange(len(start)), start
    for _ in range(rounds):
        points = best[:, None] + (stencil * step[:, None]) @ axes
        costs = cost(points)
        # The first of near-ties is the center, so rounding noise moves nothing.
        choice = (costs <= costs.min(axis=1, keepdims=True) + 1e-9).argmax(axis=1)
        best, step = points[rows, choice], step * 0.6
    return best, costs[rows, choice]


def split_bandwidth(
    loss_db: Floats, demand_bps: Floats, total_hz: float, steps: int = 60, mask: Bools | bool = True
) -> Floats:
    """Return the B_m that minimize Σ K_m B_m (2^(C_m/B_m) − 1), which is convex.

    UAVs lie along the last axis, and `loss_db` is K_m on any common scale.
    At the optimum every UAV saves the same from one more hertz: K h(x) is equal, with
    x = C ln 2 / B and h = eˣ(x − 1) + 1. Newton's method solves that in logarithms.
    UAVs outside `mask` take none of the band, whatever their own B_m.
    """
    log_loss = (loss_db - loss_db.max(axis=-1, keepdims=True)) * (np.log(10) / 10)
    band = total_hz * demand_bps / (demand_bps * mask).sum(axis=-1, keepdims=True)
    for _ in range(steps):
        x = demand_bps * np.log(2) / band
        scaled = np.where(x < 1e-4, x * x / 2, x + np.expm1(-x))  # h / eˣ, which keeps its digits
        saving, slope = log_loss + x + np.log(scaled), x * x / scaled
        weight = band / slope * mask
        level = (saving * weight).sum(axis=-1, keepdims=True) / weight.sum(axis=-1, keepdims=True)
        step = np.clip((saving - level) / slope, -1, 1)
        band = band * np.exp(step)
        band *= total_hz / (band * mask).sum(axis=-1, keepdims=True)
        if np.abs(step * mask).max() < 1e-7:
            break
    return np.asarray(band)


_MEMORY = 8


class _Step(NamedTuple):
    move: Floats
    change: Floats
    """In the gradient."""
    weight: Floats
    """1 / (move · change), or 0 where the step shows no upward curve."""


def minimize_lbfgs(
    objective: Callable[..., tuple[Floats, Floats]],
    start: Floats,
    data: Sequence[NDArray[Any]],
    stride: float,
    steps: int,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """Return a local minimum near each row of `start`, and its value, by L-BFGS.

    SciPy's takes one problem, and spends longer on its own bookkeeping than on our objective.
    `objective(x, *data)` gives values and gradients, row by row. The first step is `stride` times
    the gradient, and a row stops when a step saves less than `tolerance`.
    """
    x, (value, slope) = start, objective(start, *data)
    best, least, live = x.copy(), value.copy(), np.arange(len(x))
    scale, size = np.full((len(x), 1), stride), np.ones((len(x), 1))
    history: list[_Step] = []
    for _ in range(steps):
        move = -size * _direction(slope, history, scale)
        trial_value, trial_slope = objective(x + move, *data)
        change, promised = trial_slope - slope, -_dot(slope, move)[:, 0]
        curve = _dot(move, change)
        upward = curve > 1e-14
        history = [
            *history[1 - _MEMORY :],
            _Step(move, change, upward / np.where(upward, curve, 1)),
        ]
        scale = np.divide(curve, _dot(change, change), out=scale, where=upward)

        # A row whose trial is no better stays where it is, and tries a shorter step next.
        saved = value - trial_value
        good = (saved >= 1e-4 * promised)[:, None]
        x, slope = x + good * move, np.where(good, trial_slope, slope)
        value = np.where(good[:, 0], trial_value, value)
        size = np.where(good, 1, 0.3 * size)
        best[live], least[live] = x, value

        going = np.flatnonzero(np.maximum(saved, promised) > tolerance)
        if not len(going):
            break
        if len(going) < len(live):
            live = live[going]
            x, value, slope, scale, size = (v[going] for v in (x, value, slope, scale, size))
            history = [_Step._make(part[going] for part in step) for step in history]
            data = [values[going] for values in data]
    return best, least


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.vecdot(first, second))[:, None]


def _direction(slope: Floats, history: list[_Step], scale: Floats) -> Floats:
    """Return the gradient times the inverse Hessian, by the two-loop recursion."""
    direction, shares = slope.copy(), []
    for step in reversed(history):
        shares.append(step.weight * _dot(step.move, direction))
        direction -= shares[-1] * step.change
    direction *= scale
    for step, share in zip(history, reversed(shares), strict=True):
        direction += (share - step.weight * _dot(step.change, direction)) * step.move
    return direction
