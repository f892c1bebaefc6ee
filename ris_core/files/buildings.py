"""Buildings from GeoJSON footprints with heights."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ris_core.base.buildings import Buildings, HeightCounts, check_size, make_buildings
from ris_core.base.errors import InputError, quote
from ris_core.base.points import printable
from ris_core.files.building_heights import Height, is_in_feet, read_height
from ris_core.files.formats.geojson import declared_crs, looks_like_json
from ris_core.files.outlines import polygons_in, read_outlines
from ris_core.files.text import decode, parse_json, read_bytes

MAX_BUILDING_BYTES = 20 * 2**20
_NOT_GEOJSON = "This is not GeoJSON; export the footprints as a GeoJSON FeatureCollection."
_SUSPECT_MEDIAN_M = 100


def read_buildings(path: str | PathLike[str]) -> Buildings:
    """Read a GeoJSON file of footprints, each with a height or a number of levels."""
    return parse_buildings(read_bytes(path, MAX_BUILDING_BYTES), Path(path).name)


def as_buildings(source: Any) -> Buildings | None:
    """The `buildings` argument of a public function."""
    if source is None or isinstance(source, Buildings):
        return source
    if isinstance(source, str | PathLike):
        return read_buildings(source)
    raise InputError(f"buildings must be a path or Buildings, not {quote(source)}.")


def holds_buildings(content: bytes) -> bool:
    """Whether a file is meant as buildings, and not as points or a scenario."""
    text = content[:MAX_BUILDING_BYTES].replace(b"\0", b"")  # UTF-16 too
    kinds = re.findall(rb'"type"\s{0,20}:\s{0,20}"(?:Multi)?Po(lygon|int)"', text)
    areas = kinds.count(b"lygon")
    return areas > 0 and (2 * areas >= len(kinds) or b'"building' in text)


def parse_buildings(content: bytes, name: str) -> Buildings:
    """`read_buildings` for a file's contents."""
    name = printable(name)[:120]
    try:
        if len(content) > MAX_BUILDING_BYTES:
            raise InputError(
                "The file is over the 20 MB limit; keep only the buildings around the site."
            )
        return _from_document(_document(content), name)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except RecursionError:
        raise InputError(f"{name}: The geometries are nested too deeply.") from None


def _document(content: bytes) -> dict[str, Any]:
    try:
        text = decode(content)[0].replace("\x1e", "").strip()
    except InputError:
        raise InputError(_NOT_GEOJSON) from None
    if not looks_like_json(text):
        raise InputError(_NOT_GEOJSON)
    if re.match(r"\{[^\n]*\}\r?\n\{", text):  # one feature to a line
        text = "[" + ",\n".join(line for line in text.split("\n") if line.strip()) + "]"
    document = parse_json(text)
    if isinstance(document, list):
        return {"features": document}
    if "type" not in document or document["type"] == "Topology":
        raise InputError(_NOT_GEOJSON)
    return dict(document)


def _from_document(document: dict[str, Any], name: str) -> Buildings:
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError("features must be a list of footprints.")
    areas, properties = {}, {}
    for number, feature in enumerate(features, 1):
        if isinstance(feature, dict) and (
            polygons := list(polygons_in(feature.get("geometry", feature)))
        ):
            areas[number], properties[number] = polygons, _properties(feature)
            check_size(len(areas), 0)
    if not areas:
        raise InputError("There is no Polygon or MultiPolygon; export the buildings' footprints.")
    heights = {number: read_height(tags) for number, tags in properties.items()}
    others = _not_buildings(properties, heights)
    if all(heights[number].meters is None for number in areas.keys() - others):
        raise InputError(_no_heights(properties))

    outlines = read_outlines(
        {n: polygons for n, polygons in areas.items() if n not in others}, declared_crs(document)
    )
    kept = {number: heights[number] for number in outlines.feature.tolist()}
    known = [height for height in kept.values() if height.meters is not None]
    if not known:
        raise InputError(_no_heights(properties))
    median_m = float(np.median([height.meters or 0 for height in known]))
    derived = sum(height.from_levels for height in known)
    tallies = {
        "Features left out because they are not areas": len(features) - len(areas),
        "Areas left out because they are not tagged as buildings": len(others),
        "Outlines left out because they enclose nothing": len(areas) - len(others) - len(kept),
        "Invalid outlines that were repaired": outlines.repaired,
    }
    return make_buildings(
        outlines.corners,
        outlines.ring_corners,
        outlines.prism_rings,
        [round(100 * (kept[n].meters or median_m)) for n in outlines.feature.tolist()],
        HeightCounts(len(known) - derived, derived, len(kept) - len(known)),
        name,
        [f"{text}: {count:,}." for text, count in tallies.items() if count]
        + _doubts(kept, median_m),
    )


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    """With the `tags` that some exports of OpenStreetMap keep apart."""
    own = feature.get("properties")
    if not isinstance(own, dict):
        return {}
    return own | own["tags"] if isinstance(own.get("tags"), dict) else own


def _not_buildings(properties: dict[int, dict[str, Any]], heights: dict[int, Height]) -> set[int]:
    """The parks and squares of an export of OpenStreetMap."""
    tags = {n: own.get("building") or own.get("building:part") for n, own in properties.items()}
    tagged = any(tags.values())
    return {
        number
        for number, tag in tags.items()
        if tag == "no" or (tagged and not tag and heights[number].meters is None)
    }


def _no_heights(properties: dict[int, dict[str, Any]]) -> str:
    keys = list(dict.fromkeys(key for own in properties.values() for key in own))
    present = f" Its properties include {', '.join(map(quote, keys[:6]))}." * bool(keys)
    return (
        "No building has a height from 0 to 1,000 m; add a property height, in meters, or "
        f"building:levels.{present}"
    )


def _doubts(heights: dict[int, Height], median_m: float) -> list[str]:
    doubts = []
    if odd := [(n, h.unreadable) for n, h in heights.items() if h.unreadable is not None]:
        doubts.append(
            f"Heights or levels that are no number from 0 to 1,000 m were not used: {len(odd):,}, "
            f"such as {quote(odd[0][1])} in feature {odd[0][0]}."
        )
    guessed = sum(height.meters is None for height in heights.values())
    if guessed > len(heights) / 10:
        doubts.append(
            f"{guessed:,} of {len(heights):,} buildings have no height, and got the median of "
            f"{median_m:.3g} m."
        )
    for key in sorted(filter(is_in_feet, {height.key for height in heights.values()})):
        doubts.append(f"{quote(key)} was read as feet; if it is in meters, name it height.")
    if median_m > _SUSPECT_MEDIAN_M and len(heights) > 20:
        doubts.append(
            f"Half of the buildings are over {median_m:,.0f} m high. Are the heights in feet, or "
            "above sea level? They must be in meters above the ground, or name their unit."
        )
    return doubts
