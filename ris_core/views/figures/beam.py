"""Figures of the RIS's beam, and of the phases that form it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ris_core.base.units import Floats, format_db, to_db
from ris_core.physics.beamforming import half_power_width
from ris_core.solver.maps import gain_toward_db, uav_gains_db
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, legend, numbers, plain, to_plotly
from ris_core.views.charts.spec import (
    BLOCKED,
    Axis,
    Chart,
    Heat,
    Rule,
    Series,
    Span,
    Veil,
    method_series,
    part_color,
)
from ris_core.views.figures.frame import sine_range, slider_span, subarray_color, uav_colors

_PLAIN_MARGIN = {"l": 50, "r": 16, "t": 6, "b": 44, "autoexpand": False}
_PAST_HORIZON = 0.1
_MOST_DOTS = 2048
BEAM_VIEWS = {"sine": "Line", "polar": "Polar", "map": "2D"}


class Overlay(NamedTuple):
    """Another result, drawn behind the main one."""

    name: str
    result: Result
    color: str


def beam_figure(
    result: Result, view: object = "sine", others: Sequence[Overlay] = (), *, wide: bool = False
) -> Figure:
    """Return the pattern as a "sine" cut, a "polar" cut or a "map"; without an RIS, a note."""
    if result.phases_rad is None:
        return message_figure("This method has no RIS, so there is no beam to draw.")
    others = [other for other in others if other.result.phases_rad is not None]
    if view == "polar":
        return _polar(result, others)
    if view == "map":
        return to_plotly(_map(result, wide))
    figure = to_plotly(beam_chart(result, others, wide=wide))
    # Laying out a legend and margins takes half of a repaint, and one curve needs neither.
    if len(figure["data"]) == 2 and figure["data"][1]["name"] == "UAVs":
        figure["layout"] |= {"showlegend": False, "margin": _PLAIN_MARGIN}
        for axis in ("xaxis", "yaxis"):
            figure["layout"][axis]["automargin"] = False
    return figure


def message_figure(text: str) -> Figure:
    """Return a figure that shows `text` in place of a plot."""
    note = {"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    hidden = {"visible": False}
    return {"data": [], "layout": {"annotations": [note], "xaxis": hidden, "yaxis": hidden}}


def beam_chart(result: Result, others: Sequence[Overlay] = (), *, wide: bool = False) -> Chart:
    """Return the chart of gain against sin-AoD, with the half-power bands and the UAVs."""
    scenario = result.scenario
    ranges = [sine_range(one, wide=wide) for one in (result, *(other.result for other in others))]
    low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
    # A beam toward far UAVs lies against sin-AoD = 1, and would show as half a lobe.
    low, high = (end * (1 + _PAST_HORIZON) if abs(end) == 1 else end for end in (low, high))
    lobes = (high - low) * scenario.elements * scenario.spacing_wavelengths
    sines = np.linspace(low, high, min(max(int(12 * lobes), 240), 1500))
    spans = []
    for index, part in enumerate(result.subarrays or ()):
        ray_m = np.subtract(part.align_point_m, result.ris_position_m or 0)
        aim = float(result.solution.cosines(ray_m)[0])
        half = float(half_power_width(part.elements, scenario.spacing_wavelengths)) / 2
        spans.append(Span(aim - half, aim + half, subarray_color(result, index)))
    cut = ", at the UAVs' mean v" if scenario.rows > 1 else ""
    veils = [
        Veil(side, end, "no such angle") for side, end in ((-1, low), (1, high)) if abs(end) > 1
    ]
    return Chart(
        Axis(f"Sine of the angle of departure (sin-AoD){cut}", (low, high)),
        Axis("Gain (dB)", _gain_range(result)),
        _series(result, others, sines),
        spans=spans,
        veils=veils,
    )


def _cut_db(result: Result, sines: Floats, part: int | None = None) -> Floats:
    across = float(result.solution.uav_sines[:, 1].mean()) if result.scenario.rows > 1 else 0.0
    return gain_toward_db(result, sines, across, part).round(2)


def _map(result: Result, wide: bool) -> Chart:
    """Return the map of gain over both direction cosines, blank where no direction has them."""
    own = result.solution.uav_sines
    reach = min(1, 0.2 * np.ceil(np.abs(own[:, 1]).max() / 0.2 + 0.5))
    low, high = sine_range(result, wide=wide)
    u, v = np.linspace(low, high, 110), np.linspace(-reach, reach, 41)[:, None]
    gain = np.where(u**2 + v**2 <= 1, gain_toward_db(result, u, v), np.nan)
    top = float(2 * to_db(result.scenario.total_elements))
    labels = [
        f"UAV {uav.label}\ngain {format_db(gain_db)} dB"
        for uav, gain_db in zip(result.uavs, uav_gains_db(result), strict=True)
    ]
    uavs = Series("UAVs", own[:, 0], own[:, 1], "#e0429b", kind="markers", hover=labels)
    heat = Heat("Gain (dB)", u, v[:, 0], gain, range=(top - 35, top))
    return Chart(
        Axis("u, along the array", (low, high)),
        Axis("v, across it", (-reach, reach)),
        [uavs],
        heat=heat,
    )


def _gain_range(result: Result) -> tuple[float, float]:
    most = slider_span("elements", result.scenario.elements)[1] * result.scenario.rows
    top = 5 * np.ceil(4 * np.log10(most)) + 4
    return min(top - 54, 10 * np.floor(uav_gains_db(result).min() / 10)), top


def _series(result: Result, others: Sequence[Overlay], sines: Floats) -> list[Series]:
    own = np.array([uav.sin_aod for uav in result.uavs], dtype=float)
    sines = np.union1d(sines, own)
    series = [
        Series(name, sines, _cut_db(other, sines), color, "dash", width=1.5)
        for name, other, color in others
    ]
    parts = () if result.full_array else result.subarrays or ()
    for part in range(len(parts)):
        gain = _cut_db(result, sines, part)
        series.append(Series(f"Sub-{part + 1}", sines, gain, part_color(part), "dot", width=1.5))
    total = method_series(result.solution.method, sines, _cut_db(result, sines), dash="solid")
    series.append(replace(total, name="Coherent sum") if parts else total)
    hover = [
        f"UAV {uav.label}\nsin-AoD {uav.sin_aod:.4f}\ngain {format_db(gain_db)} dB"
        for uav, gain_db in zip(result.uavs, uav_gains_db(result), strict=True)
    ]
    gains, colors = uav_gains_db(result), uav_colors(result)
    blocked_last = sorted(dict.fromkeys(colors), key=lambda color: color == BLOCKED)
    for index, color in enumerate(blocked_last):
        these = [m for m, its in enumerate(colors) if its == color]
        if color == BLOCKED:
            name, symbol = "Blocked", "x"
        else:
            name, symbol = "UAVs" if index == 0 else "", "circle"
        texts = [hover[m] for m in these]
        dots = Series(name, own[these], gains[these], color, kind="markers", width=2.6)
        series.append(replace(dots, symbol=symbol, hover=texts))
    return series


def _polar(result: Result, others: Sequence[Overlay]) -> Figure:
    # Even steps in angle resolve the broad beams near the horizon; even steps in sine, the rest.
    sines = np.union1d(np.sin(np.linspace(-np.pi / 2, np.pi / 2, 181)), np.linspace(-1, 1, 900))
    floor, top = _gain_range(result)
    traces = [
        {
            "type": "scatterpolar",
            "name": series.name,
            "mode": series.kind,
            "theta": numbers(np.degrees(np.arcsin(np.clip(series.x, -1, 1))) - 90, 2),
            "r": numbers(np.maximum(series.y, floor), 2),
            "line": {"color": series.color, "width": series.width * 0.7, "dash": series.dash},
            "marker": {"size": 8, "symbol": series.symbol, "color": series.color},
            "hovertext": plain(series.hover or ()),
            "hoverinfo": "text" if series.hover else "r+name",
        }
        for series in _series(result, others, sines)
    ]
    angles = range(-90, 91, 30)
    names = ["straight down" if not angle else f"{angle}°".replace("-", "−") for angle in angles]
    rings = [level for level in range(0, int(top), 20) if level > floor + 8][-2:]
    polar = {
        "sector": [180, 360],
        "radialaxis": {
            "range": [floor, top],
            "tickvals": rings,
            "ticktext": [*map(str, rings[:-1]), f"{rings[-1]} dB"],
            "angle": 180,
            "tickangle": 180,
        },
        "angularaxis": {"tickvals": [270 + angle for angle in angles], "ticktext": names},
    }
    # The half disc leaves its lower corners free.
    corner = {"orientation": "v", "y": 0, "yanchor": "bottom", "xref": "container"}
    margin = {"l": 44, "r": 44, "t": 26, "b": 24, "autoexpand": False}
    layout = {"polar": polar, "legend": legend() | corner, "margin": margin}
    return {"data": traces, "layout": layout | {"showlegend": len(traces) > 2}}


def phase_chart(result: Result) -> Chart:
    """Return the chart of phase against element number, with the sub-arrays shaded.

    For a planar array it is a map of the phases.
    """
    count = result.scenario.elements
    stride = math.ceil(count / _MOST_DOTS)
    x = Axis("Element n" + (f" (one in {stride} shown)" if stride > 1 else ""), (-0.5, count - 0.5))
    y = Axis("Phase θ (°)", (-10, 370))
    assert result.phases_rad is not None
    if (rows := result.scenario.rows) > 1:
        step = max(1, rows // 128)
        stride = max(stride, result.scenario.total_elements // step // 10_000)
        grid = np.degrees(result.phases_rad).reshape(rows, count)[::step, ::stride].round()
        heat = Heat(
            "Phase θ (°)",
            np.arange(0, count, stride),
            np.arange(0, rows, step),
            grid,
            True,
            (0, 360),
        )
        edges = [Rule("x", part.first_element - 0.5, "") for part in (result.subarrays or ())[1:]]
        thinned = " (thinned for drawing)" if grid.size < rows * count else ""
        return Chart(Axis("Element n" + thinned), Axis("Row"), rules=edges, heat=heat)
    runs = [(part.first_element, part.elements) for part in result.subarrays or ()] or [(0, count)]
    series, spans = [], []
    for index, (first, size) in enumerate(runs):
        color, shown = subarray_color(result, index), np.arange(first, first + size, stride)
        name = "" if size == count else f"Sub-array {index + 1}: {size} elements"
        degrees = np.degrees(result.phases_rad[shown]).round(1)
        series.append(Series(name, shown, degrees, color, kind="markers", width=1.1))
        if size < count:
            spans.append(Span(first - 0.5, first + size - 0.5, color))
    return Chart(x, y, series, spans=spans)
