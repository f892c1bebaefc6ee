"""Deciding whether two columns are meters from the source, degrees, or a map projection."""

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.errors import InputError, OptionError, quote
from ris_core.base.points import DEGREES, METERS, refuse_missing_gps_fix
from ris_core.base.scenario import MAX_RANGE_M
from ris_core.base.units import Bools, Floats
from ris_core.files.cells import Body
from ris_core.files.columns import Column
from ris_core.files.projection import System
from ris_core.files.spellings import Unit

_CLUSTER_DEG = 5
"""Points this near their median are one region in degrees, and no real site in meters."""


def interpret_coordinates(
    body: Body, pair: dict[str, Column], xy: Floats, units: list[Unit], crs: str | None
) -> dict[str, Floats]:
    """Return `xy` (2, points), read from the columns of `pair`, as `METERS` or `DEGREES`."""
    sheet, (x, y) = body.sheet, pair.values()
    headers = " and ".join(dict.fromkeys([quote(x.header), quote(y.header)]))
    subject = "The coordinates" if sheet.geometry else f"The values of {headers}"
    # A GPS with no fix writes 0, 0, which must not decide anything.
    real = xy[:, xy.any(axis=0)] if xy.any() else xy
    meters = any(unit.scale and not unit.angle for unit in units)
    degrees = "latitude" in pair or any(unit.angle for unit in units)
    if degrees and meters:
        raise InputError(f"{subject} mix degrees and lengths; use one or the other.")
    if crs and sheet.crs and crs != sheet.crs:
        sheet.warn(f"The file says {sheet.crs}, but --crs {crs} was used.", "crs")
    if code := crs or sheet.crs:
        system = System(code)
        if not (system.projected and degrees and _mostly(_on_globe(real))):
            if system.projected and _look_like_degrees(real):
                raise OptionError(f"{subject} look like degrees, not {code}; try EPSG:4326.", "crs")
            return _convert(body, system, xy, meters)
        sheet.warn(f"{subject} are degrees already, so {code} was not used.")
    elif _mostly(np.abs(real).max(axis=0) > (1000 if degrees else MAX_RANGE_M)):
        raise OptionError(
            f"{subject} are too large for {'degrees' if degrees else 'meters from the source'}. "
            "If they are projected, such as UTM, give their coordinate system (CRS) with --crs, "
            "as in EPSG:32632.",
            "crs",
        )
    elif not degrees and not meters:
        # A GIS names its columns so whatever their unit, and WKT has no names at all.
        from_gis = not (x.plain and y.plain)
        degrees = from_gis and (
            _mostly(_on_globe(real)) if x.header == y.header else _look_like_degrees(real)
        )
        if not degrees and _look_like_degrees(real):
            raise OptionError(
                f"Columns {headers} look like degrees; name them longitude and latitude, or give "
                "--crs EPSG:4326. If they are meters, name them x_m and y_m.",
                "crs",
            )
    if not degrees and _could_be_degrees(real, meters):
        sheet.warn(
            f"{subject} were read as meters, but could be degrees. If so, name them longitude "
            "and latitude, or give --crs EPSG:4326.",
            "crs",
        )
    return dict(zip(DEGREES if degrees else METERS, xy, strict=True))


def _convert(body: Body, system: System, xy: Floats, meters: bool) -> dict[str, Floats]:
    if system.projected:
        refuse_missing_gps_fix(xy, body.places)
    degrees = system.to_degrees(xy, meters=meters)
    if not np.isfinite(degrees).all():
        where = body.places[int(np.isfinite(degrees).all(axis=0).argmin())]
        raise OptionError(f"In {where}, the point lies outside {system.code}; check --crs.", "crs")
    longitude, latitude = np.median(degrees, axis=1)
    if system.projected:
        body.sheet.notes.append(f"{system.code}, near {latitude:.3f}° N, {longitude:.3f}° E")
    if not system.covers(longitude, latitude):
        body.sheet.warn(
            f"The points lie outside the area of {system.code}. Check --crs, and that x is the "
            "easting.",
            "crs",
        )
    return dict(zip(DEGREES, degrees, strict=True))


def _mostly(truths: ArrayLike) -> bool:
    return bool(np.asarray(truths).mean() >= 0.5)


def _on_globe(xy: Floats, most_longitude: float = 360) -> Bools:
    """Return which points could be degrees, in either order, since x is often the latitude."""
    return np.asarray((np.abs(xy).max(axis=0) <= most_longitude) & (np.abs(xy).min(axis=0) <= 90))


def _clustered(xy: Floats, within: float) -> bool:
    middle = np.quantile(xy, 0.5, axis=1, method="lower", keepdims=True)
    near = (np.abs((xy - middle + 180) % 360 - 180) < within).all(axis=0) & _on_globe(xy)
    return bool(near.mean() > 0.5)


def _finer_than_centimeters(xy: Floats) -> bool:
    return _mostly((np.abs(xy - xy.round(2)) > 1e-9).any(axis=0))


def _look_like_degrees(xy: Floats) -> bool:
    fine = _on_globe(xy, 180).mean() > 0.9 and _finer_than_centimeters(xy)
    return bool((xy % 1).any() and (fine or _clustered(xy, _CLUSTER_DEG)))


def _could_be_degrees(xy: Floats, meters: bool) -> bool:
    if meters:
        return xy.shape[1] > 1 and _clustered(xy, 0.5) and _finer_than_centimeters(xy)
    return bool(_on_globe(xy, 180).all() and (xy % 1).any())
