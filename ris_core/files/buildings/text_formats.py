"""Footprints in text: GeoJSON and its relatives, OpenStreetMap, KML, and CSV with WKT.

Each is read as a stream, or whole only if it is small, so that a whole city fits in memory.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

import ijson
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ris_core.base.errors import InputError
from ris_core.files.buildings.layer import Feature, Features, Layer, nest_rings
from ris_core.files.formats.geojson import declared_crs, looks_like_json
from ris_core.files.formats.xml import is_xml
from ris_core.files.text import decode, parse_json

MAX_BUILDING_BYTES = 20 * 2**20
UNKNOWN = (
    "This is no format of buildings that is read; export the footprints as a GeoJSON "
    "FeatureCollection, a zipped Shapefile or a GeoPackage."
)
_NOT_READ = {
    r'"type"\s*:\s*"CityJSON': (
        "This is CityJSON, which is not read. Load it in QGIS with the CityJSON Loader, and export "
        "the footprints with their heights as a GeoPackage; many publishers offer that too."
    ),
    r'"type"\s*:\s*"Topology"': "This is TopoJSON; convert it to GeoJSON, as mapshaper does.",
    r"<(\w+:)?CityModel|opengis\.net/gml": (
        "This is GML or CityGML, which is not read; open it in QGIS, and export the footprints "
        "with their heights as a GeoPackage."
    ),
}
_HEAD_BYTES = 100_000
_LINES = re.compile(r"\{[^\n]*\}\r?\n\x1e?\{")
_WKT = re.compile(
    r"(?:SRID=(\d{1,6}); ?)?((?:MULTI)?(?:POLYGON|LINESTRING) ?Z?M? ?\(.*)", re.I | re.S
)
_FIRST_CORNER = re.compile(r"\(\s*(-?[\d.]+)\s+(-?[\d.]+)[\s,]")


def read_text(file: IO[bytes], size: int, layer: Layer) -> Features:
    """Return an iterator over the features of a file in any of these formats."""
    if size <= MAX_BUILDING_BYTES:
        try:
            whole = decode(file.read())[0].replace("\x1e", "").strip()
        except InputError:
            raise InputError(UNKNOWN) from None
        if not whole:
            raise InputError("The file is empty; save or export it again.")
        text: IO[str] = io.StringIO(whole, newline=None)
        head = whole[:_HEAD_BYTES]
    else:
        head = file.read(_HEAD_BYTES).decode("utf-8-sig", "replace").lstrip("\x1e \r\n\t")
        file.seek(max(0, size - _HEAD_BYTES))
        ends = head + file.read().decode(errors="replace")
        file.seek(0)
        if looks_like_json(head) and not re.match(_LINES, head) and not _refusal(head):
            return _json_stream(file, ends, layer)
        text = io.TextIOWrapper(file, "utf-8-sig", "replace")
    if re.search(r"<kml[\s>]", head[:5000]):
        return _kml(text, layer)
    if refusal := _refusal(head):
        raise InputError(refusal)
    if is_xml(head) and re.search(r"<osm[\s>]", head):
        return _osm(map(_osm_element, _xml_items(text, ("node", "way", "relation"))), layer)
    if not looks_like_json(head):
        return _csv(text, head, layer)
    if re.match(_LINES, head):
        return _json_items(_lines(text), layer)
    return _json(parse_json(text.read()), layer)


def _refusal(head: str) -> str | None:
    return next((words for sign, words in _NOT_READ.items() if re.search(sign, head)), None)


def _lines(text: IO[str]) -> Iterator[Any]:
    for number, line in enumerate(iter(lambda: text.readline(MAX_BUILDING_BYTES), ""), 1):
        try:
            if line := line.strip("\x1e \r\n\t"):
                yield parse_json(line)
        except InputError as error:
            raise InputError(str(error).replace("line 1,", f"line {number:,},")) from None


def _json(document: Any, layer: Layer) -> Features:
    if isinstance(document, list):
        return _json_items(document, layer)
    if isinstance(document.get("elements"), list):
        return _osm(document["elements"], layer)
    if "type" not in document and "features" not in document:
        raise InputError(UNKNOWN)
    layer.declared = _json_crs(document)
    if document.get("exceededTransferLimit"):
        layer.notes.append("The server cut this answer short; ask it for a smaller area.")
    if not isinstance(features := document.get("features", [document]), list):
        raise InputError("features must be a list of footprints.")
    return _json_items(features, layer)


def _json_crs(document: dict[str, Any]) -> str | None:
    if not isinstance(esri := document.get("spatialReference"), dict):
        return declared_crs(document)
    code = str(esri.get("latestWkid") or esri.get("wkid") or "").replace("102100", "3857")
    if not code.isdecimal():
        return str(esri["wkt"]) if "wkt" in esri else None
    return None if code == "4326" else f"EPSG:{code}"


def _json_stream(file: IO[bytes], ends: str, layer: Layer) -> Features:
    """Yield the features of JSON that is too large to load whole.

    `ends` is the start and the end of the text, one of which names any coordinate system.
    """
    if found := re.search(r'"(crs|spatialReference)"\s*:\s*\{(?:[^{}]|\{[^{}]*\})*\}', ends):
        layer.declared = _json_crs(parse_json(f"{{{found[0]}}}"))
    file.seek(3 if file.read(3) == b"\xef\xbb\xbf" else 0)
    is_overpass = bool(re.search(r'"elements"\s*:\s*\[', ends))
    path = "item" if ends[0] == "[" else "elements.item" if is_overpass else "features.item"
    try:
        items = ijson.items(file, path, use_float=True)
        yield from (_osm if is_overpass else _json_items)(items, layer)
    except ijson.JSONError as error:
        raise InputError(f"Not valid JSON: {str(error).splitlines()[0]}") from None


def _json_items(items: Iterable[Any], layer: Layer) -> Features:
    """Yield the features of GeoJSON, Esri's JSON or Socrata's rows."""
    for item in items:
        if not isinstance(item, dict):
            yield Feature({}, [])
            continue
        properties = item.get("properties", item.get("attributes"))
        geometry = item.get("geometry", item)
        if "type" not in item and properties is None:
            shapes = (one for one in item.values() if isinstance(one, dict) and "type" in one)
            properties, geometry = item, next(shapes, None)
        yield Feature(properties if isinstance(properties, dict) else {}, [*_polygons(geometry)])


def _polygons(geometry: Any) -> Iterator[Any]:
    if not isinstance(geometry, dict):
        return
    kind, given = str(geometry.get("type")).lower(), geometry.get("coordinates")
    several = given if isinstance(given, list | tuple) else [given]
    if kind == "polygon" and given:
        yield given
    elif kind == "multipolygon" and given:
        yield from several
    elif kind in ("linestring", "multilinestring"):
        yield from nest_rings([*filter(is_closed, [given] if kind == "linestring" else several)])
    elif isinstance(rings := geometry.get("rings"), list):
        yield from nest_rings(rings)
    elif isinstance(members := geometry.get("geometries"), list | tuple):
        for member in members:
            yield from _polygons(member)


def is_closed(line: Any) -> bool:
    return isinstance(line, list | tuple) and len(line) > 3 and line[0] == line[-1]


def _xml_items(text: IO[str], names: tuple[str, ...]) -> Iterator[Element]:
    """Yield each element of these names, without namespaces; it is freed at the next one."""
    parents: list[Element] = []
    try:
        for event, element in iterparse(text, ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                parents.append(element)
                if len(parents) > 64:
                    raise InputError("The XML is nested too deeply.")
            elif parents.pop().tag in names and parents:
                yield element
                parents[-1].clear()
    except ParseError as error:
        raise InputError(f"Not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError("The XML declares entities, which are not read; remove them.") from None


def _osm_element(element: Element) -> dict[str, Any]:
    """Return an element of OpenStreetMap's XML as Overpass gives it in JSON."""
    found: dict[str, Any] = {**element.attrib, "type": element.tag}
    if element.tag != "node":
        found["tags"] = {tag.get("k", ""): tag.get("v") for tag in element.iter("tag")}
        found |= _osm_line(element)
        found["members"] = [one.attrib | _osm_line(one) for one in element.iter("member")]
    return found


def _osm_line(element: Element) -> dict[str, Any]:
    nodes = element.findall("nd")
    geometry = [node.attrib for node in nodes if "lat" in node.attrib]
    return {"nodes": [node.get("ref") for node in nodes], "geometry": geometry}


def _osm(elements: Iterable[dict[str, Any]], layer: Layer) -> Features:
    """Yield the ways and multipolygons that are tagged as buildings.

    Nodes may come before or after them.
    """
    nodes, ways, tagged, incomplete = {}, {}, [], 0
    for one in elements:
        if one.get("nodes") and one["type"] != "way":
            raise ValueError("only a way has nodes")
        if one["type"] == "node":
            if not layer.skips(*(place := (float(one["lon"]), float(one["lat"])))):
                nodes[one["id"]] = place
            continue
        [corner, *_] = one.get("geometry") or [None]
        is_far = layer.skips(float(corner["lon"]), float(corner["lat"])) if corner else False
        if layer.near and one["type"] == "way" and not corner and nodes:
            is_far = not any(node in nodes for node in one.get("nodes", ()))
        if is_far:
            continue
        if one["type"] == "way":
            ways[one["id"]] = one
        tags = one.get("tags", {})
        is_area = one["type"] == "way" or tags.get("type") == "multipolygon"
        if is_area and ("building" in tags or "building:part" in tags):
            tagged.append(one)

    def line(way: dict[str, Any]) -> list[Any]:
        if corners := way.get("geometry"):
            return [corner and (float(corner["lon"]), float(corner["lat"])) for corner in corners]
        return [nodes.get(node) for node in way.get("nodes", ())]

    for one in tagged:
        members = [m for m in one.get("members", ()) if m["type"] == "way"]
        members = [m if m.get("geometry") else ways.get(m["ref"], {}) for m in members]
        lines = [line(way) for way in ([one] if one["type"] == "way" else members)]
        if lines and all(corners and all(corners) for corners in lines):
            yield Feature(one["tags"], nest_rings(_joined(lines)))
        else:
            incomplete += 1
    if incomplete and not layer.near:
        layer.notes.append(
            f"Buildings left out because the file lacks some of their corners: {incomplete:,}. "
            "Export a larger area, or end an Overpass query with: out geom;"
        )


def _joined(lines: list[list[Any]]) -> list[Any]:
    """Return the rings that a multipolygon's ways make up."""
    import shapely  # slow to import, and few runs need it

    rings = [line for line in lines if is_closed(line)]
    if pieces := [line for line in lines if len(line) > 1 and not is_closed(line)]:
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces)))
        rings += [list(line.coords) for line in merged if line.is_closed]
    return rings


def _kml(text: IO[str], layer: Layer) -> Features:
    for mark in _xml_items(text, ("Placemark",)):
        fields = (*mark.iter("Data"), *mark.iter("SimpleData"))
        properties = {one.get("name", ""): one.findtext("value") or one.text for one in fields}
        polygons = []
        for polygon in mark.iter("Polygon"):
            mode = polygon.findtext("altitudeMode", "clampToGround").strip()
            layer.z_is_above_sea |= mode == "absolute"
            rings = polygon.findall("outerBoundaryIs//coordinates")
            rings += polygon.findall("innerBoundaryIs//coordinates")
            polygons.append([_kml_ring(ring, 2 if "clamp" in mode else 3) for ring in rings])
        yield Feature(properties, polygons)


def _kml_ring(coordinates: Element, dimensions: int) -> list[list[float]]:
    corners = re.sub(r" ?, ?", ",", " ".join((coordinates.text or "").split())).split()
    return [[float(value) for value in corner.split(",")[:dimensions]] for corner in corners]


def _csv(text: IO[str], head: str, layer: Layer) -> Features:
    import shapely  # slow to import, and few runs need it

    shape = re.search(r"(POLYGON|LINESTRING) ?Z?M? ?\(", head, re.IGNORECASE)
    above = re.split(r"\r\n?|\n", head[: shape.start()])[:-1] if shape else []
    if not shape:
        raise InputError(UNKNOWN)
    last = next((line for line in reversed(above) if line.strip()), "")
    # The header is the last of the widest rows of words above the first outline.
    delimiter = max(",;\t|", key=lambda mark: last.count(mark))
    rows = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    try:
        top = [[cell.strip() for cell in cells] for cells in islice(rows, len(above))]
        top = [cells for cells in top if not any(re.fullmatch(r"[\d.,-]+", c) for c in cells)]
        headers = max(reversed(top), key=lambda cells: sum(map(bool, cells)), default=[])
        for cells in filter(any, rows):
            found = next(filter(None, (_WKT.match(cell.strip()) for cell in cells)), None)
            if not found:
                yield Feature({}, [])
                continue
            if found[1] and found[1] != "4326":
                layer.declared = f"EPSG:{found[1]}"
            corner = _FIRST_CORNER.search(found[2])
            if not (corner and layer.skips(float(corner[1]), float(corner[2]))):
                geometry = shapely.from_wkt(found[2], on_invalid="fix").__geo_interface__
                yield Feature(dict(zip(headers, cells, strict=False)), [*_polygons(geometry)])
    except (csv.Error, shapely.errors.GEOSException, AttributeError):
        raise InputError(
            f"Row {rows.line_num:,} cannot be read; check its quotes and its WKT, which may have "
            "130,000 characters."
        ) from None
