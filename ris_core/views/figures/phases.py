"""The phase of every element."""

import numpy as np

from ris_core.solver.result import Result
from ris_core.views.charts.spec import Axis, Chart, Heat, Rule, Series, Span
from ris_core.views.figures.colors import part_or_clear

_MOST_DOTS = 2048


def phase_chart(result: Result) -> Chart:
    """Phase against element number, with the partition shaded; a map for a planar array."""
    count = result.scenario.elements
    stride = -(-count // _MOST_DOTS)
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
        color, shown = part_or_clear(result, index), np.arange(first, first + size, stride)
        name = "" if size == count else f"Sub-array {index + 1}: {size} elements"
        degrees = np.degrees(result.phases_rad[shown]).round(1)
        series.append(Series(name, shown, degrees, color, kind="markers", width=1.1))
        spans += [Span(first - 0.5, first + size - 0.5, color)] * (size < count)
    return Chart(x, y, series, spans=spans)
