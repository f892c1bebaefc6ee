"""Buildings from footprints with heights, in the formats that cities publish."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np

from ris_core.base.buildings import (
    MOST_WARNINGS,
    SWAPPED,
    Buildings,
    HeightCounts,
    TooManyError,
    check_size,
    make_buildings,
)
from ris_core.base.errors import InputError, OptionError, quote
from ris_core.base.points import MapFrame, Points, printable
from ris_core.base.scenario import MAX_RANGE_M, Scenario
from ris_core.base.units import length
from ris_core.files.buildings import kinds
from ris_core.files.buildings.containers import TooLargeError, read_features
from ris_core.files.buildings.fields import unpacked_tags
from ris_core.files.buildings.heights import Heights
from ris_core.files.buildings.layer import BuildingOptions, Feature, Layer, Near
from ris_core.files.buildings.outlines import read_shapes, to_prisms
from ris_core.files.buildings.text_formats import MAX_BUILDING_BYTES

__all__ = [
    "MAX_BUILDING_BYTES",
    "around",
    "as_buildings",
    "holds_buildings",
    "parse_buildings",
    "read_buildings",
]

MAX_CITY_BYTES = 2**30
WITHIN_M = 2000.0
CUT_DOWN = (
    "Cut it down to the site: select that in QGIS and export the selection; or give the whole file "
    "and the source's latitude and longitude to the command or Python."
)
_NO_OPTIONS = BuildingOptions()


BuildingsLike = str | PathLike[str] | Buildings
"""What `buildings` takes."""


def read_buildings(
    path: str | PathLike[str],
    *,
    height_field: str | None = None,
    height_unit: str | None = None,
    crs: str | None = None,
    roofs_above_sea: bool = False,
    ground_elevation_m: float | None = None,
    near: tuple[float, float] | None = None,
    within_m: float = WITHIN_M,
) -> Buildings:
    """Read a file of building footprints, each with a height or a number of levels.

    The limits are 20 MB, 50,000 buildings and 1,000,000 corners. With `near`, a file past them,
    such as a whole city of up to 1 GB, is cropped to a square around that place.

    Parameters
    ----------
    path : str or path-like
        GeoJSON, a zipped Shapefile, a GeoPackage, OpenStreetMap's XML, Overpass or Esri JSON,
        Socrata's rows, CSV with WKT, or KML, also in gzip or ZIP. The contents decide the format.
    height_field : str, optional
        The field that holds the height or the levels. By default it is found by its name.
    height_unit : {"m", "ft", "cm"}, optional
        The unit of the heights. By default it is meters, unless the file shows otherwise.
    crs : str, optional
        The EPSG code of projected coordinates, such as "EPSG:32632".
    roofs_above_sea : bool, default False
        Whether the heights are above sea level, so that the ground's elevation is subtracted.
    ground_elevation_m : float, optional
        The ground's elevation above sea level in meters, where no field gives it.
    near : (float, float), optional
        The (latitude, longitude) in degrees to which a file past the limits is cropped.
    within_m : float, default 2000
        How many meters east, west, north and south of `near` to keep, up to 100,000.

    Returns
    -------
    Buildings
        The checked buildings. `summary` and `height_counts` say where the heights came from, and
        `warnings` lists any doubts.

    Raises
    ------
    InputError
        If the file cannot be read, has no footprint with a height, or is past the limits and
        cannot be cropped to fit them, or if an option is invalid.

    Examples
    --------
    >>> from ris_core import read_buildings
    >>> town = read_buildings("examples/town.geojson")
    >>> len(town), town.warnings
    (79, ())
    """
    options = BuildingOptions.of(
        height_field, height_unit, crs, roofs_above_sea, ground_elevation_m
    )
    try:
        square = None if near is None else Near(float(near[0]), float(near[1]), float(within_m))
    except (TypeError, ValueError, LookupError):
        square = Near(0, 0, 0)
    if square and not (
        abs(square.latitude_deg) <= 90
        and abs(square.longitude_deg) <= 180
        and 0 < square.within_m <= MAX_RANGE_M
    ):
        raise InputError("near must be (latitude, longitude), and within_m from 1 to 100,000.")
    try:
        with Path(path).open("rb") as file:
            whole = file if file.seekable() else io.BytesIO(file.read(MAX_BUILDING_BYTES + 1))
            return _read_or_crop(whole, Path(path).name, options, square)
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}. Check the path.") from None


def parse_buildings(content: bytes, name: str, options: BuildingOptions = _NO_OPTIONS) -> Buildings:
    """Return the buildings in a file's contents. Past the limits it is refused, never cropped."""
    return _read_or_crop(io.BytesIO(content), name, options, None)


def crop_arguments(scenario: Scenario, points: Points | None = None) -> dict[str, Any]:
    """Return the `near` and `within_m` of `read_buildings` that cover a site.

    The dict is empty unless the source's latitude and longitude are set.
    """
    latitude, longitude = scenario.source_latitude_deg, scenario.source_longitude_deg
    if latitude is None or longitude is None:
        return {}
    reach_m = scenario.distance_m + scenario.region_m / 2
    if points:
        degrees = points.geographic and (points.columns["longitude"], points.columns["latitude"])
        ground_m = (
            MapFrame((longitude, latitude)).to_meters(*degrees) if degrees else points.ground_m
        )
        reach_m = float(length(ground_m).max())
    reach_m = max(reach_m, abs(scenario.source_east_m), abs(scenario.source_north_m))
    return {
        "near": (latitude, longitude),
        "within_m": min(max(WITHIN_M, reach_m + 300), MAX_RANGE_M),
    }


def as_buildings(
    source: BuildingsLike | None, scenario: Scenario | None = None, points: Points | None = None
) -> Buildings | None:
    """Return the `buildings` argument of a public function as `Buildings`, or None."""
    if source is None or isinstance(source, Buildings):
        return source
    if isinstance(source, str | PathLike):
        return read_buildings(source, **crop_arguments(scenario, points) if scenario else {})
    raise InputError(f"buildings must be a path or Buildings, not {quote(source)}.")


def holds_buildings(content: bytes) -> bool:
    """Return whether a file is meant as buildings, and not as points or a scenario."""
    if content.startswith(b"PK\x03\x04"):
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = " ".join(archive.namelist()).lower() + " "
            if re.search(r"\.(shp|gpkg|geojsonl?|osm) |\.gdb/", names):
                return True
            [kml] = [part for part in archive.infolist() if part.filename.lower().endswith(".kml")]
            if kml.compress_type <= zipfile.ZIP_DEFLATED:
                return _mentions_areas(archive.open(kml).read(2**20))
        return False
    if content.startswith(b"\x1f\x8b"):
        with suppress(zlib.error):
            content = zlib.decompressobj(31).decompress(content, 2**20)
    is_ours = re.match(
        rb"SQLite format|\0\0\x27\x0a|PAR1|fgb\x03|.{6}OSMHeader", content, re.DOTALL
    )
    return bool(is_ours) or _mentions_areas(content)


def _mentions_areas(content: bytes) -> bool:
    text = content[:MAX_BUILDING_BYTES].replace(b"\0", b"")  # UTF-16 too
    if re.search(rb'<osm[\s>]|CityModel|"CityJSON|"Overpass API|esriGeometryPolygon', text[:5000]):
        return True
    shapes = re.findall(
        rb'"type"\s{0,20}:\s{0,20}"(?:Multi)?(Polygon|Point|LineString)"|<(Polygon|Point)[\s>]'
        rb'|(POLYGON|POINT) ?Z?M? ?\(|"(rings)"\s{0,20}:',
        text,
    )
    names = [b"".join(groups).lower() for groups in shapes]
    areas, lines = names.count(b"polygon") + names.count(b"rings"), names.count(b"linestring")
    if re.search(rb'"building', text) and b'"corner_steps"' not in text:
        return areas + lines > 0
    # Lines count as outlines only where the file mentions a height or a Height.
    outlines = areas + lines if b"eight" in text else areas
    return areas + lines > 0 and 2 * outlines >= len(names)


def _read_or_crop(
    file: IO[bytes], name: str, options: BuildingOptions, near: Near | None
) -> Buildings:
    """Read a file whole, or crop it to `near` if it is past the limits. Errors get its `name`."""
    name = printable(name)[:120]
    try:
        try:
            return _read(file, name, options, None)
        except (TooLargeError, TooManyError) as error:
            if near is None:
                raise InputError(
                    f"{str(error).partition(';')[0].rstrip('.')}. {CUT_DOWN}"
                ) from None
        return _read(file, name, options, near)
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise error from None
    except RecursionError:
        raise InputError(f"{name}: The geometries are nested too deeply.") from None


def _read(file: IO[bytes], name: str, options: BuildingOptions, near: Near | None) -> Buildings:
    layer = Layer(options.crs, near)
    areas, others = _areas(file, layer)
    shapes, repaired = read_shapes({n: one.polygons for n, one in areas.items()}, layer.system)
    heights = Heights(areas, options, layer)
    tags: list[kinds.Tags] = [one.properties for one in areas.values()]
    footprints = kinds.Footprints(shapes, tags, heights.meters)
    footprints.leave_out_non_buildings(heights.is_zero)
    raised = footprints.count_raised()
    footprints.replace_by_parts()
    kept, known = footprints.kept, footprints.kept & np.isfinite(heights.meters)
    if not known.any():
        refusal = f"No building has a height, from 0 to 1,000 m, in a known field. {heights.offer}"
        raise OptionError(refusal, "height_field", heights.numeric_fields)

    median_m = float(np.median(heights.meters[known]))
    is_low = np.array([kinds.is_low(one) for one in tags])
    guessed, derived = kept & ~known, known & heights.from_levels
    meters = np.where(known, heights.meters, np.where(is_low, kinds.SHED_HEIGHT_M, median_m))[kept]
    corners, ring_corners, prism_rings, owner = to_prisms(footprints.shapes[kept])
    tallies = {
        "Features left out because they are not areas": others,
        **footprints.tallies,
        "Invalid outlines that were repaired": repaired,
    }
    warnings = [*heights.warnings, *layer.notes]
    if raised:
        warnings.append(
            "Buildings that begin above the ground, by min_height or a lowest level, were made "
            f"solid down to the ground: {raised:,}. Remove any that a hop should pass under."
        )
    if zeros := np.count_nonzero(guessed & heights.is_zero & ~is_low):
        warnings.append(f"A height of 0 was taken as unknown, and got {median_m:.3g} m: {zeros:,}.")
    if (unknown := np.count_nonzero(guessed & ~is_low)) > kept.sum() / 10:
        low = np.count_nonzero(guessed & is_low)
        sheds = f"; {low:,} more, such as sheds, got {kinds.SHED_HEIGHT_M:g} m" if low else ""
        warnings.insert(
            0,
            f"{unknown:,} of {kept.sum():,} buildings have no height, and got the median of "
            f"{median_m:.3g} m{sheds}.",
        )
    origin = "from " + ", then ".join(heights.used)
    if heights.passed_over:
        origin += f", and not from {', '.join(map(quote, heights.passed_over[:5]))}"
    buildings = make_buildings(
        corners,
        ring_corners,
        prism_rings,
        heights_cm=[round(100 * value) for value in meters[owner].tolist()],
        height_counts=HeightCounts(*(int(m.sum()) for m in (known & ~derived, derived, guessed))),
        name=name,
        origin=origin,
        guessed=np.flatnonzero(guessed[kept][owner]).tolist(),
    )
    warnings += _plausibility_warnings(buildings, median_m, heights)
    warnings += [f"{text}: {count:,}." for text, count in tallies.items() if count]
    shown = tuple(printable(text[:1000]) for text in warnings[:MOST_WARNINGS])
    return replace(buildings, warnings=shown, fields=tuple(heights.numeric_fields))


def _areas(file: IO[bytes], layer: Layer) -> tuple[dict[int, Feature], int]:
    """Return the features that are areas, by their numbers, and how many others there are."""
    areas, others, number, corners = {}, 0, 0, 0
    most_bytes = MAX_CITY_BYTES if layer.near else MAX_BUILDING_BYTES
    try:
        for number, (properties, polygons) in enumerate(read_features(file, layer, most_bytes), 1):
            if not polygons:
                if layer.near is None:
                    others += 1
            elif not (layer.near and layer.skips(*polygons[0][0][0][:2])):
                areas[number] = Feature(unpacked_tags(properties), polygons)
                if layer.near:
                    corners += sum(len(ring) - 1 for one in polygons for ring in one)
                check_size(len(areas), corners)
    except TooManyError as error:
        if layer.near:
            raise InputError(f"Near the source: {error} Give a smaller --within METERS.") from None
        raise
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise InputError(f"Feature {number + 1:,} is damaged; export the file again.") from None
    if layer.near and not areas:
        raise InputError(
            f"No building lies within {layer.near.within_m:,.0f} m of the source; check its "
            "latitude and longitude, and that the file does not have them swapped."
        )
    if layer.near:
        layer.notes.append(
            f"The file is past the limits, so only what lies within {layer.near.within_m:,.0f} m "
            "of the source was kept."
        )
    if not areas:
        raise InputError(
            " ".join(
                [
                    "There is no Polygon or MultiPolygon; export the buildings' footprints.",
                    *layer.notes,
                ]
            )
            + " Users and UAVs open from CSV or GeoJSON."
        )
    return areas, others


def _plausibility_warnings(buildings: Buildings, median_m: float, heights: Heights) -> list[str]:
    """Return warnings of swapped coordinates, or of heights in feet or above sea level."""
    longitude, latitude = buildings.middle_deg
    if latitude < -62:
        return [f"The buildings lie in Antarctica. {SWAPPED}"]
    is_told = heights.options.meters_per_unit or heights.from_levels.any() or heights.warnings
    in_the_states = -125 < longitude < -66 and 24 < latitude < 49.5
    if is_told or len(buildings) <= 20 or median_m <= (20 if in_the_states else 100):
        return []
    return [
        f"Half of the buildings are over {median_m:,.0f} m high. If the heights are in feet, give "
        "--height-unit ft; if they are above sea level, give --roofs-above-sea."
    ]
