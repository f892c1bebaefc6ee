"""Which column of a table is which, from headers as people write them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ris_core.base.errors import InputError, quote
from ris_core.base.points import DEGREES, METERS
from ris_core.files.sheet import THIRD_COORDINATE
from ris_core.files.spellings import DATUM, Unit, datum_of, normalize_name, read_unit

# role → its plain names, and those that count only where there is no plain one
_NAMES = {
    "x_m": (
        "easting|east|x",
        "x(?:coordinate|coord|position|pos|utm)|(?:coordinate|coord|point|position|pos|utm)x"
        "|utme(?:asting|ast)?",
    ),
    "y_m": (
        "northing|north|y",
        "y(?:coordinate|coord|position|pos|utm)|(?:coordinate|coord|point|position|pos|utm)y"
        "|utmn(?:orthing|orth)?",
    ),
    "longitude": ("longitude|long|lon|lng", "(?:gps|decimal|osd)(?:longitude|long|lon|lng)"),
    "latitude": ("latitude|lat", "(?:gps|decimal|osd)(?:latitude|lat)"),
    "demand_mbps": ("demand|throughput|rate", "datarate|bitrate"),
}
_WHOLE_NAMES = {
    "label": "label|name",
    "wkt": "e?wkt(?:geom(?:etry)?)?|(?:the)?geom(?:etry)?(?:wkt)?|point|shape|location|position",
    "longitude side": "(?:gps)?(?:longitude|long|lon|lng)(?:ref|dir|direction|hem|hemisphere)|ew",
    "latitude side": "(?:gps)?(?:latitude|lat)(?:ref|dir|direction|hem|hemisphere)|ns",
    "width": "(?:image|img)?width(?:px)?",
}
_HEIGHTS = {
    "height": "height|h",
    "altitude": "altitude|alt|z",
    "elevation": "elevation|elev|ele|hgt|zcoord|pointz",
}
_HEIGHT = re.compile(
    f"(?P<owner>gps|gnss|osd|uav|drone|flight)?(?P<datum>{DATUM})?"
    + "(?:{})?(?P<unit>.*)".format("|".join(f"(?P<{k}>{v})" for k, v in _HEIGHTS.items()))
)


class Column(NamedTuple):
    position: int
    header: str
    unit: Unit
    plain: bool = True
    """Whether it has a role's usual name."""
    sort: str = ""
    """The kind of height: a key of `_HEIGHTS`, or `THIRD_COORDINATE`."""


Columns = dict[str, list[Column]]


def match_columns(headers: Sequence[str]) -> Columns:
    """Return, for each role such as "latitude", the columns that could fill it."""
    found: Columns = {}
    for position, header in enumerate(headers):
        if header and (match := _match(position, header)):
            found.setdefault(match[0], []).append(match[1])
    return found


def _match(position: int, header: str) -> tuple[str, Column] | None:
    word = normalize_name(header)
    if header == THIRD_COORDINATE:
        return "height_m", Column(position, header, Unit(), sort=THIRD_COORDINATE)
    for role, names in _WHOLE_NAMES.items():
        if re.fullmatch(names, word):
            return role, Column(position, header, Unit())
    for role, spellings in _NAMES.items():
        for names in spellings:
            name = re.match(names, word)
            if name and (unit := read_unit(word[name.end() :], role)) and "B/s" not in header:
                return role, Column(position, header, unit, names is spellings[0])
    parts = _HEIGHT.fullmatch(word)
    if not parts or not (unit := read_unit(parts["unit"], "height_m")):
        return None
    sort = next((name for name in _HEIGHTS if parts[name]), "")
    unit = unit._replace(datum=unit.datum or datum_of(parts["datum"]))
    if not sort and not (unit.datum and re.search("agl|msl|asl|above", word)):
        return None
    plain = sort in ("height", "altitude") and not parts["owner"]
    return "height_m", Column(position, header, unit, plain, sort if plain else "elevation")


def coordinate_pairs(found: Columns) -> list[tuple[str, str]]:
    """Return the pairs of roles that could give the position; the plainly named ones, if any."""
    pairs = [pair for pair in (METERS, DEGREES) if all(role in found for role in pair)]
    plain = [p for p in pairs if all(any(c.plain for c in found[role]) for role in p)]
    return plain or pairs[-1:]


def single_column(role: str, found: Columns) -> Column:
    """Return the one column for `role`; raise if two fit equally well."""
    best = [column for column in found[role] if column.plain] or found[role]
    if len(best) > 1:
        first, second = (quote(column.header) for column in best[:2])
        raise InputError(f"Columns {first} and {second} could both be {role}; rename one.")
    return best[0]
