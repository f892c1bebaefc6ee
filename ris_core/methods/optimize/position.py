"""Where the optimized RIS hovers, on open ground."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints, from_db, length, sum_db, to_db
from ris_core.methods.optimize.estimate import beam_overlap
from ris_core.methods.places import (
    MOST_POWER_COST,
    intrusion_m,
    intrusion_penalty,
    no_link_penalty,
    search_axes,
    starting_places_m,
)
from ris_core.methods.solvers import pattern_search
from ris_core.physics.beamforming import phasor, planar_gain, steering
from ris_core.physics.geometry import at_height
from ris_core.physics.hops import pose_at, uav_slopes_cycles
from ris_core.physics.links.surface import SurfaceLink, passive_terms
from ris_core.physics.sites.fleet import Fleet

_WORTH_A_TRY_DB = 1.0
_ELSEWHERE_M = 60
_MOST_OVERFLOWN = 40
"""UAVs over which a place is tried."""


class _View(NamedTuple):
    """The UAVs from each of some places, along axes (drops, places, …)."""

    unit_dbm: Floats
    """(…, uavs) A_m; −∞ for padding."""
    cycles: Floats
    """(…, uavs, 2) the phase slopes."""
    penalty: Floats


def _view(scenario: Scenario, fleet: Fleet, bands_hz: Floats, ground_m: Floats) -> _View:
    shape = ground_m.shape[:2]
    many, bands_hz = fleet.repeated(shape[1]), bands_hz.repeat(shape[1], axis=0)
    pose = pose_at(scenario, many, at_height(ground_m.reshape(-1, 2), scenario.height_m))
    terms = passive_terms(scenario, many, pose, bands_hz)
    unit_dbm = terms.unit_power_dbm.reshape(*shape, -1)
    # An absurd demand must not outrank the penalties.
    excess_db = np.maximum(unit_dbm.max(axis=(1, 2), keepdims=True) - MOST_POWER_COST, 0)
    penalty = no_link_penalty(terms) + intrusion_penalty(intrusion_m(many, pose.place_m))
    return _View(
        np.where(fleet.mask[:, None], unit_dbm - excess_db, -np.inf),
        uav_slopes_cycles(scenario, many, pose, bands_hz).reshape(*shape, -1, 2),
        penalty.reshape(shape),
    )


def _estimate(scenario: Scenario, fleet: Fleet, bands_hz: Floats, ground_m: Floats) -> Floats:
    """Return (drops, places) the cost by the formula of the module `estimate`."""
    view = _view(scenario, fleet, bands_hz, ground_m)
    most_dbm, uavs = view.unit_dbm.max(axis=2), bands_hz.shape[1]
    unit_power = from_db(view.unit_dbm - most_dbm[..., None]).reshape(-1, uavs)
    cycles = view.cycles.reshape(-1, uavs, 2)
    total, size = np.empty(len(cycles)), max(1, 30_000 // uavs**2)
    for start in range(0, len(cycles), size):
        some = slice(start, start + size)
        load = (beam_overlap(scenario, cycles[some]) @ unit_power[some, :, None])[..., 0]
        total[some] = (unit_power[some] / np.sqrt(load + 1e-300)).sum(axis=1)
    return np.asarray(most_dbm + 2 * to_db(total).reshape(most_dbm.shape) + view.penalty)


def other_places(
    scenario: Scenario, fleet: Fleet, design: SurfaceLink
) -> list[tuple[Ints, Floats]]:
    """Return places that might beat `design`'s, as pairs of drops and their places (drops, 3).

    There is at most one pair for the source's half of the way, and one for the UAVs' half.
    """
    axes, here, uavs_m = search_axes(fleet), design.platform_m[:, :2], fleet.position_m[..., :2]
    places = np.hstack([here[:, None], starting_places_m(fleet), uavs_m[:, :_MOST_OVERFLOWN]])
    costs = _estimate(scenario, fleet, design.bandwidth_hz, places)
    halfway_m = length(uavs_m.mean(axis=1, where=fleet.mask[..., None]))[:, None] / 2
    far = length(places) > halfway_m + 1e-6  # one place may be just there: rounding must not decide
    seeds = np.array([np.where(zone, costs, np.inf).argmin(axis=1) for zone in (~far, far)])
    promising = costs[np.arange(len(fleet)), seeds] <= costs.min(axis=1) + 3 * _WORTH_A_TRY_DB
    zone, drop = np.nonzero(promising)

    estimate = partial(_estimate, scenario, fleet.take(drop), design.bandwidth_hz[drop])
    starts = places[drop, seeds[zone, drop]]
    spots, spot_costs = pattern_search(estimate, starts, np.full(starts.shape, 40.0), 5, axes)
    best = costs[:, 0].copy()
    np.minimum.at(best, drop, spot_costs)
    intrudes = intrusion_m(fleet, design.platform_m)[drop] > 0
    worth = spot_costs <= best[drop] + _WORTH_A_TRY_DB
    worth &= intrudes | (length(spots - here[drop]) > _ELSEWHERE_M)
    chosen = (worth & (zone == one) for one in (0, 1))
    return [(drop[own], at_height(spots[own], scenario.height_m)) for own in chosen if own.any()]


def nudge(scenario: Scenario, fleet: Fleet, design: SurfaceLink) -> SurfaceLink:
    """Return `design` at the best place nearby, with the same beam shape steered anew."""
    view_from = partial(_view, scenario, fleet, design.bandwidth_hz)
    shares = (fleet.mask / fleet.counts[:, None])[:, None, None]

    def steering_rad(ground_m: Floats) -> Floats:
        mean_cycles = (shares @ view_from(ground_m[:, None]).cycles)[:, 0, 0]
        return np.angle(steering(scenario, mean_cycles))

    shape_rad = design.phases_rad + steering_rad(design.platform_m[:, :2])
    shape = phasor(shape_rad)

    def cost(ground_m: Floats) -> Floats:
        view = view_from(ground_m)
        spread = (view.cycles - shares @ view.cycles).reshape(len(fleet), -1, 2)
        gain = planar_gain(scenario, shape, spread).reshape(view.unit_dbm.shape)
        return np.asarray(sum_db(view.unit_dbm - to_db(gain)) + view.penalty)

    step_m = np.full((len(fleet), 2), 24.0)
    ground_m, _ = pattern_search(cost, design.platform_m[:, :2], step_m, 7, search_axes(fleet))
    ris_m = at_height(ground_m, scenario.height_m)
    return replace(design.moved_to(ris_m), phases_rad=shape_rad - steering_rad(ground_m))
