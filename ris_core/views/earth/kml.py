"""A result as OGC KML 2.2, in the air. Its schema fixes the order of each element's children."""

import html
import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ris_core.solver.result import Result
from ris_core.views.charts.spec import BEAM, BLOCKED, CLEAR, DETOUR, GRAY, PARTS
from ris_core.views.earth.features import Feature, features, file_notes

_FOLDERS = {
    "Places": ("source", "ris", "relay", "uav"),
    "Moves": ("move",),
    "Hops": ("hop",),
    "Route": ("route",),
}
_COLORS = {
    "source": "#ffffff",
    "ris": BEAM,
    "relay": BEAM,
    "uav": CLEAR,
    "move": PARTS[1],
    "hop": CLEAR,
    "bounced": DETOUR,
    "blocked": BLOCKED,
    "route": GRAY,
}
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def kml_file(result: Result) -> bytes:
    """Return a document with folders of the places, moves, hops and route."""
    found = features(result)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    # A globe shows a description as HTML, so it is escaped once more than other text.
    notes = "".join(f"<p>{html.escape(note, quote=False)}</p>" for note in file_notes(result))
    _add(document, name="Backhaul design", open="1", description=notes)
    for name, color in _COLORS.items():
        style = SubElement(document, "Style", id=name)
        aabbggrr = f"ff{color[5:]}{color[3:5]}{color[1:3]}"
        _add(SubElement(style, "IconStyle"), color=aabbggrr)
        _add(SubElement(style, "LineStyle"), color=aabbggrr, width="3")
    for name, kinds in _FOLDERS.items():
        if members := [feature for feature in found if feature.kind in kinds]:
            folder = SubElement(document, "Folder")
            _add(folder, name=name)
            folder.extend([_placemark(feature) for feature in members])
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()


def _add(parent: Element, /, **children: str) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = _NOT_XML.sub("\ufffd", text)


def _style(feature: Feature) -> str:
    if feature.kind == "hop" and len(feature.vertices) > 2:
        return "bounced"
    is_blocked = feature.kind == "hop" and feature.properties.get("line_of_sight") is False
    return "blocked" if is_blocked else feature.kind


def _placemark(feature: Feature) -> Element:
    placemark = Element("Placemark")
    _add(placemark, name=feature.name, styleUrl=f"#{_style(feature)}")
    data = SubElement(placemark, "ExtendedData")
    for name, value in {"kind": feature.kind, **feature.properties}.items():
        text = str(value).lower() if isinstance(value, bool) else html.escape(str(value))
        _add(SubElement(data, "Data", name=name), value=text)
    is_place = len(feature.vertices) == 1
    _add(
        SubElement(placemark, "Point" if is_place else "LineString"),
        extrude=str(int(is_place)),  # a stem down to the ground
        altitudeMode="relativeToGround",
        coordinates=" ".join(f"{x:.8f},{y:.8f},{z:.3f}" for x, y, z in feature.vertices),
    )
    return placemark
