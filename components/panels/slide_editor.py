"""A slide's tools: its words and sliders, its line of HTML, and its file."""

import re
from functools import partial
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, clientside_callback, dcc, html

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.studies.slides import slide_file
from ris_core.views.figures.wave import wave_elements
from ris_core.views.slide import LONGEST_NOTE, LONGEST_TITLE, Slide

from .. import shell, state
from ..actions import Step, action, takes
from ..parts import field, note, row, text_box
from ..request import Request
from ..sliders import SPANS
from . import cdf, instrument, slide, wave

SWEEPS = state.Field("sweeps", "slide-sweeps", "")
EMBED = "slide-embed"
_NO_FILES = "A link leaves out your files, so others would see other numbers. Download keeps them."
_STOPS = (12, 6)
"""About how many values the first and second slider get in a file, if none were given."""
_WAVE_STOPS: dict[str, list[float]] = {
    "elements": [1, 2, 4, 8, 12, 16, 24, 32],
    "seed": [0, 1, 2, 3],
}
_CHOICES = (slide.VIEW, slide.TITLE, slide.NOTE, instrument.BEAM_VIEW, cdf.VIEW, *wave.FIELDS)

for _field in (slide.TITLE, slide.NOTE, SWEEPS, slide.slider_field(slide.VIEW.default)):
    state.follow(_field.control)


def layout(opened: shell.Opened) -> html.Details:
    sliders = slide.slider_field(opened.value(slide.VIEW))
    options: Any = [
        {"label": SETTINGS[name].label, "value": name} for name in sliders.allowed or ()
    ]
    chosen = dcc.Dropdown(
        options, opened.value(sliders), id=sliders.control, multi=True, clearable=False
    )

    def box(label: str, one: state.Field, **more: Any) -> html.Div:
        return field(label, text_box(one.control, opened.value(one), **more))

    parts = [
        box("Title", slide.TITLE, maxLength=LONGEST_TITLE),
        box("Note", slide.NOTE, maxLength=LONGEST_NOTE),
        field(f"Sliders, up to {slide.MAX_SLIDERS}", chosen),
        html.H2("On a course page"),
        html.P(_NO_FILES, "slide-no-files", className="warning", hidden=True),
        html.Code(id=EMBED),
        row(
            html.Button("Copy this HTML", "copy-embed", disable_n_clicks=True), shell.copy_button()
        ),
        html.H2("As a file that works offline"),
        box("Values of its one or two sliders", SWEEPS, placeholder="The first two above"),
        note("Or give your own, such as elements=50:600:12 height_m=100,200,300."),
        row(html.Button("Download", "download-slide", **takes("save_slide"))),
    ]
    panel = html.Div(parts, className="card stack form")
    return html.Details([html.Summary("Edit and share", className="button"), panel], "slide-editor")


@action
def choose_sliders(step: Step) -> None:
    chosen = ",".join(map(str, step.get("value", list, [])))
    names = slide.slider_field(step.field(slide.VIEW)).read(chosen)
    step.reply["page"] = {"sliders": names}
    if notice := slide.full_3d_notice(names, step.subject.scenario):
        step.change(geometry="full_3d")
        step.notify(notice)


@action
def save_slide(step: Step) -> None:
    choices = Slide(**{one.key: step.field(one) for one in _CHOICES})
    sliders = step.field(slide.slider_field(choices.view))
    scenario = step.subject.scenario
    sweep = _read_sweeps(step.field(SWEEPS)) or _usual_sweeps(choices.view, sliders, scenario)
    contents = step.answer(partial(_file, choices, sweep), quick=False)
    stem = "-".join(re.findall(r"[^\W_]+", choices.title.lower()))[:60] or choices.view
    step.download(contents, f"{stem}.html")
    names = " and ".join(SETTINGS[name].label for name in sweep)
    step.notify(f"Saved {stem}.html ({len(contents) / 1e6:.1f} MB), which sweeps {names}.")


def _file(choices: Slide, sweep: dict[str, Any], request: Request) -> bytes:
    return slide_file(choices, request.subject, sweep)


def _read_sweeps(text: str) -> dict[str, Any]:
    """Split "elements=50:600:12 height_m=100, 200" by setting; the library checks the values."""
    before, *pieces = re.split(r"[\s,;]*(?:--sweep\s+)?\b(\w+)\s*=\s*", text.strip())
    if before or len(set(pieces[::2])) < len(pieces[::2]):
        raise InputError(
            f"Name each setting once, as in 'elements=50:600:12', and not {quote(text)}."
        )
    return dict(zip(pieces[::2], pieces[1::2], strict=True))


def _usual_sweeps(view: str, sliders: list[str], scenario: Scenario) -> dict[str, Any]:
    """Return round values of each slider, and its present one, at which the file then opens."""
    now = scenario.model_dump()
    if view == "wave":
        now["elements"] = wave_elements(scenario)
        values = {name: _WAVE_STOPS[name] for name in sliders}
    else:
        pairs = zip(sliders, _STOPS, strict=False)
        values = {name: _round_values(name, stops) for name, stops in pairs}
    return {name: sorted({*usual, now[name]} - {None}) for name, usual in values.items()}


def _round_values(name: str, stops: int) -> list[float]:
    from matplotlib.ticker import MaxNLocator  # slow to import

    low, high, step = SPANS[name]
    ticks = MaxNLocator(stops, steps=[1, 2, 5, 10], integer=step >= 1).tick_values(low, high)
    return [float(tick) for tick in np.clip(ticks, low, high).round(6)]


clientside_callback(
    ClientsideFunction("slide", "show"), Input(state.SETTLED, "data"), prevent_initial_call=True
)
