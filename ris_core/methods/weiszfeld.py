"""Algorithm 1: the weighted geometric median."""

import numpy as np

from ris_core.base.arrays import cached
from ris_core.base.units import Floats, Ints, length

_MAX_STEPS = 200
_TOLERANCE = 1e-9
_NEWTON_SIZES = np.array([1, 1 / 2, 1 / 4, 1 / 16, 1 / 128])[:, None, None]


def weiszfeld_step(points: Floats, weights: Floats, guess: Floats) -> Floats:
    """Return Algorithm 1's next point Σ (w z / d) / Σ (w / d), with d = ‖z − guess‖ > 0."""
    pull = weights / np.maximum(length(points - guess[..., None, :]), 1e-150)
    return np.asarray((pull[..., None, :] @ points)[..., 0, :] / pull.sum(axis=-1)[..., None])


@cached
def geometric_median(points: Floats, weights: Floats) -> Floats:
    """Return the x that minimizes Σ w‖z − x‖, for points (batch, count, dims) and weights ≥ 0.

    Each row needs a positive weight. Where a whole segment is optimal, as between two points of
    equal weight, the answer is the mean of the optimal data points, whatever their order.
    """
    # From here on the batch is the last axis, where NumPy is quickest.
    points, weights = np.ascontiguousarray(points.T), np.ascontiguousarray(weights.T)
    cost, columns = _costs_at_points(points, weights), np.arange(weights.shape[1])
    best = cost.argmin(axis=0)
    vertex = points[:, best, columns]
    offsets = points - vertex[:, None]
    reach = np.sqrt(_squared(offsets))
    scale = (reach * (weights > 0)).max(axis=0)

    # Only the cheapest data point can be the answer: it is if the others cannot pull it away.
    apart = reach > _TOLERANCE * scale
    pull = weights * apart / np.maximum(reach, 1e-300)
    force = _weighted_sum(offsets, pull)
    strength = np.sqrt(_squared(force))
    surplus = strength - (weights * ~apart).sum(axis=0)
    tied = (cost <= cost[best, columns] * (1 + 1e-13)) * 1.0
    median = _weighted_sum(offsets, tied) / tied.sum(axis=0)

    free = np.flatnonzero(surplus > 1e-12 * weights.sum(axis=0))
    if len(free):
        # This start costs less than every data point, so a descent can never land on one.
        start = force[:, free] * surplus[free] / (strength * pull.sum(axis=0))[free]
        median[:, free] = _descend(start, *_taken(free, offsets, weights, scale))
    return np.ascontiguousarray((vertex + median).T)


def _squared(vectors: Floats) -> Floats:
    return np.asarray(np.einsum("d...,d...->...", vectors, vectors))


def _weighted_sum(vectors: Floats, weights: Floats) -> Floats:
    return np.asarray(np.einsum("dmb,mb->db", vectors, weights))


def _taken(columns: Ints, *arrays: Floats) -> list[Floats]:
    return [array.take(columns, axis=-1) for array in arrays]


def _costs_at_points(points: Floats, weights: Floats) -> Floats:
    """Return (count, batch) the cost at each data point; infinite at a point of no weight."""
    cost = np.zeros(weights.shape)
    size = max(1, 8000 // weights.size)  # few enough pairs to stay in the cache
    for start in range(0, len(weights), size):
        some, later = slice(start, start + size), slice(start + size, None)
        gaps = np.sqrt(_squared(points[:, some, None] - points[:, None, start:]))
        cost[some] += _weighted_sum(gaps, weights[start:])
        cost[later] += _weighted_sum(gaps[:, size:].swapaxes(0, 1), weights[some])
    return np.where(weights > 0, cost, np.inf)


def _descend(guess: Floats, points: Floats, weights: Floats, scale: Floats) -> Floats:
    """Return the median by Newton's steps, with Weiszfeld's to fall back on.

    Weiszfeld alone needs thousands of steps beside a data point or along a near-straight line.
    """
    result, live = guess.copy(), np.arange(len(scale))
    identity = np.eye(len(guess))[..., None]
    for _ in range(_MAX_STEPS):
        offsets = points - guess[:, None]
        squared = _squared(offsets) + 1e-100
        pull = weights / np.sqrt(squared)
        total, force = pull.sum(axis=0), _weighted_sum(offsets, pull)
        bend = np.einsum("dmb,emb->deb", offsets * (pull / squared), offsets)
        step = _solve(total * (1 + 1e-13) * identity - bend, force)

        # Within a tenth of the way to the nearest point, the curvature changes too little to spoil
        # a step, and the error after it is about its square over that distance.
        nearest, size = np.sqrt(squared.min(axis=0)), np.sqrt(_squared(step))
        bold = np.flatnonzero(size > 0.1 * nearest)
        error = size**2 / nearest
        if len(bold):
            step[:, bold] = _best_step(*_taken(bold, step, force, total, offsets, squared, weights))
            error[bold] = np.sqrt(_squared(step[:, bold]))
        result[:, live] = guess = guess + step

        going = np.flatnonzero(error > _TOLERANCE * scale)
        if not len(going):
            break
        if len(going) < len(live):
            live = live[going]
            points, weights, scale, guess = _taken(going, points, weights, scale, guess)
    return result


def _best_step(newton: Floats, force: Floats, total: Floats, *around: Floats) -> Floats:
    """Return Newton's step if it saves enough, else the best of shorter ones and Weiszfeld's."""
    promised = np.einsum("db,db->b", newton, force)
    poor = np.flatnonzero(-_change(newton[None], *around)[0] < 0.3 * promised)
    if len(poor):
        steps = np.concatenate([_NEWTON_SIZES * newton[:, poor], (force / total)[None, :, poor]])
        choice = _change(steps, *_taken(poor, *around)).argmin(axis=0)
        newton[:, poor] = steps[choice, :, np.arange(len(poor))].T
    return newton


def _change(steps: Floats, offsets: Floats, squared: Floats, weights: Floats) -> Floats:
    """Return (steps, batch) the change in cost, in a form that keeps a tiny step's digits."""
    growth = np.einsum("sdb,sdmb->smb", steps, steps[:, :, None] - 2 * offsets)
    after = np.sqrt(np.abs(squared + growth))
    return _weighted_sum(growth / (after + np.sqrt(squared)), weights)


def _solve(matrix: Floats, vector: Floats) -> Floats:
    """Solve positive definite systems (dims, dims, batch) by Gauss–Jordan elimination."""
    table = np.concatenate([matrix, vector[:, None]], axis=1)
    for at in range(len(table)):
        row = table[at] / table[at, at]
        table -= table[:, at, None] * row
        table[at] = row
    return table[:, -1]
