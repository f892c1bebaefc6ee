"""Point and MultiPoint features from GeoJSON (RFC 7946)."""

import re
from collections.abc import Iterator
from typing import Any

from ris_core.base.errors import InputError, quote
from ris_core.files.sheet import Feature, Sheet, feature_sheet
from ris_core.files.text import parse_json


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and "type" in document


def looks_like_json(text: str) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[{\[])", text))


def declared_crs(document: dict[str, Any]) -> str | None:
    """Return the EPSG code in the `crs` of older GeoJSON, or None for WGS 84."""
    crs = str(document.get("crs") or "CRS84")[:500]
    if re.search(r"CRS:?84|\b4326\b", crs):
        return None
    if code := re.search(r"EPSG.*?\b(\d{4,6})\b", crs, re.IGNORECASE):
        return f"EPSG:{code[1]}"
    raise InputError("Its crs is not WGS 84 or an EPSG code; export it in EPSG:4326.")


def read_geojson(text: str) -> Sheet | None:
    """Return the table of a GeoJSON file's points, or None if `text` is not JSON."""
    if not looks_like_json(text):
        return None
    if isinstance(document := parse_json(text), list):
        raise InputError(
            "This is a JSON list, not GeoJSON; give the points as CSV with a header, or as a "
            "GeoJSON FeatureCollection."
        )
    if not is_geojson(document):
        raise InputError(
            'This JSON has no "type", so it is not GeoJSON; give a FeatureCollection of points.'
        )
    sheet = feature_sheet(_positions(document), "feature")
    sheet.crs = declared_crs(document)
    return sheet


def _positions(document: dict[str, Any]) -> Iterator[Feature]:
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
        positions = [given]
        if shape == "MultiPoint" and isinstance(given, list) and given:
            positions = given
        for position in positions:
            if not isinstance(position, list) or len(position) < 2:
                raise InputError(f"In feature {number}, coordinates must be [longitude, latitude].")
            yield number, position, properties if isinstance(properties, dict) else {}
