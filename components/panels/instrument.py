"""What follows a slider at once, in one request: the answer, the scene and the beam."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, html

from components import appearance, state
from components.gate import Gate
from components.panels import answer
from components.parts import card, choice, heading
from components.plot import Plot, packed
from components.request import Request, solved
from ris_core.base.errors import InputError
from ris_core.methods import PAPER
from ris_core.physics.sites.site import uses_distance
from ris_core.views.charts.interactive import Figure
from ris_core.views.charts.spec import PINNED
from ris_core.views.figures.beam import Overlay, beam_figure
from ris_core.views.figures.flat import flatten
from ris_core.views.figures.scene import scene_figure

SCENE, BEAM = Plot("scene"), Plot("beam")
SCENE_NOTE, CAMERAS, BEAM_VIEW = "scene-note", "cameras", "beam-view"
CAMERA_BUTTONS = {name: f"camera-{name}" for name in ("oblique", "top", "side")}
GATE = Gate("instrument", Input(BEAM_VIEW, "value"), Input(appearance.FLAT, "data"))


def layout() -> list[Any]:
    buttons = [html.Button(name.capitalize(), button) for name, button in CAMERA_BUTTONS.items()]
    cameras = html.Div(buttons, CAMERAS, className="row")
    views = choice(
        BEAM_VIEW, {"sine": "sin-AoD", "polar": "Polar", "map": "2D"}, "sine", "Beam view"
    )
    note = html.P(id=SCENE_NOTE, className="note")
    return [
        *GATE.layout("leading"),
        answer.layout(),
        card(heading("Scene", cameras), SCENE.layout(), note, kind="scene"),
        card(heading("Beam pattern", views), BEAM.layout()),
    ]


@callback(
    SCENE.output,
    BEAM.output,
    Output(SCENE_NOTE, "children"),
    *answer.OUTPUTS,
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[Any, ...]:
    request = Request(data)
    scene, note, beam = figures(request)
    pinned = request.pinned_result
    return packed(scene), packed(beam), note, *answer.contents(request.result, pinned)


def figures(request: Request) -> tuple[Figure, str, Figure]:
    """The scene, its note and the beam."""
    result, pinned = request.result, request.pinned_result
    # While d_G is dragged, the axes span its whole range so that they can hold still.
    wide = request.get("wide", bool, False) and uses_distance(result.scenario, result.points)
    scene, note = scene_figure(result, pinned, wide=wide)
    if request.option(appearance.FLAT):
        scene, note = flatten(scene), "Without WebGL, a top and a side view stand in for the scene."
    others = [Overlay("Pinned", pinned, PINNED)] if pinned else []
    if result.steps:
        with suppress(InputError):  # the paper's RIS may sit on a UAV
            paper = solved(replace(request.subject, method=PAPER.name))
            others.append(Overlay(PAPER.label, paper, PAPER.color))
    return scene, note, beam_figure(result, request.option(BEAM_VIEW), others, wide=wide)


clientside_callback(
    ClientsideFunction("plots", "moveCamera"),
    *(Input(button, "n_clicks") for button in CAMERA_BUTTONS.values()),
    State(SCENE.name, "id"),
    prevent_initial_call=True,
)
clientside_callback("(flat) => flat", Output(CAMERAS, "hidden"), Input(appearance.FLAT, "data"))
