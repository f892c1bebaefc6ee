"""Users or UAVs from a file, a DataFrame or an array."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ris_core.errors import InputError, unknown
from ris_core.files.geojson import geojson_points
from ris_core.files.options import NO_OPTIONS, ReadOptions
from ris_core.files.tables import NO_HEADER, find_header, table_points
from ris_core.files.text import DELIMITERS, check_size, decode, parse_json, read_bytes, split_rows
from ris_core.files.workbook import workbook_points
from ris_core.points import METERS, NOUN, UAV_COLUMNS, Kind, Points, make_points


def read_points(
    path: str | PathLike[str],
    kind: Kind | None = None,
    *,
    ground_elevation_m: float | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    demand_mbps: float | None = None,
) -> Points:
    """Read a file of `"users"` or `"uavs"`; with no `kind`, its columns decide."""
    if kind not in (None, *NOUN):
        raise unknown("kind", kind, NOUN)
    return parse_points(
        read_bytes(path),
        Path(path).name,
        kind,
        ReadOptions(ground_elevation_m, crs, encoding, demand_mbps),
    )


def parse_points(
    data: bytes, name: str, kind: Kind | None = None, options: ReadOptions = NO_OPTIONS
) -> Points:
    """`read_points` for a file's contents."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)[:120]
    try:
        check_size(len(data))
        if data.startswith(b"PK\x03\x04"):
            return workbook_points(data, name, kind)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                "This is an old or encrypted Excel file; save it as plain xlsx or CSV."
            )
        return _parse_text(data, name, kind)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def looks_like_json(text: str) -> bool:
    """Contents decide, since file names are often wrong."""
    return text.lstrip().startswith("{")


def _parse_text(data: bytes, name: str, kind: Kind | None) -> Points:
    text, note = decode(data)
    if looks_like_json(text):
        return geojson_points(parse_json(text), name, kind, note)
    for delimiter in DELIMITERS:
        rows = split_rows(text, delimiter)
        try:
            headers = find_header(rows)
        except InputError:
            continue
        if headers:
            if delimiter == " " and headers[0] == "#":  # as NumPy and gnuplot write it
                del headers[0]
            usual = delimiter != ";"
            return table_points(headers, rows, kind, name=name, note=note, point_is_usual=usual)
    raise InputError(NO_HEADER)


def as_points(users: Any, uavs: Any) -> Points | None:
    """The `users` or `uavs` argument of `solve` as checked points."""
    if users is not None and uavs is not None:
        raise InputError("Give users or uavs, not both.")
    kind: Kind = "users" if uavs is None else "uavs"
    source = users if uavs is None else uavs
    if isinstance(source, Points) and source.kind != kind:
        raise InputError(f"These points are {NOUN[source.kind]}; pass them as {source.kind}=.")
    if source is None or isinstance(source, Points):
        return source
    if isinstance(source, str | PathLike):
        return read_points(source, kind)
    if hasattr(source, "itertuples"):
        cells = ([str(value) for value in row] for row in source.itertuples(index=False))
        return table_points([str(c) for c in source.columns], enumerate(cells, 1), kind, name="")
    names = METERS + (UAV_COLUMNS if kind == "uavs" else ())
    try:
        columns = dict(zip(names, np.asarray(source, dtype=float).T, strict=True))
    except (TypeError, ValueError):
        raise InputError(
            f"{kind} must be a path, a DataFrame or rows of {', '.join(names)}."
        ) from None
    return make_points(kind, columns)
