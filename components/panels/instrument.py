"""What follows a slider at once, in one request: the answer, the scene and the beam."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import Input, Output, callback, no_update, set_props

from components import state
from components.gate import Gate
from components.panels import answer, cdf, place, power_map
from components.parts import card, choice, heading, note
from components.plot import Plot, packed
from components.request import Request, searches_city, solved
from components.server.line import LINE
from ris_core.base.errors import InputError
from ris_core.methods import MANUAL, PAPER
from ris_core.physics.sites.site import uses_distance
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.spec import PINNED
from ris_core.views.figures.beam import Overlay, beam_figure
from ris_core.views.figures.flat import flatten
from ris_core.views.figures.scene.figure import scene_figure

BEAM, BEAM_VIEW = Plot("beam"), "beam-view"
GATE = Gate(
    "instrument",
    Input(BEAM_VIEW, "value"),
    Input(cdf.VIEW, "value"),
    Input(place.VIEW, "value"),
    Input(place.FLAT, "data"),
    Input(power_map.BEST, "data", allow_optional=True),
)
_HELD = "The RIS keeps its place while you drag, and searches again when you let go."


def layout() -> list[Any]:
    views = {"sine": "Line", "polar": "Polar", "map": "2D"}
    about = note("Gain each way. Dots are UAVs; a shaded band is within 3 dB of its beam's peak.")
    title = heading("Beam", choice(BEAM_VIEW, views, "sine", "Beam view"))
    beam = card(title, about, BEAM.layout(), kind="beam")
    return [*GATE.layout("leading"), place.layout(), answer.layout(), beam]


@callback(
    place.SCENE.output,
    BEAM.output,
    *(
        Output(name, "children")
        for name in (answer.POWER, place.NOTE, answer.ADVICE, answer.DESIGN)
    ),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
@LINE.turn()
def show(data: state.Data) -> tuple[Any, ...]:
    request = Request(data)
    held = _held(request)
    result, pinned = solved(held) if held else request.result, request.pinned_result
    # While d_G is dragged, not just clicked, the axes span its whole range so that they hold still.
    wide = request.turn > 0 and request.dragging == "distance_m"
    wide = wide and uses_distance(result.scenario, result.points)
    beam = beam_figure(result, request.option(BEAM_VIEW), _overlays(request, result), wide=wide)
    beam["layout"]["meta"] = {"wide": wide}
    brief = request.turn % 3 > 0  # in a drag, the small print follows every third request
    if wide or held or brief:
        GATE.again(data, after_drag=True)
    if best := request.option(power_map.BEST):
        set_props(power_map.GAP, {"children": power_map.gap(result, best)})
    if cdf.is_live(request):
        cdf.follow_drag(request, benchmarks=not brief)
    scene, about = _scene(request, result, wide)
    words = (
        [about, answer.advice(result, pinned, _HELD if held else None), answer.design(result)]
        if not brief
        else [no_update] * 3
    )
    return scene, packed(beam), answer.power(result), *words


def _scene(request: Request, result: Result, wide: bool) -> tuple[Any, Any]:
    if request.option(place.VIEW) == "map":
        return no_update, no_update
    scene, about = scene_figure(result, request.pinned_result, wide=wide)
    if request.option(place.FLAT):
        return packed(flatten(scene, result)), "Without WebGL, a top and a side view stand in."
    known = request.get("drawn", dict, {}).get("keys")
    return packed(scene, known if isinstance(known, list) else ()), about


def _held(request: Request) -> ScenarioFile | None:
    """A search among buildings is too slow for a drag, so the RIS stays where it is drawn."""
    subject, method, at = (
        request.subject,
        request.method,
        request.get("drawn", dict, {}).get("place"),
    )
    scenario = subject.scenario
    searches = method.has_ris and searches_city(subject)
    if not (searches and request.dragging and isinstance(at, list) and len(at) == 3):
        return None
    moved = scenario.replace(ris_x_m=at[0], ris_y_m=at[1])
    if scenario.free_height and request.dragging != "height_m":
        moved = moved.replace(height_m=at[2])
    return replace(subject, scenario=moved, method=MANUAL.name)


def _overlays(request: Request, result: Result) -> list[Overlay]:
    pinned = request.pinned_result
    others = [Overlay("Pinned", pinned, PINNED)] if pinned else []
    if result.steps:
        with suppress(InputError):  # the paper's RIS may sit on a UAV
            paper = solved(replace(request.subject, method=PAPER.name))
            others.append(Overlay(PAPER.label, paper, PAPER.color))
    return others
