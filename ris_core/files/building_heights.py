"""A building's height from its properties, as OpenStreetMap and city portals spell them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ris_core.base.buildings import MAX_HEIGHT_M
from ris_core.files.numbers import typed_number
from ris_core.files.spellings import LENGTH, read_unit, squash

LEVEL_M = 3.0
_OF = "(?:building|bldg|bld|measured|render|estimated|est|max|total|gebäude|gebaeude)*"
_HEIGHT = re.compile(
    f"{_OF}(?:height(?:roof)?|hgt|höhe|hoehe|hauteur|altura|altezza|hoogte)(?:max)?(.*)"
)
_LEVELS = re.compile(
    f"{_OF}(?:num(?:ber)?(?:of)?)?(?:levels|floors|storeys|stories)(?:aboveground)?"
)
_FEET_AND_INCHES = re.compile(r"(\d{1,4}) ?['′] ?(\d{1,2}(?:\.\d+)?) ?(?:\"|″|'')")
_NUMBER_AND_UNIT = re.compile(r"[~≈]? ?(.*\d\.?) ?(\D*)")
_BLANK = (None, "", "null", "NULL", "None", "nan", "NaN")


class Height(NamedTuple):
    meters: float | None = None
    from_levels: bool = False
    key: str = ""
    """The property that gave it."""
    unreadable: object = None
    """A value that was passed over."""


def is_in_feet(key: str) -> bool:
    """New York's portal gives `heightroof` in feet, without saying so."""
    return squash(key) == "heightroof"


@lru_cache(maxsize=1024)
def _meaning(key: str) -> tuple[int, float] | None:
    """A property's rank, which is 2 for levels, and the meters in one of its units."""
    word = squash(key)
    if _LEVELS.fullmatch(word):
        return 2, LEVEL_M
    found = _HEIGHT.fullmatch(word)
    unit = found and read_unit(found[1], "height_m")
    if not unit or unit.datum == "sea":
        return None
    return int(word != "height"), LENGTH["ft"] if is_in_feet(key) else unit.scale or 1


def read_height(properties: Mapping[str, Any]) -> Height:
    """From a height, or else from the number of levels."""
    known = [(meaning, key) for key in properties if (meaning := _meaning(str(key)))]
    unreadable = None
    for (rank, scale), key in sorted(known):
        value = properties[key]
        if value in _BLANK or value != value:
            continue
        meters = _meters(value, scale)
        if meters is not None and 0.01 <= meters <= MAX_HEIGHT_M:
            return Height(meters, rank == 2, key, unreadable)
        unreadable = value
    return Height(unreadable=unreadable)


def _meters(value: object, scale: float) -> float | None:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value * scale if abs(value) < 1e9 else None
    # OpenStreetMap lists the heights of a building's parts with semicolons.
    parts = [_text_meters(" ".join(part.split()), scale) for part in str(value)[:100].split(";")]
    return max((meters for meters in parts if meters is not None), default=None)


def _text_meters(text: str, scale: float) -> float | None:
    if imperial := _FEET_AND_INCHES.fullmatch(text):
        return (int(imperial[1]) + float(imperial[2]) / 12) * LENGTH["ft"]
    found = _NUMBER_AND_UNIT.fullmatch(text)
    unit = found and read_unit(found[2], "height_m")
    if not found or not unit or unit.datum == "sea":
        return None
    number = typed_number(found[1], "")
    return None if number is None else number * (unit.scale or scale)
