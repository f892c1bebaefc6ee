"""The phase of every element."""

import numpy as np

from components.figures.beam import serving_color
from ris_core.charts.spec import Axis, Chart, Series, Span
from ris_core.result import Result

_MOST_DOTS = 2048


def phase_chart(result: Result) -> Chart:
    """Phase against element number, with the partition shaded."""
    count = result.scenario.elements
    stride = -(-count // _MOST_DOTS)
    x = Axis("Element n" + (f" (one in {stride} shown)" if stride > 1 else ""), (-0.5, count - 0.5))
    y = Axis("Phase θ (°)", (-10, 370))
    if result.phases_rad is None:
        return Chart(x, y)
    runs = [(part.first_element, part.elements) for part in result.subarrays or ()] or [(0, count)]
    series, spans = [], []
    for index, (first, size) in enumerate(runs):
        color, shown = serving_color(result, index), np.arange(first, first + size, stride)
        name = "" if size == count else f"Sub-array {index + 1}: {size} elements"
        degrees = np.degrees(result.phases_rad[shown]).round(1)
        series.append(Series(name, shown, degrees, color, kind="markers", width=1.1))
        spans += [Span(first - 0.5, first + size - 0.5, color)] * (size < count)
    return Chart(x, y, series, spans=spans)
