"""The Learn page."""

from typing import Any

from dash import html

from components import controls
from components.lessons.texts import LESSONS
from components.pages.parts import card, graph, live, slot
from ris_core.scenario import SETTINGS, Scenario

OPTIONS: dict[str, Any] = {"lesson": next(iter(LESSONS)), "lesson-step": 1}
LINKED = {"lesson": LESSONS}


def layout(scenario: Scenario, _method: str, options: dict[str, Any]) -> html.Div:
    name = options["lesson"]
    lesson, walking = LESSONS[name], name == "algorithm"
    inputs: list[Any] = [
        controls.setting_control(SETTINGS[key], getattr(scenario, key)) for key in lesson.controls
    ]
    if lesson.steps:
        pause_ms = 3000 if walking else 300
        slider = controls.slider(
            "lesson-step", (int(walking), lesson.steps, 1), 1, "Step", pause_ms
        )
        inputs.insert(
            0, html.Div([html.Span("Step", className="name"), slider], className="control")
        )
    if not lesson.controls:
        inputs.append(html.Div(controls.button("New drop", "newDrop")))
    quiz = [
        html.H3("Predict, then try"),
        html.P(lesson.question),
        html.Details([html.Summary("Answer"), html.P(lesson.answer)]),
    ]
    words = card(
        lesson.title,
        html.P(lesson.text),
        *inputs,
        html.Div(quiz, className="quiz stack"),
        slot("lesson-link"),
        kind="stack",
    )
    picture = html.Div(
        [slot("lesson-numbers"), graph("lesson-plot")],
        className="card",
        **live("lesson", leads=True),
    )
    return html.Div([_contents(name), words, picture], className="learn")


def _contents(current: str) -> html.Nav:
    links = []
    for number, (name, lesson) in enumerate(LESSONS.items(), 1):
        data: dict[str, Any] = {
            "data-page": "learn",
            "data-query": f"lesson={name}",
            "aria-current": str(name == current).lower(),
        }
        links.append(html.A(f"{number}. {lesson.title}", href=f"./learn?lesson={name}", **data))
    return html.Nav(links, className="contents", **controls.aria(label="Lessons"))
