"""Which areas are buildings, and which of them stand in for others."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.units import Bools, Floats, Ints
from ris_core.files.buildings.fields import first_number

SHED_HEIGHT_M = 3.0
_LOW_KINDS = (
    *("roof", "canopy", "carport", "garage", "garages", "shed", "hut", "kiosk", "shelter"),
    *("greenhouse", "toilets", "container"),
)
_MOST_PAIRS = 2_000_000
Tags = Mapping[str, Any]


def is_underground(tags: Tags) -> bool:
    """Return whether a building is wholly underground.

    A negative layer or some levels below the ground do not make it so.
    """
    flagged = str(tags.get("is_underground")).lower() in ("true", "yes", "1")
    only_below = str(tags.get("building:levels")) == "0" and "building:levels:underground" in tags
    is_cellar = tags.get("parking") == "underground" and not first_number(
        tags, "height", "building:levels"
    )
    return tags.get("location") == "underground" or flagged or only_below or is_cellar


def is_low(tags: Tags) -> bool:
    return any(tags.get(key) in _LOW_KINDS for key in ("building", "building:part", "class"))


def is_part(tags: Tags) -> bool:
    return tags.get("building:part") not in (None, "", "no")


def is_tagged(tags: Tags) -> bool:
    return tags.get("building") not in (None, "", "no") or is_part(tags)


class Footprints:
    """One shape for each area. What is no building leaves `kept`, and is counted in `tallies`."""

    def __init__(self, shapes: Any, tags: list[Tags], heights_m: Floats) -> None:
        import shapely  # slow to import, and few runs need it

        self.shapes, self._tags, self._has_height = shapes, tags, np.isfinite(heights_m)
        self.kept: Bools = shapely.area(shapes) > 0
        self.tallies = Counter[str](
            {"Outlines left out because they enclose nothing": (~self.kept).sum()}
        )
        self._areas = shapely.area(shapes)
        self._middles = shapely.STRtree(shapely.point_on_surface(shapes))

    def _leave_out(self, which: Any, why: str) -> None:
        self.tallies[why] += int(np.count_nonzero(self.kept & which))
        self.kept = self.kept & ~np.asarray(which)

    def _each(self, test: Any) -> Bools:
        return np.array([test(tags) for tags in self._tags], dtype=bool)

    def _held_by(self, holders: Bools) -> Iterator[tuple[int, Ints]]:
        """Yield each of `holders`, with the other kept areas whose centers it contains."""
        pairs = 0
        for at in np.flatnonzero(holders & self.kept).tolist():
            held = self._middles.query(self.shapes[at], "contains")
            if (pairs := pairs + len(held)) > _MOST_PAIRS:
                raise InputError("Too many footprints lie on top of each other; remove the copies.")
            yield at, held[(held != at) & self.kept[held]]

    def leave_out_non_buildings(self, is_zero: Bools) -> None:
        """Leave out what is no building above the ground: parks, cellars, boundaries, plates."""
        tagged = self._each(is_tagged)
        denied = self._each(lambda tags: tags.get("building") == "no") & ~tagged
        untagged = denied | (tagged.any() & ~tagged & ~self._has_height)
        self._leave_out(untagged, "Areas left out because they are not tagged as buildings")
        self._leave_out(
            self._each(is_underground), "Buildings left out because they are underground"
        )
        if not (measured := self.kept & self._has_height).any():
            return
        is_wide = self._areas > 4 * np.median(self._areas[measured])
        holds = np.zeros(len(self.kept), dtype=bool)
        for at, held in self._held_by(~self._has_height & ~tagged):
            much_smaller = np.count_nonzero(self._areas[held] < self._areas[at] / 4)
            holds[at] = much_smaller >= (1 if is_wide[at] else 2)
        self._leave_out(
            holds, "Areas left out because they have no height and hold other footprints"
        )
        plates = is_zero & ~self._has_height & is_wide
        self._leave_out(plates, "Wide areas left out because their height is 0")

    def replace_by_parts(self) -> None:
        """Replace a building's outline by its parts, where they cover it."""
        import shapely

        parts = self._each(is_part)
        if not parts.any():
            return
        covered, repeated = np.zeros((2, len(parts)), dtype=bool)
        for at, held in self._held_by(~parts):
            own = held[parts[held]]
            repeated[own[~self._has_height[own]]] = True
            if len(own := own[self._has_height[own]]):
                rest = shapely.difference(
                    self.shapes[at], shapely.union_all(self.shapes[own]), grid_size=1
                )
                covered[at] = rest.area < 0.02 * self._areas[at]
                self.shapes[at] = rest
        self.kept = self.kept & ~covered & ~repeated

    def count_raised(self) -> int:
        """Return how many begin above the ground with nothing under them, as a bridge does."""

        def is_raised(tags: Tags) -> bool:
            lowest = first_number(tags, "min_height", "building:min_height")
            return (
                lowest >= SHED_HEIGHT_M or first_number(tags, "building:min_level", "min_floor") > 0
            )

        raised = self._each(is_raised) & self.kept
        if raised.any():
            for _, held in self._held_by(~raised):
                raised[held] = False
        return int(raised.sum())
