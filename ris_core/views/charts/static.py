"""Charts as SVG or PNG for a paper, drawn by Matplotlib so that no browser is needed."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from ris_core.views.charts.spec import GRAY, Chart, Heat, Series

_DASHES = {
    "solid": "-",
    "dash": "--",
    "dot": ":",
    "dashdot": "-.",
    "longdash": (0, (8, 2)),
    "longdashdot": (0, (8, 2, 1, 2)),
}
_STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.axisbelow": True,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "svg.hashsalt": "ris-backhaul",  # the same figure gives the same bytes
}


def render(charts: Sequence[Chart], kind: str, description: str = "") -> bytes:
    """The charts as one `"svg"` or `"png"` figure. `description` goes in its metadata."""
    import matplotlib  # slow to import, and most runs draw nothing
    from matplotlib.figure import Figure

    columns = min(len(charts), 2)
    rows = -(-len(charts) // columns)
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(4.6 * columns, 3.5 * rows), layout="constrained")
        for index, chart in enumerate(charts):
            _draw(figure.add_subplot(rows, columns, index + 1), chart)
        file = io.BytesIO()
        metadata = {"Description": description} | ({"Date": None} if kind == "svg" else {})
        figure.savefig(file, format=kind, dpi=300, metadata=metadata)
    return file.getvalue()


def _draw(axes: Any, chart: Chart) -> None:
    axes.set(
        xlabel=chart.x.typeset(r"$_\\mathrm{\1}$"),
        ylabel=chart.y.typeset(r"$_\\mathrm{\1}$"),
        title=chart.title,
    )
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    if chart.heat:
        _heat(axes, chart.heat)
    else:
        axes.grid(color="#e3e7ec", linewidth=0.6)
    bars = [series for series in chart.series if series.kind == "bars"]
    for index, series in enumerate(bars):
        width = 0.8 / len(bars)
        places = np.arange(np.size(series.x))
        left = places - 0.4 + width * (index + 0.5)
        axes.bar(
            left, np.array(series.y, dtype=float), width, color=series.color, label=series.name
        )
        axes.set_xticks(places, np.asarray(series.x))
    for series in chart.series:
        if series.kind != "bars":
            _line(axes, series)
    for span in chart.spans:
        axes.axvspan(span.low, span.high, color=span.color, alpha=0.13, linewidth=0)
    for rule in chart.rules:
        draw = axes.axvline if rule.axis == "x" else axes.axhline
        draw(rule.value, color="black", linewidth=0.8, linestyle="--", label=rule.label)
    axes.set(xlim=chart.x.range, ylim=chart.y.range)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3, handlelength=2.6)


def _line(axes: Any, series: Series) -> None:
    x, color = np.asarray(series.x), series.color or "black"
    x = np.arange(len(x)) if x.dtype.kind == "U" else x.astype(float)
    if np.asarray(series.x).dtype.kind == "U":
        axes.set_xticks(x, np.asarray(series.x))
    style = _DASHES[series.dash] if "lines" in series.kind else "none"
    marker = "o" if "markers" in series.kind else ""
    y = np.array(series.y, dtype=float)
    axes.plot(
        x,
        y,
        color=color,
        linestyle=style,
        marker=marker,
        markersize=3,
        linewidth=0.7 * series.width,
        label=series.name,
    )
    for place, height, label in zip(x, y, series.labels or (), strict=False):
        axes.annotate(
            label, (place, height), (0, 4), textcoords="offset points", ha="center", size=7
        )
    if series.band:
        axes.fill_between(x, *series.band, color=series.color or GRAY, alpha=0.13, linewidth=0)


def _heat(axes: Any, heat: Heat) -> None:
    cells = axes.pcolormesh(heat.x, heat.y, np.ma.masked_invalid(heat.z), shading="nearest")
    axes.figure.colorbar(cells, label=heat.label)
    if heat.boundary is not None and min(np.shape(heat.boundary)) > 1:
        axes.contour(heat.x, heat.y, heat.boundary, [0], colors="#ff5a5a", linewidths=2)
        axes.plot([], [], color="#ff5a5a", linewidth=2, label=heat.boundary_label)
