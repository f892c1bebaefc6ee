"""What follows a slider at once, in one request: the answer, the scene and the beam."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from dash import Input, Output, callback, html, no_update, set_props

from ris_core.base.errors import InputError
from ris_core.base.scenario import MAX_RANGE_M, MAX_UAVS
from ris_core.base.units import Floats
from ris_core.methods import MANUAL, PAPER
from ris_core.physics.sites.site import uses_distance
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.spec import PINNED
from ris_core.views.figures.beam import BEAM_VIEWS, Overlay, beam_figure
from ris_core.views.figures.flat import top_and_side_views
from ris_core.views.figures.frame import source_move_m
from ris_core.views.figures.scene.figure import MOVES_NOTE, scene_figure

from .. import state
from ..gate import Gate
from ..parts import card, choice, heading
from ..plot import Plot, packed
from ..request import Request, is_quick, reflects, searches_city, solved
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
FIXED_NOTICE = "The RIS keeps its place while you drag, and searches again when you let go."
_DRIFT_NOTICE = "The drift is checked when you let go."
BEAM_LEGEND = "Dots are UAVs. A shaded band is within 3 dB of its beam's peak."


def beam_card() -> html.Section:
    views = choice(BEAM_VIEW.control, BEAM_VIEWS, BEAM_VIEW.default, "Beam view")
    about = html.P("Dots are UAVs", className="note", title=BEAM_LEGEND)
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
    if is_provisional(request) or _skips_small_print(request):
        GATE.again(data, after_drag=True)
    if gap:
        set_props(power_map.GAP, {"children": gap})
    if cdf.updates_with_drag(request):
        cdf.follow_drag(request, benchmarks=not _skips_small_print(request))
    return outputs


def is_quick_now(request: Request) -> bool:
    return all(
        map(is_quick, filter(None, [with_ris_fixed(request) or request.subject, request.pinned]))
    )


def is_provisional(request: Request) -> bool:
    """Return whether the pictures must be drawn again once the slider is let go."""
    return bool(with_ris_fixed(request)) or _needs_wide_axes(request) or _skips_drift(request)


def _skips_drift(request: Request) -> bool:
    """Return whether to leave out the drift, which is four fifths of a solve with reflections."""
    return bool(request.dragging) and reflects(request.subject)


def solve_for_now(request: Request) -> tuple[Result, str | None]:
    """Return the result to draw, and a notice if a drag has left something out of it."""
    fixed = with_ris_fixed(request)
    subject, notice = (fixed, FIXED_NOTICE) if fixed else (request.subject, None)
    if _skips_drift(request) and not searches_city(subject):
        subject = replace(subject, scenario=subject.scenario.replace(drift_m=0))
        notice = notice or _DRIFT_NOTICE
    return solved(subject), notice


def _needs_wide_axes(request: Request) -> bool:
    """Return whether d_G is dragged, not just clicked, so that steady axes must span its range."""
    dragged = request.turn > 0 and request.dragging == "distance_m"
    return dragged and uses_distance(request.subject.scenario, request.subject.points)


def _skips_small_print(request: Request) -> bool:
    """Return whether to skip the small print, which a drag updates only every third request."""
    return request.turn % 3 > 0 and not _skips_drift(request)  # which it must say


def _draw(request: Request) -> tuple[Any, ...]:
    """Return the outputs, followed by the sentence on the gap to the map's best place."""
    result, notice = solve_for_now(request)
    is_covered = request.field(place.VIEW) == "map"
    picture, about = (no_update, no_update) if is_covered else scene(request, result)
    words: list[Any] = [no_update] * (1 + len(answer.SMALL_PRINT))
    if not _skips_small_print(request):
        words = [
            about,
            *answer.small_print(result, request.pinned_result, notice),
        ]
    gap = power_map.gap(result, request.option(power_map.BEST))
    return picture, beam(request, result), answer.power(result), *words, gap


def beam(request: Request, result: Result) -> str:
    wide = _needs_wide_axes(request)
    figure = beam_figure(result, request.field(BEAM_VIEW), _overlays(request, result), wide=wide)
    # With the beam too, since the scene is not drawn while the map covers it.
    searched_m = result.ris_position_m if searches_city(request.subject) else None
    figure["layout"]["meta"] = {
        "wide": wide,
        "place": searched_m,
        "sourceMove": source_move_m(result),
    }
    return packed(figure)


def scene(request: Request, result: Result) -> tuple[str, str]:
    """Return the packed 3D scene, and a note on how it is drawn."""
    wide, held_m = _needs_wide_axes(request), _held_turns_m(request)
    figure, about = scene_figure(result, request.pinned_result, wide=wide, held_m=held_m)
    if request.option(place.FLAT):
        return packed(
            top_and_side_views(figure, result)
        ), "Without WebGL, a top and a side view stand in."
    known = request.get("drawn", dict, {}).get("keys")
    return packed(figure, known if isinstance(known, list) else ()), about.removeprefix(MOVES_NOTE)


def _held_turns_m(request: Request) -> Floats | None:
    """Return, in a drag, the turns of reflected paths that the drawn scene has room for."""
    if not (request.dragging and reflects(request.subject)):
        return None
    try:
        sent = request.get("drawn", dict, {})["held"][: 2 * (MAX_UAVS + 1)]
        held_m = np.array(sent, dtype=float).reshape(-1, 3)
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    return held_m if (np.abs(held_m) <= MAX_RANGE_M).all() else None


def with_ris_fixed(request: Request) -> ScenarioFile | None:
    """Return the scenario with the RIS fixed where it is drawn, or None if it need not be.

    A search among buildings is too slow for a drag. The place counts from where the source began,
    so the RIS stays in the city while the source is dragged. UAVs that may move are planned for it.
    """
    subject, method = request.subject, request.method
    drawn_m = request.get("drawn", dict, {}).get("place")
    scenario = subject.scenario
    searches = method.has_ris and searches_city(subject)
    if not (searches and request.dragging and isinstance(drawn_m, list) and len(drawn_m) == 3):
        return None
    moved = scenario.replace(ris_x_m=drawn_m[0], ris_y_m=drawn_m[1])
    moved = moved.replace(
        ris_x_m=moved.ris_x_m - scenario.source_east_m,
        ris_y_m=moved.ris_y_m - scenario.source_north_m,
    )
    if scenario.free_height and request.dragging != "height_m":
        moved = moved.replace(height_m=drawn_m[2])
    return replace(subject, scenario=moved, method=MANUAL.name)


def _overlays(request: Request, result: Result) -> list[Overlay]:
    pinned = request.pinned_result
    others = [Overlay("Pinned", pinned, PINNED)] if pinned else []
    if result.steps:
        with suppress(InputError):  # the paper's RIS may sit on a UAV
            paper = solved(replace(request.subject, method=PAPER.name))
            others.append(Overlay(PAPER.label, paper, PAPER.color))
    return others
