"""`plot`: the page's figures of a result or a study, for scripts and notebooks."""

from collections.abc import Callable
from typing import Any

from ris_core.base.errors import InputError, quote, unknown
from ris_core.solver.result import Result
from ris_core.studies.result import Study
from ris_core.views.charts.interactive import Figure, plain, template, to_plotly
from ris_core.views.charts.spec import Chart
from ris_core.views.figures.beam import beam_figure, phase_chart
from ris_core.views.figures.power_map import map_figure
from ris_core.views.figures.scene.figure import scene_figure


def _phases(result: Result) -> Figure:
    if result.phases_rad is None:
        raise InputError(f"{result.method} has no RIS, so it has no phases; choose another view.")
    return to_plotly(phase_chart(result))


def _map(result: Result) -> Figure:
    figure, caption = map_figure(result)
    title = {"text": caption.replace(". ", ".<br>"), "font": {"size": 12}, "y": 0.97}
    figure["layout"] |= {"title": title, "margin": figure["layout"]["margin"] | {"t": 90}}
    return figure


VIEWS: dict[str, Callable[[Result], Figure]] = {
    "scene": lambda result: scene_figure(result)[0],
    "map": _map,
    "beam": beam_figure,
    "polar": lambda result: beam_figure(result, "polar"),
    "beam-2d": lambda result: beam_figure(result, "map"),
    "phases": _phases,
}


def result_figure(result: Result, view: str = "scene") -> Figure:
    if not isinstance(view, str) or view not in VIEWS:
        raise unknown("view", view, VIEWS)
    return VIEWS[view](result)


_PANEL_PX = 420


def plot(subject: Result | Study, view: str | None = None) -> Any:
    """A Plotly figure, the same that the page draws.

    For a result, `view` is `"scene"` or another of the page's views. For a study it is the
    statistic: `"median"`, `"mean"` or `"paper"`.
    """
    import plotly.graph_objects as go  # slow to import

    if isinstance(subject, Result):
        figure = result_figure(subject, "scene" if view is None else view)
    elif isinstance(subject, Study):
        figure = _study_figure(subject, "median" if view is None else view)
    else:
        raise InputError(f"plot takes what solve or study returns, not {quote(subject)}.")
    return go.Figure(figure["data"], {**figure["layout"], "template": template()})


def _study_figure(study: Study, statistic: str) -> Figure:
    charts = study.charts(statistic)
    if len(charts) > 1:
        return _stacked(charts)
    figure = to_plotly(charts[0])
    figure["layout"]["annotations"] = [_title(charts[0], "")] * bool(charts[0].title)
    return figure


def _title(chart: Chart, number: str) -> Figure:
    corner = {"x": 1, "y": 1, "xref": f"x{number} domain", "yref": f"y{number} domain"}
    return {**corner, "text": plain([chart.title])[0], "yanchor": "bottom", "showarrow": False}


def _stacked(charts: list[Chart]) -> Figure:
    """One under another, with one legend."""
    figures, data, listed = [to_plotly(chart) for chart in charts], [], set()
    layout = figures[0]["layout"] | {"shapes": [], "annotations": []}
    layout["height"] = _PANEL_PX * len(charts)
    for index, (chart, figure) in enumerate(zip(charts, figures, strict=True)):
        number, own = str(index + 1) if index else "", figure["layout"]
        top, tall = 1 - index / len(charts), 0.82 / len(charts)
        layout[f"xaxis{number}"] = own["xaxis"] | {"anchor": f"y{number}"}
        layout[f"yaxis{number}"] = own["yaxis"] | {"anchor": f"x{number}"}
        layout[f"yaxis{number}"]["domain"] = [top - tall, top]
        layout["annotations"] += [_title(chart, number)] * bool(chart.title)
        for shape in own["shapes"]:
            across = {axis: " domain" * (shape.get(f"{axis}ref") == "paper") for axis in "xy"}
            layout["shapes"].append(shape | {f"{a}ref": a + number + across[a] for a in "xy"})
        for trace in figure["data"]:
            trace |= {"xaxis": f"x{number}", "yaxis": f"y{number}"}
            if "colorbar" in trace:
                trace["colorbar"] |= {"y": top, "yanchor": "top", "len": tall}
            if trace.get("name") in listed:
                trace["showlegend"] = False
            listed.add(trace.get("name", ""))
            data.append(trace)
    return {"data": data, "layout": layout}
