"""The distribution of sin-AoD deviations, as counts that add up across batches of drops."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ris_core.channel.beam import half_power_width
from ris_core.charts.spec import Axis, Chart, Rule, Span, method_series
from ris_core.scenario import Scenario
from ris_core.units import Floats, Ints

EDGES = np.geomspace(2e-6, 2, 241)


def threshold(scenario: Scenario) -> float:
    """Half the half-power beamwidth of the full array."""
    return float(half_power_width(scenario.elements, scenario.spacing_wavelengths)) / 2


def count_up_to(deviation: Floats) -> Ints:
    """How many deviations are at most each of `EDGES`."""
    return np.searchsorted(np.sort(deviation), EDGES, side="right")


def deviation_chart(scenario: Scenario, counts: Mapping[str, ArrayLike]) -> Chart:
    """The paper's CDF, from each method's `count_up_to`."""
    half = threshold(scenario)
    return Chart(
        Axis("sin-AoD deviation |Δφ|", (1e-5, 1), log=True),
        Axis("Share of UAVs", (0, 1.04)),
        [method_series(name, EDGES, np.divide(c, np.max(c))) for name, c in counts.items()],
        [Rule("x", half, "half power")],
        [Span(EDGES[0], half)],
    )
