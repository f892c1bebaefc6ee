"""Numbers and angles as people type them: with either decimal mark, or in minutes and seconds."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ris_core.base.errors import InputError, quote

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{decimal}]\d*)?")
    for mark, decimal in (",.", ".,")
}
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_OTHER = {".": ",", ",": "."}

_MARKS = str.maketrans("º˚′’‘´`″”“−–,", "°°'''''\"\"\"--.")
_PART = r"(\d{1,3}(?:\.\d{1,20})?)"
_SIDE = r"([NSEW])?"
_ANGLE = re.compile(
    rf"{_SIDE} ?([+-])? ?{_PART} ?(?:°|DEG|D|:)? ?"
    rf"(?:(?<![\d.]){_PART} ?(?:'|MIN|M|:)? ?(?:(?<![\d.]){_PART} ?(?:\"|''|SEC)? ?)?)?{_SIDE}"
)


class Cell(NamedTuple):
    text: str
    place: str
    header: str
    largest: float
    """The greatest magnitude its column allows."""


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return _SPACED.sub("", text.strip("'° \u200b"))


def _read(text: str, decimal: str) -> float | None:
    grouping = _OTHER[decimal]
    if grouping in text:
        if not _GROUPED[grouping].fullmatch(text):
            return None
        text = text.replace(grouping, "")
    text = text.replace(",", ".")
    return float(text) if len(text) < 400 and _PLAIN.fullmatch(text) else None


def read_numbers(cells: Sequence[Cell], *, point_is_usual: bool) -> list[float]:
    """Return the value of every cell, with one decimal mark for the whole table.

    `point_is_usual` settles a table whose only doubt is whether 1.080 means one or a thousand.
    """
    texts = [_tidy(cell.text) for cell in cells]
    by_point, by_comma = ([_read(text, mark) for text in texts] for mark in ".,")
    for cell, point, comma in zip(cells, by_point, by_comma, strict=True):
        if point is None and comma is None:
            fault = f"is {quote(cell.text)}, not a number" if cell.text else "is empty"
            raise InputError(
                f"In {cell.place}, {quote(cell.header)} {fault}; enter one or remove the row."
            )
    readings = [[v for v in values if v is not None] for values in (by_point, by_comma)]
    readings = [values for values in readings if len(values) == len(cells)]
    if not readings:
        first, second = cells[by_comma.index(None)], cells[by_point.index(None)]
        raise InputError(
            f"{quote(first.text)} in {first.place} and {quote(second.text)} in {second.place} use "
            "different decimal marks; use one throughout."
        )
    if readings[0] == readings[-1] or (point_is_usual and not any("," in text for text in texts)):
        return readings[0]
    in_range = [
        r for r in readings if all(abs(v) <= c.largest for v, c in zip(r, cells, strict=True))
    ]
    if len(in_range) == 1:
        return in_range[0]
    cell, one, other = next(row for row in zip(cells, *readings, strict=True) if row[1] != row[2])
    raise InputError(
        f"In {cell.place}, {quote(cell.text)} could mean {one:g} or {other:g}; remove thousands "
        "separators, or write another number of decimals."
    )


def typed_number(text: str, unit: str) -> float | None:
    """Return a number typed in a box, perhaps with `unit`; None if invalid or ambiguous."""
    text = _tidy(text[:100].strip().removesuffix(unit))
    by_point, by_comma = (_read(text, mark) for mark in ".,")
    if by_point is None:
        return by_comma
    return None if "," in text and by_comma is not None else by_point


def read_angle(text: str, sides: str) -> tuple[float, bool] | None:
    """Return an angle in degrees and whether a letter gave its sign, or None if it is no angle.

    `sides` is "NS" or "EW". Raises `ValueError`, with the fault, for an impossible angle.
    """
    tidy = " ".join(text[:100].translate(_MARKS).split())
    tidy = re.sub(r"(m ?[\d.]+)s", r'\1"', tidy)  # in 48d00m03s, s is no hemisphere
    found = _ANGLE.fullmatch(re.sub("(?<=[NS])O[RU]TH|(?<=[EW])[AE]ST", "", tidy.upper()))
    if not found:
        return None
    before, sign, *given, after = found.groups()
    parts, side = [part for part in given if part], before or after
    if len(parts) == 1 and not side:
        return None
    if side and side not in sides:
        raise ValueError(f"has {side} where {' or '.join(sides)} belongs; are the columns swapped?")
    if side and (sign == "-" or (before and after)):
        raise ValueError("gives its hemisphere twice; keep one sign or letter.")
    if any("." in part for part in parts[:-1]) or any(float(part) > 60 for part in parts[1:]):
        raise ValueError("is no angle; minutes and seconds go up to 60, after whole degrees.")
    degrees = sum(float(part) / 60**power for power, part in enumerate(parts))
    return -degrees if sign == "-" or side == sides[1] else degrees, bool(side)
