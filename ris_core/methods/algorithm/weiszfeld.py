"""Algorithm 1: the weighted geometric median."""

import numpy as np

from ris_core.base.units import Floats, length

_MAX_STEPS = 200
_TOLERANCE = 1e-9
_NEWTON_SIZES = np.array([1, 1 / 2, 1 / 4, 1 / 16, 1 / 128])[:, None]


def weiszfeld_step(points: Floats, weights: Floats, guess: Floats) -> Floats:
    """The map W of Algorithm 1, for a guess (..., dims) that is on none of the points."""
    pull = weights / np.maximum(length(points - guess[..., None, :]), 1e-150)
    return np.asarray((pull[..., None, :] @ points)[..., 0, :] / pull.sum(axis=-1)[..., None])


def geometric_median(points: Floats, weights: Floats) -> Floats:
    """The x that minimizes Σ w‖z − x‖, for points (batch, count, dims) and weights ≥ 0.

    Each row needs a positive weight. Where a whole segment is optimal, as between two points of
    equal weight, the answer is the mean of the optimal data points, whatever their order.
    """
    gaps = np.sqrt(sum((axis[:, :, None] - axis[:, None]) ** 2 for axis in points.T.mT))
    cost = np.where(weights > 0, (gaps @ weights[..., None])[..., 0], np.inf)
    rows, best = np.arange(len(points)), cost.argmin(axis=1)
    vertex, reach = points[rows, best], gaps[rows, best]
    offsets = points - vertex[:, None]
    scale = np.where(weights > 0, reach, 0).max(axis=1)

    # Only the cheapest data point can be the answer: it is if the others cannot pull it away.
    apart = reach > _TOLERANCE * scale[:, None]
    pull = np.divide(weights, reach, out=np.zeros_like(reach), where=apart)
    force = (pull[:, None] @ offsets)[:, 0]
    strength = length(force)
    surplus = strength - (weights * ~apart).sum(axis=1)
    tied = cost <= cost[rows, best, None] * (1 + 1e-13)
    median = (tied[:, None] @ offsets)[:, 0] / tied.sum(axis=1)[:, None]

    free = np.flatnonzero(surplus > 1e-12 * weights.sum(axis=1))
    if len(free):
        # This start costs less than every data point, so a descent can never land on one.
        size = surplus[free] / (strength[free] * pull[free].sum(axis=1))
        start = force[free] * size[:, None]
        median[free] = _descend(offsets[free], weights[free], start, scale[free])
    return np.asarray(vertex + median)


def _descend(points: Floats, weights: Floats, guess: Floats, scale: Floats) -> Floats:
    """Weiszfeld's steps, each replaced by a Newton step where that is better.

    Weiszfeld alone needs thousands of steps beside a data point or along a near-straight line.
    """
    result, live = guess.copy(), np.arange(len(guess))
    points, identity = np.ascontiguousarray(points.mT), np.eye(guess.shape[1])
    for _ in range(_MAX_STEPS):
        offsets = points - guess[..., None]
        squared = np.maximum(np.einsum("bdm,bdm->bm", offsets, offsets), 1e-100)
        pull = weights / np.sqrt(squared)
        total = pull.sum(axis=1)[:, None, None]
        force = offsets @ pull[..., None]
        hessian = (
            total * (1 + 1e-13) * identity - (offsets * (pull / squared)[:, None]) @ offsets.mT
        )
        newton = np.linalg.solve(hessian, force).mT
        steps = np.concatenate([_NEWTON_SIZES * newton, force.mT / total], axis=1)

        # The change in cost, in a form that keeps its digits when the step is tiny.
        growth = np.einsum("bsd,bsd->bs", steps, steps)[..., None] - 2 * steps @ offsets
        after = np.sqrt(np.maximum(squared[:, None] + growth, 0))
        change = (growth / (after + np.sqrt(squared)[:, None])) @ weights[..., None]
        step = steps[np.arange(len(live)), change[..., 0].argmin(axis=1)]
        result[live] = guess = guess + step

        going = length(step) > _TOLERANCE * scale
        if not going.all():
            if not going.any():
                break
            live, points, weights = live[going], points[going], weights[going]
            guess, scale = guess[going], scale[going]
    return result
