"""Small files in each format."""

import io
import json
import zipfile

from ris_core.files.options import ReadOptions
from ris_core.files.read import parse_points


def parse(text, kind=None, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return parse_points(data, "f", kind, ReadOptions(**options))


def geojson(position, crs=None, **properties):
    geometry = {"type": "Point", "coordinates": position}
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": [feature], **named})


def kml(*marks):
    inner = "".join(f"<Placemark>{mark}</Placemark>" for mark in marks)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{inner}</Folder></kml>'


def pin(coordinates, mode=""):
    mode = mode and f"<altitudeMode>{mode}</altitudeMode>"
    return f"<Point>{mode}<coordinates>\n {coordinates} </coordinates></Point>"


def gpx(inner):
    return f'<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">{inner}</gpx>'


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, contents in parts.items():
            archive.writestr(name, contents)
    return file.getvalue()
