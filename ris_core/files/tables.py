"""Rows of cells → `Points`."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ris_core.errors import InputError, quote
from ris_core.files.columns import UAV_HINT, Column, match_columns, only
from ris_core.files.numbers import Cell, read_numbers
from ris_core.files.text import Row
from ris_core.files.write import from_inert
from ris_core.points import (
    DEGREES,
    LIMITS,
    METERS,
    MOST,
    UAV_COLUMNS,
    Kind,
    Points,
    check_count,
    make_points,
)

_TITLE_ROWS = 50
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
TAKEN_AS_USERS = f"taken as ground users, since {UAV_HINT}"
NO_HEADER = (
    "No header names the coordinates in m, km, ft or degrees; start with x_m,y_m or "
    "latitude,longitude."
)


def find_header(rows: Iterator[Row]) -> list[str] | None:
    """Advance `rows` past any title to the first row that names two coordinates."""
    for _, cells in islice(rows, _TITLE_ROWS):
        found = match_columns(cells)
        if any(all(role in found for role in pair) for pair in (METERS, DEGREES)):
            return cells
    return None


def table_points(
    headers: list[str],
    rows: Iterator[Row],
    kind: Kind | None,
    *,
    name: str,
    note: str = "",
    point_is_usual: bool = True,
    row_word: str = "row",
) -> Points:
    """The points below `headers`. With no `kind`, height and demand columns make them UAVs."""
    found = match_columns(headers)
    signs = [role in found for role in UAV_COLUMNS]
    if kind is None and any(signs) and not all(signs):
        note = "; ".join(filter(None, [note, TAKEN_AS_USERS]))
    kind = kind or ("uavs" if all(signs) else "users")
    pairs = [pair for pair in (METERS, DEGREES) if all(role in found for role in pair)]
    if len(pairs) != 1:
        both = "There are both x, y and latitude, longitude columns; remove or rename one pair."
        raise InputError(both if pairs else NO_HEADER)
    roles = [*pairs[0], *(UAV_COLUMNS if kind == "uavs" else ())]
    chosen = {role: only(role, found) for role in roles}

    body = list(islice(rows, MOST[kind] + 1))
    check_count(kind, len(body))
    places = [f"{row_word} {number}" for number, _ in body]
    for place, (_, cells) in zip(places, body, strict=True):
        if any(cells[len(headers) :]):
            raise InputError(
                f"In {place} there are more cells than headers; quote cells that hold a separator, "
                "such as decimal commas."
            )
    if len(body) > 1 and (word := _SUMMARY.fullmatch(body[-1][1][0])):
        raise InputError(
            f"In {places[-1]}, {quote(word[0])} looks like a summary of the rows above; remove the "
            "row, or rename it if it is a point."
        )

    def texts(column: Column) -> list[str]:
        return [cells[column.position] if column.position < len(cells) else "" for _, cells in body]

    entries = [
        Cell(text, place, column.header, LIMITS[role][1] / abs(column.scale))
        for role, column in chosen.items()
        for text, place in zip(texts(column), places, strict=True)
    ]
    values = np.reshape(read_numbers(entries, point_is_usual=point_is_usual), (len(roles), -1))
    columns = {role: row * chosen[role].scale for role, row in zip(roles, values, strict=True)}
    if "x_m" in chosen and not (chosen["x_m"].has_unit or chosen["y_m"].has_unit):
        _refuse_degrees(values[:2], chosen["x_m"].header, chosen["y_m"].header)

    labels = None
    if "label" in found:
        chosen["label"] = found["label"][0]
        labels = [from_inert(text) for text in texts(chosen["label"])]
    origin = _describe(headers, chosen) + (f"; {note}" if note else "")
    return make_points(kind, columns, labels, places=places, name=name, origin=origin)


def _refuse_degrees(xy: np.ndarray, x_header: str, y_header: str) -> None:
    on_globe = np.abs(xy).max() <= 360 and np.abs(xy).max(axis=1).min() <= 90
    spread = np.ptp((xy - xy[:, :1] + 180) % 360, axis=1).max()
    if on_globe and spread < 2 and (xy % 1).any():
        raise InputError(
            f"Columns {quote(x_header)} and {quote(y_header)} look like degrees; name them "
            "longitude and latitude, or x_m and y_m if they are meters."
        )


def _describe(headers: list[str], chosen: dict[str, Column]) -> str:
    used = [
        role if column.header == role else f"{quote(column.header)} as {role}"
        for role, column in chosen.items()
    ]
    taken = {column.position for column in chosen.values()}
    unused = [quote(header) for at, header in enumerate(headers) if header and at not in taken]
    more = f" and {len(unused) - 5} more" if len(unused) > 5 else ""
    return (
        "read " + ", ".join(used) + (f"; not used: {', '.join(unused[:5])}{more}" if unused else "")
    )
