"""The Learn page."""

from typing import Any

from dash import html
from markupsafe import Markup

from components import controls
from components.lessons.texts import LESSONS
from components.pages.parts import card, graph, live, mixed, slot
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.views.markup import action, tag

OPTIONS: dict[str, Any] = {"lesson": next(iter(LESSONS)), "lesson-step": 1}
LINKED = {"lesson": ("lesson", LESSONS)}


def layout(scenario: Scenario, options: dict[str, Any]) -> html.Div:
    name = options["lesson"]
    lesson, walking = LESSONS[name], name == "algorithm"
    inputs: list[Any] = [
        controls.setting_control(SETTINGS[key], scenario) for key in lesson.controls
    ]
    if lesson.steps:
        slider = controls.slider(
            "lesson-step", (int(walking), lesson.steps, 1), 1, "Step", 3000 if walking else 300
        )
        inputs.insert(0, html.Div(mixed(tag("span.name", "Step"), slider), className="control"))
    if not lesson.controls:
        inputs.append(tag("div", action("New drop", "newDrop")))
    answer = tag("details", tag("summary", "Answer"), tag("p", lesson.answer))
    quiz = tag("div.quiz.stack", tag("h3", "Predict, then try"), tag("p", lesson.question), answer)
    words = card(
        tag("h2", lesson.title),
        tag("p", lesson.text),
        *inputs,
        quiz,
        slot("lesson-link"),
        kind="stack",
    )
    picture = card(slot("lesson-numbers"), graph("lesson-plot"), **live("lesson", leads=True))
    return html.Div(mixed(_contents(name), words, picture), className="learn")


def _contents(current: str) -> Markup:
    links = (
        tag(
            "a",
            f"{number}. {lesson.title}",
            href=f"./learn?lesson={name}",
            data_page="learn",
            data_query=f"lesson={name}",
            aria_current=str(name == current).lower(),
        )
        for number, (name, lesson) in enumerate(LESSONS.items(), 1)
    )
    return tag("nav.contents", *links, aria_label="Lessons")
