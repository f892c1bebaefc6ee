"""A slide: one view, a few sliders and the teacher's words. `slide_editor` changes those."""

from typing import Any

from dash import Input, Output, State, callback, html, no_update, set_props

from ris_core.base.errors import InputError
from ris_core.base.scenario import NEED_3D, SETTINGS, Scenario
from ris_core.base.units import format_db
from ris_core.physics.sites.site import uses_distance
from ris_core.views import report
from ris_core.views.figures.wave import WAVE_SETTINGS, wave_elements
from ris_core.views.slide import LONGEST_NOTE, LONGEST_TITLE, TITLES, TONES

from .. import controls, state
from ..gate import Gate
from ..manual import lecture_slides
from ..request import Request
from ..shell import Opened, open_link
from ..sliders import SPANS
from . import cdf, instrument, place, power_map, wave

MAX_SLIDERS = 3
SLIDER_BOX, READOUT, CAPTION = "slide-controls", "slide-readout", "slide-caption"
_USUAL_SLIDERS = {
    "scene": ["height_m", "elements", "distance_m"],
    "map": ["height_m"],
    "beam": ["elements", "height_m"],
    "cdf": ["elements", "distance_m"],
    "wave": ["elements"],
}


def _text_field(key: str, longest: int) -> state.Field:
    def check(text: str) -> None:
        if len(text) > longest:
            raise InputError(f"{key} has {len(text):,} characters; keep it to {longest}.")

    return state.Field(key, f"slide-{key}-box", "", check=check)


def _check_sliders(names: list[str]) -> None:
    if len(names) > MAX_SLIDERS or len(set(names)) < len(names):
        raise InputError(f"sliders takes up to {MAX_SLIDERS} settings, each once.")


def slider_field(view: str) -> state.Field:
    allowed = WAVE_SETTINGS if view == "wave" else SPANS
    usual = _USUAL_SLIDERS[view]
    return state.Field(
        "sliders", "slide-sliders", usual, allowed, _check_sliders, "choose_sliders", True
    )


VIEW = state.Field("view", "", "scene", TITLES, always_linked=True)
TITLE, NOTE = _text_field("title", LONGEST_TITLE), _text_field("note", LONGEST_NOTE)
LECTURE = state.Field(
    "lecture", "", "", ["", "homework", *(str(n + 1) for n in range(len(lecture_slides())))]
)
"""Its place in the lecture, if it has one."""
_DRAWN_BY = (VIEW, instrument.BEAM_VIEW, *wave.FIELDS)
GATE = Gate(
    "slide",
    Input(place.FLAT, "data", allow_optional=True),
    Input(power_map.BEST, "data", allow_optional=True),
    fields=(*_DRAWN_BY, slider_field(VIEW.default)),
)


def open_slide(query: str, *more: state.Field) -> Opened:
    view = open_link(query, [VIEW]).value(VIEW)  # it decides which sliders there may be
    sliders = slider_field(view)
    opened = open_link(
        query, [VIEW, sliders, TITLE, NOTE, LECTURE, *_DRAWN_BY[1:], cdf.VIEW, *more]
    )
    opened.page[VIEW.key], opened.own["sliders"] = view, dict(SPANS)
    if notice := full_3d_notice(opened.value(sliders), opened.scenario):
        opened.scenario = opened.scenario.replace(geometry="full_3d")
        opened.notices.append(notice)
    return opened


def full_3d_notice(sliders: list[str], scenario: Scenario) -> str | None:
    """Return a notice if one of the sliders would switch the geometry as it leaves its default."""
    labels = [SETTINGS[name].label for name in sliders if name in NEED_3D]
    if labels and scenario.geometry != "full_3d":
        return f"{labels[0]} needs the full 3D geometry, so the slide switched to it."
    return None


def layout(opened: Opened, messages: html.Div) -> list[Any]:
    """Return the picture, and the column beside it."""
    view, side = opened.value(VIEW), []
    scenario = wave.adapt(opened) if view == "wave" else opened.scenario
    if view == "wave":
        picture, side = wave.layout(), [wave.phase_buttons(opened)]
    elif view == "scene":
        picture = place.scene_alone()
    elif view == "map":
        picture = power_map.layout()
    elif view == "beam":
        picture = [instrument.BEAM.layout()]
    else:
        picture = cdf.chart_alone()
    sliders = _sliders(view, opened.value(slider_field(view)), scenario)
    side += [html.Div(sliders, SLIDER_BOX), html.Div(id=READOUT), messages]
    return [
        html.Div([*picture, html.P(id=CAPTION, className="note")], className="slide-picture"),
        html.Div(side, className="slide-side"),
    ]


def _sliders(view: str, names: list[str], scenario: Scenario) -> list[html.Div]:
    spans = SPANS | {"elements": wave.SPAN} if view == "wave" else SPANS
    return [controls.control(name, scenario, spans[name]) for name in names]


@callback(
    Output(SLIDER_BOX, "children"),
    Input(slider_field(VIEW.default).control, "value"),
    State(state.STATE, "data"),
    prevent_initial_call=True,
)
def mount(chosen: list[str], now: state.Data | None) -> Any:
    request = Request((now or {}) | {"files": None})
    view, scenario = request.field(VIEW), request.subject.scenario
    try:
        names = slider_field(view).read(",".join(map(str, chosen or ())))
        shown = scenario.replace(elements=wave_elements(scenario)) if view == "wave" else scenario
    except InputError:  # the step `choose_sliders` says why
        return no_update
    return _sliders(view, names, shown)


@callback(Output(READOUT, "children"), GATE.input, running=GATE.running, prevent_initial_call=True)
def show(data: state.Data) -> list[Any]:
    """Update the readout and the picture, unless it is the map or the CDF, with its own gate."""
    request = Request(data)
    if request.field(VIEW) == "wave":
        figure, doubling = wave.draw(request)
        set_props(wave.STORE, {"data": figure})
        return [html.P(doubling)]
    readout, changes = request.answer(_draw, instrument.is_quick_now(request))
    if instrument.is_provisional(request):
        GATE.again(data, after_drag=True)
    for output, value in changes:
        set_props(str(output.component_id), {output.component_property: value})
    if request.field(VIEW) == "cdf" and cdf.updates_with_drag(request):
        cdf.follow_drag(request, benchmarks=False)
    return readout


def _draw(request: Request) -> tuple[list[Any], list[tuple[Output, Any]]]:
    view, (result, notice) = request.field(VIEW), instrument.solve_for_now(request)
    changes: list[tuple[Output, Any]] = []
    caption = ""
    if view == "scene":
        figure, caption = instrument.scene(request, result)
        changes.append((place.SCENE.output, figure))
    elif view == "beam":
        changes.append((instrument.BEAM.output, instrument.beam(request, result)))
        caption = instrument.BEAM_LEGEND
    elif view == "map" and (gap := power_map.gap(result, request.option(power_map.BEST))):
        changes.append((Output(power_map.GAP, "children"), gap))
    changes.append((Output(CAPTION, "children"), notice or caption))
    whose = " of this drop" if view == "cdf" else ""
    readout = [
        html.P(f"Total power{whose}", className="note"),
        html.Div(f"{format_db(result.total_power_dbm, 2)} dBm", "total-power"),
        html.P(report.verdict(result), "verdict", className=TONES[result.verdict]),
        html.P(f"Method: {result.solution.method.label}", className="note"),
    ]
    has_distance = "distance_m" in request.field(slider_field(view))
    if has_distance and not uses_distance(result.scenario, result.points):
        readout.append(html.P("Distance does not move your file's points.", className="note"))
    return readout, changes
