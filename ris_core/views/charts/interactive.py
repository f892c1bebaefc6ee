"""Charts as Plotly figures: plain dicts, which skip the validation of `go.Figure`."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ris_core.views.charts.spec import GRAY, Axis, Chart, Heat, Rule, Series, Veil

Figure = dict[str, Any]
CONFIG = {"displaylogo": False, "showSendToCloud": False, "responsive": True}
_WHEEL = ["#e2d9e2", "#6c8ec0", "#4c2a85", "#301437", "#8e2c50", "#c98b6b", "#e2d9e2"]


def numbers(values: ArrayLike, digits: int = 6) -> list[Any]:
    """Return `values` as a rounded list for JSON, with None, a gap, for what is not finite."""
    array = np.asarray(values)
    if array.dtype.kind == "f":
        finite = np.isfinite(array)
        array = array.round(digits)
        if not finite.all():
            array = array.astype(object)
            array[~finite] = None
    return list(array.tolist())


def _decimals(values: ArrayLike, usual: int, significant: int) -> int:
    """Return `usual`, or as many more as leave the largest value its `significant` digits."""
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return usual
    peak = np.abs(array).max(initial=0, where=np.isfinite(array))
    return max(usual, significant - 1 - math.floor(math.log10(peak))) if peak > 1e-300 else usual


def plain(texts: Iterable[str]) -> list[str]:
    """Return the texts escaped, so that Plotly will not read them as markup."""
    return [html.escape(text, quote=False).replace("\n", "<br>") for text in texts]


def paths_trace(name: str, paths: Iterable[ArrayLike]) -> Figure:
    """Return one trace of many paths, each (points, 2), rounded to a tenth of a unit."""
    gap = np.full((1, 2), np.nan)
    x, y = numbers(np.concatenate([piece for path in paths for piece in (path, gap)]).T, 1)
    return {"type": "scatter", "name": name, "x": x, "y": y, "hoverinfo": "skip"}


def template(*, dark: bool = False) -> Figure:
    """Return the light or dark Plotly template, which sets the colors that a figure leaves open."""
    ink, grid, paper = ("#e4e9ef", "#303945", "#171d25") if dark else ("#1d2733", "#e3e7ec", "#fff")
    axis = {"gridcolor": grid, "linecolor": GRAY}
    veil = "rgba(23,29,37,0.75)" if dark else "rgba(255,255,255,0.75)"
    haze = "rgba(37,45,56,0.72)" if dark else "rgba(236,239,243,0.72)"
    flat = {
        **axis,
        "zeroline": False,
        "automargin": True,
        "showline": True,
        "title": {"standoff": 6},
    }
    inked = [{"line": {"color": ink}, "marker": {"color": ink}}]
    return {
        "data": {"scatter": inked, "scatter3d": inked, "scatterpolar": inked},
        "layout": {
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": ink},
            "paper_bgcolor": paper,
            "plot_bgcolor": paper,
            "hoverlabel": {"bgcolor": paper, "font": {"color": ink}},
            "modebar": {"bgcolor": paper, "color": GRAY, "activecolor": ink, "orientation": "v"},
            "shapedefaults": {"line": {"color": ink}, "fillcolor": haze},
            "xaxis": flat,
            "yaxis": flat,
            "polar": {"bgcolor": paper, "radialaxis": axis, "angularaxis": axis},
            "scene": {"annotationdefaults": {"bgcolor": veil, "font": {"size": 13}}},
        },
    }


def legend() -> Figure:
    """Return the layout of a legend in a row above the plot."""
    place = {"x": 0, "y": 1.01, "yanchor": "bottom"}
    return {"orientation": "h", "bgcolor": "rgba(0,0,0,0)", "tracegroupgap": 0, **place}


def to_plotly(chart: Chart) -> Figure:
    """Return the chart as a Plotly figure, without a template."""
    data = _heat(chart.heat) if chart.heat else []
    data += [_band(series, *series.band) for series in chart.series if series.band]
    data += [_trace(series) for series in chart.series]
    across = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}
    spans = [
        {**across, "x0": span.low, "x1": span.high, "fillcolor": span.color, "opacity": 0.13}
        for span in chart.spans
    ]
    layout: Figure = {
        "xaxis": _axis(chart.x),
        "yaxis": _axis(chart.y),
        "shapes": [*spans, *map(_veil, chart.veils), *map(_rule, chart.rules)],
        "legend": legend(),
        "showlegend": True,
        "margin": {"l": 52, "r": 24, "t": 24, "b": 36},
        "hovermode": "closest",
        "barmode": "group" if all(series.base is None for series in chart.series) else "overlay",
        "uirevision": chart.x.label + chart.y.label,
    }
    if chart.equal_scales:
        layout["yaxis"]["scaleanchor"] = "x"
    if any(np.asarray(series.x).dtype.kind == "U" for series in chart.series):
        order = dict.fromkeys(x for series in chart.series for x in numbers(series.x))
        layout["xaxis"] |= {"type": "category", "categoryarray": list(order)}
    return {"data": data, "layout": layout}


def _axis(axis: Axis) -> Figure:
    result: Figure = {
        "title": {"text": axis.typeset(r"<sub>\1</sub>")},
        "type": "log" if axis.log else "linear",
    }
    if axis.log:
        # A log axis with a set range spans many decades, so it gets one tick for each.
        plain_ticks = {"tickformat": ",~g", "dtick": "D2", "minorloglabels": "complete"}
        result |= {"exponentformat": "power", "dtick": 1} if axis.range else plain_ticks
    if axis.range:
        result["range"] = numbers(np.log10(axis.range) if axis.log else axis.range)
    return result


def _trace(series: Series) -> Figure:
    color = {"color": series.color} if series.color else {}
    trace: Figure = {
        "name": plain([series.name])[0],
        "showlegend": bool(series.name),
        "legendgroup": series.name,
        "x": numbers(series.x, _decimals(series.x, 8, 5)),
        "y": numbers(series.y, _decimals(series.y, 6, 5)),
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}",
    }
    if series.kind == "bars":
        trace |= {"type": "bar", "marker": color, "textposition": "outside", "cliponaxis": False}
        trace["hovertemplate"] = "%{x}: %{y:.4~g}"
        if series.base is not None:
            trace["base"] = numbers(series.base)
    else:
        trace |= {
            "type": "scatter",
            "mode": series.kind + ("+text" if series.labels else ""),
            "line": {**color, "dash": series.dash, "width": series.width},
            "marker": {**color, "size": 3.5 * series.width, "symbol": series.symbol},
            "textposition": series.label_side,
        }
    if series.labels:
        trace |= {"text": plain(series.labels), "cliponaxis": False}
    if series.hover:
        trace |= {"hovertext": plain(series.hover), "hoverinfo": "text", "hovertemplate": None}
    if series.links:
        trace["customdata"] = list(series.links)
    return trace


def _band(series: Series, low: ArrayLike, high: ArrayLike) -> Figure:
    known = np.isfinite(low) & np.isfinite(high)
    x = numbers(np.asarray(series.x)[known])
    lows, highs = (numbers(np.asarray(end)[known], _decimals(high, 6, 5)) for end in (low, high))
    return {
        "type": "scatter",
        "x": x + x[::-1],
        "y": lows + highs[::-1],
        "mode": "none",
        "fill": "toself",
        "fillcolor": (series.color or GRAY) + "26",
        "legendgroup": series.name,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _veil(veil: Veil) -> Figure:
    """Return a veil's shape. It names no color, so that `template` gives it the theme's."""
    label = {"text": veil.label, "textposition": "top center", "font": {"color": GRAY}}
    edges = {"x0": veil.start, "x1": veil.end, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", **edges, "line": {"width": 0}, "label": label}


def _rule(rule: Rule) -> Figure:
    other = "y" if rule.axis == "x" else "x"
    return {
        "type": "line",
        f"{rule.axis}0": rule.value,
        f"{rule.axis}1": rule.value,
        f"{other}ref": "paper",
        f"{other}0": 0,
        f"{other}1": 1,
        "line": {"width": 1, "dash": "dash"},
        "label": {
            "text": rule.label,
            "textposition": "start",
            "textangle": 0,
            "xanchor": "left",
            "yanchor": "bottom",
        },
    }


def _heat(heat: Heat) -> list[Figure]:
    grid = {"x": numbers(heat.x), "y": numbers(heat.y)}
    wheel = [[index / (len(_WHEEL) - 1), color] for index, color in enumerate(_WHEEL)]
    cells = {
        **grid,
        "type": "heatmap",
        "z": numbers(heat.z, _decimals(heat.z, 2, 3)),
        "colorscale": wheel if heat.cyclic else "Viridis",
        "colorbar": {"title": {"text": heat.label, "side": "right"}, "thickness": 12},
        "customdata": heat.links,
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}: %{z}<extra></extra>",
        **(dict(zip(("zmin", "zmax"), heat.range, strict=True)) if heat.range else {}),
    }
    if heat.boundary is None:
        return [cells]
    line = {
        **grid,
        "type": "contour",
        "z": numbers(heat.boundary),
        "contours": {"start": 0, "end": 0, "size": 1, "coloring": "none"},
        "line": {"color": "#ff5a5a", "width": 3},
        "name": heat.boundary_label,
        "showscale": False,
        "hoverinfo": "skip",
    }
    return [cells, line]
