"""One geometric median in plain floats: on a few points, NumPy's calls cost more than their sums.

It takes the steps of `weiszfeld`, and leaves ties and near-straight lines to it.
"""

from math import dist, hypot

Point = list[float]
Masses = list[tuple[Point, float]]
"""Points in three dimensions, with positive weights."""
_MOST_STEPS = 12
_SIZES = (1, 1 / 2, 1 / 4, 1 / 16, 1 / 128)


def easy_median(masses: Masses, tolerance: float) -> Point | None:
    """Within `tolerance` times the points' spread; None if it is not easy."""
    costs = [_cost(masses, point) for point, _ in masses]
    least = min(costs)
    if sum(cost <= least * (1 + 1e-6) for cost in costs) > 1:
        return None
    vertex, own = masses[costs.index(least)]
    if len(masses) == 1:
        return vertex
    total, force, _ = _pulls([mass for mass in masses if mass[0] is not vertex], vertex)
    surplus = hypot(*force) - own
    if surplus <= 0:
        return vertex
    start = _moved(vertex, force, surplus / hypot(*force) / total)
    return _descend(masses, start, tolerance * max(dist(point, vertex) for point, _ in masses))


def _descend(masses: Masses, guess: Point, tolerance: float) -> Point | None:
    for _ in range(_MOST_STEPS):
        nearest = min(dist(point, guess) for point, _ in masses)
        if nearest <= tolerance or not (step := _newton_step(masses, guess)):
            return None
        if hypot(*step) > 0.1 * nearest:
            before, tries = _cost(masses, guess), [_moved(guess, step, size) for size in _SIZES]
            guess = next((one for one in tries if _cost(masses, one) < before), guess)
        else:
            guess = _moved(guess, step, 1)
            if hypot(*step) ** 2 / nearest <= tolerance:
                return guess
    return None


def _cost(masses: Masses, at: Point) -> float:
    return sum([weight * dist(point, at) for point, weight in masses])


def _moved(point: Point, step: Point, times: float) -> Point:
    return [point[0] + times * step[0], point[1] + times * step[1], point[2] + times * step[2]]


def _pulls(masses: Masses, at: Point) -> tuple[float, Point, tuple[float, ...]]:
    """Σ w/r, the cost's downhill slope, and the upper triangle of its curvature."""
    total = fx = fy = fz = xx = xy = xz = yy = yz = zz = 0.0
    for (x, y, z), weight in masses:
        x, y, z = x - at[0], y - at[1], z - at[2]
        squared = x * x + y * y + z * z
        pull = weight / squared**0.5
        total, fx, fy, fz = total + pull, fx + pull * x, fy + pull * y, fz + pull * z
        bend = pull / squared
        xx, yy, zz = xx - bend * x * x, yy - bend * y * y, zz - bend * z * z
        xy, xz, yz = xy - bend * x * y, xz - bend * x * z, yz - bend * y * z
    return total, [fx, fy, fz], (total + xx, xy, xz, total + yy, yz, total + zz)


def _newton_step(masses: Masses, at: Point) -> Point | None:
    """By Cramer's rule. None where the cost hardly curves in some direction."""
    total, (fx, fy, fz), (xx, xy, xz, yy, yz, zz) = _pulls(masses, at)
    minors = [
        (yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy),
        (xz * yz - xy * zz, xx * zz - xz * xz, xy * xz - xx * yz),
        (xy * yz - xz * yy, xy * xz - xx * yz, xx * yy - xy * xy),
    ]
    determinant = xx * minors[0][0] + xy * minors[0][1] + xz * minors[0][2]
    if determinant <= 1e-6 * total**3:
        return None
    return [(a * fx + b * fy + c * fz) / determinant for a, b, c in minors]
