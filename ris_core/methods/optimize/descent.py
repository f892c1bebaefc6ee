"""L-BFGS for many small problems at once. SciPy's takes one, and spends longer on its own
bookkeeping than on our objective.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ris_core.base.units import Floats

_MEMORY = 8


class _Step(NamedTuple):
    move: Floats
    change: Floats
    """In the gradient."""
    weight: Floats
    """1 / (move · change), or 0 where the step shows no upward curve."""


def descend(
    objective: Callable[..., tuple[Floats, Floats]],
    start: Floats,
    data: Sequence[NDArray[Any]],
    stride: float,
    steps: int,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """A local minimum near each row of `start`, and its value.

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
    """The gradient times the inverse Hessian that `history` implies: the two-loop recursion."""
    direction, shares = slope.copy(), []
    for step in reversed(history):
        shares.append(step.weight * _dot(step.move, direction))
        direction -= shares[-1] * step.change
    direction *= scale
    for step, share in zip(history, reversed(shares), strict=True):
        direction += (share - step.weight * _dot(step.change, direction)) * step.move
    return direction
