"""Benchmark: the RIS above the source, its full array aimed at the region's center."""

import numpy as np

from ris_core.algorithm.alignment import one_beam, steer
from ris_core.algorithm.placement import at_height
from ris_core.design import Design
from ris_core.fleet.fleet import Fleet
from ris_core.scenario import Scenario


def design(scenario: Scenario, fleet: Fleet) -> Design:
    ris_m = at_height(np.zeros_like(fleet.center_m), scenario.height_m)
    beams = one_beam(scenario, fleet, ris_m, at_height(fleet.center_m, 0))
    return steer(scenario, fleet, ris_m, beams)
