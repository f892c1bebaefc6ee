"""Downloads of what is on the page."""

from functools import partial
from typing import Any

from dash import ClientsideFunction, Input, clientside_callback

from ris_core.base.errors import unknown_name_error
from ris_core.views.earth.mission import mission_summary, plan_file
from ris_core.views.exports import find_writer

from ..actions import Step, action
from ..parts import menu
from ..request import Request
from ..words import in_page_words

MENU = "save"
_USERS = b"""name,latitude,longitude
North gate,37.5672,126.9779
Library,37.5663,126.9786
Park,37.5651,126.9765
"""
_UAVS = b"""name,x_m,y_m,height_m,demand_mbps
West,850,-120,45,40
Middle,1000,60,60,55
East,1190,110,50,35
"""
TITLES = {
    "scenario.json": "Scenario, with its files",
    "report.html": "Brief and report (HTML)",
    "site.geojson": "Map for QGIS (GeoJSON)",
    "site.kml": "Google Earth (KML)",
    "mission.plan": "QGroundControl mission",
    "link-budget.csv": "Link budget (CSV)",
    "phases.csv": "Phases (CSV)",
    "design.mat": "Design (MATLAB)",
    "channels.mat": "Channels (MATLAB)",
    "channels.npz": "Channels (NumPy)",
    "reproduce.py": "Python snippet",
    "users.csv": "Template for users",
    "uavs.csv": "Template for UAVs",
}
"""Each file's entry in the menu. Its name chooses the writer, as with `Result.save`."""
_SEE_BRIEF = "Save the brief too: it says what to check before you fly."
_TEMPLATES = {"users.csv": _USERS, "uavs.csv": _UAVS}


def layout() -> list[Any]:
    return [menu(MENU, TITLES, None, placeholder="Save")]


@action
def save(step: Step) -> None:
    if (name := step.get("name", str, "")) not in TITLES:
        raise unknown_name_error("file", name, TITLES)
    if name in _TEMPLATES:
        step.download(_TEMPLATES[name], name)
    elif name == "scenario.json":  # with no solve, so that one that fails can be saved too
        step.download(step.subject.to_json().encode(), name)
    else:
        contents, notes = step.answer(partial(_export, name))
        step.download(contents, name)
        for note in notes:
            step.notify(in_page_words(note))


def _export(name: str, request: Request) -> tuple[bytes, list[str]]:
    """Return a file and, since a ground station shows no notes, a few on a mission."""
    result, write = request.result, find_writer(name)
    return write(result), [*mission_summary(result), _SEE_BRIEF] if write is plan_file else []


clientside_callback(
    ClientsideFunction("controls", "take"), Input(MENU, "value"), prevent_initial_call=True
)
