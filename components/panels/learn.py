"""The live part of a lesson."""

from components.lessons.views import VIEWS
from components.lessons.walk import walk
from components.request import Reply, Request
from ris_core.base.errors import check_whole, unknown
from ris_core.methods import find_method
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.markup import formula, join, tag
from ris_core.views.query import to_query

_VIEWS = {**VIEWS, "algorithm": walk}


def lesson(request: Request) -> Reply:
    name, subject = str(request.option("lesson")), request.subject
    if name not in _VIEWS:
        raise unknown("lesson", name, _VIEWS)
    view = _VIEWS[name](subject, check_whole("step", request.option("lesson-step", 0), 0, 100))
    link = tag(
        "a",
        "Open this in Explore",
        data_page="",
        data_scenario=(query := to_query(view.subject.scenario, find_method(view.subject.method))),
        href=f"./?{query}",
    )
    return Reply(
        figures={"lesson-plot": to_plotly(view.chart)},
        html={
            "lesson-numbers": join(tag("p", formula(line)) for line in view.lines),
            "lesson-link": link,
        },
        query=to_query(subject.scenario, find_method(subject.method)),
        page_query={"lesson": name},
    )
