"""Placemarks from KML and KMZ."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ris_core.base.errors import InputError
from ris_core.files.formats.xml import parse_xml
from ris_core.files.sheet import Feature, Sheet, feature_sheet
from ris_core.files.text import check_size

_NOT_POINTS = ("LineString", "LinearRing", "Polygon", "Track", "Model")
_DATUMS = {"absolute": " m MSL", "relativeToGround": " m AGL", "relativeToSeaFloor": " m AGL"}


def kml_in(archive: zipfile.ZipFile) -> bytes | None:
    """The main document of a KMZ; its pictures are not unpacked."""
    parts = [
        part
        for part in archive.infolist()
        if part.filename.lower().endswith(".kml") and not part.filename.startswith("__MACOSX")
    ]
    if len(parts) > 1:
        raise InputError("This KMZ holds several KML files; unpack it, and give one of them.")
    for part in parts:
        check_size(part.file_size, "Unpacked, the file")
        with archive.open(part) as file:
            return file.read(part.file_size)
    return None


def read_kml(text: str) -> Sheet | None:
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
