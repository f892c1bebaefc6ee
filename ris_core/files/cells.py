"""The rows under a header, and their cells as numbers in our units."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from ris_core.base.errors import InputError, quote
from ris_core.base.points import DEGREES, LIMITS, MAX_POINTS, METERS, UAV_COLUMNS
from ris_core.base.units import Floats
from ris_core.files.columns import Column, Columns
from ris_core.files.numbers import Cell, read_angle, read_numbers
from ris_core.files.sheet import UNSAVED, Sheet
from ris_core.files.spellings import Unit, read_unit

SAVE_FORMULAS = (
    "open the workbook in Excel or LibreOffice, recalculate and save it, or paste its formulas "
    "as values."
)
_WITH_UNIT = re.compile(r"(.*\d\.?)\s*([^\d\s.,\u200b]\D*)")
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_SIDES = {"x_m": "EW", "longitude": "EW", "y_m": "NS", "latitude": "NS"}


class Entry(NamedTuple):
    """A cell, split into its number and its unit."""

    number: str
    unit: Unit


class Body:
    """A sheet's rows, and `found`, the columns that could fill each role."""

    def __init__(self, sheet: Sheet, found: Columns) -> None:
        self.sheet, self.found = sheet, found
        rows = list(islice(sheet.rows, MAX_POINTS["users"] + 2))
        if rows and not sheet.geometry and self._take_units(rows[0][1]):
            del rows[0]
        self.cells = [cells for _, cells in rows]
        self.places = [f"{sheet.row_word} {number}" for number, _ in rows]

    def check_rows(self) -> None:
        """Refuse rows that are not points."""
        width = len(self.sheet.headers)
        for place, cells in zip(self.places, self.cells, strict=True):
            if any(cell not in ("", UNSAVED) for cell in cells[width:]):
                raise InputError(
                    f"In {place} there are more cells than headers; quote cells that hold a "
                    "separator, such as decimal commas."
                )
        if len(self.cells) > 1 and (word := _SUMMARY.fullmatch(self.cells[-1][0])):
            raise InputError(
                f"In {self.places[-1]}, {quote(word[0])} looks like a summary of the rows above; "
                "remove the row, or rename it if it is a point."
            )

    def texts(self, column: Column) -> list[str]:
        at = column.position
        return [cells[at] if at < len(cells) else "" for cells in self.cells]

    def add(self, header: str, texts: list[str]) -> int:
        """Append a column that is derived from another, and return its position."""
        at = len(self.sheet.headers)
        self.sheet.headers.append(header)
        self.cells = [
            [*cells[:at], *[""] * (at - len(cells)), text]
            for cells, text in zip(self.cells, texts, strict=True)
        ]
        return at

    def entries(self, role: str, column: Column) -> list[Entry]:
        """Return a column's cells, each with its own unit, or else the column's."""
        texts, sides = self.texts(column), self.found.get(f"{role} side")
        if UNSAVED in texts:
            raise InputError(
                f"In {self.places[texts.index(UNSAVED)]}, {quote(column.header)} is a formula with "
                f"no saved value; {SAVE_FORMULAS}"
            )
        if sides:
            texts = [
                _with_hemisphere(*pair) for pair in zip(texts, self.texts(sides[0]), strict=True)
            ]
        found = []
        for text, place in zip(texts, self.places, strict=True):
            try:
                found.append(_split_number_and_unit(text, role, column.unit))
            except ValueError as fault:
                raise InputError(f"In {place}, {quote(text)} {fault}") from None
        bare = [row for row, entry in enumerate(found) if entry.unit.scale is None and entry.number]
        if bare and any(e.unit.scale not in (None, 1) and not e.unit.angle for e in found):
            raise InputError(
                f"In {self.places[bare[0]]}, {quote(texts[bare[0]])} has no unit, unlike other "
                f"cells of {quote(column.header)}; add it."
            )
        return found

    def numbers(self, chosen: dict[str, Column]) -> dict[str, tuple[Floats, list[Unit]]]:
        """Return each role's values, in meters, degrees or Mbit/s, and the units they came in.

        The columns are read together so that they share a decimal mark.
        """
        entries = {role: self.entries(role, column) for role, column in chosen.items()}
        cells = [
            Cell(number, place, chosen[role].header, LIMITS[role][1] / abs(unit.scale or 1))
            for role, some in entries.items()
            for (number, unit), place in zip(some, self.places, strict=True)
        ]
        values = read_numbers(cells, point_is_usual=self.sheet.point_is_usual)
        rows = np.reshape(values, (len(chosen), -1))
        return {
            role: (row * [e.unit.scale or 1 for e in some], [e.unit for e in some])
            for (role, some), row in zip(entries.items(), rows, strict=True)
        }

    def _take_units(self, cells: list[str]) -> bool:
        """Give the columns the units in `cells`, and return whether it was a row of units."""
        roles = [role for role in (*METERS, *DEGREES, *UAV_COLUMNS) if role in self.found]
        units = {
            (role, index): read_unit(cells[c.position] if c.position < len(cells) else "", role)
            for role in roles
            for index, c in enumerate(self.found[role])
        }
        placing = [unit for (role, _), unit in units.items() if role not in UAV_COLUMNS]
        if None in placing or not any(unit and unit != Unit() for unit in units.values()):
            return False
        for (role, index), unit in units.items():
            column = self.found[role][index]
            if unit is None or (unit.scale and column.unit.scale not in (None, unit.scale)):
                raise InputError(
                    f"The row of units gives {quote(cells[column.position])} for "
                    f"{quote(column.header)}, which does not fit it; mend one of them."
                )
            self.found[role][index] = column._replace(unit=_merge(unit, column.unit))
        return True


def _merge(own: Unit, default: Unit) -> Unit:
    scaled = own if own.scale else default
    return Unit(scaled.scale, own.datum or default.datum, scaled.angle)


def _with_hemisphere(text: str, side: str) -> str:
    """Return a coordinate with the hemisphere that another column gives it."""
    letter = side[:1].upper()
    adds = letter in ("S", "W") and text[:1].isdigit() and not text[-1].isalpha()
    return f"{text} {letter}" if adds else text


def _split_number_and_unit(text: str, role: str, default: Unit) -> Entry:
    if text.lstrip("-").replace(".", "").isdigit():
        return Entry(text, default)
    may_be_angle = role in DEGREES or (role in METERS and re.search("[°º˚NSEW]", text))
    if may_be_angle and (angle := read_angle(text, _SIDES[role])):
        sign = default.scale if default.angle and not angle[1] else 1.0
        # An exponent and no decimal mark, so that it suits either convention.
        return Entry(f"{round(angle[0] * 1e12)}e-12", Unit(sign, angle=True))
    parts = _WITH_UNIT.fullmatch(text) if len(text) < 100 else None
    unit = parts and read_unit(parts[2], role)
    if not parts or not unit or unit == Unit() or (unit.angle and default.angle):
        return Entry(text, default)
    return Entry(parts[1], _merge(unit, default))
