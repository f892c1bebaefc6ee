"""Algorithm 2."""

from dataclasses import replace

from ris_core.algorithm.alignment import choose_beams, steer
from ris_core.algorithm.placement import DELTA, at_height, fleet_xi, place
from ris_core.design import Design
from ris_core.fleet.fleet import Fleet
from ris_core.scenario import Scenario


def design(scenario: Scenario, fleet: Fleet) -> Design:
    fractions = fleet_xi(scenario.height_m, fleet)
    ris_m = at_height(place(fleet, fractions), scenario.height_m)
    steered = steer(scenario, fleet, ris_m, choose_beams(scenario, fleet, ris_m))
    return replace(steered, held_by_delta=((fractions >= DELTA) & fleet.mask).sum(axis=1))
