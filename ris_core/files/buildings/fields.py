"""What a building's fields mean, as OpenStreetMap and city portals spell them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from ris_core.files.numbers import typed_number
from ris_core.files.spellings import LENGTH, normalize_name, read_unit

Role = Literal["height", "levels", "roof", "ground"]
"""A roof or a ground is an elevation above sea level."""

_OF = "(?:building|bldg|bld|measured|total|gebäude|gebaeude|max(?:imum)?|rel(?:ative)?|lidar|roof)"
_ESTIMATED = "(?:render|estimated|est|approx(?:imate)?|predicted)"
_TYPICAL = "(?:avg|average|mean|median|wall|eaves?)"
_ANY = f"(?:{_OF}|{_ESTIMATED}|{_TYPICAL})"
_HEIGHT = re.compile(
    f"({_ANY}*)(?:height|hgt|ht|höhe|hoehe|hauteur|altura|altezza|hoogte|wysoko[sś][cć]|korkeus|高さ)"
    f"({_ANY}*)(.*)"
)
_LEVELS = re.compile(
    f"{_ANY}*(?:num(?:ber)?(?:of)?|nbr?|noof)?"
    "(?:levels|lev|floors|storeys|stories|[eé]tages|geschosse"
    "|plantas|(?:floor|storey|story)count)(?:above(?:ground)?)?|num(?:floor|story)"
)
_ELEVATION = "(?:elevation|elev|altitude|alt|level|z)"
_ROOF = re.compile(f"(?:(?:roof|top){_ELEVATION}|{_ELEVATION}(?:roof|top|toit)|zmax|maxz)(.*)")
_BASE = "(?:ground|grnd|gnd|base|terrain|surf(?:ace)?)"
_GROUND = re.compile(f"(?:{_BASE}{_ELEVATION}|{_ELEVATION}(?:{_BASE}|sol)|zmin|minz)(.*)")
# A Shapefile cuts names to ten letters.
_OFTEN_CUT = (
    *("measuredheight", "buildingheight", "heightroof", "buildinglevels", "numberoffloors"),
    *("floorsaboveground", "storeysaboveground", "groundelevation", "baseelevation"),
    "roofelevation",
)
_FEET_AND_INCHES = re.compile(r"(\d{1,4}) ?['′] ?(\d{1,2}(?:\.\d+)?) ?(?:\"|″|'')")
_NUMBER_AND_UNIT = re.compile(r"[~≈]? ?(.*\d\.?) ?(\D*)")
_BLANK = (None, "", "null", "NULL", "None", "nan", "NaN")
_PACKED_TAG = re.compile(r'"((?:[^"\\]|\\.){1,99})"=>"((?:[^"\\]|\\.){0,255})"')


class Meaning(NamedTuple):
    role: Role
    rank: int = 0
    """Among heights, the lowest is the best."""
    meters_per_unit: float | None = None
    """If the name says."""


@lru_cache(maxsize=1024)
def meaning_of(key: str) -> Meaning | None:
    """Return what a field holds, going by its name, or None if the name is not known."""
    word = normalize_name(key)
    if re.fullmatch("roof:(height|levels)", key) or word == "rooflevels":
        return None  # the roof's own, on top of the levels
    if len(key) == 10 and len(word) >= 8:
        word = next((whole for whole in _OFTEN_CUT if whole.startswith(word)), word)
    if _LEVELS.fullmatch(word):
        return Meaning("levels")
    elevations: dict[Role, re.Pattern[str]] = {"roof": _ROOF, "ground": _GROUND}
    for role, pattern in elevations.items():
        if (found := pattern.fullmatch(word)) and (unit := read_unit(found[1], "height_m")):
            return Meaning(role, 0, unit.scale)
    found = _HEIGHT.fullmatch(word)
    unit = found and read_unit(found[3], "height_m")
    if not found or not unit:
        return None
    if unit.datum == "sea":
        return Meaning("roof", 0, unit.scale)
    words = found[1] + found[2]
    rank = 3 if re.search(_ESTIMATED, words) else 2 if re.search(_TYPICAL, words) else 1
    return Meaning("height", 0 if word == "height" else rank, unit.scale)


def unpacked_tags(own: dict[str, Any]) -> dict[str, Any]:
    """Return `own` plus the tags that exports of OpenStreetMap nest, or pack into one text."""
    for key in ("tags", "other_tags", "all_tags"):
        if isinstance(packed := own.get(key), dict):
            own = own | packed
        elif isinstance(packed, str):
            own = own | dict(_PACKED_TAG.findall(packed[:20_000]))
    return own


def is_blank(value: object) -> bool:
    return value in _BLANK or value != value


def first_number(properties: Mapping[str, Any], *keys: str) -> float:
    """Return the first nonzero number among these fields, or else 0."""
    values = (to_meters(properties[key], 1) for key in keys if not is_blank(properties.get(key)))
    return next(filter(None, values), 0)


def to_meters(value: object, scale: float) -> float | None:
    """Return a length in meters, or None if it is unreadable.

    A bare number is multiplied by `scale`, and a text is taken in any unit that it names.
    """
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
