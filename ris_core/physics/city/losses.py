"""The buildings' losses on the two hops by way of a platform."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ris_core.base.units import Bools, Floats, frozen
from ris_core.physics.city.city import City


class HopLosses(NamedTuple):
    """Losses and blockage: source → platform is (places, 1), platform → UAVs (places, uavs)."""

    first_db: Floats
    second_db: Floats
    first_blocked: Bools
    second_blocked: Bools
    indoors: Bools
    """(places, 1) the platform is inside a building."""


NO_LOSSES = HopLosses(
    *(frozen(np.zeros((1, 1), kind)) for kind in (float, float, bool, bool, bool))
)


@dataclass(unsafe_hash=True)
class Hops:
    """Hops to trace. Equal ones compare equal, so that they can key a cache."""

    city: City
    wavelength_m: float
    source_m: Floats = field(compare=False)
    uavs_m: Floats = field(compare=False)
    """(1 or points, uavs, 3)"""
    ground_m: Floats = field(compare=False)
    """(points, 2) under the platform."""
    heights_m: Floats = field(compare=False)
    """(levels, points) in rising rows. The places are each row's points in turn."""
    _key: tuple[object, ...] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        arrays = self.source_m, self.uavs_m, self.ground_m, self.heights_m
        self._key = tuple((array.shape, array.tobytes()) for array in arrays)


def trace_hops(hops: Hops) -> HopLosses:
    """Return the buildings' losses on both hops, for each place of the platform."""
    (levels, points), uavs = hops.heights_m.shape, hops.uavs_m.shape[1]
    first_db, first_blocked = hops.city.trace(
        np.broadcast_to(hops.source_m, (points, 3)),
        hops.ground_m,
        hops.heights_m,
        hops.wavelength_m,
    )
    second_db, second_blocked = hops.city.trace(
        np.broadcast_to(hops.uavs_m, (points, uavs, 3)).reshape(-1, 3),
        np.repeat(hops.ground_m, uavs, axis=0),
        np.repeat(hops.heights_m, uavs, axis=1),
        hops.wavelength_m,
    )
    indoors = hops.heights_m < hops.city.roof_m(hops.ground_m)
    parts = first_db, second_db, first_blocked, second_blocked, indoors
    return HopLosses(*(frozen(part.reshape(levels * points, -1)) for part in parts))
