"""Users' own points and files. They live in the browser; the server keeps no copy to hand out."""

import base64
import json
from dataclasses import replace

from markupsafe import Markup

from components.request import Reply, Request, solved
from ris_core.errors import InputError
from ris_core.files.geojson import is_geojson
from ris_core.files.read import looks_like_json, parse_points
from ris_core.files.scenarios import ScenarioFile, parse_scenario
from ris_core.files.tables import TAKEN_AS_USERS, table_points
from ris_core.files.text import check_size, decode, parse_json
from ris_core.markup import action, join, tag
from ris_core.points import METERS, UAV_COLUMNS, Points

_EDITED = {
    "label": "Label",
    "x_m": "x (m)",
    "y_m": "y (m)",
    "height_m": "Height (m)",
    "demand_mbps": "Demand (Mbit/s)",
}


def open_file(request: Request) -> Reply:
    """Read points or a saved scenario. The page changes only if the file can be solved."""
    try:
        data = base64.b64decode(request.get("contents", str, ""), validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole; open it again.") from None
    check_size(len(data))
    name = request.get("name", str, "file")
    if _is_scenario(data):
        saved = parse_scenario(data, name)
        reply = _adopt(saved)
        assert reply.adopt is not None
        reply.adopt |= {"settings": saved.scenario.changes(), "method": saved.method}
        reply.notice = f"Opened the scenario {name}."
        return reply
    points = parse_points(data, name)
    reply = _adopt(replace(request.subject, points=points))
    if TAKEN_AS_USERS in points.origin:
        reply.notice = f"{points.name} was {TAKEN_AS_USERS}."
    return reply


def _is_scenario(data: bytes) -> bool:
    try:
        return looks_like_json(text := decode(data)[0]) and not is_geojson(parse_json(text))
    except InputError:  # the reader of points says why
        return False


def _adopt(subject: ScenarioFile) -> Reply:
    subject.to_json()  # refuses what could not be saved and opened again
    solved(replace(subject, method="direct"))
    points = subject.points and json.dumps(
        subject.points.to_dict(), separators=(",", ":"), ensure_ascii=False
    )
    return Reply(adopt={"points": points})


def summary(points: Points | None) -> Markup:
    """The line on what was read."""
    return join(
        [tag("p.help", points.summary), action("Back to random users", "dropPoints")]
        if points
        else []
    )


def editor(request: Request) -> Reply:
    """The UAVs as a table of inputs. Cells that are left alone keep all of their digits."""
    rows = []
    for number, uav in enumerate(request.result.rows(), 1):
        shown = {key: uav[key] if key == "label" else f"{uav[key]:.6g}" for key in _EDITED}
        boxes = (
            tag(
                "input",
                value=shown[key],
                data_exact=uav[key],
                aria_label=f"{heading} of UAV {number}",
            )
            for key, heading in _EDITED.items()
        )
        remove = action("Remove", "removeUav", aria_label=f"Remove UAV {number}")
        rows.append(tag("tr", *(tag("td", cell) for cell in (*boxes, remove))))
    head = tag(
        "tr", *(tag("th", heading, scope="col") for heading in [*_EDITED.values(), "Action"])
    )
    return Reply(
        html={
            "editor": tag("div.scroll", tag("table.words", tag("thead", head), tag("tbody", *rows)))
        }
    )


def edit(request: Request) -> Reply:
    """The table's rows as the page's UAVs."""
    rows = request.get("rows", list, [])
    if not all(isinstance(row, list) for row in rows):
        raise InputError("The table did not arrive whole; reload the page.")
    cells = enumerate(([str(cell).strip() for cell in row] for row in rows), 1)
    points = table_points(["label", *METERS, *UAV_COLUMNS], cells, "uavs", name="Your table")
    return _adopt(replace(request.subject, points=replace(points, origin="")))
