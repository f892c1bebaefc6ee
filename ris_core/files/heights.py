"""Which column holds the UAVs' heights, and what they are measured from."""

from contextlib import suppress

import numpy as np

from ris_core.base.errors import InputError, OptionError, quote
from ris_core.base.units import Floats
from ris_core.files.cells import Body
from ris_core.files.columns import Column
from ris_core.files.sheet import THIRD_COORDINATE
from ris_core.files.spellings import Unit

MAX_PLAUSIBLE_HEIGHT_M = 300
"""Well over the 120 m to which most countries limit drones."""
_SAME_M, _MOST_RIVALS = 1.0, 12
_OPTION = "ground_elevation_m"
_GIVE = "give the ground's elevation above sea level with --ground-elevation METERS"
# The best first. A "size" is a height beside a width, as of a photo.
_ORDER = ["ground", "height", "altitude", THIRD_COORDINATE, "sea", "elevation", "size"]
_ORDER_WITH_GROUND = ["ground", "sea", "altitude", THIRD_COORDINATE, "height", "elevation", "size"]
_MAYBE_SEA = ("altitude", THIRD_COORDINATE, "elevation")


class Heights:
    """A table's candidates for the height. `column` is the one to read, or None."""

    def __init__(self, body: Body, ground_m: float | None) -> None:
        self._body, self._ground_m = body, ground_m
        order = _ORDER if ground_m is None else _ORDER_WITH_GROUND
        found = body.found.get("height_m", [])
        # A GIS fills a z that it does not know with zeros.
        filled = [c for c in found if any(text.strip("0.,") for text in body.texts(c))]
        self._sorts = {column: self._sort(column) for column in filled or found}
        ranked = sorted(self._sorts, key=lambda column: order.index(self._sorts[column]))
        while len(ranked) > 1 and self._skip_for_gaps(*ranked[:2]):
            del ranked[0]
        self.column, self._rivals = next(iter(ranked), None), ranked[1:_MOST_RIVALS]

    def above_ground(self, values: Floats, units: list[Unit]) -> Floats:
        """Return the chosen column's `values` as meters above the ground; warn of any doubt."""
        assert self.column
        sheet, name, sort = self._body.sheet, _name(self.column), self._sorts[self.column]
        from_sea = np.array([unit.datum == "sea" for unit in units])
        rivals = {c: v for c in self._rivals if (v := self._read(c)) is not None}
        copies = [self._sorts[c] for c, other in rivals.items() if _same(values, other)]
        if sort in _MAYBE_SEA and "sea" in copies and "ground" not in copies:
            from_sea[:] = True
        if self._ground_m is None and from_sea.any():
            raise OptionError(f"The heights in {name} are above sea level; {_GIVE}.", _OPTION)
        if self._ground_m is not None:
            high = sort != "ground" and values.max() > MAX_PLAUSIBLE_HEIGHT_M
            if sort in _MAYBE_SEA or high:
                from_sea |= np.array([unit.datum is None for unit in units])
            if from_sea.any():
                sheet.notes.append(f"heights less a ground elevation of {self._ground_m:g} m")
            else:
                sheet.warn(f"--ground-elevation was not used, since {name} is above the ground.")
        heights: Floats = values - (self._ground_m or 0) * from_sea
        if heights.min() < 0 and (from_sea.any() or sort in _MAYBE_SEA):
            row = int(heights.argmin())
            raise OptionError(
                f"In {self._body.places[row]}, {values[row]:g} m in {name} is below the ground; "
                + ("check --ground-elevation." if from_sea.any() else f"mend it, or {_GIVE}."),
                _OPTION,
            )
        if sort in _MAYBE_SEA:  # low ones too may be above sea level, on low ground
            sheet.asks.append(_OPTION)
        for rival, other in rivals.items():
            self._compare(rival, other, values, heights)
        if heights.max() > MAX_PLAUSIBLE_HEIGHT_M and sort != "ground":
            advice = "check --ground-elevation" if from_sea.any() else f"if so, {_GIVE}"
            sheet.warn(
                f"The heights from {name} reach {heights.max():,.0f} m above the ground, and look "
                f"like heights above sea level; {advice}.",
                _OPTION,
            )
        return heights

    def _compare(self, rival: Column, other: Floats, values: Floats, heights: Floats) -> None:
        assert self.column
        if any(_same(other, mine) for mine in (values, heights, heights + (self._ground_m or 0))):
            return
        sheet, used, unused = self._body.sheet, _name(self.column), _name(rival)
        mine, theirs = self._sorts[self.column], self._sorts[rival]
        row = int(np.abs(other - values).argmax())
        both = f"{values[row]:g} m against {other[row]:g} m in {self._body.places[row]}"
        if mine == theirs and mine in ("height", "altitude"):
            raise InputError(
                f"Columns {used} and {unused} could both be height_m, and disagree: {both}; "
                "rename one."
            )
        if theirs in ("sea", "elevation") and mine in ("ground", "height"):
            sheet.notes.append(f"heights from {used}, not from {unused}")
        elif mine == "ground" and theirs in _MAYBE_SEA:
            sheet.notes.append(f"heights from {used}, not {unused}, which may be above sea level")
        else:
            sheet.warn(
                f"Two heights disagree: {used} was used, and not {unused} ({both}). To choose, "
                "remove the wrong one, or name the right one height_agl.",
                _OPTION if theirs in ("sea", *_MAYBE_SEA) else None,
            )

    def _sort(self, column: Column) -> str:
        datums = {column.unit.datum}
        with suppress(InputError):
            datums = {entry.unit.datum for entry in self._body.entries("height_m", column)}
        if "sea" in datums or datums == {"ground"}:
            return "sea" if "sea" in datums else "ground"
        sized = column.sort == "height" and "width" in self._body.found and not column.unit.scale
        return "size" if sized else column.sort

    def _skip_for_gaps(self, best: Column, second: Column) -> bool:
        """Return whether, with a warning, to skip a column above the ground that has gaps.

        That needs `second` to be a plainly named height.
        """
        usable = self._sorts[second] in ("height", "altitude", THIRD_COORDINATE)
        if self._sorts[best] != "ground" or not usable or self._read(best) is not None:
            return False
        self._body.sheet.warn(
            f"{_name(best)} lacks a number in some rows, so {_name(second)} was used; it may be "
            "above sea level.",
            _OPTION,
        )
        return True

    def _read(self, column: Column) -> Floats | None:
        with suppress(InputError):
            return self._body.numbers({"height_m": column})["height_m"][0]
        return None


def _name(column: Column) -> str:
    return f"the {THIRD_COORDINATE}" if column.sort == THIRD_COORDINATE else quote(column.header)


def _same(first: Floats, second: Floats) -> bool:
    return bool(np.abs(first - second).max() <= _SAME_M)
