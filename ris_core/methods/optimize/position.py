"""Where the optimized RIS hovers."""

from dataclasses import replace

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, from_db, length, sum_db, to_db
from ris_core.methods.algorithm.placement import at_height, crowding_db, spread_places
from ris_core.methods.algorithm.search import zoom
from ris_core.methods.optimize.sketch import beam_overlap
from ris_core.physics.channel import surface
from ris_core.physics.channel.beam import phasor
from ris_core.physics.channel.geometry import search_axes
from ris_core.physics.links.reflection import power_at_unit_gain_dbm, uav_turns
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

_WORTH_A_TRY_DB = 1.0
_ELSEWHERE_M = 60


def _at(
    scenario: Scenario, fleet: Fleet, design: SurfaceLink, ground_m: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each of `ground_m` (..., 2): the A_m in dBm, the turns, and the price of crowding a
    UAV.
    """
    ris_m = at_height(ground_m.reshape(-1, 2), scenario.height_m)
    need_dbm = power_at_unit_gain_dbm(scenario, fleet, ris_m, design.bandwidth_hz)
    # An absurd demand must not drown the clearance.
    need_dbm = np.maximum(need_dbm - max(0, need_dbm.max() - 1e4), -1e4)
    return (
        need_dbm,
        uav_turns(scenario, fleet, ris_m, design.bandwidth_hz),
        crowding_db(fleet, ris_m),
    )


def other_places(scenario: Scenario, fleet: Fleet, design: SurfaceLink) -> list[Floats]:
    """The best spot (1, 3) near the source and over the UAVs, if either might beat `design`'s.

    The estimate is that of `sketch`, for the bandwidths that `design` has.
    """

    def estimate(ground_m: Floats) -> Floats:
        need_dbm, cycles, crowding = _at(scenario, fleet, design, ground_m)
        most = need_dbm.max(axis=1)
        need, total = from_db(need_dbm - most[:, None]), np.empty(len(most))
        size = max(1, 500_000 // need.shape[1] ** 2)
        for some in (slice(i, i + size) for i in range(0, len(most), size)):
            load = (beam_overlap(scenario, cycles[some]) @ need[some, :, None])[..., 0]
            total[some] = (need[some] / np.sqrt(load + 1e-300)).sum(axis=1)
        return np.asarray((most + 2 * to_db(total) + crowding).reshape(ground_m.shape[:-1]))

    axes = search_axes(scenario)
    here, places = design.ris_m[0, :2], spread_places(fleet, axes)[0]
    places = np.concatenate([[here], places, fleet.position_m[0, :40, :2]])
    costs = estimate(places)
    far = length(places) > length(fleet.position_m[0, :, :2].mean(axis=0)) / 2
    seeds = np.array([np.where(zone, costs, np.inf).argmin() for zone in (~far, far)])
    seeds = seeds[costs[seeds] <= costs.min() + 3 * _WORTH_A_TRY_DB]
    spots, costs = zoom(estimate, places[seeds], np.full((len(seeds), 2), 40.0), 5, axes)
    best = min(costs.min(), estimate(here[None])[0])
    crowded = crowding_db(fleet, design.ris_m)[0] > 0
    worth = (costs <= best + _WORTH_A_TRY_DB) & (crowded | (length(spots - here) > _ELSEWHERE_M))
    return [at_height(spot[None], scenario.height_m) for spot in spots[worth]]


def nudge(scenario: Scenario, fleet: Fleet, design: SurfaceLink) -> SurfaceLink:
    """Move to the best spot nearby, carrying the beam's shape along and steering it anew."""
    _, [cycles], _ = _at(scenario, fleet, design, design.ris_m[:, :2])
    shape = phasor(design.phases_rad) * surface.steering(scenario, cycles.mean(axis=0)[None])

    def cost(ground_m: Floats) -> Floats:
        need_dbm, cycles, crowding = _at(scenario, fleet, design, ground_m)
        spread = (cycles - cycles.mean(axis=1, keepdims=True)).reshape(1, -1, 2)
        gain = surface.planar_gain(scenario, shape, spread).reshape(need_dbm.shape)
        return np.asarray(sum_db(need_dbm - to_db(gain)) + crowding)[None]

    ground_m, _ = zoom(cost, design.ris_m[:, :2], np.full((1, 2), 24.0), 7, search_axes(scenario))
    _, [cycles], _ = _at(scenario, fleet, design, ground_m)
    weights = shape * surface.steering(scenario, cycles.mean(axis=0)[None]).conj()
    return replace(
        design, ris_m=at_height(ground_m, scenario.height_m), phases_rad=np.angle(weights)
    )
