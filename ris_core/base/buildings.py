"""A user's own buildings, checked once wherever they come from."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.errors import InputError
from ris_core.base.points import MAX_LABEL, printable
from ris_core.base.scenario import MAX_RANGE_M
from ris_core.base.units import Floats, Ints, frozen, plural

MAX_BUILDINGS = 50_000
MAX_CORNERS = 1_000_000
MAX_HEIGHT_M = 1000.0
STEPS_PER_DEG = 10**7
"""Corners are kept to about a centimeter, as OpenStreetMap keeps them."""
MOST_WARNINGS = 20
SWAPPED = "Latitude and longitude look swapped; export the file with the longitude first."
_METERS_PER_DEG = 111_320
_ARRAYS = ("corner_steps", "ring_corners", "prism_rings", "heights_cm", "height_counts")


class TooManyError(InputError):
    """More buildings or corners than the tracer takes."""


class HeightCounts(NamedTuple):
    """How many buildings got their height in each way."""

    read: int
    derived: int
    guessed: int


@dataclass(frozen=True)
class Buildings:
    """Footprints with heights, as `read_buildings` returns them.

    Pass them as `buildings=`. `len` gives their number, and equal contents compare equal. Each
    separate part of a building is one prism: an outer ring, then any courtyards.

    Attributes
    ----------
    summary : str
        One sentence on what was read, and which fields and units gave the heights.
    height_counts : named tuple of int
        How many heights were `read`, `derived` from levels, and `guessed`.
    warnings : tuple of str
        Doubts about how the file was read.

    Examples
    --------
    >>> from ris_core import read_buildings
    >>> read_buildings("examples/town.geojson").height_counts
    HeightCounts(read=51, derived=25, guessed=3)
    """

    corners: Ints = field(compare=False, repr=False)
    """(corners, 2) longitude and latitude in steps, ring after ring. Rings are not closed."""
    ring_corners: Ints = field(compare=False, repr=False)
    prism_rings: Ints = field(compare=False, repr=False)
    heights_m: Floats = field(compare=False, repr=False)
    """(prisms,)"""
    digest: str = field(repr=False)
    height_counts: HeightCounts = field(compare=False)
    name: str = field(default="", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Doubts about how the file was read."""
    origin: str = field(default="", compare=False, repr=False)
    """Which fields gave the heights, and in which units."""
    guessed: tuple[int, ...] = field(default=(), compare=False, repr=False)
    """The prisms whose heights are guesses."""
    fields: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The file's numeric fields, any of which could be chosen as the height."""

    def __len__(self) -> int:
        return sum(self.height_counts)

    @property
    def middle_deg(self) -> tuple[float, float]:
        """The (longitude, latitude) of the bounding box's center."""
        low, high = self.corners.min(axis=0), self.corners.max(axis=0)
        longitude, latitude = ((low + high) / 2 / STEPS_PER_DEG).tolist()
        return longitude, latitude

    @property
    def extent_m(self) -> tuple[float, float]:
        """The approximate size from west to east and from south to north."""
        width, depth = (np.ptp(self.corners, axis=0) / STEPS_PER_DEG * _METERS_PER_DEG).tolist()
        return width * float(np.cos(np.radians(self.middle_deg[1]))), depth

    @property
    def summary(self) -> str:
        """One sentence on what was read, and where the heights came from."""
        width, depth = (round(side, -1) for side in self.extent_m)
        read, derived, guessed = self.height_counts
        heights = f"heights {self.origin}".strip()
        return (f"{self.name}: " if self.name else "") + (
            f"{plural(len(self), 'building')} over {width:,.0f} m × {depth:,.0f} m, "
            f"up to {self.heights_m.max():,.0f} m high, with a median of "
            f"{np.median(self.heights_m):,.0f} m; {heights}: {read:,} read, "
            f"{derived:,} derived from levels, {guessed:,} guessed."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return plain data that `buildings_from_dict` restores exactly.

        Each corner is given by its steps from the one before, which keeps the numbers short.
        """
        return {
            "name": self.name,
            "warnings": list(self.warnings),
            "origin": self.origin,
            "guessed": list(self.guessed),
            "height_counts": list(self.height_counts),
            "heights_cm": np.rint(self.heights_m * 100).astype(int).tolist(),
            "prism_rings": self.prism_rings.tolist(),
            "ring_corners": self.ring_corners.tolist(),
            "corner_steps": np.diff(self.corners, axis=0, prepend=0).ravel().tolist(),
        }


def check_size(buildings: int, corners: int) -> None:
    """Refuse too many buildings or corners before any work is done on them."""
    if buildings > MAX_BUILDINGS:
        raise TooManyError(
            f"There are more than {MAX_BUILDINGS:,} buildings; keep only those around the site."
        )
    if corners > MAX_CORNERS:
        raise TooManyError(
            f"The outlines have more than {MAX_CORNERS:,} corners; simplify them, or keep only "
            "the buildings around the site."
        )


def make_buildings(
    corners: ArrayLike,
    ring_corners: ArrayLike,
    prism_rings: ArrayLike,
    heights_cm: ArrayLike,
    height_counts: HeightCounts,
    name: str = "",
    warnings: Sequence[str] = (),
    origin: str = "",
    guessed: Sequence[int] = (),
) -> Buildings:
    """Return checked, read-only `Buildings` from arrays of whole numbers."""
    arrays = [np.asarray(a, "<i8") for a in (corners, ring_corners, prism_rings, heights_cm)]
    steps, rings, prisms, heights = arrays
    check_size(sum(height_counts), len(steps))
    fits = (
        0 < sum(height_counts) <= len(prisms) == len(heights)
        and min(height_counts) >= 0
        and (prisms.sum(), rings.sum()) == (len(rings), len(steps))
        and all(0 <= prism < len(prisms) for prism in guessed)
        and prisms.min() >= 1
        and rings.min() >= 3
        and 0 < heights.min() <= heights.max() <= 100 * MAX_HEIGHT_M
        and (np.abs(steps).max(axis=0) <= np.array([540, 90]) * STEPS_PER_DEG).all()
    )
    if not fits:
        raise InputError("The buildings' rings, corners and heights do not fit; open them anew.")
    buildings = Buildings(
        frozen(steps),
        frozen(rings),
        frozen(prisms),
        frozen(heights / 100),
        hashlib.sha256(b"".join(b"%d:" % a.size + a.tobytes() for a in arrays)).hexdigest(),
        height_counts,
        printable(name[:MAX_LABEL]),
        tuple(printable(warning[:1000]) for warning in warnings[:MOST_WARNINGS]),
        printable(origin[:1000]),
        tuple(guessed),
    )
    if max(buildings.extent_m) > 2 * MAX_RANGE_M:
        raise InputError(
            f"The buildings span more than {MAX_RANGE_M // 500} km. Keep one town, and check that "
            "the coordinates are longitude and latitude."
        )
    return buildings


def buildings_from_dict(data: object) -> Buildings:
    """Return the `Buildings` that `Buildings.to_dict` saved, checking all of it again."""
    if not isinstance(data, dict):
        raise InputError(f"buildings must be an object with {', '.join(_ARRAYS)}, or null.")
    steps, rings, prisms, heights, counts = (_whole_numbers(data, key) for key in _ARRAYS)
    warnings = data.get("warnings", [])
    if not isinstance(warnings, list) or not all(isinstance(text, str) for text in warnings):
        raise InputError("The warnings of buildings must be a list of texts.")
    if len(steps) % 2 or len(counts) != 3:
        raise InputError("buildings needs corner_steps in pairs, and three height_counts.")
    corners, name = steps.reshape(-1, 2).cumsum(axis=0), str(data.get("name") or "")
    # A scenario file may lack these two.
    guessed = _whole_numbers(data, "guessed").tolist() if data.get("guessed", []) != [] else []
    origin, tally = str(data.get("origin") or ""), HeightCounts(*counts.tolist())
    return make_buildings(corners, rings, prisms, heights, tally, name, warnings, origin, guessed)


def _whole_numbers(data: dict[str, Any], key: str) -> Ints:
    values = data.get(key)
    listed = isinstance(values, list) and set(map(type, values)) == {int}
    if not values or not listed or max(map(abs, values)) > 10**11:
        raise InputError(f"The {key} of buildings must be a list of whole numbers.")
    return np.array(values, dtype=np.int64)
