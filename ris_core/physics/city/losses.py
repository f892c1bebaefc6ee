"""The buildings' losses on the two hops by way of a platform."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ris_core.base.units import Bools, Floats, Ints, frozen, length, relative_power
from ris_core.physics.city.city import City
from ris_core.physics.city.paths import Paths, find_paths
from ris_core.physics.geometry import direction

MOST_PATHS = 8
"""Of one hop, whose angles at the platform are kept."""


class Multipath(NamedTuple):
    """How each hop reaches the platform. Along `ends` come the source, and then the UAVs."""

    ray_m: Floats
    """(places, ends, paths, 3) from the platform along each path, as long as the straight hop."""
    share: Floats
    """(places, ends, paths) of the hop's power, the strongest first."""
    kind: Ints
    """(places, ends) of the strongest path, as an index into `PATH_KINDS`."""
    turns_m: Floats
    """(places, ends, 2, 3) its first and last turning point, counted from the platform."""


class HopLosses(NamedTuple):
    """Losses and blockage: source → platform is (places, 1), platform → UAVs (places, uavs)."""

    first_db: Floats
    second_db: Floats
    first_blocked: Bools
    second_blocked: Bools
    indoors: Bools
    """(places, 1) the platform is inside a building."""
    paths: Multipath | None = None
    """None where every hop is taken as straight."""

    def take(self, places: Ints) -> "HopLosses":
        """Return some places' losses, without their paths."""
        first_db, second_db, first, second, indoors, _ = self
        return HopLosses(
            first_db[places], second_db[places], first[places], second[places], indoors[places]
        )


_NO_DB, _NO = frozen(np.zeros((1, 1))), frozen(np.zeros((1, 1), bool))
NO_LOSSES = HopLosses(_NO_DB, _NO_DB, _NO, _NO, _NO)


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
    first_db, second_db, first_blocked, second_blocked, indoors = (
        frozen(part.reshape(levels * points, -1)) for part in parts
    )
    return HopLosses(first_db, second_db, first_blocked, second_blocked, indoors)


def trace_with_reflections(hops: Hops, eta: complex) -> HopLosses:
    """Return `trace_hops`' losses for one level of places, with the paths off edges and walls."""
    roofs = trace_hops(hops)
    loss_db = np.hstack([roofs.first_db, roofs.second_db])
    shadowed = np.argwhere((loss_db > 0) & ~roofs.indoors)
    if not len(shadowed):
        return roofs
    places_m = np.column_stack([hops.ground_m, hops.heights_m[0]])
    ends_m = np.empty((*loss_db.shape, 3))
    ends_m[:, 0], ends_m[:, 1:] = hops.source_m, hops.uavs_m
    straight_m = ends_m - places_m[:, None]
    paths = Multipath(
        ray_m=np.repeat(straight_m[:, :, None], MOST_PATHS, axis=2),
        share=np.tile(np.eye(1, MOST_PATHS), (*loss_db.shape, 1)),
        kind=np.zeros(loss_db.shape, dtype=np.intp),
        turns_m=np.repeat(ends_m[:, :, None], 2, axis=2),
    )
    for place, end in shadowed:
        at, place_m = (place, end), places_m[place]
        found = _paths(hops.city, tuple(place_m), tuple(ends_m[at]), hops.wavelength_m, eta)
        powers = relative_power(-found.loss_db)
        count = min(len(powers), MOST_PATHS)
        leaving = direction(found.turns_m[:count, 0] - place_m)
        paths.ray_m[at][:count] = leaving * length(straight_m[at])
        paths.share[at][:count] = powers[:count] / powers.sum()
        loss_db[at], paths.kind[at] = found.total_db, found.kind[0]
        paths.turns_m[at] = found.turns_m[0]
    return roofs._replace(first_db=loss_db[:, :1], second_db=loss_db[:, 1:], paths=paths)


def trace_between(
    city: City, starts_m: Floats, ends_m: Floats, wavelength_m: float, eta: complex | None
) -> Floats:
    """Return (hops,) the loss in dB of any hops (hops, 3); infinite with an end in a building.

    With the walls' permittivity `eta`, paths off edges and walls count too.
    """
    [loss_db], _ = city.trace(starts_m, ends_m[:, :2], ends_m[None, :, 2], wavelength_m)
    for points_m in (starts_m, ends_m):
        loss_db[points_m[:, 2] < city.roof_m(points_m[:, :2])] = np.inf
    if eta is not None:
        for hop in np.flatnonzero((loss_db > 0) & np.isfinite(loss_db)):
            ends = tuple(starts_m[hop]), tuple(ends_m[hop])
            loss_db[hop] = _paths(city, *ends, wavelength_m, eta).total_db
    return np.asarray(loss_db)


@lru_cache(maxsize=1024)
def _paths(
    city: City, start: tuple[float, ...], end: tuple[float, ...], wavelength_m: float, eta: complex
) -> Paths:
    return find_paths(city, np.array(start), np.array(end), wavelength_m, eta)
