"""The table of UAVs, which assets/editor.js draws. An edit makes them the visitor's own points."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, callback, clientside_callback, dcc, html

from ris_core.base.errors import InputError, quote
from ris_core.base.points import DEGREES, LIMITS, METERS, UAV_COLUMNS, Points, make_points
from ris_core.files.numbers import typed_number

from .. import state
from ..actions import Step, action, is_geographic, takes
from ..gate import Gate
from ..parts import Fold, note, row
from ..request import Request, solved
from . import upload

TABLE, ROWS, UNDO = "editor", "editor-rows", "undo-edits"
GATE = Gate("editor", when="afterDrag")
_NAME = "Your table"
_COLUMNS = {
    "label": "Label",
    "x_m": "East (m)",
    "y_m": "North (m)",
    "height_m": "Height (m)",
    "demand_mbps": "Demand (Mbit/s)",
}
Row = dict[str, Any]


def _body(_request: Request) -> list[Any]:
    return [
        *GATE.layout(),
        note(
            "Places count from the source, and are those before any plan moves the UAVs. An edit "
            "turns them into your own list, without their users. The region's center, which "
            "Midpoint and Overhead use, becomes the middle of the list."
        ),
        html.Div(id=TABLE, disable_n_clicks=True),
        row(
            html.Button("Add a UAV", **takes("edit_uavs", add=True)),
            html.Button("Undo my edits", UNDO, disable_n_clicks=True),
        ),
        dcc.Store(ROWS),
    ]


FOLD = Fold("editor", "Add, move and remove UAVs", _body)


@callback(Output(ROWS, "data"), GATE.input, running=GATE.running, prevent_initial_call=True)
def show(data: state.Data) -> state.Data:
    request = Request(data)
    rows = [
        {key: uav[key] if key == "label" else f"{uav[key]:z.6g}" for key in _COLUMNS}
        for uav in request.answer(_uavs)[0]
    ]
    points = request.get("files", dict, {}).get("points") or {}
    return {"columns": _COLUMNS, "rows": rows, "digest": points.get("digest")}


def _uavs(request: Request) -> tuple[list[Row], Any]:
    """Return a row for each UAV at home, and the site's map frame."""
    staying = request.subject.scenario.replace(uav_shift_m=0, uav_ceiling_m=None)
    result = solved(replace(request.subject, scenario=staying, method="direct"))
    return result.rows(), result.solution.site.frame


@action
def edit_uavs(step: Step) -> None:
    """Edit the table: `add` a UAV, `remove` one, or put `text` in the `column` of the UAV `at`."""
    step.store_source_position()
    rows, frame = step.answer(_uavs)
    given = step.subject.points
    # On the Earth they keep their degrees, so that correcting the source does not move them.
    in_degrees = is_geographic(step.subject) and (given is None or given.geographic)
    if given and given.kind == "uavs" and in_degrees:  # with all their digits
        for uav, *degrees in zip(rows, *(given.columns[name] for name in DEGREES), strict=True):
            uav["longitude_deg"], uav["latitude_deg"] = degrees
    moved = _edit(step, rows)
    if moved and in_degrees:
        [place] = frame.to_degrees(np.array([[moved["x_m"], moved["y_m"]]]))
        moved["longitude_deg"], moved["latitude_deg"] = place
    scenario = step.subject.scenario
    for uav in rows:  # a list in meters counts from where the source began
        uav["x_m"] = round(uav["x_m"] + scenario.source_east_m, 9)
        uav["y_m"] = round(uav["y_m"] + scenario.source_north_m, 9)
    upload.attach_files(step, points=_points(rows, in_degrees))
    step.reply["files"]["points"]["edited"] = True


def _edit(step: Step, rows: list[Row]) -> Row | None:
    """Change `rows`, and return the one that has a new place, if any."""
    if step.get("add", bool, False):
        last = rows[-1]
        rows.append(last | {"label": f"New {len(rows) + 1}", "x_m": round(last["x_m"] + 50)})
        return rows[-1]
    at, column = step.get("at", int, -1), step.get("column", str, "")
    if not 0 <= at < len(rows):
        raise InputError("That UAV is no longer in the table.")
    if step.get("remove", bool, False):
        del rows[at]
    elif column in _COLUMNS:
        text = step.get("text", str, "").strip()
        rows[at][column] = text if column == "label" else _number(text, column, at)
    return rows[at] if column in METERS else None


def _number(text: str, column: str, at: int) -> float:
    low, high, unit = LIMITS[column]
    number = typed_number(text, unit.split()[0])
    if number is None or not low <= number <= high:
        raise InputError(
            f"{_COLUMNS[column]} of UAV {at + 1} must be a number from {low:,g} to {high:,g}, "
            f"not {quote(text)}."
        )
    return number


def _points(rows: list[Row], in_degrees: bool) -> Points:
    keys = {name: f"{name}_deg" for name in DEGREES} if in_degrees else {n: n for n in METERS}
    keys |= {name: name for name in UAV_COLUMNS}
    columns = {name: [uav[key] for uav in rows] for name, key in keys.items()}
    return make_points("uavs", columns, [uav["label"] for uav in rows], name=_NAME)


clientside_callback(
    ClientsideFunction("editor", "draw"), Input(ROWS, "data"), prevent_initial_call=True
)
