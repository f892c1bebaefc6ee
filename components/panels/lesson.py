"""One lesson: its words and controls, and its live equation and plot."""

from typing import Any

from dash import Input, Output, callback, dcc, html

from components import controls, state
from components.gate import Gate
from components.lessons.texts import LESSONS
from components.lessons.views import VIEWS
from components.lessons.walk import walk
from components.parts import attributes, card, formula
from components.plot import Plot, packed
from components.request import Request
from components.sliders import slider
from ris_core.base.errors import check_whole, unknown
from ris_core.base.scenario import Scenario
from ris_core.methods import find_method
from ris_core.views.query import to_query

NAME, STEP, NUMBERS, LINK, PLOT = (
    "lesson",
    "lesson-step",
    "lesson-numbers",
    "lesson-link",
    Plot("lesson-plot"),
)
GATE = Gate("lesson", Input(NAME, "data"), Input(STEP, "value", allow_optional=True))
_VIEWS = {**VIEWS, "algorithm": walk}


def layout(name: str, scenario: Scenario) -> list[Any]:
    lesson, walking = LESSONS[name], name == "algorithm"
    inputs: list[Any] = [controls.control(key, scenario) for key in lesson.controls]
    if lesson.steps:
        steps = slider(STEP, (int(walking), lesson.steps, 1), 1, "Step", 3000 if walking else 300)
        inputs.insert(
            0, html.Div([html.Span("Step", className="name"), steps], className="control")
        )
    if not lesson.controls:
        inputs.append(html.Div(controls.new_drop_button()))
    answer = html.Details([html.Summary("Answer"), html.P(lesson.answer)])
    quiz = html.Div(
        [html.H3("Predict, then try"), html.P(lesson.question), answer], className="quiz stack"
    )
    words = card(
        html.H2(lesson.title), html.P(lesson.text), *inputs, quiz, html.P(id=LINK), kind="stack"
    )
    picture = card(*GATE.layout("leading"), html.Div(id=NUMBERS), PLOT.layout())
    return [words, picture, dcc.Store(NAME, data=name)]


@callback(
    PLOT.output,
    Output(NUMBERS, "children"),
    Output(LINK, "children"),
    Output(state.PAGE_QUERY, "data"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[Any, ...]:
    request = Request(data)
    if (name := str(request.option(NAME))) not in _VIEWS:
        raise unknown("lesson", name, _VIEWS)
    view = _VIEWS[name](request.subject, check_whole("step", request.option(STEP, 0), 0, 100))
    query = to_query(view.subject.scenario, find_method(view.subject.method))
    marks = attributes(data_page="", data_scenario=query)
    link = html.A("Open this in Explore", href=f"./?{query}", **marks)
    return (
        packed(view.chart),
        [html.P(formula(line)) for line in view.lines],
        link,
        {"lesson": name},
    )
