"""The Learn page."""

from typing import Any

from dash import html, register_page

from .. import shell
from ..lessons import LESSONS
from ..panels import lesson, wave
from ..parts import attributes


def layout(search: str = "", fragment: str = "", **_query: Any) -> list[Any]:
    query = search or fragment
    first = shell.open_link(query, [lesson.NAME])
    current = first.value(lesson.NAME)  # it decides which other fields there are
    # A link may give a scenario and no lesson, and the wave has no use for one.
    has_scenario = first.scenario.model_fields_set or first.marks or first.method != "paper"
    if has_scenario and lesson.NAME.key not in first.page:
        current = "direct"
    own = wave.FIELDS if LESSONS[current].view is None else [lesson.step_field(current)]
    opened = shell.open_link(query, [lesson.NAME, *own])
    opened.page[lesson.NAME.key] = current
    links = [
        shell.page_link(
            f"{number}. {one.topic}",
            "learn",
            f"lesson={name}",
            scenario="",
            files="",
            title=one.title,
            aria_current=str(name == current).lower(),
        )
        for number, (name, one) in enumerate(LESSONS.items(), 1)
    ]
    contents = html.Nav(links, className="contents", **attributes(aria_label="Lessons"))
    content = html.Div([contents, *lesson.layout(opened)], className="learn")
    return shell.frame("learn", opened, content)


register_page(__name__, "/learn", title="Learn · ris-backhaul", layout=layout)
