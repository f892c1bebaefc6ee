"""A user's own ground users or UAVs, their checks, and the map projection that places them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import MAX_RANGE_M, MAX_UAVS, MAX_USERS
from ris_core.base.units import Bools, Floats, frozen, length, plural

Kind = Literal["users", "uavs"]
MAX_POINTS: dict[Kind, int] = {"users": MAX_USERS, "uavs": MAX_UAVS}
NOUN: dict[Kind, str] = {"users": "users", "uavs": "UAVs"}
METERS = ("x_m", "y_m")
DEGREES = ("longitude", "latitude")
UAV_COLUMNS = ("height_m", "demand_mbps")
LIMITS = {
    "x_m": (-MAX_RANGE_M, MAX_RANGE_M, "m from the source"),
    "y_m": (-MAX_RANGE_M, MAX_RANGE_M, "m from the source"),
    "longitude": (-180, 360, "degrees"),
    "latitude": (-90, 90, "degrees"),
    "height_m": (0, 20_000, "m"),
    "demand_mbps": (1e-6, 1e15, "Mbit/s"),
    "weight": (0, 1_000_000, "users"),
}
_LEAST_WEIGHT = 1e-6
MAX_LABEL = 200
_MOST_WARNINGS = 10


@dataclass(frozen=True)
class MapFrame:
    """An azimuthal equidistant projection on WGS 84, which puts `center_deg` at `center_m`."""

    center_deg: tuple[float, float]
    """(longitude, latitude)"""
    center_m: tuple[float, float] = (0.0, 0.0)

    def to_meters(self, longitude: Floats, latitude: Floats) -> Floats:
        """Return the meters east and north (points, 2) of longitudes and latitudes in degrees."""
        start = self._center(len(longitude))
        bearing, _, meters = _ellipsoid().inv(*start, longitude.tolist(), latitude.tolist())
        angle = np.radians(bearing)
        away_m = np.column_stack([np.sin(angle), np.cos(angle)]) * np.c_[meters]
        return np.asarray(away_m + self.center_m)

    def to_degrees(self, ground_m: Floats) -> Floats:
        """Return the longitude and latitude (points, 2) in degrees of `ground_m` (points, 2)."""
        east, north = (ground_m - self.center_m).T
        bearing, meters = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        found = _ellipsoid().fwd(*self._center(len(east)), bearing.tolist(), meters.tolist())
        return np.column_stack(found[:2])

    def compass_deg(self, ground_m: Floats, heading_deg: float) -> float:
        """Return a direction at `ground_m` (2,), given from +x toward +y, from true north."""
        angle = np.radians(heading_deg)
        ends_m = ground_m + np.array([[0, 0], [np.cos(angle), np.sin(angle)]]) * 10
        bearing, _, _ = _ellipsoid().inv(*self.to_degrees(ends_m).ravel().tolist())
        return float(bearing)

    def _center(self, count: int) -> list[list[float]]:
        # Lists, since pyproj takes an array of one element for a number.
        return [[value] * count for value in self.center_deg]


def _ellipsoid() -> Any:
    from pyproj import Geod  # slow to import, and few runs need it

    return Geod(ellps="WGS84")


@dataclass(frozen=True)
class Points:
    """Ground users or UAVs, as `read_points` returns them.

    Pass them as `users=` or `uavs=`. `len` gives their number, and equal contents compare equal.

    Attributes
    ----------
    kind : {"users", "uavs"}
        What the points are.
    columns : mapping of str to numpy.ndarray
        Read-only arrays (points,): `x_m` and `y_m` in meters from the source, or `longitude` and
        `latitude` in degrees. UAVs also have `height_m` above the ground and `demand_mbps`, and
        weighted users have `weight`.
    labels : tuple of str or None
        Each point's name, if the file gives any.
    summary : str
        One line on what was read: the rows, the columns chosen and the extent.
    warnings : tuple of str
        Doubts about how the file was read.

    Examples
    --------
    >>> from ris_core import read_points
    >>> uavs = read_points("examples/uavs.csv")
    >>> uavs.kind, len(uavs), list(uavs.columns)
    ('uavs', 4, ['x_m', 'y_m', 'height_m', 'demand_mbps'])
    """

    kind: Kind
    columns: Mapping[str, Floats] = field(compare=False, repr=False)
    labels: tuple[str, ...] | None = field(repr=False)
    digest: str = field(repr=False)
    name: str = field(default="", compare=False)
    origin: str = field(default="", compare=False)
    """How the file was read."""
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Doubts about that reading."""
    asks: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The options of `read_points` that could settle a doubt."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def geographic(self) -> bool:
        return "latitude" in self.columns

    @property
    def weights(self) -> Floats | None:
        """How many users each point stands for; None if each is one."""
        return self.columns.get("weight")

    @cached_property
    def middle_deg(self) -> tuple[float, float]:
        """The (longitude, latitude) of the middle, with the two sides of 180° as neighbors."""
        longitude, latitude = (self.columns[name] for name in DEGREES)
        east = (longitude - longitude[0] + 180) % 360 - 180
        middle = longitude[0] + (east.min() + east.max()) / 2
        return float(middle), float(latitude.min() + latitude.max()) / 2

    @cached_property
    def ground_m(self) -> Floats:
        """The meters east and north (points, 2), as given or projected around `middle_deg`."""
        if self.geographic:
            degrees = (self.columns[name] for name in DEGREES)
            return frozen(MapFrame(self.middle_deg).to_meters(*degrees))
        return frozen(np.column_stack([self.columns[name] for name in METERS]))

    @property
    def summary(self) -> str:
        """One line on what was read: rows, columns chosen, extent."""
        width, depth = np.ptp(self.ground_m, axis=0)
        noun = NOUN[self.kind] if len(self) > 1 else NOUN[self.kind][:-1]
        count = f"{len(self):,} {noun}"
        if self.weights is not None:
            places = plural(len(self), "place")
            count = f"{round(self.weights.sum(), 6):,.12g} users at {places}"
        text = f"{count} over {width:,.0f} m × {depth:,.0f} m" if len(self) > 1 else count
        return (f"{self.name}: " if self.name else "") + "; ".join(
            filter(None, [text, self.origin])
        )

    def to_dict(self) -> dict[str, Any]:
        """Return plain data that `points_from_dict` restores exactly."""
        columns = {name: values.tolist() for name, values in self.columns.items()}
        labels = self.labels and list(self.labels)
        described = {"kind": self.kind, "name": self.name, "origin": self.origin}
        doubts = {"warnings": list(self.warnings)} if self.warnings else {}
        return {**described, **doubts, "columns": columns, "labels": labels}


def check_count(kind: Kind, count: int) -> None:
    """Refuse an empty or oversized set before any work is done on it."""
    if count > MAX_POINTS[kind]:
        raise InputError(
            f"There are more than {MAX_POINTS[kind]:,} {NOUN[kind]}; keep that many at most."
        )
    if not count:
        raise InputError(f"There are no {NOUN[kind]}; give at least one.")


def make_points(
    kind: Kind,
    columns: Mapping[str, Any],
    labels: Sequence[str] | None = None,
    *,
    places: Sequence[str] | None = None,
    name: str = "",
    origin: str = "",
    warnings: Sequence[str] = (),
    asks: Sequence[str] = (),
) -> Points:
    """Return `columns` as checked, read-only `Points`.

    `places` names each point in errors, such as "row 7".
    """
    wanted = list(DEGREES if "latitude" in columns else METERS)
    if kind == "uavs":
        wanted += UAV_COLUMNS
    elif "weight" in columns:
        wanted.append("weight")
    try:
        table = np.array([columns[column] for column in wanted], dtype=float)
    except (KeyError, TypeError, ValueError, OverflowError):
        table = np.empty(0)
    if table.ndim != 2:
        raise InputError(
            f"The {NOUN[kind]} need numeric columns {', '.join(wanted)} of one length."
        )
    check_count(kind, table.shape[1])
    for column, values in zip(wanted, table, strict=True):
        low, high, unit = LIMITS[column]
        in_range = (values >= low) & (values <= high)
        if not in_range.all():
            row = int(np.flatnonzero(~in_range)[0])
            swap = " Are latitude and longitude swapped?" if column == "latitude" else ""
            raise InputError(
                f"In {places[row] if places else f'row {row + 1}'}, {column} must be from "
                f"{low:,g} to {high:,.10g} {unit}, not {values[row]:.10g}.{swap}"
            )
    if labels is not None and len(labels) != table.shape[1]:
        raise InputError(f"Give one label for each of the {NOUN[kind]}, or none.")
    for row, label in enumerate(labels or ()):
        if len(label) > MAX_LABEL:
            place = places[row] if places else f"row {row + 1}"
            raise InputError(f"In {place}, shorten the label to {MAX_LABEL} characters.")
    places = places or [f"row {row + 1}" for row in range(table.shape[1])]
    if "weight" in wanted and len(kept := _rows_with_users(table[-1], places)) < len(places):
        note = f"left out {len(places) - len(kept):,} with a weight of 0"
        origin = "; ".join(filter(None, [origin, note]))
        table, places = table[:, kept], [places[row] for row in kept]
        labels = labels and [labels[row] for row in kept]
    points = Points(
        kind,
        {column: frozen(values) for column, values in zip(wanted, table, strict=True)},
        tuple(map(_encodable, labels)) if labels and any(labels) else None,
        hashlib.sha256(json.dumps(wanted).encode() + table.tobytes()).hexdigest(),
        printable(name[:MAX_LABEL]),
        printable(origin[:1000]),
        tuple(printable(warning[:1000]) for warning in warnings[:_MOST_WARNINGS]),
        tuple(dict.fromkeys(asks)),
    )
    if points.geographic and np.abs(points.ground_m).max() > MAX_RANGE_M:
        _refuse_wide_span(table[:2], places)
    return points


def _rows_with_users(weights: Floats, places: Sequence[str]) -> list[int]:
    """Return the rows whose weight is not 0."""
    if not weights.any():
        raise InputError("Every weight is 0, so there are no users; choose another column.")
    if (faint := (weights > 0) & (weights < _LEAST_WEIGHT)).any():
        raise InputError(
            f"In {_listed(places, faint)}, the weight is under {_LEAST_WEIGHT:f} users; round it."
        )
    return list(np.flatnonzero(weights).tolist())


def refuse_missing_gps_fix(xy: Floats, places: Sequence[str]) -> None:
    """Refuse points of `xy` (2, points) at 0, 0 among others: a GPS writes that with no fix."""
    zeros = np.asarray(~xy.any(axis=0))
    if zeros.any() and not zeros.all():
        raise InputError(
            f"In {_listed(places, zeros)}, the position is 0, 0, which a GPS writes when it has no "
            "fix; mend or remove it."
        )


def _refuse_wide_span(degrees: Floats, places: Sequence[str]) -> None:
    """Raise the error for points that lie too far apart, naming the rows to check."""
    refuse_missing_gps_fix(degrees, places)
    longitude, latitude = np.radians(degrees)
    around = np.cos(latitude) * [np.cos(longitude), np.sin(longitude)]
    globe_m = 6.371e6 * np.vstack([around, np.sin(latitude)]).T
    apart_m = length(globe_m - np.median(globe_m, axis=0))
    strays, span = apart_m > MAX_RANGE_M, f"The points span more than {MAX_RANGE_M // 500} km"
    if 0 < strays.mean() < 0.5:
        raise InputError(f"{span}; check {_listed(places, strays)}, far from all the others.")
    first = int(apart_m.argmax())
    second = int(length(globe_m - globe_m[first]).argmax())
    raise InputError(f"{span}, as from {places[first]} to {places[second]}; keep one site.")


def _listed(places: Sequence[str], which: Bools) -> str:
    """Return the selected places as text, such as "row 2, row 3 and 7 more"."""
    named = [places[row] for row in np.flatnonzero(which).tolist()]
    more = f" and {len(named) - 5:,} more" if len(named) > 5 else ""
    return ", ".join(named[:5]) + more


def printable(text: str) -> str:
    """Return `text` as one line that cannot move a terminal's cursor."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _encodable(text: str) -> str:
    """Replace any half of a surrogate pair, which JSON can hold but no UTF-8 file can."""
    return text.encode(errors="replace").decode()


def points_from_dict(data: object) -> Points:
    """Return the `Points` that `Points.to_dict` saved, checking all of it again."""
    if not isinstance(data, dict) or data.get("kind") not in ("users", "uavs"):
        raise InputError(f'points must be an object of kind "users" or "uavs", not {quote(data)}.')
    columns, labels = data.get("columns"), data.get("labels")
    if not isinstance(columns, dict) or not isinstance(labels, list | None):
        raise InputError("points needs columns (an object of lists) and labels (a list or null).")
    labels = labels and [str(label) for label in labels]
    name, origin = (str(data.get(key) or "") for key in ("name", "origin"))
    warnings = data.get("warnings", [])
    if not isinstance(warnings, list) or not all(isinstance(text, str) for text in warnings):
        raise InputError("The warnings of points must be a list of texts.")
    return make_points(
        data["kind"], columns, labels or None, name=name, origin=origin, warnings=warnings
    )
