"""The paper's CDF of sin-AoD deviations."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.scenario import Scenario
from ris_core.methods.method import Method
from ris_core.solver.deviations import EDGES, threshold
from ris_core.views.charts.spec import Axis, Chart, Rule, Span, method_series


def deviation_chart(scenario: Scenario, counts: Mapping[Method, ArrayLike]) -> Chart:
    """The paper's CDF, from each method's `count_up_to`."""
    half = threshold(scenario)
    return Chart(
        Axis("sin-AoD deviation |Δφ|", (1e-5, 1), log=True),
        Axis("Share of UAVs", (0, 1.04)),
        [method_series(method, EDGES, np.divide(c, np.max(c))) for method, c in counts.items()],
        [Rule("x", half, "half power")],
        [Span(EDGES[0], half)],
    )
