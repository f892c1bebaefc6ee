"""From rows of text to `Points`: find the header, choose the columns, and unpack any WKT."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ris_core.base.errors import InputError, OptionError, quote
from ris_core.base.points import DEGREES, METERS, Kind, Points, check_count, make_points
from ris_core.base.units import Floats
from ris_core.files.cells import SAVE_FORMULAS, Body
from ris_core.files.columns import Column, coordinate_pairs, match_columns, single_column
from ris_core.files.coordinates import interpret_coordinates
from ris_core.files.heights import Heights
from ris_core.files.options import FLAGS, NO_OPTIONS, ReadOptions
from ris_core.files.sheet import THIRD_COORDINATE, UNSAVED, Row, Sheet
from ris_core.files.spellings import Unit, normalize_name
from ris_core.files.write import unescape_formula

_TITLE_ROWS, _MOST_COLUMNS = 50, 2000
_MOST_NAMED, _MOST_TRIED = 12, 256
_SRID = r"(?:SRID=(\d{1,6}) ?; ?)?"
_SHAPE = re.compile(rf"{_SRID}(?:MULTI)?(?:POINT|LINESTRING|POLYGON) ?Z?M? ?(?:\(|EMPTY)", re.I)
_POINT = re.compile(rf"{_SRID}(?:MULTI)?POINT ?(Z?M?) ?\( ?\(?([^(),]+)\)? ?\)", re.I)
_LINK_BUDGET = {"x_m", "y_m", "latitude_deg", "longitude_deg"}
"""Our exported link budget has both pairs. Its meters keep the UAVs in place, for any source."""
SOURCE_MOVE = ("source_east_m", "source_north_m")
"""A link budget has these columns if its meters count from a source that was moved."""
_UAV_HINT = (
    "UAVs need a height in m, km or ft and a demand in bit/s to Gbit/s, such as height_m and "
    "demand_mbps"
)
TAKEN_AS_USERS = f"taken as ground users, since {_UAV_HINT}"
NO_HEADER = (
    "No header names x_m and y_m, latitude and longitude, or WKT, so there are no coordinate "
    "columns; add or rename them."
)


def find_table(rows: Iterator[Row]) -> Sheet | None:
    """Return the sheet under the first row that names the coordinates, or None if none does.

    Any title above that row is skipped.
    """
    top: list[Row] = []
    for row in islice(rows, _TITLE_ROWS):
        if _names_a_pair(row[1]):
            return Sheet(row[1], rows)
        if any(map(is_wkt, row[1][:_MOST_COLUMNS])):
            named = [at for at, (_, cells) in enumerate(top) if "wkt" in match_columns(cells[:99])]
            start = named[-1] if named else len(top) - 1
            headers = top[start][1] if top else ["WKT" if is_wkt(cell) else "" for cell in row[1]]
            return Sheet(headers, chain(top[start + 1 :], [row], rows))
        top.append(row)
    return None


def _names_a_pair(cells: list[str]) -> bool:
    found = match_columns(cells[:_MOST_COLUMNS])
    for pair in coordinate_pairs(found):
        # In "lon: 11, lat: 48", each name is followed by its value, and heads no column.
        after = [" ".join(cells[found[role][0].position + 1 :][:1]) for role in pair]
        return not all(re.match(r"[\W_]*\d", text) for text in after)
    return False


def table_points(
    sheet: Sheet, kind: Kind | None, name: str = "", options: ReadOptions = NO_OPTIONS
) -> Points:
    """Return the points of `sheet`. With no `kind`, a height and a demand make them UAVs."""
    body = Body(sheet, match_columns(sheet.headers[:_MOST_COLUMNS]))
    check_count(kind or "users", len(body.cells))
    body.check_rows()
    pair = _coordinate_columns(body)
    weight = weight_column(body, pair, options.weight) if options.weight else None
    kind = kind or _guess_kind(body, options)
    check_count(kind, len(body.cells))

    heights = Heights(body, options.ground_elevation_m) if kind == "uavs" else None
    chosen = pair | (_uav_columns(body, heights, options) if heights else {})
    if weight and kind == "users":
        chosen["weight"] = weight
    elif weight:
        sheet.warn("--weight was not used, since these are UAVs, each with its own demand.")
    read = body.numbers(chosen)
    (x, x_units), (y, y_units) = (read[role] for role in pair)
    columns = interpret_coordinates(body, pair, np.array([x, y]), x_units + y_units, options.crs)
    used = dict(zip(columns, pair.values(), strict=True))
    if "x_m" in columns:
        columns = _from_unmoved_source(body, columns)
    used |= {role: column for role, column in chosen.items() if role not in pair}
    if heights:
        columns["height_m"] = heights.above_ground(*read["height_m"])
        given = read.get("demand_mbps")
        columns["demand_mbps"] = given[0] if given else np.full(len(x), options.demand_mbps)
    else:
        for option in (o for o in options.given if o in ("ground_elevation_m", "demand_mbps")):
            sheet.warn(f"{FLAGS[option]} was not used, since these are ground users.")
        if weight:
            columns["weight"] = read["weight"][0]
        if has_possible_weight_column(body, pair):
            sheet.asks.append("weight")

    labels = None
    if "label" in body.found:
        used["label"] = body.found["label"][0]
        labels = ["" if t == UNSAVED else unescape_formula(t) for t in body.texts(used["label"])]
    return make_points(
        kind,
        columns,
        labels,
        places=body.places,
        name=name,
        origin="; ".join([_describe(sheet.headers, used), *sheet.notes]),
        warnings=sheet.warnings,
        asks=sheet.asks,
    )


def _coordinate_columns(body: Body) -> dict[str, Column]:
    found, pairs = body.found, coordinate_pairs(body.found)
    if body.sheet.geometry:
        return {role: found[role][0] for role in DEGREES}
    if len(pairs) > 1 and set(body.sheet.headers) >= _LINK_BUDGET:
        body.sheet.notes.append("placed by x_m and y_m, not by the degrees")
    elif len(pairs) > 1:
        raise InputError(
            "There are both x, y and latitude, longitude columns; remove or rename one pair."
        )
    if pairs:
        return {role: single_column(role, found) for role in pairs[0]}
    if unpacked := unpack_wkt(body):
        return dict(zip(METERS, unpacked, strict=True))
    raise InputError(NO_HEADER)


def _from_unmoved_source(body: Body, columns: dict[str, Floats]) -> dict[str, Floats]:
    """Add any move of the source to the meters, since its settings subtract it again."""
    roles = dict(zip(map(normalize_name, SOURCE_MOVE), METERS, strict=True))
    moves = {
        roles[name]: Column(position, header, Unit(1.0))
        for position, header in enumerate(body.sheet.headers[:_MOST_COLUMNS])
        if (name := normalize_name(header)) in roles
    }
    if not moves:
        return columns
    body.sheet.notes.append("counted from where the source stood before its move")
    return columns | {role: columns[role] + read[0] for role, read in body.numbers(moves).items()}


def _guess_kind(body: Body, options: ReadOptions) -> Kind:
    found = body.found
    # Without a demand of the user's own, a bare elevation is more likely the ground's.
    heights = found.get("height_m", [])
    flying = any(c.unit.datum or c.sort != "elevation" for c in heights)
    if heights and options.demand_mbps is not None:
        return "uavs"
    if flying and "demand_mbps" in found:
        return "uavs"
    has_heights = any(text.strip("0.,") for column in heights for text in body.texts(column))
    if has_heights or "demand_mbps" in found:
        body.sheet.notes.append(TAKEN_AS_USERS)
    if has_heights:
        body.sheet.asks.append("demand_mbps")
    return "users"


def _uav_columns(body: Body, heights: Heights, options: ReadOptions) -> dict[str, Column]:
    if heights.column is None:
        raise InputError(f"There is no height_m column; {_UAV_HINT}.")
    chosen = {"height_m": heights.column}
    if "demand_mbps" in body.found:
        demands = body.found["demand_mbps"]
        named = {normalize_name(column.header): column for column in demands}
        if len(demands) == 2 and named.keys() == {"demandmbps", "ratembps"}:
            # Our link budget, whose rate is what the power limit allows and not what is asked.
            demands = [named["demandmbps"]]
        chosen["demand_mbps"] = single_column("demand_mbps", {"demand_mbps": demands})
        if options.demand_mbps is not None:
            header = quote(chosen["demand_mbps"].header)
            body.sheet.warn(f"--demand was not used, since {header} gives the demand.")
    elif options.demand_mbps is None:
        raise OptionError(
            "There is no demand_mbps column; add one, or give every UAV the same with "
            "--demand MBPS.",
            "demand_mbps",
        )
    else:
        body.sheet.notes.append(f"a demand of {options.demand_mbps:g} Mbit/s each")
    return chosen


def _describe(headers: list[str], chosen: dict[str, Column]) -> str:
    used = [
        role if column.header == role else f"{quote(column.header)} as {role}"
        for role, column in chosen.items()
    ]
    taken = {column.position for column in chosen.values()}
    unused = [quote(header) for at, header in enumerate(headers) if header and at not in taken]
    more = f" and {len(unused) - 5} more" if len(unused) > 5 else ""
    not_used = f"; not used: {', '.join(unused[:5])}{more}" if unused else ""
    return "read " + ", ".join(used) + not_used


def weight_column(body: Body, pair: dict[str, Column], name: str) -> Column:
    """Return the column called `name`, and remove it from every other role.

    `pair` is the two columns that give the position.
    """
    spare = _spare_columns(body, pair)
    named = [column for column in spare if column.header == name]
    named = named or [
        column
        for column in spare
        if normalize_name(column.header) == (normalize_name(name) or None)
    ]
    if len(named) > 1:
        raise OptionError(f"Two columns are called {quote(name)}; rename one.", "weight")
    if not named:
        headers = ", ".join(quote(column.header) for column in spare[:_MOST_NAMED])
        remedy = f"choose among {headers}" if spare else "add one"
        raise OptionError(
            f"Beside the coordinates, there is no column {quote(name)} for --weight; {remedy}.",
            "weight",
        )
    for role, columns in list(body.found.items()):
        body.found[role] = [column for column in columns if column.position != named[0].position]
        if not body.found[role]:
            del body.found[role]
    return named[0]


def has_possible_weight_column(body: Body, pair: dict[str, Column]) -> bool:
    """Return whether a column with no role starts with a number, and so might be a weight."""
    taken = {column.position for columns in body.found.values() for column in columns}
    return any(
        re.fullmatch(r"\d[\d.,' ]*", "".join(body.cells[0][column.position :][:1]))
        for column in _spare_columns(body, pair)[:_MOST_TRIED]
        if column.position not in taken
    )


def _spare_columns(body: Body, pair: dict[str, Column]) -> list[Column]:
    placing = {column.position for column in pair.values()}
    return [
        Column(at, header, Unit())
        for at, header in enumerate(body.sheet.headers)
        if header and at not in placing
    ]


def is_wkt(text: str) -> bool:
    return bool(_SHAPE.match(text))


def unpack_wkt(body: Body) -> tuple[Column, Column] | None:
    """Append x and y columns from the first column of WKT, and return them; None if it has none.

    Any z becomes a candidate for the height.
    """
    for at, header in enumerate(body.sheet.headers):
        texts = body.texts(Column(at, header, Unit()))
        if any(map(is_wkt, texts[:5])):
            break
    else:
        return None
    points, systems = [], set()
    for text, where in zip(texts, body.places, strict=True):
        found = _POINT.fullmatch(" ".join(text[:300].split()))
        numbers = found[3].split() if found else []
        if text == UNSAVED:
            raise InputError(f"In {where} is a formula with no saved value; {SAVE_FORMULAS}")
        if not found or not 2 <= len(numbers) <= 4:
            raise InputError(
                f"In {where}, {quote(header)} is {quote(text)}; give one point, as POINT (11 48)."
            )
        points.append([*numbers[: 2 if found[2].upper() == "M" else 3], ""][:3])
        systems.add(found[1])
    if len(systems - {None}) > 1:
        raise InputError(f"The points of {quote(header)} have different SRIDs; use one.")
    body.sheet.crs = next((f"EPSG:{code}" for code in systems if code), None)
    body.sheet.point_is_usual = True
    x, y, z = (list(values) for values in zip(*points, strict=True))
    if any(z):
        z_column = Column(body.add("", z), THIRD_COORDINATE, Unit(), sort=THIRD_COORDINATE)
        body.found.setdefault("height_m", []).append(z_column)
    body.sheet.headers[at] = ""
    first, second = (Column(body.add("", v), header, Unit(), plain=False) for v in (x, y))
    return first, second
