"""What follows a slider at once, in one request: the answer, the scene and the beam."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import Input, Output, callback, html, no_update, set_props

from ris_core.base.errors import InputError
from ris_core.methods import MANUAL, PAPER
from ris_core.physics.sites.site import uses_distance
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.spec import PINNED
from ris_core.views.figures.beam import BEAM_VIEWS, Overlay, beam_figure
from ris_core.views.figures.flat import flatten
from ris_core.views.figures.scene.figure import scene_figure

from .. import state
from ..gate import Gate
from ..parts import card, choice, heading
from ..plot import Plot, packed
from ..request import Request, is_quick, searches_city, solved
from ..shell import slide_link
from . import answer, cdf, place, power_map

BEAM = Plot("beam")
BEAM_VIEW = state.Field("beam", "beam-view", "sine", BEAM_VIEWS)
state.follow(BEAM_VIEW.control)
FIELDS = (place.VIEW, BEAM_VIEW, cdf.VIEW)
GATE = Gate(
    "instrument",
    Input(place.FLAT, "data"),
    Input(power_map.BEST, "data", allow_optional=True),
    fields=FIELDS,
)
HELD = "The RIS keeps its place while you drag, and searches again when you let go."
BEAM_KEY = "Dots are UAVs. A shaded band is within 3 dB of its beam's peak."


def beam_card() -> html.Section:
    views = choice(BEAM_VIEW.control, BEAM_VIEWS, BEAM_VIEW.default, "Beam view")
    about = html.P("Dots are UAVs", className="note", title=BEAM_KEY)
    title = heading("Beam", about, views, slide_link("beam", BEAM_VIEW))
    return card(title, BEAM.layout(), kind="beam")


@callback(
    place.SCENE.output,
    BEAM.output,
    *(Output(name, "children") for name in (answer.POWER, place.NOTE, *answer.SMALL_PRINT)),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> list[Any]:
    request = Request(data)
    *outputs, gap = request.answer(_draw, is_quick_now(request))
    if is_provisional(request) or _is_brief(request):
        GATE.again(data, after_drag=True)
    if gap:
        set_props(power_map.GAP, {"children": gap})
    if cdf.is_live(request):
        cdf.follow_drag(request, benchmarks=not _is_brief(request))
    return outputs


def is_quick_now(request: Request) -> bool:
    return all(map(is_quick, filter(None, [held(request) or request.subject, request.pinned])))


def is_provisional(request: Request) -> bool:
    """Whether the pictures must be drawn again once the slider is let go."""
    return bool(held(request)) or _is_wide(request)


def _is_wide(request: Request) -> bool:
    """While d_G is dragged, not just clicked, the axes span its whole range to hold still."""
    dragged = request.turn > 0 and request.dragging == "distance_m"
    return dragged and uses_distance(request.subject.scenario, request.subject.points)


def _is_brief(request: Request) -> bool:
    """In a drag, the small print follows every third request."""
    return request.turn % 3 > 0


def _draw(request: Request) -> tuple[Any, ...]:
    """The outputs, and then the gap to the map's best place."""
    kept = held(request)
    result = solved(kept or request.subject)
    is_covered = request.field(place.VIEW) == "map"
    picture, about = (no_update, no_update) if is_covered else scene(request, result)
    words: list[Any] = [no_update] * (1 + len(answer.SMALL_PRINT))
    if not _is_brief(request):
        words = [about, *answer.small_print(result, request.pinned_result, HELD if kept else None)]
    gap = power_map.gap(result, request.option(power_map.BEST))
    return picture, beam(request, result), answer.power(result), *words, gap


def beam(request: Request, result: Result) -> str:
    wide = _is_wide(request)
    figure = beam_figure(result, request.field(BEAM_VIEW), _overlays(request, result), wide=wide)
    # With the beam too, since the scene is not drawn while the map covers it.
    searched_m = result.ris_position_m if searches_city(request.subject) else None
    figure["layout"]["meta"] = {"wide": wide, "place": searched_m}
    return packed(figure)


def scene(request: Request, result: Result) -> tuple[str, str]:
    """The figure, and a note on how it is drawn."""
    figure, about = scene_figure(result, request.pinned_result, wide=_is_wide(request))
    if request.option(place.FLAT):
        return packed(flatten(figure, result)), "Without WebGL, a top and a side view stand in."
    known = request.get("drawn", dict, {}).get("keys")
    return packed(figure, known if isinstance(known, list) else ()), about


def held(request: Request) -> ScenarioFile | None:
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
