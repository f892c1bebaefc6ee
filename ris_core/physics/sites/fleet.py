"""A batch of fleets: what every method takes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ris_core.base.arrays import starts_of
from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, Ints, frozen, length
from ris_core.physics.city.city import City
from ris_core.physics.city.losses import HopLosses
from ris_core.physics.sites import fronthaul
from ris_core.physics.sites.cells import Cells

_ORIGIN = frozen(np.zeros(3))
_PER_UAV = ("position_m", "demand_bps", "mask", "shadowing")


@dataclass(frozen=True)
class Fleet:
    """UAVs along axes (drops, uavs). The source is over the origin; x east, y north, z up.

    Shorter fleets repeat their last UAV, so every entry is finite; `mask` marks the real ones.
    """

    position_m: Floats
    """(drops, uavs, 3) ρ_m."""
    demand_bps: Floats
    """(drops, uavs) C_m."""
    mask: Bools
    shadowing: Floats
    """(drops, uavs, 3) for the direct link: one uniform and two standard normal draws."""
    center_m: Floats
    """(drops, 2) ρ_G."""
    drop: Ints
    """(drops,) the number of each in its series."""
    source_m: Floats = field(default_factory=lambda: _ORIGIN)
    """(3,) for all drops, as is the city."""
    bearing_deg: float = 0
    """Bearing of the region's center, from +x toward +y. Only `in_plane` turns the RIS to it."""
    city: City | None = None
    losses: HopLosses | None = None
    """Buildings' losses to use as they are: traced beforehand, or for a platform that drifted."""
    home_m: Floats | None = None
    """(1, uavs, 3) where one drop's UAVs began, if a method has planned their places."""

    def __len__(self) -> int:
        return len(self.mask)

    def take(self, drops: slice | Ints) -> Self:
        """Return the fleets of the selected drops."""
        some = {name: getattr(self, name)[drops] for name in _PER_UAV}
        return replace(self, **some, center_m=self.center_m[drops], drop=self.drop[drops])

    def one(self, drop: int) -> "Fleet":
        """Return the fleet in row `drop`, without its padding."""
        only = np.s_[drop : drop + 1, : self.mask[drop].sum()]
        own = {name: getattr(self, name)[only] for name in _PER_UAV}
        return replace(self, **own, center_m=self.center_m[only[0]], drop=self.drop[only[0]])

    @property
    def without_city(self) -> Self:
        """The same fleets without the city, for a method that ignores buildings."""
        return self if self.city is None else replace(self, city=None, losses=None)

    @property
    def at_home(self) -> Self:
        """The same fleet before any plan moved its UAVs."""
        return self if self.home_m is None else replace(self, position_m=self.home_m, home_m=None)

    @property
    def as_given(self) -> Self:
        """The same fleet as if it had begun where it is now."""
        return replace(self, home_m=None)

    def repeated(self, times: int) -> Self:
        """Return each drop `times` in a row, to try several designs on it in one batch."""
        return self.take(np.repeat(np.arange(len(self)), times))

    @cached_property
    def counts(self) -> Ints:
        """M₀, the number of UAVs in each drop."""
        return np.asarray(self.mask.sum(axis=1))

    def moved(self, offset_m: Floats | Sequence[float]) -> Self:
        """Return the same fleets, shifted east and north by `offset_m`."""
        shift = np.array([offset_m[0], offset_m[1], 0.0])
        return replace(self, position_m=self.position_m + shift, center_m=self.center_m + shift[:2])


def pack(
    position_m: Floats, demand_bps: Floats, counts: Ints, shadowing: Floats, drops: ArrayLike
) -> Fleet:
    """Return padded fleets centered on the origin, from UAVs listed one drop after another."""
    slot = np.arange(counts.max())
    index = starts_of(counts)[:, None] + np.minimum(slot, counts[:, None] - 1)
    mask, center = slot < counts[:, None], np.zeros((len(counts), 2))
    return Fleet(
        position_m[index], demand_bps[index], mask, shadowing[index], center, np.array(drops)
    )


def join(fleets: Sequence[Fleet]) -> Fleet:
    """Return one batch of all the drops in `fleets`."""

    def listed(name: str) -> NDArray[Any]:
        return np.concatenate([getattr(fleet, name)[fleet.mask] for fleet in fleets])

    counts = np.concatenate([fleet.counts for fleet in fleets])
    drops = np.concatenate([fleet.drop for fleet in fleets])
    joined = pack(listed("position_m"), listed("demand_bps"), counts, listed("shadowing"), drops)
    return replace(joined, center_m=np.concatenate([fleet.center_m for fleet in fleets]))


def draw_shadowing(seed: int, drop: int, uavs: int) -> Floats:
    """Return one drop's `Fleet.shadowing` (uavs, 3), from a stream apart from the users'."""
    rng = np.random.default_rng([seed, drop, 1])
    return np.column_stack([rng.random(uavs), rng.standard_normal((uavs, 2))])


def serve(
    scenario: Scenario,
    users_m: Floats,
    cells: Cells,
    drops: Sequence[int],
    weights: Floats | None = None,
) -> Fleet:
    """Return the fleets over `cells` that carry the traffic of `users_m` (drops, users, 2)."""
    cell = cells.cell_of_user.ravel()
    height_m = fronthaul.hover_height_m(cells.ellipses[:, 2], scenario.environment)
    ground_m = length(users_m.reshape(-1, 2) - cells.ellipses[cell, :2])
    loss_db = fronthaul.path_loss_db(ground_m, height_m[cell], scenario.environment)
    counts = np.bincount(cells.drop)
    shadowing = [draw_shadowing(scenario.seed, *pair) for pair in zip(drops, counts, strict=True)]
    return pack(
        np.column_stack([cells.ellipses[:, :2], height_m]),
        fronthaul.throughput_bps(scenario, loss_db, cell, weights),
        counts,
        np.concatenate(shadowing),
        drops,
    )
