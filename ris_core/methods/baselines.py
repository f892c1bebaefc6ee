"""The designs that the paper's is compared with: its own benchmarks, random phases and relays."""

from functools import partial

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, length
from ris_core.methods.method import MethodReport
from ris_core.methods.paper import (
    capped_elements,
    choose_pose,
    design_at,
    one_beam,
    steer,
)
from ris_core.methods.places import (
    NO_LINK_PENALTY,
    intrusion_m,
    intrusion_penalty,
    search_axes,
    starting_places_m,
)
from ris_core.methods.solvers import pattern_search
from ris_core.methods.survey import best_place_m, needs_survey
from ris_core.physics.budget import equal_bands_hz, link_budget
from ris_core.physics.geometry import at_height
from ris_core.physics.hops import pose_at
from ris_core.physics.links.amplified import surface_kind
from ris_core.physics.links.direct import DirectLink
from ris_core.physics.links.relay import Protocol, RelayLink
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def midpoint(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return the RIS halfway to the region, with the paper's alignment and partition."""
    place_m = at_height(fleet.center_m / 2, scenario.height_m)
    return design_at(scenario, fleet, pose_at(scenario, fleet, place_m))


def midpoint_report(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> MethodReport:
    return MethodReport(capped_elements(link))


def overhead(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return the RIS above the source, with its full array aimed at the region's center."""
    pose = pose_at(scenario, fleet, at_height(np.zeros_like(fleet.center_m), scenario.height_m))
    beams = one_beam(scenario, fleet, pose, at_height(fleet.center_m, 0))
    return steer(scenario, fleet, pose, beams)


def direct(scenario: Scenario, fleet: Fleet) -> DirectLink:
    """Return the link with no RIS."""
    return DirectLink(equal_bands_hz(scenario, fleet))


def direct_at(scenario: Scenario, fleet: Fleet, places_m: Floats) -> DirectLink:
    """Return `direct`, which has no platform to put at `places_m`."""
    return direct(scenario, fleet)


def random_phases(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return the RIS at the paper's place, with an independent uniform phase on each element."""
    count = scenario.total_elements
    phases_rad = np.array([draw_phases_rad(scenario.seed, drop, count) for drop in fleet.drop])
    bands_hz, pose = equal_bands_hz(scenario, fleet), choose_pose(scenario, fleet)
    return surface_kind(scenario)(bands_hz, pose, phases_rad, np.ones_like(phases_rad))


def draw_phases_rad(seed: int, drop: int, elements: int) -> Floats:
    """Return one drop's random phases. More elements keep the first ones' phases."""
    return np.random.default_rng([seed, drop, 2]).uniform(0, 2 * np.pi, elements)


def relay_at(protocol: Protocol, scenario: Scenario, fleet: Fleet, places_m: Floats) -> RelayLink:
    """Return a relay at each of `places_m`, with the band split equally."""
    return RelayLink(equal_bands_hz(scenario, fleet), pose_at(scenario, fleet, places_m), protocol)


def relay(protocol: Protocol, scenario: Scenario, fleet: Fleet) -> RelayLink:
    """Return a half-duplex relay at the RIS's height, placed for the least total power."""
    if needs_survey(scenario, fleet):
        place_m = best_place_m(scenario, fleet, partial(relay_at, protocol))
        return relay_at(protocol, scenario, fleet, place_m)

    def cost(ground_m: Floats) -> Floats:
        many = fleet.repeated(ground_m.shape[1])
        places_m = at_height(ground_m.reshape(-1, 2), scenario.height_m)
        budget = link_budget(scenario, many, relay_at(protocol, scenario, many, places_m))
        power_cost = np.minimum(budget.total_dbm, NO_LINK_PENALTY)
        penalty = intrusion_penalty(intrusion_m(many, places_m))
        return np.asarray(power_cost + penalty).reshape(len(fleet), -1)

    starts_m = starting_places_m(fleet)
    start_m = starts_m[np.arange(len(fleet)), cost(starts_m).argmin(axis=1)]
    step_m = (20 + 0.08 * length(fleet.position_m).max(axis=1))[:, None] * np.ones(2)
    ground_m, _ = pattern_search(cost, start_m, step_m, 12, search_axes(fleet))
    return relay_at(protocol, scenario, fleet, at_height(ground_m, scenario.height_m))
