"""The card that shows the place: the 3D scene, which `instrument` fills, or the power map."""

from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html

from ris_core.views.charts.spec import BEAM, BLOCKED, CLEAR
from ris_core.views.figures.frame import MOVED
from ris_core.views.figures.scene.stage import VIEWS

from .. import state
from ..parts import card, choice, swatch
from ..plot import Plot
from ..shell import slide_link
from . import power_map

SCENE, FLAT = Plot("scene"), "flat"
_VIEWS = {"scene": "Scene", "map": "Power map"}
VIEW = state.Field("view", "place-view", "scene", _VIEWS)
state.follow(VIEW.control)
NOTE, CAMERAS, MAP_HOLDER = "scene-note", "cameras", "map-holder"
CAMERA_BUTTONS = {name: f"camera-{name}" for name in VIEWS}


def layout() -> html.Section:
    views = choice(VIEW.control, _VIEWS, VIEW.default, "View of the place")
    head = html.Div([views, _cameras(), slide_link("scene", VIEW)], className="card-head")
    foot = html.Div([_legend(), html.P(id=NOTE, className="note")], className="foot")
    picture = html.Div([SCENE.layout(), foot, html.Div(id=MAP_HOLDER)], className="picture")
    return card(head, picture, dcc.Store(FLAT), kind="place")


def scene_alone() -> list[Any]:
    """Return the scene without its card, for a slide."""
    return [SCENE.layout(), html.Div([_legend(), _cameras()], className="foot"), dcc.Store(FLAT)]


def _legend() -> html.Div:
    entries = [
        swatch("Clear", CLEAR, "line"),
        swatch("Blocked", BLOCKED, "dashes"),
        swatch("Beam", BEAM, "line"),
        swatch("UAV's move", MOVED, "line moves"),  # shown only while the scene has one
    ]
    return html.Div(entries, className="row key note")


def _cameras() -> html.Div:
    buttons = [html.Button(name.capitalize(), button) for name, button in CAMERA_BUTTONS.items()]
    return html.Div(buttons, CAMERAS, className="row")


@callback(Output(MAP_HOLDER, "children"), Input(VIEW.control, "value"), prevent_initial_call=True)
def mount(view: str) -> list[Any]:
    """Lay the map over the scene, since a 3D graph that is mounted again leaks a WebGL context."""
    return power_map.layout() if view == "map" else []


clientside_callback(
    ClientsideFunction("camera", "press"),
    *(Input(button, "n_clicks") for button in CAMERA_BUTTONS.values()),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("plots", "probeWebGl"),
    Output(FLAT, "data"),
    Output(SCENE.name, "config"),
    Input(FLAT, "id"),
    State(SCENE.name, "config"),
)
clientside_callback("(flat) => flat", Output(CAMERAS, "hidden"), Input(FLAT, "data"))
