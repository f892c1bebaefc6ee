"""Points from KML, KMZ and GPX, and the XML parser with limits that they share."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ris_core.base.errors import InputError
from ris_core.files.options import ReadOptions
from ris_core.files.sheet import Feature, Sheet, feature_sheet
from ris_core.files.text import check_size

_MOST_ELEMENTS, _DEEPEST = 400_000, 64
_NOT_POINTS = ("LineString", "LinearRing", "Polygon", "Track", "Model")
_DATUMS = {"absolute": " m MSL", "relativeToGround": " m AGL", "relativeToSeaFloor": " m AGL"}
_POINTS = {"wpt": "waypoint", "rtept": "route point", "trkpt": "track point"}


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|>\s*<))", text[:5000]))


def declared_encoding(data: bytes) -> str | None:
    """Return the encoding in an XML declaration, or None.

    UTF-8 and UTF-16 give None too, since they are often declared wrongly.
    """
    found = re.match(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]+)""", data)
    if not found or found[1].lower().startswith(b"utf"):
        return None
    return ReadOptions(encoding=found[1].decode()).encoding


def parse_xml(text: str, root: str) -> Element | None:
    """Return the tree without its namespaces, or None if `text` is not XML with such a `root`."""
    if not is_xml(text) or not re.search(rf"<(\w{{1,40}}:)?(?:{root})[\s>/]", text[:20_000]):
        return None
    depth = count = 0
    element: Element | None = None
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            assert element is not None
            depth += 1 if event == "start" else -1
            if event == "start":
                count += 1
            if depth > _DEEPEST or count > _MOST_ELEMENTS:
                raise InputError("The XML is nested too deeply or too long; keep only the points.")
            element.tag = element.tag.rpartition("}")[2]
    except ParseError as error:
        raise InputError(f"Not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError("The XML declares entities, which are not read; remove them.") from None
    return element


def unpack_kmz(archive: zipfile.ZipFile) -> bytes | None:
    """Return the main document of a KMZ, or None if it has none. Pictures are not unpacked."""
    parts = [
        part
        for part in archive.infolist()
        if part.filename.lower().endswith(".kml") and not part.filename.startswith("__MACOSX")
    ]
    if len(parts) > 1:
        raise InputError("This KMZ holds several KML files; unpack it, and give one of them.")
    if not parts:
        return None
    [part] = parts
    check_size(part.file_size, "Unpacked, the file")
    with archive.open(part) as file:
        return file.read(part.file_size)


def read_kml(text: str) -> Sheet | None:
    """Return the table of a KML file's placemarks, or None if `text` is not KML."""
    root = parse_xml(text, "kml|Placemark")
    if root is None:
        return None
    if root.find(".//NetworkLink") is not None:
        raise InputError(
            "This KML links to other files, which are not fetched; export the places themselves."
        )
    return feature_sheet(_features(root), "placemark")


def _features(root: Element) -> Iterator[Feature]:
    for number, mark in enumerate(root.iter("Placemark"), 1):
        points = list(mark.iter("Point"))
        other = next((tag for tag in _NOT_POINTS if mark.find(f".//{tag}") is not None), None)
        if other or not points:
            what = f"is a {other}" if other else "has no point"
            raise InputError(f"Placemark {number} {what}; keep only points.")
        properties = {"name": name} if (name := mark.findtext("name")) else {}
        for data in (*mark.iter("Data"), *mark.iter("SimpleData")):
            properties.setdefault(data.get("name", ""), data.findtext("value") or data.text or "")
        for point in points:
            given = re.sub(r" ?, ?", ",", " ".join(point.findtext("coordinates", "").split()))
            position = given.rstrip(",").split(",")
            if " " in given or len(position) not in (2, 3):
                raise InputError(f"In placemark {number}, coordinates must be longitude,latitude.")
            mode = point.findtext("altitudeMode", "").strip()
            if len(position) == 3 and mode in _DATUMS:
                position[2] += _DATUMS[mode]
            yield number, position[:2] if mode.startswith("clamp") else position, properties


def read_gpx(text: str) -> Sheet | None:
    """Return the table of waypoints, or else route or track points; None if it is not GPX."""
    root = parse_xml(text, "gpx")
    if root is None:
        return None
    present = [tag for tag in _POINTS if root.find(f".//{tag}") is not None]
    tag, *others = present or ["wpt"]
    sheet = feature_sheet(map(_feature, enumerate(root.iter(tag), 1)), _POINTS[tag])
    sheet.notes.append(f"{_POINTS[tag]}s")
    for other in others:
        sheet.warn(f"The {_POINTS[tag]}s were read, and not the {_POINTS[other]}s.")
    return sheet


def _feature(numbered: tuple[int, Element]) -> Feature:
    number, point = numbered
    properties = {part.tag: part.text for part in point.iterfind("extensions//*") if not len(part)}
    if name := point.findtext("name"):
        properties["name"] = name
    if elevation := point.findtext("ele", "").strip():
        properties["ele"] = f"{elevation} m MSL"  # as GPS receivers write it
    return number, [point.get("lon"), point.get("lat")], properties
