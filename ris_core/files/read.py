"""Users or UAVs from a file, a DataFrame or an array."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Union, cast

import numpy as np

from ris_core.base.errors import InputError, quote, unknown_name_error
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
    """Read ground users or UAVs from a file or a DataFrame.

    Users need `x_m` and `y_m`, in meters from the source, or `latitude` and `longitude`. UAVs need
    `height_m` and `demand_mbps` too. Either may have a `name` or `label`. Other common spellings
    and units are recognized. The keyword options state what the file may not.

    Parameters
    ----------
    path : str, path-like or pandas.DataFrame
        A CSV, TSV, xlsx, GeoJSON, KML, KMZ or GPX file of up to 5 MB, or a table. The contents
        decide the format, not the name.
    kind : {"users", "uavs"}, optional
        By default, points with both a height and a demand are UAVs, and any others are users.
    ground_elevation_m : float, optional
        The ground's elevation above sea level in meters, for UAV heights above sea level.
    crs : str, optional
        The EPSG code of projected coordinates, such as "EPSG:32632".
    encoding : str, optional
        The text's encoding, such as "cp1250". By default it is detected.
    demand_mbps : float, optional
        One demand in Mbit/s for every UAV, if there is no demand column.
    weight : str, optional
        The header of the column that says how many users each row stands for.

    Returns
    -------
    Points
        The checked points. `summary` says what was read, and `warnings` lists any doubts.

    Raises
    ------
    InputError
        If the file cannot be read, a column is missing or ambiguous, or a value is out of range.

    Examples
    --------
    >>> from ris_core import read_points
    >>> read_points("examples/users.csv").summary
    'users.csv: 60 users over 191 m × 273 m; read longitude, latitude'
    >>> read_points("examples/uavs.csv").kind
    'uavs'
    """
    if kind not in (None, *NOUN):
        raise unknown_name_error("kind", kind, NOUN)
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
    """Return the points in a file's contents. Errors begin with the file's `name`."""
    name = printable(name)[:120]
    try:
        return table_points(read_sheet(data, options.encoding), kind, name, options)
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise error from None


def as_points(users: PointsLike | None, uavs: PointsLike | None) -> Points | None:
    """Return the `users` or `uavs` argument of `solve` as checked points, or None for neither."""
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
