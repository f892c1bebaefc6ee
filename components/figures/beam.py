"""The beam pattern, against sin-AoD or in polar form."""

from dataclasses import replace

import numpy as np

from components.figures.frame import sine_range, slider_span
from ris_core.channel.beam import half_power_width
from ris_core.channel.geometry import sin_angle
from ris_core.charts.interactive import Figure, legend, numbers, plain, to_plotly
from ris_core.charts.spec import Axis, Chart, Series, Span, method_series, part_color
from ris_core.methods import REGISTRY
from ris_core.pattern import gain_cut_db
from ris_core.result import Result
from ris_core.units import Floats, format_db


def beam_figure(result: Result, *, wide: bool = False, polar: bool = False) -> Figure:
    """The pattern, or a note that there is none."""
    if result.phases_rad is None:
        note = {"text": "This method has no RIS, so there is no beam to draw.", "showarrow": False}
        place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
        hidden = {"visible": False}
        return {
            "data": [],
            "layout": {"annotations": [note | place], "xaxis": hidden, "yaxis": hidden},
        }
    return _polar(result) if polar else to_plotly(beam_chart(result, wide=wide))


def beam_chart(result: Result, *, wide: bool = False) -> Chart:
    """Gain against sin-AoD, with the half-power bands and the UAVs."""
    scenario = result.scenario
    low, high = sine_range(result, wide=wide)
    low, high = max(low, -1), min(high, 1)
    lobes = (high - low) * scenario.elements * scenario.spacing_wavelengths
    sines = np.linspace(low, high, int(np.clip(12 * lobes, 240, 1500)))
    spans = []
    for index, part in enumerate(result.subarrays or ()):
        aim = float(
            sin_angle(scenario, np.subtract(part.align_point_m, result.ris_position_m or 0))
        )
        half = float(half_power_width(part.elements, scenario.spacing_wavelengths)) / 2
        spans.append(Span(aim - half, aim + half, serving_color(result, index)))
    pad = (high - low) / 50
    return Chart(
        Axis("sin-AoD (shaded: half-power band)" if spans else "sin-AoD", (low, high + pad)),
        Axis("Gain (dB)", _gain_range(result)),
        _series(result, sines),
        spans=spans,
    )


def serving_color(result: Result, part: int | None) -> str:
    """A sub-array's color, or the method's where the array is whole."""
    whole = part is None or result.full_array is not False
    return REGISTRY[result.method].color if whole else part_color(part or 0)


def _gain_range(result: Result) -> tuple[float, float]:
    most = slider_span("elements", result.scenario.elements)[1]
    top = 5 * np.ceil(4 * np.log10(most)) + 4
    return min(top - 54, 10 * np.floor(min(uav.gain_db or 0 for uav in result.uavs) / 10)), top


def _series(result: Result, sines: Floats) -> list[Series]:
    own = np.array([uav.sin_aod for uav in result.uavs], dtype=float)
    sines = np.union1d(sines, own)
    series = []
    parts = () if result.full_array else result.subarrays or ()
    for index, part in enumerate(parts):
        gain = gain_cut_db(
            result, sines, slice(part.first_element, part.first_element + part.elements)
        )
        name = f"Sub-{index + 1}"
        series.append(Series(name, sines, gain.round(2), part_color(index), "dot", width=1.5))
    total = method_series(result.method, sines, gain_cut_db(result, sines).round(2), dash="solid")
    series.append(replace(total, name="Coherent sum") if parts else total)
    hover = [
        f"UAV {uav.label}\nsin-AoD {uav.sin_aod:.4f}\ngain {format_db(uav.gain_db or 0)} dB"
        for uav in result.uavs
    ]
    gains = [uav.gain_db or 0 for uav in result.uavs]
    return [
        *series,
        Series("UAVs", own, gains, kind="markers", symbol="circle-open", width=2.4, hover=hover),
    ]


def _polar(result: Result) -> Figure:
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
            "line": {"color": series.color, "width": series.width * 0.7},
            "marker": {"size": 8, "symbol": series.symbol},
            "hovertext": plain(series.hover or ()),
            "hoverinfo": "text" if series.hover else "r+name",
        }
        for series in _series(result, sines)
    ]
    angles = range(-90, 91, 30)
    ticks = {"tickvals": [270 + a for a in angles], "ticktext": [f"{a}°" for a in angles]}
    polar = {
        "sector": [180, 360],
        "radialaxis": {
            "range": [floor, top],
            "ticksuffix": " dB",
            "angle": 180,
            "nticks": 4,
            "tickangle": 180,
        },
        "angularaxis": ticks,
    }
    margin = {"l": 40, "r": 40, "t": 56, "b": 26}
    layout = {"polar": polar, "legend": legend() | {"y": 1.12}, "margin": margin}
    return {"data": traces, "layout": layout}
