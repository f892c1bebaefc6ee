"""`plot`: the dashboard's figures of a result or a study, for scripts and notebooks."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ris_core.base.errors import InputError, quote, unknown_name_error
from ris_core.solver.result import Result
from ris_core.studies.result import Study
from ris_core.views.charts.interactive import Figure, plain, template, to_plotly
from ris_core.views.charts.spec import Chart
from ris_core.views.figures.beam import beam_figure, phase_chart
from ris_core.views.figures.power_map import map_figure
from ris_core.views.figures.scene.figure import scene_figure

if TYPE_CHECKING:
    import plotly.graph_objects as go

_PANEL_PX = 420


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
    """Return one of the `VIEWS` of a result, as a Plotly dict without a template."""
    if not isinstance(view, str) or view not in VIEWS:
        raise unknown_name_error("view", view, VIEWS)
    return VIEWS[view](result)


def plot(subject: Result | Study, view: str | None = None) -> go.Figure:
    """Return the Plotly figure that the dashboard draws of a result or a study.

    Parameters
    ----------
    subject : Result or Study
        What `solve` or `study` returned.
    view : str, optional
        For a result: "scene" (the default), in 3D; "map", of power against the platform's place;
        "beam", "polar" or "beam-2d", of the beam pattern; or "phases", of the elements.
        For a study, the statistic: "median" (the default), "mean" of watts, or "paper", the median
        as the paper counts it. A study of a metric has a median and a plain mean.

    Returns
    -------
    plotly.graph_objects.Figure
        The figure. A study's several charts are stacked in it, one under another.

    Raises
    ------
    InputError
        If `subject` is neither a result nor a study, if `view` is unknown, or if "phases" is asked
        of a method that has no RIS.

    Examples
    --------
    >>> from ris_core import Scenario, plot, solve
    >>> figure = plot(solve(Scenario()), "beam")
    >>> figure.layout.yaxis.title.text
    'Gain (dB)'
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
    figure["layout"]["annotations"] = [_title(charts[0], "")] if charts[0].title else []
    return figure


def _title(chart: Chart, number: str) -> Figure:
    corner = {"x": 1, "y": 1, "xref": f"x{number} domain", "yref": f"y{number} domain"}
    return {**corner, "text": plain([chart.title])[0], "yanchor": "bottom", "showarrow": False}


def _stacked(charts: list[Chart]) -> Figure:
    """Return the charts as one figure, one under another, with one legend."""
    figures, data, listed = [to_plotly(chart) for chart in charts], [], set()
    layout = figures[0]["layout"] | {"shapes": [], "annotations": []}
    layout["height"] = _PANEL_PX * len(charts)
    for index, (chart, figure) in enumerate(zip(charts, figures, strict=True)):
        number, own = str(index + 1) if index else "", figure["layout"]
        top, tall = 1 - index / len(charts), 0.82 / len(charts)
        layout[f"xaxis{number}"] = own["xaxis"] | {"anchor": f"y{number}"}
        layout[f"yaxis{number}"] = own["yaxis"] | {"anchor": f"x{number}"}
        layout[f"yaxis{number}"]["domain"] = [top - tall, top]
        if chart.title:
            layout["annotations"].append(_title(chart, number))
        for shape in own["shapes"]:
            references = {}
            for axis in "xy":
                # A shape that spanned its whole figure now spans only its own panel.
                suffix = " domain" if shape.get(f"{axis}ref") == "paper" else ""
                references[f"{axis}ref"] = f"{axis}{number}{suffix}"
            layout["shapes"].append(shape | references)
        for trace in figure["data"]:
            trace |= {"xaxis": f"x{number}", "yaxis": f"y{number}"}
            if "colorbar" in trace:
                trace["colorbar"] |= {"y": top, "yanchor": "top", "len": tall}
            if trace.get("name") in listed:
                trace["showlegend"] = False
            listed.add(trace.get("name", ""))
            data.append(trace)
    return {"data": data, "layout": layout}
