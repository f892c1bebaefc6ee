"""The moving wave, for the first lesson and for a slide. The library's wave.js draws it."""

from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from ris_core.base.errors import SettingError
from ris_core.base.scenario import Scenario
from ris_core.views.figures.wave import (
    MOST_ELEMENTS,
    PHASES,
    RECEIVER,
    USUAL_ELEMENTS,
    read_receiver,
    wave_elements,
    wave_figure,
)

from .. import state
from ..parts import choice
from ..request import Request
from ..shell import Opened
from ..words import in_page_words

STORE = "wave-figure"
OUTPUT = Output(STORE, "data")
SPAN = (1, MOST_ELEMENTS, 1)
PHASE_FIELD = state.Field("phases", "wave-phases", "mirror", PHASES)
RECEIVER_FIELD = state.Field("receiver", "", RECEIVER, check=read_receiver)
FIELDS = (PHASE_FIELD, RECEIVER_FIELD)
state.follow(PHASE_FIELD.control)


def adapt(opened: Opened) -> Scenario:
    """Give the page the wave's own range of N, and return the scenario that its controls show."""
    try:
        wave_elements(opened.scenario)
    except SettingError as error:
        opened.notices.append(f"{in_page_words(error)} It shows {USUAL_ELEMENTS}.")
        opened.scenario = opened.scenario.replace(elements=USUAL_ELEMENTS)
    opened.own["defaults"] = {"elements": USUAL_ELEMENTS}
    opened.own["sliders"] = opened.own.get("sliders", {}) | {"elements": SPAN}
    return opened.scenario.replace(elements=wave_elements(opened.scenario))


def layout() -> list[Any]:
    return [html.Div(id="wave", className="wave"), dcc.Store(STORE)]


def phase_buttons(opened: Opened) -> html.Div:
    return choice(PHASE_FIELD.control, PHASES, opened.value(PHASE_FIELD), "Phases")


def draw(request: Request) -> tuple[dict[str, Any], str]:
    """Return the wave's figure, and a sentence on what twice the elements would do."""
    receiver = read_receiver(request.field(RECEIVER_FIELD))
    return wave_figure(request.subject.scenario, request.field(PHASE_FIELD), receiver)


clientside_callback(
    ClientsideFunction("plots", "drawWave"), Input(STORE, "data"), prevent_initial_call=True
)
