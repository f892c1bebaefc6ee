"""One lesson: its words and controls, and its live equation and picture."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from dash import Output, State, callback, dcc, html, no_update, set_props

from ris_core.base.scenario import SETTINGS
from ris_core.methods import PAPER, find_method
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.query import to_query
from ris_core.views.report import changed_settings

from .. import controls, state
from ..actions import takes
from ..attachments import READERS
from ..gate import Gate
from ..lessons import LESSONS
from ..lessons.lesson import Equation, Steps, View
from ..lessons.wave import EQUATION as WAVE_EQUATION
from ..manual import definitions
from ..parts import card, formula, message_lines, row
from ..plot import Plot, packed
from ..request import Request, is_quick
from ..shell import Opened, page_link, slide_link
from ..sliders import SPANS, slider
from . import wave

STEP, LINK, PLOT = "lesson-step", "lesson-link", Plot("lesson-plot")
NAME = state.Field("lesson", "", next(iter(LESSONS)), LESSONS, always_linked=True)
EQUATION, NUMBERS, ANSWER = "lesson-equation", "lesson-numbers", "lesson-answer"
SCENARIO_NOTE = "lesson-scenario"
_SOLVES = 10
"""About how many solves a lesson costs."""
state.follow(STEP)


def step_field(name: str) -> state.Field:
    """Return the field of a lesson's own slider, such as its step or its bits."""
    steps = LESSONS[name].steps or Steps("", 0, 0, 0)
    return state.Field("step", STEP, steps.start, range(steps.first, steps.last + 1))


GATE = Gate("lesson", fields=[NAME, step_field(NAME.default), *wave.FIELDS])


def layout(opened: Opened) -> list[Any]:
    name = opened.value(NAME)
    lesson = LESSONS[name]
    new = [term for term in lesson.terms if _first_lesson(term) == name]
    old = [term for term in lesson.terms if term not in new]
    lead = card(html.H2(lesson.title), html.P(lesson.text), definitions(new), kind="stack lead")
    buttons = [html.Button("Reset", "lesson-reset", disable_n_clicks=True)]
    if lesson.view:
        picture, inputs = [PLOT.layout()], _controls(opened)
        buttons.append(html.Button("Use my scenario", "lesson-mine", disable_n_clicks=True))
    else:
        picture, inputs = wave.layout(), _wave_controls(opened)
    stage = card(
        *picture,
        html.Div(inputs, className="lesson-controls"),
        html.Div(id=NUMBERS),
        row(*buttons, html.Span(id=LINK), html.P(id=SCENARIO_NOTE, className="note")),
        kind="stage",
    )
    answer = html.Details([html.Summary("Answer"), html.P(id=ANSWER)])
    quiz = [html.H3("Predict, then try"), html.P(lesson.question), answer]
    earlier = html.Details(
        [html.Summary("Words from earlier lessons"), definitions(old)], hidden=not old
    )
    rest = card(
        html.Div(quiz, className="quiz stack"),
        html.Div(id=EQUATION),
        earlier,
        message_lines(*GATE.layout("leading")),
        kind="stack rest",
    )
    return [lead, stage, rest]


def _first_lesson(term: str) -> str:
    return next(name for name, lesson in LESSONS.items() if term in lesson.terms)


def _controls(opened: Opened) -> list[Any]:
    name = opened.value(NAME)
    lesson, inputs = LESSONS[name], []
    if steps := lesson.steps:
        span, step = (steps.first, steps.last, 1), opened.value(step_field(name))
        track = slider(STEP, span, step, steps.label, steps.pause_ms)
        inputs.append(
            html.Div([html.Span(steps.label, className="name"), track], className="control")
        )
    spans = opened.own["sliders"] = {key: SPANS[key] for key in lesson.controls if key in SPANS}
    inputs += [controls.control(key, opened.scenario, spans.get(key)) for key in lesson.controls]
    return inputs if lesson.controls else [*inputs, html.Div(controls.new_drop_button())]


def _wave_controls(opened: Opened) -> list[Any]:
    redraw = html.Button("Redraw", "wave-redraw", **takes("new_drop"))
    elements = controls.control("elements", wave.adapt(opened), wave.SPAN)
    return [row(wave.phase_buttons(opened), redraw), elements]


@callback(
    *(Output(name, "children") for name in (EQUATION, NUMBERS, ANSWER, LINK, SCENARIO_NOTE)),
    GATE.input,
    State(EQUATION, "children"),
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data, typeset: Any) -> tuple[Any, ...]:
    request = Request(data)
    lesson = LESSONS[request.field(NAME)]
    if lesson.view is None:
        figure, doubling = wave.draw(request)
        set_props(wave.STORE, {"data": figure})
        link = slide_link("wave", *wave.FIELDS)
        return _typeset(WAVE_EQUATION, typeset), html.P(doubling), _answer(lesson.answer), link, ""
    quick = not lesson.is_slow and is_quick(replace(request.subject, method="paper"), _SOLVES)
    view = request.answer(_view, quick)
    figure = to_plotly(view.chart)
    figure["layout"]["meta"] = {"free": True}
    set_props(str(PLOT.output.component_id), {"data": packed(figure)})
    return (
        _typeset(view.equation, typeset),
        [html.P(formula(line)) for line in view.lines],
        _answer(lesson.answer),
        _explore_link(view.subject),
        _scenario_note(request.subject, view.subject, lesson.controls or ("drop",)),
    )


def _view(request: Request) -> View:
    name = request.field(NAME)
    view = LESSONS[name].view
    assert view
    return view(request.subject, request.field(step_field(name)))


@cache
def _answer(compute: Callable[[], str]) -> str:
    return compute()


def _typeset(equation: Equation, shown: Any) -> Any:
    """Return the equation unless it is `shown`, under its own id: Markdown typesets only once."""
    key = f"equation-{zlib.crc32(equation.tex.encode())}"
    if key in str(shown):
        return no_update
    symbols = "; ".join(f"${tex}$: {meaning}" for tex, meaning in equation.symbols.items())
    return dcc.Markdown(f"$$\n{equation.tex}\n$$\n\n{symbols}.", key, mathjax=True)


def _explore_link(subject: ScenarioFile) -> html.A:
    query = to_query(subject.scenario, find_method(subject.method))
    files = " ".join(kind for kind in READERS if getattr(subject, kind))
    return page_link("Open this in Explore", "", scenario=query, files=files, className="button")


def _scenario_note(given: ScenarioFile, shown: ScenarioFile, own_controls: tuple[str, ...]) -> Any:
    """Return a note on which scenario the picture shows, and what the lesson leaves out of it."""
    names = [name for name in given.scenario.changes() if name not in own_controls]
    ignored = [n for n in names if getattr(given.scenario, n) != getattr(shown.scenario, n)]
    taken = changed_settings(given.scenario, [*own_controls, *ignored])
    taken += [f"your {kind}" for kind in READERS if getattr(shown, kind)]
    left_out = [SETTINGS[name].label for name in ignored]
    left_out += [f"your {k}" for k in READERS if getattr(given, k) and not getattr(shown, k)]
    if given.method not in (PAPER.name, shown.method):
        left_out.append("your method")
    if not (taken or left_out):
        return "This is the lesson's own scenario."
    sentences = [f"This is your scenario ({'; '.join(taken)})." if taken else ""]
    if left_out:
        sentences.append(f"The lesson leaves out {', '.join(left_out)}, so Explore may differ.")
    if taken:
        sentences.append("The text and the answer are for the lesson's own, which Reset restores.")
    return html.Span(" ".join(sentences).strip(), className="warning")
