"""Where the optimized RIS hovers, on open ground."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints, from_db, length, sum_db, to_db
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
_MOST_OVERFLOWN = 40
"""UAVs over which a place is tried."""


class _View(NamedTuple):
    """The UAVs from each of some places, along axes (drops, places, …)."""

    need_dbm: Floats
    """(…, uavs) A_m; −∞ for padding."""
    cycles: Floats
    """(…, uavs, 2) the turns."""
    crowding_db: Floats


def _view(scenario: Scenario, fleet: Fleet, bands_hz: Floats, ground_m: Floats) -> _View:
    shape = ground_m.shape[:2]
    many, bands_hz = fleet.repeated(shape[1]), bands_hz.repeat(shape[1], axis=0)
    ris_m = at_height(ground_m.reshape(-1, 2), scenario.height_m)
    need_dbm = power_at_unit_gain_dbm(scenario, many, ris_m, bands_hz).reshape(*shape, -1)
    # An absurd demand must not drown the clearance.
    excess_db = np.maximum(need_dbm.max(axis=(1, 2), keepdims=True) - 1e4, 0)
    return _View(
        np.where(fleet.mask[:, None], np.maximum(need_dbm - excess_db, -1e4), -np.inf),
        uav_turns(scenario, many, ris_m, bands_hz).reshape(*shape, -1, 2),
        crowding_db(many, ris_m).reshape(shape),
    )


def _estimate(scenario: Scenario, fleet: Fleet, bands_hz: Floats, ground_m: Floats) -> Floats:
    """(drops, places) the power as `sketch` has it, for these bandwidths."""
    view = _view(scenario, fleet, bands_hz, ground_m)
    most, uavs = view.need_dbm.max(axis=2, keepdims=True), bands_hz.shape[1]
    need, cycles = from_db(view.need_dbm - most).reshape(-1, uavs), view.cycles.reshape(-1, uavs, 2)
    total, size = np.empty(len(need)), max(1, 30_000 // uavs**2)
    for some in (slice(start, start + size) for start in range(0, len(need), size)):
        load = (beam_overlap(scenario, cycles[some]) @ need[some, :, None])[..., 0]
        total[some] = (need[some] / np.sqrt(load + 1e-300)).sum(axis=1)
    return np.asarray(most[..., 0] + 2 * to_db(total).reshape(most.shape[:2]) + view.crowding_db)


def other_places(
    scenario: Scenario, fleet: Fleet, design: SurfaceLink
) -> list[tuple[Ints, Floats]]:
    """Near the source, and then over the UAVs: the drops whose best spot there might beat
    `design`'s place, and those spots (drops, 3).
    """
    axes, here, uavs_m = search_axes(scenario), design.ris_m[:, :2], fleet.position_m[..., :2]
    places = np.hstack([here[:, None], spread_places(fleet, axes), uavs_m[:, :_MOST_OVERFLOWN]])
    costs = _estimate(scenario, fleet, design.bandwidth_hz, places)
    halfway_m = length(uavs_m.mean(axis=1, where=fleet.mask[..., None]))[:, None] / 2
    far = length(places) > halfway_m + 1e-6  # one place may be just there: rounding must not decide
    seeds = np.array([np.where(zone, costs, np.inf).argmin(axis=1) for zone in (~far, far)])
    promising = costs[np.arange(len(fleet)), seeds] <= costs.min(axis=1) + 3 * _WORTH_A_TRY_DB
    zone, drop = np.nonzero(promising)

    estimate = partial(_estimate, scenario, fleet.take(drop), design.bandwidth_hz[drop])
    starts = places[drop, seeds[zone, drop]]
    spots, spot_costs = zoom(estimate, starts, np.full(starts.shape, 40.0), 5, axes)
    best = costs[:, 0].copy()
    np.minimum.at(best, drop, spot_costs)
    crowded = crowding_db(fleet, design.ris_m)[drop] > 0
    worth = spot_costs <= best[drop] + _WORTH_A_TRY_DB
    worth &= crowded | (length(spots - here[drop]) > _ELSEWHERE_M)
    chosen = (worth & (zone == one) for one in (0, 1))
    return [(drop[own], at_height(spots[own], scenario.height_m)) for own in chosen if own.any()]


def nudge(scenario: Scenario, fleet: Fleet, design: SurfaceLink) -> SurfaceLink:
    """Move to the best spot nearby, carrying the beam's shape along and steering it anew."""
    view_from = partial(_view, scenario, fleet, design.bandwidth_hz)
    shares = (fleet.mask / fleet.counts[:, None])[:, None, None]

    def steering_rad(ground_m: Floats) -> Floats:
        mean_cycles = (shares @ view_from(ground_m[:, None]).cycles)[:, 0, 0]
        return np.angle(surface.steering(scenario, mean_cycles))

    shape_rad = design.phases_rad + steering_rad(design.ris_m[:, :2])
    shape = phasor(shape_rad)

    def cost(ground_m: Floats) -> Floats:
        view = view_from(ground_m)
        spread = (view.cycles - shares @ view.cycles).reshape(len(fleet), -1, 2)
        gain = surface.planar_gain(scenario, shape, spread).reshape(view.need_dbm.shape)
        return np.asarray(sum_db(view.need_dbm - to_db(gain)) + view.crowding_db)

    step_m = np.full((len(fleet), 2), 24.0)
    ground_m, _ = zoom(cost, design.ris_m[:, :2], step_m, 7, search_axes(scenario))
    ris_m = at_height(ground_m, scenario.height_m)
    return replace(design, ris_m=ris_m, phases_rad=shape_rad - steering_rad(ground_m))
