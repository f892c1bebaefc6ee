"""Recognizing formats that are not read, so that the error can name the format and a remedy."""

import re

from ris_core.base.errors import InputError

_MISSION = (
    "This is a drone's mission ({}), which lists commands, not places to serve. Export its "
    "waypoints from the planner as KML, or copy their latitude, longitude and height into a CSV."
)
_GIS = "This is {}; export its points from a GIS as GeoJSON or CSV."
_BEGINNINGS = {
    rb"\W{0,9}QGC WPL": _MISSION.format("a MAVLink waypoint list"),
    rb'\W{0,9}\{(?!.*"Feature).*"(fileType"\s*:\s*"Plan|groundStation")': _MISSION.format(
        "a QGroundControl plan"
    ),
    rb'\W{0,9}\{\s*"cells"\s*:\s*\[.*"nbformat"': (
        "This is a Jupyter notebook; open it in Jupyter, or give a saved scenario or points."
    ),
    rb"\W{0,9}<.*dji\.com/wpmz": _MISSION.format("a DJI wayline"),
    rb"(?i)\W{0,9}<.*<missionitem": _MISSION.format("an INAV mission"),
    rb"lchm": _MISSION.format("a Litchi mission"),
    rb"ULog\x01|\xa3\x95\x80": "This is a drone's flight log; export its positions as CSV.",
    rb"\xd0\xcf\x11\xe0": "This is an old or encrypted Excel file; save it as plain xlsx or CSV.",
    rb"\x00\x00\x27\x0a": _GIS.format("a shapefile"),
    rb"SQLite format": _GIS.format("a GeoPackage or another database"),
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "This file is compressed; unpack it first.",
    rb"%PDF": "This is a PDF; give the points as CSV.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|\0{3}.ftyp": (
        "This is a photo or another picture; give the points as CSV, or buildings as GeoJSON."
    ),
}
_PARTS = {
    ".wpml": _MISSION.format("a DJI wayline"),
    ".shp": _GIS.format("a zipped shapefile"),
    "content.xml": "This is an OpenDocument file; save it as xlsx or CSV.",
}


def refuse_unsupported_format(data: bytes) -> None:
    """Raise if `data` begins like a format that we know and do not read."""
    head = data[:5000]
    if head.lstrip().startswith(b"{"):  # a plan's keys are sorted, so its type may come late
        head += data[-5000:]
    for beginning, refusal in _BEGINNINGS.items():
        if re.match(beginning, head, re.DOTALL):
            raise InputError(refusal)


def refuse_foreign_archive(names: list[str]) -> None:
    """Raise unless a ZIP with these parts is a workbook or a KMZ."""
    names = [name.lower() for name in names]
    if any(name.startswith("xl/") for name in names):
        return
    for ending, refusal in _PARTS.items():
        if any(name.endswith(ending) for name in names):
            raise InputError(refusal)
    if not any(name.endswith(".kml") for name in names):
        raise InputError("This ZIP is no workbook and no KMZ; unpack it, and give the file inside.")
