"""A derivative-free search that refines many starts at once."""

import itertools
from collections.abc import Callable

import numpy as np

from ris_core.base.units import Floats


def zoom(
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
