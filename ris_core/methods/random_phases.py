"""Benchmark: the paper's place, with an independent uniform phase on each element."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats
from ris_core.methods import paper
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.links.kinds import surface_kind
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def draw_phases_rad(seed: int, drop: int, elements: int) -> Floats:
    """One drop's phases, from a stream of their own. More elements keep the first ones' phases."""
    return np.random.default_rng([seed, drop, 2]).uniform(0, 2 * np.pi, elements)


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    count = scenario.total_elements
    phases_rad = np.array([draw_phases_rad(scenario.seed, drop, count) for drop in fleet.drop])
    return surface_kind(scenario)(
        equal_bands_hz(scenario, fleet),
        paper.position_m(scenario, fleet),
        phases_rad,
        np.ones_like(phases_rad),
    )
