"""Waypoints from GPX; without any, the points of its routes or tracks."""

from xml.etree.ElementTree import Element

from ris_core.files.formats.xml import parse_xml
from ris_core.files.sheet import Feature, Sheet, feature_sheet

_POINTS = {"wpt": "waypoint", "rtept": "route point", "trkpt": "track point"}


def read_gpx(text: str) -> Sheet | None:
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
