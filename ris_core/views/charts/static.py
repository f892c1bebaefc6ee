"""Charts for a two-column paper, drawn by Matplotlib so that no browser is needed.

Nothing is told by color alone: lines have their own markers and bars their own hatching.
"""

import io
import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from ris_core.views.charts.spec import Axis, Chart, Heat, Series

WIDTHS_IN = (3.5, 7.16)
"""The width of one column of an IEEE paper, and of both."""
_PLOT_IN, _LEGEND_ROW_IN = 2.3, 0.16
_MARKERS = "os^DvPX<>h"
_HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----")
_MOST_MARKERS = 15
_LIGHTEST_GRAY = 0.5
_DASHES = {
    "solid": "-",
    "dash": "--",
    "dot": ":",
    "dashdot": "-.",
    "longdash": (0, (8, 2)),
    "longdashdot": (0, (8, 2, 1, 2)),
}
_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # like Times, and part of Matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "axes.linewidth": 0.6,
    "axes.titlesize": 8,
    "axes.titlepad": 3,
    "axes.axisbelow": True,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 2.8,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "ris-backhaul",  # the same figure gives the same bytes
}
_Legend = list[tuple[Any, str]]


def render(charts: Sequence[Chart], kind: str, description: str = "") -> bytes:
    """Return the charts as one "pdf", "svg" or "png" file, with `description` in its metadata.

    One chart fills a column, and more span the page in pairs.
    """
    import matplotlib.style  # slow to import, and most runs draw nothing
    from matplotlib.figure import Figure

    columns = min(len(charts), 2)
    rows = math.ceil(len(charts) / columns)
    legend_rows = max(math.ceil(len(_names(chart)) / _legend_columns(chart)) for chart in charts)
    size = WIDTHS_IN[columns - 1], rows * (_PLOT_IN + _LEGEND_ROW_IN * legend_rows)
    # From the defaults, since a notebook's own style must not reach a paper.
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=size, layout="constrained")
        names = [s.name for chart in charts for s in chart.series if s.kind != "bars"]
        for index, chart in enumerate(charts):
            _draw(figure.add_subplot(rows, columns, index + 1), chart, list(dict.fromkeys(names)))
        metadata = {
            "pdf": {"Subject": description, "CreationDate": None},
            "svg": {"Description": description, "Date": None},
            "png": {"Description": description},
        }
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=400, metadata=metadata[kind])
    return file.getvalue()


def _names(chart: Chart) -> list[str]:
    names = [series.name for series in chart.series] + [rule.label for rule in chart.rules]
    return list(filter(None, [*names, chart.heat.boundary_label if chart.heat else ""]))


def _legend_columns(chart: Chart) -> int:
    longest = max(map(len, _names(chart)), default=0)
    return 3 if longest <= 11 else 2 if longest <= 22 else 1


def _text(text: str) -> str:
    """Return `text` escaped, so that Matplotlib will not read it as mathematics."""
    return text.replace("$", r"\$")


def _label(axis: Axis) -> str:
    return axis.typeset(r"$_\\mathrm{\1}$")


def _draw(axes: Any, chart: Chart, names: list[str]) -> None:
    """Draw one chart on `axes`.

    `names` are those of the whole figure's lines, so that each keeps its marker throughout.
    """
    axes.set(xlabel=_label(chart.x), ylabel=_label(chart.y), title=_text(chart.title))
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    legend = _heat(axes, chart.heat) if chart.heat else []
    if not chart.heat:
        axes.grid(color="0.88", linewidth=0.4)
    legend += _bars(axes, [series for series in chart.series if series.kind == "bars"])
    lines = [series for series in chart.series if series.kind != "bars"]
    for at, series in enumerate(lines):
        line = _line(axes, series, names.index(series.name), at, len(lines))
        legend.append((line, series.name))
    for span in chart.spans:
        axes.axvspan(span.low, span.high, color="0.92", linewidth=0, zorder=0)
    for rule, dashes in zip(chart.rules, cycle([(4, 2), (1, 1.5)]), strict=False):
        draw = axes.axvline if rule.axis == "x" else axes.axhline
        legend.append((draw(rule.value, color="black", linewidth=0.7, dashes=dashes), rule.label))
    axes.set(xlim=chart.x.range, ylim=chart.y.range)
    if named := [(handle, name) for handle, name in legend if name]:
        below = axes.transAxes + _shift(axes, 0, -26)
        box = axes.legend(
            [handle for handle, _ in named],
            ["name"] * len(named),
            loc="upper center",
            bbox_to_anchor=(0.47, 0),
            bbox_transform=below,
            ncols=_legend_columns(chart),
        )
        # Set afterward, because Matplotlib may drop a name that starts with an underscore.
        for text, (_, name) in zip(box.get_texts(), named, strict=True):
            text.set_text(_text(name if len(name) <= 50 else name[:49] + "…"))


def _shift(axes: Any, right_pt: float, up_pt: float) -> Any:
    from matplotlib.transforms import ScaledTranslation

    return ScaledTranslation(right_pt / 72, up_pt / 72, axes.figure.dpi_scale_trans)


def _bars(axes: Any, bars: list[Series]) -> _Legend:
    legend = []
    for index, (series, hatch) in enumerate(zip(bars, cycle(_HATCHES), strict=False)):
        width, places = 0.8 / len(bars), np.arange(np.size(series.x))
        middles, heights = places - 0.4 + width * (index + 0.5), np.array(series.y, dtype=float)
        style = {"color": series.color, "hatch": hatch, "edgecolor": "black", "linewidth": 0.4}
        legend.append((axes.bar(middles, heights, width, **style), series.name))
        axes.set_xticks(places, np.asarray(series.x))
    return legend


def _darkened(color: str | None) -> tuple[float, ...]:
    """Return the color as RGB, dark enough that a thin line shows when printed in gray."""
    from matplotlib.colors import to_rgb

    rgb = np.array(to_rgb(color or "black"))
    gray = float(rgb @ [0.299, 0.587, 0.114])
    return tuple(rgb * _LIGHTEST_GRAY / max(gray, _LIGHTEST_GRAY))


def _line(axes: Any, series: Series, look: int, index: int, count: int) -> Any:
    x, y, color = np.asarray(series.x), np.array(series.y, dtype=float), _darkened(series.color)
    if x.dtype.kind == "U":
        axes.set_xticks(np.arange(len(x)), x)
        x = np.arange(len(x))
    marked = "markers" in series.kind or (count > 1 and series.color)
    # On a smooth curve a few markers do, each curve's at places of its own.
    sparse = "lines" in series.kind and np.isfinite([x, y]).all(axis=0).sum() > _MOST_MARKERS
    [line] = axes.plot(
        x,
        y,
        color=color,
        linestyle=_DASHES[series.dash] if "lines" in series.kind else "none",
        linewidth=0.55 * series.width,
        marker=_MARKERS[look % len(_MARKERS)] if marked else "",
        markevery=(0.04 + 0.16 * index / count, 0.16) if sparse else None,
        markersize=3.6 if "lines" in series.kind else 5.5,
        markerfacecolor="white" if look % 2 else color,
        markeredgecolor=color if look % 2 else "black",
        markeredgewidth=0.9 if look % 2 else 0.4,
    )
    for place, height, label in zip(x, y, series.labels or (), strict=False):
        axes.annotate(
            _text(label), (place, height), (0, 4), textcoords="offset points", ha="center", size=7
        )
    if series.band:
        _whiskers(axes, x, series, color, 1.6 * (index - (count - 1) / 2))
    return line


def _whiskers(axes: Any, x: Any, series: Series, color: Any, aside_pt: float) -> None:
    """Draw a band as error bars side by side: in gray, overlapping bands cannot be told apart."""
    assert series.band
    step = math.ceil(len(x) / _MOST_MARKERS)
    x, low, high = (np.array(values, dtype=float)[::step] for values in (x, *series.band))
    points = np.column_stack([np.tile(x, 2), np.concatenate([low, high])])
    axes.update_datalim(points[np.isfinite(points).all(axis=1)])
    axes.plot(
        np.repeat(x, 3),
        np.column_stack([low, high, np.full(len(x), np.nan)]).ravel(),
        color=color,
        linewidth=0.5,
        marker="_",
        markersize=2,
        markeredgewidth=0.5,
        zorder=1.9,
        transform=axes.transData + _shift(axes, aside_pt, 0),
    )


def _heat(axes: Any, heat: Heat) -> _Legend:
    from matplotlib.patheffects import withStroke

    # Viridis brightens steadily, so it keeps its order in gray. Edges hide a viewer's seams.
    values = np.ma.masked_invalid(heat.z)
    cells = axes.pcolormesh(
        heat.x, heat.y, values, shading="nearest", edgecolors="face", linewidth=0.2
    )
    cells.set_clim(*heat.range or (None, None))
    axes.figure.colorbar(cells, label=heat.label, pad=0.02).solids.set(
        rasterized=False, edgecolor="face"
    )
    if heat.boundary is None or min(np.shape(heat.boundary)) < 2:
        return []
    outlined = [withStroke(linewidth=2.4, foreground="black")]
    line = axes.contour(heat.x, heat.y, heat.boundary, [0], colors="white", linewidths=1.2)
    line.set_path_effects(outlined)
    [sample] = axes.plot([], [], color="white", linewidth=1.2, path_effects=outlined)
    return [(sample, heat.boundary_label)]
