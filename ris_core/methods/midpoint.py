"""Benchmark: the RIS halfway to the region, with the paper's alignment and partition."""

from ris_core.base.scenario import Scenario
from ris_core.methods.algorithm.alignment import capped_elements, choose_beams, steer
from ris_core.methods.algorithm.placement import at_height
from ris_core.methods.method import Account
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    ris_m = at_height(fleet.center_m / 2, scenario.height_m)
    return steer(scenario, fleet, ris_m, choose_beams(scenario, fleet, ris_m))


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    return Account(capped_elements(link))
