"""A result as GeoJSON (RFC 7946).

Positions have no third coordinate: that would be above the ellipsoid, and we know only the ground.
"""

import math
from itertools import groupby, pairwise
from typing import Any

from ris_core.files.write import to_json
from ris_core.solver.result import Result
from ris_core.views.earth.features import Vertex, features, file_notes

Line = list[tuple[float, float]]


def geojson_file(result: Result) -> bytes:
    """Return a FeatureCollection of the places, moves, hops and route."""
    found, notes = features(result), " ".join(file_notes(result))
    collection = [
        {
            "type": "Feature",
            "geometry": _geometry(vertices),
            # A GIS shows properties and little else, so the source carries the notes too.
            "properties": {"kind": kind, "name": name, **properties}
            | ({"notes": notes} if kind == "source" else {}),
        }
        for kind, name, vertices, properties in found
    ]
    document = {"type": "FeatureCollection", "description": notes, "features": collection}
    return f"{to_json(document)}\n".encode()


def _geometry(vertices: list[Vertex]) -> dict[str, Any]:
    lines = _cut_at_antimeridian([vertex[:2] for vertex in vertices])
    if not lines:  # a place, or an upright line, which would be an invalid LineString
        return {"type": "Point", "coordinates": vertices[0][:2]}
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _cut_at_antimeridian(line: Line) -> list[Line]:
    """Return the parts of a line on each side of 180° (section 3.1.9), but those of no length."""
    parts = [line[:1]]
    for (x0, y0), (x1, y1) in pairwise(line):
        if abs(x1 - x0) > 180:
            edge = math.copysign(180, x0)
            span = x1 + 2 * edge - x0
            latitude = round(y0 + (y1 - y0) * (edge - x0) / span, 8) if span else y0
            parts[-1].append((edge, latitude))
            parts.append([(-edge, latitude)])
        parts[-1].append((x1, y1))
    distinct = ([point for point, _ in groupby(part)] for part in parts)
    return [part for part in distinct if len(part) > 1]
