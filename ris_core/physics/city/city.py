"""The interface of a city. Each kind has its own coordinates, and `City` converts to them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ris_core.base.units import Bools, Floats, Ints, length
from ris_core.physics.city.diffraction import Edges, clear_radius_m, roof_losses

if TYPE_CHECKING:
    from ris_core.physics.city.facades import Facades

Box = tuple[float, float, float, float]
"""West, south, east and north, in meters."""
Crossings = Iterator[tuple[Ints, Edges]]
"""Batches of (hop indices, all the edges of those hops); `Edges.hop` counts within a batch."""


class Prism(NamedTuple):
    """One building, or one part of it, in meters from the source.

    Attributes
    ----------
    rings : tuple of ndarray
        Each (corners, 2) and not closed: the outline, counterclockwise, then any courtyards.
    height_m : float
        Of its flat roof.
    is_guess : bool
        Whether its file gave it no height.

    Examples
    --------
    >>> from ris_core import Design, Scenario, solve
    >>> def look(problem):
    ...     print(problem.buildings[0].rings[0].shape)
    ...     return Design((0, 0, 150), [0.0] * 300)
    >>> result = solve(Scenario(city="generated"), look)
    (4, 2)
    """

    rings: tuple[Floats, ...]
    height_m: float
    is_guess: bool = False


@dataclass(frozen=True)
class City(ABC):
    """Buildings, in the site's meters. Equal cities compare equal, so results can be cached."""

    origin_m: tuple[float, float]
    angle_deg: float
    """The direction of its own x axis, from east toward north."""

    def trace(
        self, start_m: Floats, ground_m: Floats, heights_m: Floats, wavelength_m: float
    ) -> tuple[Floats, Bools]:
        """Return the buildings' loss in dB, and whether they block the ray, both (levels, hops).

        Hops go from `start_m` (hops, 3) to `ground_m` (hops, 2) at each rising row of `heights_m`.
        """
        starts, ends = self.to_city_frame(start_m[:, :2]), self.to_city_frame(ground_m)
        apart_m = length(ends - starts)
        floor_m = np.minimum(start_m[:, 2], heights_m[0]) - clear_radius_m(apart_m, wavelength_m)
        loss_db, blocked = np.zeros(heights_m.shape), np.zeros(heights_m.shape, dtype=bool)
        for hops, edges in self._crossings(starts, ends, floor_m):
            loss_db[:, hops], blocked[:, hops] = roof_losses(
                edges, apart_m[hops], start_m[hops, 2], heights_m[:, hops], wavelength_m
            )
        return loss_db, blocked

    def roof_m(self, ground_m: Floats, within_m: float = 0) -> Floats:
        """Return the highest roof at or `within_m` of each point (..., 2); 0 if there is none."""
        points = self.to_city_frame(ground_m.reshape(-1, 2))
        return self._roof_m(points, within_m).reshape(ground_m.shape[:-1])

    def prisms(self, box: Box, most: int = 20_000) -> list[Prism]:
        """Return the buildings centered in `box`; only the tallest, if there are over `most`."""
        low, high = np.array(box[:2]), np.array(box[2:])
        corners = self.to_city_frame(np.array([low, high, [low[0], high[1]], [high[0], low[1]]]))
        middles, heights_m = self._candidates(corners.min(axis=0), corners.max(axis=0))
        placed = self.to_site_frame(middles)
        inside = np.flatnonzero(((placed >= low) & (placed <= high)).all(axis=1))
        chosen = np.sort(inside[np.argsort(-heights_m[inside], kind="stable")[:most]])
        guesses = np.isin(chosen, self.guessed).tolist()
        return list(map(Prism, self._rings(chosen, middles), heights_m[chosen].tolist(), guesses))

    def prisms_around(self, ground_m: Floats) -> list[Prism]:
        """Return the buildings within about a kilometer of the box around points (points, 2)."""
        (west, south), (east, north) = ground_m.min(axis=0) - 1000, ground_m.max(axis=0) + 1000
        return self.prisms((west, south, east, north))

    @property
    def guessed(self) -> tuple[int, ...]:
        """The indices of the `_candidates` whose heights are guesses."""
        return ()

    def covers(self, ground_m: Floats) -> bool:
        """Return whether the buildings are known at all of these points (points, 2)."""
        return True

    @abstractmethod
    def facades(self, start: Floats, end: Floats, detour_m: float) -> "Facades":
        """Return at least the walls within `detour_m` of detour between two of its own points."""

    @abstractmethod
    def _crossings(self, starts: Floats, ends: Floats, floor_m: Floats) -> Crossings:
        """Yield the walls that the hops cross; those under a hop's `floor_m` may be left out."""

    @abstractmethod
    def _roof_m(self, points: Floats, within_m: float) -> Floats: ...

    @abstractmethod
    def _candidates(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Return the centers and heights of at least the buildings between two corners."""

    @abstractmethod
    def _rings(self, chosen: Ints, middles: Floats) -> list[tuple[Floats, ...]]:
        """Return the rings of the `chosen` among the `_candidates`, in the site's meters."""

    @property
    def _axes(self) -> Floats:
        angle = np.radians(self.angle_deg)
        return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def to_city_frame(self, ground_m: Floats) -> Floats:
        # Not a matrix product, whose rounding could tell equal points apart.
        (cos, sin), (x, y) = self._axes[0], (ground_m - self.origin_m).T
        return np.column_stack([x * cos + y * sin, y * cos - x * sin])

    def to_site_frame(self, points: Floats) -> Floats:
        return np.asarray(points @ self._axes + self.origin_m)
