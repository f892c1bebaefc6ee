"""Users' own points and files. They live in the browser; the server keeps no copy to hand out."""

import base64
import json
from collections.abc import Sequence
from dataclasses import replace

from markupsafe import Markup

from components.request import Reply, Request, solved
from ris_core.base.errors import InputError, OptionError
from ris_core.base.points import METERS, UAV_COLUMNS, Points
from ris_core.files.formats.geojson import is_geojson, looks_like_json
from ris_core.files.options import ReadOptions
from ris_core.files.read import parse_points
from ris_core.files.sheet import Sheet
from ris_core.files.tables import TAKEN_AS_USERS, table_points
from ris_core.files.text import check_size, decode, parse_json
from ris_core.solver.scenario_file import ScenarioFile, parse_scenario
from ris_core.views.markup import action, join, tag

_OPTIONS = {
    "ground_elevation_m": "Ground elevation (m above sea level)",
    "crs": "Coordinate system (EPSG code)",
    "encoding": "Encoding",
    "demand_mbps": "Demand of each UAV (Mbit/s)",
}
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
        reply.html["file-options"] = ""
        reply.notice = f"Opened the scenario {name}."
        return reply
    typed = {key: str(v) for key, v in request.get("reading", dict, {}).items() if key in _OPTIONS}
    try:
        points = parse_points(data, name, options=ReadOptions(**typed))
    except OptionError as error:
        return Reply(html={"file-options": _ask(typed, [error.option], str(error))})
    reply = _adopt(replace(request.subject, points=points))
    reply.html["file-options"] = _ask(typed, points.asks)
    if TAKEN_AS_USERS in points.origin:
        reply.notice = f"{points.name} was {TAKEN_AS_USERS}."
    return reply


def _ask(typed: dict[str, str], needed: Sequence[str], refusal: str | None = None) -> Markup:
    """A box for each option that the file needs or has been given."""
    boxes = [
        tag("label.field", label, tag("input", type="text", name=key, value=typed.get(key)))
        for key, label in _OPTIONS.items()
        if key in needed or typed.get(key)
    ]
    again = action("Read the file again", "reread") if boxes else None
    return join([refusal and tag("p.bad", refusal, role="alert"), *boxes, again])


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
    points = table_points(Sheet(["label", *METERS, *UAV_COLUMNS], cells), "uavs", "Your table")
    return _adopt(replace(request.subject, points=replace(points, origin="")))
