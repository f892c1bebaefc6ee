"""Benchmark: the RIS above the source, its full array aimed at the region's center."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.methods.algorithm.alignment import one_beam, steer
from ris_core.methods.algorithm.placement import at_height
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    ris_m = at_height(np.zeros_like(fleet.center_m), scenario.height_m)
    beams = one_beam(scenario, fleet, ris_m, at_height(fleet.center_m, 0))
    return steer(scenario, fleet, ris_m, beams)
