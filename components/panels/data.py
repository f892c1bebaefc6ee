"""Users' own files. The points live in their browser; the server keeps no copy to hand out."""

import base64
import json

from components.request import Reply, Request
from ris_core.errors import InputError
from ris_core.files.read import parse_points
from ris_core.files.scenarios import ScenarioFile
from ris_core.markup import action, join, tag
from ris_core.points import Points


def open_file(request: Request) -> Reply:
    """Read a dropped file. It replaces the page's points only if it solves."""
    try:
        data = base64.b64decode(request.get("contents", str, ""), validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole; open it again.") from None
    points = parse_points(data, request.get("name", str, "file"))
    subject = request.subject
    ScenarioFile(subject.scenario, "direct", points).solve()
    return Reply(adopt={"points": _packed(points)})


def describe(request: Request) -> Reply:
    """The line on what was read."""
    points = request.subject.points
    back = action("Back to random users", "dropPoints")
    return Reply(
        html={"points-summary": join([tag("p.help", points.summary), back]) if points else ""}
    )


def _packed(points: Points) -> str:
    return json.dumps(points.to_dict(), separators=(",", ":"), ensure_ascii=False)
