"""Points from GeoJSON (RFC 7946): Point and MultiPoint, in longitude and latitude."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ris_core.errors import InputError, quote
from ris_core.files.columns import match_columns
from ris_core.files.tables import table_points
from ris_core.points import MOST, Kind, Points

_MOST_PROPERTIES = 256


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and "type" in document


def geojson_points(document: Any, name: str, kind: Kind | None, note: str) -> Points:
    """Height, demand and label come from properties; without one, height is the third
    coordinate.
    """
    if not is_geojson(document):
        raise InputError(
            'This JSON has no "type", so it is not GeoJSON; give a FeatureCollection of points.'
        )
    crs = document.get("crs")
    if crs and not re.search(r"CRS:?84|\b4326\b", str(crs)):
        raise InputError("Its crs is not WGS 84; export it in longitude and latitude (EPSG:4326).")
    points = list(islice(_positions(document), MOST["users"] + 1))
    keys = list(dict.fromkeys(key for _, _, properties in points for key in properties))
    if len(keys) > _MOST_PROPERTIES:
        raise InputError(
            f"The features have more than {_MOST_PROPERTIES} kinds of property; remove some."
        )
    roles = match_columns(keys)
    # The geometry says where a point is, whatever its properties repeat.
    repeats = {
        c.header for role in ("x_m", "y_m", "longitude", "latitude") for c in roles.get(role, ())
    }
    keys = [key for key in keys if key not in repeats]
    lifted = "height_m" not in roles and any(len(position) > 2 for _, position, _ in points)
    axes = ["longitude", "latitude", "altitude"][: 2 + lifted]

    def cells(position: list[Any], properties: dict[str, Any]) -> list[str]:
        values = [*[*position, None][: len(axes)], *(properties.get(key) for key in keys)]
        return ["" if value is None else str(value).strip() for value in values]

    rows = ((number, cells(position, properties)) for number, position, properties in points)
    return table_points([*axes, *keys], rows, kind, name=name, note=note, row_word="feature")


def _positions(document: dict[str, Any]) -> Iterator[tuple[int, list[Any], dict[str, Any]]]:
    features = document.get("features", document.get("geometries", [document]))
    if not isinstance(features, list):
        raise InputError("features must be a list of points.")
    for number, feature in enumerate(features, 1):
        geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
        shape = geometry.get("type") if isinstance(geometry, dict) else None
        if not isinstance(geometry, dict) or shape not in ("Point", "MultiPoint"):
            what = f"is a {quote(shape)}" if shape else "has no geometry"
            raise InputError(f"Feature {number} {what}; keep only Point and MultiPoint features.")
        given, properties = geometry.get("coordinates"), feature.get("properties")
        for position in (
            given if shape == "MultiPoint" and isinstance(given, list) and given else [given]
        ):
            if not isinstance(position, list) or len(position) < 2:
                raise InputError(f"In feature {number}, coordinates must be [longitude, latitude].")
            yield number, position, properties if isinstance(properties, dict) else {}
