"""The distribution of sin-AoD deviations, as counts that add up across batches of drops."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints
from ris_core.physics.channel.beam import half_power_width

EDGES = np.geomspace(2e-6, 2, 241)


def threshold(scenario: Scenario) -> float:
    """Half the half-power beamwidth of the full array."""
    return float(half_power_width(scenario.elements, scenario.spacing_wavelengths)) / 2


def count_up_to(deviation: Floats) -> Ints:
    """How many deviations are at most each of `EDGES`."""
    return np.searchsorted(np.sort(deviation), EDGES, side="right")
