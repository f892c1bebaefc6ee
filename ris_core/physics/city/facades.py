"""Walls as things that reflect and diffract: their normals and corners, and which are in view."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ris_core.base.arrays import expand
from ris_core.base.units import Bools, Floats, Ints, length
from ris_core.physics.city.walls import Walls

_LEAST_TURN = np.sin(np.radians(3))
"""An outline that turns by less has no corner there, so a point put into a wall adds none."""
_BEARINGS, _RINGS = 1024, 64
_RING_RATIO = 1.15
_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Facades:
    """Walls, tallest first. Each runs from `start` to `end` with its building on the left."""

    start: Floats
    """(walls, 2)"""
    end: Floats
    top_m: Floats
    following: Ints
    """The next wall of the same outline. A wall's corner is the one at its `end`."""

    @staticmethod
    def of_rings(corners: Floats, sizes: Ints, top_m: Floats, is_courtyard: Bools) -> "Facades":
        """Return the walls of rings that lie one after another in `corners`, in either sense."""
        ring, last = np.repeat(np.arange(len(sizes)), sizes), sizes.cumsum() - 1
        ahead = np.arange(len(corners)) + 1
        ahead[last] = last - sizes + 1
        counterclockwise = np.bincount(ring, cross(corners, corners[ahead])) > 0
        ahead = np.where((counterclockwise != is_courtyard)[ring], ahead, np.argsort(ahead))
        order = np.argsort(-top_m[ring], kind="stable")
        following = np.argsort(order)[ahead[order]]
        return Facades(corners[order], corners[ahead[order]], top_m[ring[order]], following)

    @cached_property
    def width_m(self) -> Floats:
        return np.maximum(length(self.end - self.start), 1e-9)

    @cached_property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2

    @cached_property
    def normal(self) -> Floats:
        """(walls, 2) outward unit vectors."""
        x, y = (self.end - self.start).T / self.width_m
        return np.column_stack([y, -x])

    @cached_property
    def _preceding(self) -> Ints:
        return np.argsort(self.following)

    @cached_property
    def _is_convex(self) -> Bools:
        onward = self.normal[self.following]
        turn = cross(self.normal, onward)
        return np.asarray((turn > _LEAST_TURN) | ((turn > 0) & (dot(self.normal, onward) < 0)))

    def taller_than(self, height_m: float) -> Ints:
        return np.arange(len(self.top_m) - np.searchsorted(self.top_m[::-1], height_m, "right"))

    def ahead_m(self, walls: Ints, points: Floats) -> Floats:
        """Return how far `points` are before the planes of `walls`; negative behind them."""
        return dot(points - self.start[walls], self.normal[walls])

    def corners_of(self, walls: Ints) -> Ints:
        """Return the convex corners at either end of `walls`."""
        both = np.union1d(walls, self._preceding[walls])
        return both[self._is_convex[both]]

    def obstacles(self, walls: Ints) -> Walls:
        """Return `walls`, which must be in order, indexed for hops that share an end."""
        ends = np.ascontiguousarray(np.hstack([self.start[walls], self.end[walls]]).T)
        return Walls(ends, self.top_m[walls])

    def in_view(self, walls: Ints, eye: Floats) -> Ints:
        """Return those of `walls` that face `eye` (3,), and that the others may not hide.

        It keeps a horizon for each sector of bearings and each ring of distance. A wall raises it
        only where it surely hides what is behind, so no visible wall is ever left out.
        """
        walls = walls[self.ahead_m(walls, eye[:2]) > 0]
        start, end = self.start[walls] - eye[:2], self.end[walls] - eye[:2]
        along = np.clip(-dot(start, end - start) / self.width_m[walls] ** 2, 0, 1)
        near_m = np.maximum(length(start + along[:, None] * (end - start)), 1e-9)
        far_m, rise_m = np.maximum(length(start), length(end)), self.top_m[walls] - eye[2]
        slopes = rise_m / near_m, rise_m / far_m

        # Seen from before it, a wall runs clockwise.
        first, last = (
            np.floor(np.arctan2(y, x) * (_BEARINGS / 2 / np.pi)).astype(np.intp)
            for x, y in (end.T, start.T)
        )
        counts = (last - first) % _BEARINGS + 1
        wall, sector = expand(first, counts)
        covered = (sector > first[wall]) & (sector < (first + counts - 1)[wall])
        cell = sector % _BEARINGS * (_RINGS + 1)
        horizon = np.full((_BEARINGS, _RINGS + 1), -np.inf)
        behind = cell + (_ring(far_m) + 1)[wall]
        np.maximum.at(horizon.ravel(), behind[covered], np.minimum(*slopes)[wall[covered]])
        horizon = np.maximum.accumulate(horizon, axis=1)
        shows = np.maximum(*slopes)[wall] >= horizon.ravel()[cell + _ring(near_m)[wall]]
        return walls[np.bincount(wall[shows], minlength=len(walls)) > 0]


def _ring(distance_m: Floats) -> Ints:
    rings = np.clip(np.log(distance_m) / np.log(_RING_RATIO), 0, _RINGS - 1)
    return np.asarray(rings, dtype=np.intp)


def dot(first: Floats, second: Floats) -> Floats:
    """Return the dot products of vectors (..., 2)."""
    return np.asarray(first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1])


def cross(first: Floats, second: Floats) -> Floats:
    """Return the cross products of vectors (..., 2): positive if `second` is to the left."""
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def pairs_between(apexes: Floats, right: Floats, left: Floats, points: Floats) -> tuple[Ints, Ints]:
    """Return the pairs (wedge, point) of the `points` that lie in wedges.

    A wedge opens from its apex between the rays through `right` and `left`. All are (count, 2).
    """
    x, y = points.T
    lifted = np.array([y, -x, np.ones(len(points))])
    # Row · lifted is cross(ray, point − apex).
    to_right, to_left = (
        np.column_stack([ray, -cross(ray, apexes)]) for ray in (right - apexes, left - apexes)
    )
    found, size = [np.empty(0, np.intp)], max(1, _PAIRS_AT_ONCE // max(len(points), 1))
    for start in range(0, len(apexes), size):
        some = slice(start, start + size)
        inside = (to_right[some] @ lifted >= 0) & (to_left[some] @ lifted < 0)
        found.append(np.flatnonzero(inside) + start * len(points))
    return np.divmod(np.concatenate(found), max(len(points), 1))
