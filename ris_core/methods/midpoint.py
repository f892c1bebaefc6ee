"""Benchmark: the RIS halfway to the region, with the paper's alignment and partition."""

from ris_core.algorithm.alignment import choose_beams, steer
from ris_core.algorithm.placement import at_height
from ris_core.design import Design
from ris_core.fleet.fleet import Fleet
from ris_core.scenario import Scenario


def design(scenario: Scenario, fleet: Fleet) -> Design:
    ris_m = at_height(fleet.center_m / 2, scenario.height_m)
    return steer(scenario, fleet, ris_m, choose_beams(scenario, fleet, ris_m))
