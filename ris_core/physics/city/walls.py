"""Which walls lie under hops that share an end.

Seen from that end, a wall covers a range of bearings. With the hops sorted by bearing, two binary
searches give each wall its hops, so only pairs that line up are ever tested.
"""

from dataclasses import dataclass

import numpy as np

from ris_core.base.units import Floats, Ints
from ris_core.physics.city.city import Crossings
from ris_core.physics.city.diffraction import Edges

_MOST_PAIRS = 300_000
_END = 1e-9


@dataclass(frozen=True, eq=False)
class Walls:
    """A city's walls, tallest first, so that a high hop can skip most of them."""

    ends: Floats
    """(4, walls) x and y of one end, then of the other."""
    top_m: Floats

    def crossings(self, starts: Floats, ends: Floats, floor_m: Floats) -> Crossings:
        """Yield the walls that the hops cross, grouping hops by the end that they share more."""
        by_start, by_end = _groups(starts), _groups(ends)
        backward = len(by_end) < len(by_start)
        apexes, tips = (ends, starts) if backward else (starts, ends)
        for hops in by_end if backward else by_start:
            apex = apexes[hops[0]]
            for some, edges in self.fan(apex, tips[hops] - apex, floor_m[hops].min()):
                yield hops[some], edges._replace(fraction=1 - edges.fraction) if backward else edges

    def fan(self, apex: Floats, rays: Floats, floor_m: float) -> Crossings:
        """Yield the walls at least `floor_m` high that `rays` (hops, 2) from `apex` cross."""
        tall = len(self.top_m) - np.searchsorted(self.top_m[::-1], floor_m)
        ax, ay, bx, by = self.ends[:, :tall] - np.tile(apex, 2)[:, None]
        (west, south), (east, north) = rays.min(axis=0, initial=0), rays.max(axis=0, initial=0)
        near = np.flatnonzero(
            (np.maximum(ax, bx) >= west)
            & (np.minimum(ax, bx) <= east)
            & (np.maximum(ay, by) >= south)
            & (np.minimum(ay, by) <= north)
        )
        ax, ay, bx, by, top_m = (values[near] for values in (ax, ay, bx, by, self.top_m))
        one, other = np.arctan2(ay, ax), np.arctan2(by, bx)
        low, high = np.minimum(one, other), np.maximum(one, other)
        wraps = high - low > np.pi
        dx, dy = bx - ax, by - ay
        moment = ax * dy - ay * dx

        bearings = np.arctan2(rays[:, 1], rays[:, 0])
        waiting = [np.argsort(bearings, kind="stable")]
        while waiting:
            hops = waiting.pop()
            first, last = (np.searchsorted(bearings[hops], side) for side in (low, high))
            counts = np.where(wraps, len(hops) - (last - first), last - first)
            parts = min(len(hops), int(counts.sum()) // _MOST_PAIRS)
            if parts > 1:
                waiting += np.array_split(hops, parts)
                continue
            # Slots count through the hops twice, so that a wall's range can pass ±180°.
            offsets = np.where(wraps, last, first) - (counts.cumsum() - counts)
            wall = np.repeat(np.arange(len(counts)), counts)
            slot = np.arange(len(wall)) + offsets[wall]
            x, y = np.tile(rays[hops].T, 2)
            with np.errstate(divide="ignore", invalid="ignore"):
                t = moment[wall] / (x[slot] * dy[wall] - y[slot] * dx[wall])
            hits = np.flatnonzero((t > _END) & (t < 1 - _END))
            hop = np.tile(np.arange(len(hops)), 2)[slot[hits]]
            yield hops, Edges(hop, t[hits], top_m[wall[hits]])


def _groups(points: Floats) -> list[Ints]:
    """Return, for each distinct point, the rows that hold it."""
    order = np.lexsort(points.T)
    return np.split(order, np.flatnonzero(np.diff(points[order], axis=0).any(axis=1)) + 1)
