"""Minimum-area enclosing ellipses, many at once.

An ellipse is a row (center x, center y, major semi-axis, minor semi-axis, angle of the major
axis from +x in radians).
"""

import numpy as np

from ris_core.base.arrays import argmax_by, expand, mean_by, principal_frame, starts_of
from ris_core.base.units import Bools, Floats, Ints

MIN_SEMI_AXIS_M = 10.0
# Five points fix an ellipse; the sixth slot takes the point that is entering.
_SLOTS = 6
_TOLERANCE = 1e-9
_MAX_STEPS = 100
_FLAT_M = 1e-5


def contains(ellipses: Floats, points: Floats) -> Bools:
    """Return whether each point lies in or on its ellipse, row by row."""
    x, y = points[:, 0] - ellipses[:, 0], points[:, 1] - ellipses[:, 1]
    cos, sin = np.cos(ellipses[:, 4]), np.sin(ellipses[:, 4])
    along, across = (x * cos + y * sin) / ellipses[:, 2], (y * cos - x * sin) / ellipses[:, 3]
    return np.asarray(along**2 + across**2 <= 1 + _TOLERANCE)


def enclose(points: Floats, sizes: Ints) -> Floats:
    """Return the minimum-area ellipse (runs, 5) around each run of `sizes` points.

    Each semi-axis is widened to `MIN_SEMI_AXIS_M` if it is shorter.
    """
    count, starts = len(sizes), starts_of(sizes)
    group = np.repeat(np.arange(count), sizes)
    mean, angle, local = principal_frame(points, group, count)
    spread = np.sqrt(np.stack([mean_by(group, local[:, i] ** 2, count) for i in (0, 1)], axis=-1))

    # Points on a line get the segment between the outermost two.
    low, high = (extreme.reduceat(local[:, 0], starts) for extreme in (np.minimum, np.maximum))
    center, shape = np.zeros((count, 2)), np.zeros((count, 2, 2))
    center[:, 0], shape[:, 0, 0] = (low + high) / 2, ((high - low) / 2) ** 2

    wide = spread[:, 1] > _FLAT_M
    if wide.any():
        # The problem is affine-invariant, so solve it where it is best conditioned.
        kept, scale = wide[group], spread[wide]
        round_center, round_shape = _minimum_area_ellipses(
            local[kept] / spread[group[kept]], sizes[wide]
        )
        center[wide] = round_center * scale
        shape[wide] = round_shape * scale[:, :, None] * scale[:, None, :]

    xx, xy, yy = shape[:, 0, 0], shape[:, 0, 1], shape[:, 1, 1]
    middle, gap = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    cos, sin = np.cos(angle), np.sin(angle)
    return np.stack(
        [
            mean[:, 0] + center[:, 0] * cos - center[:, 1] * sin,
            mean[:, 1] + center[:, 0] * sin + center[:, 1] * cos,
            np.sqrt(np.maximum(middle + gap, MIN_SEMI_AXIS_M**2)),
            np.sqrt(np.maximum(middle - gap, MIN_SEMI_AXIS_M**2)),
            angle + 0.5 * np.arctan2(2 * xy, xx - yy),
        ],
        axis=-1,
    )


def _minimum_area_ellipses(points: Floats, sizes: Ints) -> tuple[Floats, Floats]:
    """Return the centers c and shapes S of the minimum-area ellipses (p − c)ᵀ S⁻¹ (p − c) ≤ 1.

    Solves the dual, min Σu − log det Σ u q qᵀ over u ≥ 0 with q = (x, y, 1), by Newton's method
    on a small set of supporting points, which the point farthest outside joins.
    """
    starts = starts_of(sizes)
    lifted = np.column_stack([points, np.ones(len(points))])
    support, weight = _first_triangle(points, sizes)
    live = np.arange(len(sizes))
    for _ in range(_MAX_STEPS):
        slots, u = support[live], weight[live]
        q = lifted[slots]
        inverse = _inverse_moment(q, u)
        group, index = expand(starts[live], sizes[live])
        reach = _quadratic(inverse, group, points[index])
        farthest = argmax_by(reach, starts_of(sizes[live]), group)
        outside = reach[farthest] - 1
        own = ((q @ inverse) * q).sum(axis=-1)
        residual = np.abs(np.where(u > 0, own - 1, 0)).max(axis=1)

        enters = np.flatnonzero(outside > 2 * residual + _TOLERANCE)
        free = u[enters].argmin(axis=1)
        slots[enters, free] = index[farthest[enters]]
        u[enters, free] = 1 - 1 / reach[farthest[enters]]

        going = np.maximum(outside, residual) > _TOLERANCE
        live, slots = live[going], slots[going]
        if not len(live):
            break
        support[live], weight[live] = slots, _newton_step(lifted[slots], u[going])

    share = (weight / weight.sum(axis=1, keepdims=True))[..., None]
    center = (share * points[support]).sum(axis=1)
    offset = points[support] - center[:, None]
    covariance = (share * offset).transpose(0, 2, 1) @ offset
    # Scale by the farthest point, so that it encloses even if the iteration stopped early.
    group = np.repeat(np.arange(len(sizes)), sizes)
    reach = _quadratic(_inverse_moment(lifted[support], share[..., 0]), group, points) - 1
    return center, covariance * np.maximum.reduceat(reach, starts)[:, None, None]


def _first_triangle(points: Floats, sizes: Ints) -> tuple[Ints, Floats]:
    starts, group = starts_of(sizes), np.repeat(np.arange(len(sizes)), sizes)
    first = argmax_by(points[:, 0] ** 2 + points[:, 1] ** 2, starts, group)
    x, y = (points - points[first][group]).T
    second = argmax_by(x * x + y * y, starts, group)
    third = argmax_by(np.abs(x * y[second][group] - y * x[second][group]), starts, group)
    weight = np.zeros((len(sizes), _SLOTS))
    weight[:, :3] = 1
    return np.stack([first, second] + [third] * (_SLOTS - 2), axis=-1), weight


def _inverse_moment(q: Floats, u: Floats) -> Floats:
    return np.asarray(np.linalg.inv((q * u[..., None]).transpose(0, 2, 1) @ q))


def _quadratic(matrix: Floats, group: Ints, points: Floats) -> Floats:
    x, y = points.T
    xx, xy, x1, yy, y1, one = (matrix[:, i, j][group] for i in range(3) for j in range(i, 3))
    return np.asarray(x * (xx * x + 2 * (xy * y + x1)) + y * (yy * y + 2 * y1) + one)


def _newton_step(q: Floats, u: Floats) -> Floats:
    active = u > 0
    q = q * active[..., None]
    kernel = q @ _inverse_moment(q, u) @ q.transpose(0, 2, 1)
    slope = np.where(active, np.diagonal(kernel, axis1=1, axis2=2) - 1, 0)
    step = np.linalg.solve(kernel**2 + 1e-12 * np.eye(_SLOTS), slope[..., None])[..., 0]
    decrement = np.sqrt(np.abs((step * slope).sum(axis=1, keepdims=True)))
    room = np.divide(u, -step, out=np.full_like(u, np.inf), where=active & (step < 0))
    damping = np.where(decrement > 0.3, 1 / (1 + decrement), 1)
    size = np.minimum(damping, room.min(axis=1, keepdims=True))
    return np.where(active & (room > size), u + size * step, 0)
