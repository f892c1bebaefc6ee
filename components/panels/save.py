"""Downloads of what is on the page."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import ClientsideFunction, Input, clientside_callback

from ris_core.base.errors import unknown_name_error
from ris_core.views import exports
from ris_core.views.exports import channels_file
from ris_core.views.html_report import html_report

from ..actions import Step, action
from ..parts import menu
from ..request import Request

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
# file name → menu entry, writer
EXPORTS: dict[str, tuple[str, Callable[[Request], bytes]]] = {
    "scenario.json": ("Scenario, with its files", lambda r: r.subject.to_json().encode()),
    "link-budget.csv": ("Link budget (CSV)", lambda r: exports.budget_csv(r.result)),
    "phases.csv": ("Phases (CSV)", lambda r: exports.phases_csv(r.result)),
    "design.mat": ("Design (MATLAB)", lambda r: exports.design_mat(r.result)),
    "channels.mat": ("Channels (MATLAB)", lambda r: channels_file(r.result, "mat")),
    "channels.npz": ("Channels (NumPy)", lambda r: channels_file(r.result, "npz")),
    "reproduce.py": ("Python snippet", lambda r: exports.python_script(r.result)),
    "report.html": ("Report (HTML)", lambda r: html_report(r.result)),
    "users.csv": ("Template for users", lambda _: _USERS),
    "uavs.csv": ("Template for UAVs", lambda _: _UAVS),
}
_NEED_NO_SOLVE = ("scenario.json", "users.csv", "uavs.csv")


def layout() -> list[Any]:
    titles = {name: title for name, (title, _) in EXPORTS.items()}
    return [menu(MENU, titles, None, placeholder="Save")]


@action
def save(step: Step) -> None:
    if (name := step.get("name", str, "")) not in EXPORTS:
        raise unknown_name_error("file", name, EXPORTS)
    quick = True if name in _NEED_NO_SOLVE else None
    step.download(step.answer(partial(_export, name), quick), name)


def _export(name: str, request: Request) -> bytes:
    return EXPORTS[name][1](request)


clientside_callback(
    ClientsideFunction("controls", "take"), Input(MENU, "value"), prevent_initial_call=True
)
