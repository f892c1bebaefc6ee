"""Users or UAVs from a file, a DataFrame or an array."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Union, cast

import numpy as np

from ris_core.base.errors import InputError, quote, unknown
from ris_core.base.points import METERS, NOUN, UAV_COLUMNS, Kind, Points, make_points, printable
from ris_core.base.units import Floats
from ris_core.files.formats import read_sheet
from ris_core.files.options import NO_OPTIONS, ReadOptions
from ris_core.files.sheet import Sheet
from ris_core.files.tables import table_points
from ris_core.files.text import read_bytes

if TYPE_CHECKING:
    import pandas as pd

PointsLike = Union[str, PathLike[str], Points, "pd.DataFrame", Floats, Sequence[Sequence[float]]]
"""What `users` and `uavs` take. It is a Union since pandas is imported only when needed."""


def read_points(
    path: "str | PathLike[str] | pd.DataFrame",
    kind: Kind | None = None,
    *,
    ground_elevation_m: float | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    demand_mbps: float | None = None,
    weight: str | None = None,
) -> Points:
    """Read a file or DataFrame of `"users"` or `"uavs"`; with no `kind`, its columns decide.

    The options say what the file may not: the ground's height above sea level, the EPSG code of
    projected coordinates, the text's encoding, one demand for every UAV, and the column that says
    how many users each row stands for.
    """
    if kind not in (None, *NOUN):
        raise unknown("kind", kind, NOUN)
    options = ReadOptions(ground_elevation_m, crs, encoding, demand_mbps, weight)
    if isinstance(path, str | PathLike):
        return parse_points(read_bytes(path), Path(path).name, kind, options)
    if not hasattr(path, "itertuples"):
        raise InputError(f"read_points takes a path or a DataFrame, not {quote(path)}.")
    cells = ([str(value) for value in row] for row in path.itertuples(index=False))
    sheet = Sheet([str(header) for header in path.columns], enumerate(cells, 1))
    return table_points(sheet, kind, options=options)


def parse_points(
    data: bytes, name: str, kind: Kind | None = None, options: ReadOptions = NO_OPTIONS
) -> Points:
    """`read_points` for a file's contents."""
    name = printable(name)[:120]
    try:
        return table_points(read_sheet(data, options.encoding), kind, name, options)
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise error from None


def as_points(users: PointsLike | None, uavs: PointsLike | None) -> Points | None:
    """The `users` or `uavs` argument of `solve` as checked points."""
    if users is not None and uavs is not None:
        raise InputError("Give users or uavs, not both.")
    kind: Kind = "users" if uavs is None else "uavs"
    source = users if uavs is None else uavs
    if isinstance(source, Points) and source.kind != kind:
        raise InputError(f"These points are {NOUN[source.kind]}; pass them as {source.kind}=.")
    if source is None or isinstance(source, Points):
        return source
    if isinstance(source, str | PathLike) or hasattr(source, "itertuples"):
        return read_points(cast("pd.DataFrame", source), kind)
    names = METERS + (UAV_COLUMNS if kind == "uavs" else ())
    try:
        columns = dict(zip(names, np.asarray(source, dtype=float).T, strict=True))
    except (TypeError, ValueError):
        raise InputError(
            f"{kind} must be a path, a DataFrame or rows of {', '.join(names)}."
        ) from None
    return make_points(kind, columns)
