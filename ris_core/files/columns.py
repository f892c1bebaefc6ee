"""Which column of a table is which, from headers as people write them."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ris_core.errors import InputError, quote

UAV_HINT = (
    "UAVs need a height in m, km or ft and a demand in bit/s to Gbit/s, such as height_m and "
    "demand_mbps"
)
_LENGTH = dict.fromkeys(["", "m", "meter", "meters", "metre", "metres", "magl", "aglm"], 1.0)
_LENGTH |= {"km": 1000.0, "ft": 0.3048, "feet": 0.3048}
_ANGLE = dict.fromkeys(["", "deg", "degree", "degrees", "dd", "decimaldegrees", "wgs84"], 1.0)
_RATE = {"": 1.0} | {
    prefix + spelling: scale
    for prefix, scale in (("", 1e-6), ("k", 1e-3), ("m", 1.0), ("g", 1e3))
    for spelling in ("bps", "bits", "bit", "bitps")
}
_ROLES = {
    "x_m": (("x", "east", "easting"), _LENGTH),
    "y_m": (("y", "north", "northing"), _LENGTH),
    "longitude": (("longitude", "lon", "lng", "long"), _ANGLE | {"e": 1.0, "w": -1.0}),
    "latitude": (("latitude", "lat"), _ANGLE | {"n": 1.0, "s": -1.0}),
    "height_m": (("height", "altitude", "alt", "h", "z"), _LENGTH),
    "demand_mbps": (("demand", "throughput", "rate"), _RATE),
    "label": (("label", "name"), {"": 1.0}),
}
_SPELLINGS = {
    name + unit: (role, scale, bool(unit))
    for role, (names, units) in _ROLES.items()
    for name in names
    for unit, scale in units.items()
} | {
    axis + unit: (role, 1.0, True)
    for axis, role in (("x", "longitude"), ("y", "latitude"))
    for unit in _ANGLE
    if unit
}


class Column(NamedTuple):
    position: int
    header: str
    scale: float
    """To the role's own unit."""
    has_unit: bool


def match_columns(headers: Sequence[str]) -> dict[str, list[Column]]:
    """The columns that could fill each role."""
    found: dict[str, list[Column]] = {}
    for position, header in enumerate(headers):
        text = unicodedata.normalize("NFKC", header[:100]).lower()
        text = re.sub(r"^(\W*[xy]\W*)°", r"\1deg", text)
        if spelling := _SPELLINGS.get(re.sub(r"[\W_]", "", text)):
            role, scale, has_unit = spelling
            found.setdefault(role, []).append(Column(position, header, scale, has_unit))
    return found


def only(role: str, found: dict[str, list[Column]]) -> Column:
    """The one column for `role`."""
    if role not in found:
        raise InputError(f"There is no {role} column; {UAV_HINT}.")
    if len(found[role]) > 1:
        first, second = (quote(column.header) for column in found[role][:2])
        raise InputError(f"Columns {first} and {second} could both be {role}; rename one.")
    return found[role][0]
