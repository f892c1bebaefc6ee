"""An endless grid of square blocks with Rayleigh heights, after ITU-R P.1410."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.units import Floats, Ints, frozen, length
from ris_core.physics.city.city import City, Crossings
from ris_core.physics.city.diffraction import Edges
from ris_core.physics.city.facades import Facades

# α, the built share; β, the buildings on a km²; γ, the commonest height in m
PARAMETERS = {
    "suburban": (0.1, 750, 8),
    "urban": (0.3, 500, 15),
    "dense_urban": (0.5, 300, 20),
    "high_rise": (0.5, 300, 50),
}
_ANGLE_DEG = 20.0
"""Off the x axis, or the direct link would run down a street."""
_PERIOD = 256
"""The heights repeat after this many blocks, which is over 9 km."""
_WORKING_SET = 60_000
_MOST_ACROSS = 1000
_TILE_M = 500
_MOST_BLOCKS = 50_000
_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


@lru_cache(maxsize=8)
def _unit_heights(seed: int) -> Floats:
    return frozen(np.random.default_rng([seed, 0, 2]).rayleigh(1, _PERIOD**2))


@dataclass(frozen=True)
class Grid(City):
    """A grid of square blocks, with the source at a street crossing.

    Block (i, j) has its center at (i + ½, j + ½) pitches.
    """

    pitch_m: float
    side_m: float
    mode_m: float
    seed: int

    def _heights_m(self, i: Floats, j: Floats) -> Floats:
        row, column = (index.astype(np.intp) & (_PERIOD - 1) for index in (i, j))
        return np.asarray(self.mode_m * _unit_heights(self.seed)[row * _PERIOD + column])

    def facades(self, start: Floats, end: Floats, detour_m: float) -> Facades:
        # The box around the ellipse of that detour, in whole tiles so that hops can share it.
        half_ray = (end - start) / 2
        minor_squared = (length(half_ray) + detour_m / 2) ** 2 - length(half_ray) ** 2
        middle, reach = start + half_ray, np.sqrt(half_ray**2 + minor_squared)
        tiles = np.array(
            [np.floor((middle - reach) / _TILE_M), np.ceil((middle + reach) / _TILE_M)]
        )
        if (blocks := np.ptp(tiles, axis=0).prod() * (_TILE_M / self.pitch_m) ** 2) > _MOST_BLOCKS:
            raise InputError(
                f"A hop of {2 * length(half_ray) / 1000:.3g} km has {blocks:,.0f} generated blocks "
                f"around it, and reflections takes up to {_MOST_BLOCKS:,}; shorten the link, or "
                "turn reflections off."
            )
        return _tiled_facades(self, tuple((tiles * _TILE_M).ravel().tolist()))

    def _crossings(self, starts: Floats, ends: Floats, floor_m: Floats) -> Crossings:
        starts, ends = starts / self.pitch_m, ends / self.pitch_m
        blocks = np.abs(ends - starts).max(axis=1) + 2
        order = np.argsort(-blocks, kind="stable")
        while len(order):
            size = max(1, int(_WORKING_SET / blocks[order[0]]))
            hops, order = order[:size], order[size:]
            both = [self._walls_across(axis, starts[hops], ends[hops]) for axis in (0, 1)]
            yield hops, Edges(*map(np.concatenate, zip(*both, strict=True)))

    def _walls_across(self, axis: int, starts: Floats, ends: Floats) -> Edges:
        """Return the crossings with the walls that face along `axis`. Lengths are in pitches."""
        half, ray = self.side_m / self.pitch_m / 2, ends - starts
        first = np.floor(np.minimum(starts, ends)[:, axis])
        count = int((np.maximum(starts, ends)[:, axis] - first).max()) + 1
        walls = (np.arange(count)[:, None] + [0.5 - half, 0.5 + half]).ravel()
        step = np.where(ray[:, axis] == 0, 1e-100, ray[:, axis])
        t = (walls + (first - starts[:, axis])[:, None]) / step[:, None]
        sideways = starts[:, 1 - axis, None] + t * ray[:, 1 - axis, None]
        lane = np.floor(sideways)
        hits = np.flatnonzero((np.abs(sideways - lane - 0.5) < half) & (t > 0) & (t < 1))
        hop = hits // len(walls)
        block = first[hop] + (hits - hop * len(walls)) // 2, lane.ravel()[hits]
        return Edges(hop, t.ravel()[hits], self._heights_m(block[axis], block[1 - axis]))

    def _roof_m(self, points: Floats, within_m: float) -> Floats:
        own, roof_m = np.floor(points / self.pitch_m), np.zeros(len(points))
        reach = int((within_m + (self.pitch_m + self.side_m) / 2) / self.pitch_m)
        for shift in np.ndindex(2 * reach + 1, 2 * reach + 1):
            block = own + shift - reach
            gap_m = np.maximum(np.abs(points - (block + 0.5) * self.pitch_m) - self.side_m / 2, 0)
            near = np.hypot(*gap_m.T) <= within_m
            roof_m = np.maximum(roof_m, near * self._heights_m(*block.T))
        return roof_m

    def _candidates(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        first, last = np.floor(np.array([low, high]) / self.pitch_m)
        stride = 1 + (last - first).max() // _MOST_ACROSS  # a sample, where a box is vast
        lines = (np.arange(a, b + 1, stride) for a, b in zip(first, last, strict=True))
        blocks = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
        return (blocks + 0.5) * self.pitch_m, self._heights_m(*blocks.T)

    def _rings(self, chosen: Ints, middles: Floats) -> list[tuple[Floats, ...]]:
        square = _SQUARE * self.side_m
        return [(ring,) for ring in self.to_site_frame(middles[chosen, None] + square)]


@lru_cache(maxsize=12)
def _tiled_facades(grid: Grid, box: tuple[float, ...]) -> Facades:
    middles, top_m = grid._candidates(np.array(box[:2]), np.array(box[2:]))
    corners = (middles[:, None] + _SQUARE * grid.side_m).reshape(-1, 2)
    return Facades.of_rings(corners, np.full(len(top_m), 4), top_m, np.zeros(len(top_m), bool))


def generated_city(environment: str, seed: int) -> Grid:
    """Return an environment's grid. A block's height depends only on the seed and its place."""
    share, per_km2, mode_m = PARAMETERS[environment]
    pitch_m = 1000 / per_km2**0.5
    return Grid((0, 0), _ANGLE_DEG, pitch_m, pitch_m * share**0.5, mode_m, seed)
