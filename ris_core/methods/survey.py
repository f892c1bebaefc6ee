"""A search for a platform's place that sees the buildings, and can choose the height.

Shadows make the cost jump, so no descent would find the gaps between them. The search scores
thousands of places, keeps the best of each neighborhood, and refines a few.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints, length
from ris_core.methods.places import (
    NO_LINK_PENALTY,
    design_cost,
    intrusion_m,
    intrusion_penalty,
    search_axes,
)
from ris_core.physics.budget import link_budget
from ris_core.physics.city.losses import HopLosses, Hops, trace_hops
from ris_core.physics.hops import CLEARANCE_M, DRIFTS, stacked_losses
from ris_core.physics.links.link import Link
from ris_core.physics.sites.fleet import Fleet

Estimate = Callable[[Scenario, Fleet, Floats], Link]
"""A quick stand-in for a method's link at each of many places (places, 3), for one drop."""

LOWEST_M = 10.0
_LEVELS = 10
_HOPS = 24_000
"""Ground tracks in the first pass."""
_OPTIONS_WEIGHT = 2
"""How many times fewer places it has, if each UAV has several options to trace."""
_SHORTLIST, _SEEDS, _ROUNDS = 100, 10, 8
_DRIFTED = 3
"""With reflections, the places whose drift is traced in full."""
_STENCIL = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])

# The first pass is the same for every technology, N and bandwidth.
_trace_first_pass = lru_cache(maxsize=4)(trace_hops)


def needs_survey(scenario: Scenario, fleet: Fleet) -> bool:
    return fleet.city is not None or scenario.free_height


def survey_effort(scenario: Scenario, in_city: bool) -> float:
    """Return what a survey adds to `Method.effort`."""
    if in_city:
        return 250
    return 50 if scenario.free_height else 0


@dataclass(frozen=True)
class Survey:
    """The search for one drop, whose fleet has no padding."""

    scenario: Scenario
    fleet: Fleet
    estimate: Estimate
    options_m: Floats | None = None
    """(uavs, options, 3) if each UAV would take whichever of these is least in shadow."""

    def best_places(self) -> tuple[Floats, Floats]:
        """Return a few places (places, 3), best first, and their costs after the worst drift."""
        ground_m, levels_m = self._first_points_m(), self._heights_m()
        heights_m = np.repeat(levels_m[:, None], len(ground_m), axis=1)
        costs = self._costs(ground_m, heights_m, 0, _trace_first_pass)
        drift_m = self.scenario.drift_m if self.fleet.city else 0
        if drift_m:
            kept = _apart(ground_m, costs.min(axis=0), self._scaled_down(_SHORTLIST), 12)
            ground_m, heights_m = ground_m[kept], heights_m[:, kept]
            costs = self._costs(ground_m, heights_m, drift_m)
        count = self._scaled_down(_SEEDS) if self.fleet.city else 3
        seeds = _apart(ground_m, costs.min(axis=0), count, 30)
        found = self._refine(ground_m[seeds], levels_m[costs[:, seeds].argmin(axis=0)], drift_m)
        if self.scenario.reflections and self.fleet.city:
            return self._rank_in_full(found[0])
        return found

    def _rank_in_full(self, places_m: Floats) -> tuple[Floats, Floats]:
        """Return the best few of `places_m` with reflections, for which the search is too slow."""
        scenario, fleet = self.scenario, self.fleet
        for drifts in (False, True):
            link = self.estimate(scenario, fleet, places_m)
            budgets = [link_budget(scenario, fleet, link)]
            budgets += link.drifted(scenario, fleet) if drifts else []
            worst = np.max([design_cost(link, budget) for budget in budgets], axis=0)
            depth_m = intrusion_m(fleet, places_m, from_source=True)
            costs = np.minimum(worst, NO_LINK_PENALTY) + intrusion_penalty(depth_m)
            best = np.argsort(costs, kind="stable")[:_DRIFTED]
            places_m = places_m[best]
        return places_m, costs[best]

    def _scaled_down(self, count: int) -> int:
        """Return `count`, or less for a large fleet, whose every place takes more hops."""
        return max(3, min(count, count * 30 // int(self.fleet.counts[0])))

    def _heights_m(self) -> Floats:
        top_m = self.scenario.height_m
        if not self.scenario.free_height:
            return np.array([top_m])
        # Closer together low down, where a meter matters more.
        shares = np.linspace(0.1, 1, _LEVELS) ** 1.5
        return np.asarray(top_m - (top_m - LOWEST_M) * (1 - shares))

    def _first_points_m(self) -> Floats:
        """Return (points, 2) a grid over the site, and spirals around the source and the UAVs."""
        axes, uavs_m = search_axes(self.fleet), self.fleet.position_m[0, :, :2]
        ends = np.vstack([[0, 0], uavs_m @ axes.T])
        tracks = len(ends) * (1 if self.options_m is None else _OPTIONS_WEIGHT)
        count = min(2400, max(300, _HOPS // tracks)) if self.fleet.city else 300
        margin_m = 100 + 0.15 * min(np.ptp(ends, axis=0).max(), 2000)
        low, high = ends.min(axis=0) - margin_m, ends.max(axis=0) + margin_m
        pitch_m = np.sqrt((high - low).prod() / (0.6 * count))
        lines = (np.arange(a, b + pitch_m, pitch_m) for a, b in zip(low, high, strict=True))
        grid = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
        some = ends[1 :: 1 + len(uavs_m) // 16]
        around = some[:, None] + _spiral(count // 8 // len(some), CLEARANCE_M / 2, 90)
        parts = [ends[:1], _spiral(count // 4, 4, 300), around.reshape(-1, 2), grid]
        return np.asarray(np.vstack(parts) @ axes)

    def _refine(self, ground_m: Floats, height_m: Floats, drift_m: float) -> tuple[Floats, Floats]:
        scenario, seeds = self.scenario, np.arange(len(ground_m))
        stencil = _STENCIL @ search_axes(self.fleet)
        climbs = np.array([-1, 0, 1] if scenario.free_height else [0])[:, None]
        step_m, climb_m = np.clip(length(ground_m) / 4, 8, 24), 0.05 * scenario.height_m
        for _ in range(_ROUNDS):
            around_m = ground_m[:, None] + stencil * step_m[:, None, None]
            levels_m = np.clip(height_m + climbs * climb_m, LOWEST_M, scenario.height_m)
            heights_m = np.repeat(levels_m, len(stencil), axis=1)
            costs = self._costs(around_m.reshape(-1, 2), heights_m, drift_m)
            costs = costs.reshape(len(climbs), len(seeds), -1).transpose(1, 2, 0)
            point, level = np.divmod(costs.reshape(len(seeds), -1).argmin(axis=1), len(climbs))
            ground_m, height_m = around_m[seeds, point], levels_m[level, seeds]
            step_m, climb_m = step_m * 0.65, climb_m * 0.65
        best = costs[seeds, point, level]
        order = _apart(ground_m, best, len(seeds), 10)
        return np.column_stack([ground_m, height_m])[order], best[order]

    def _losses(
        self, ground_m: Floats, heights_m: Floats, trace: Callable[[Hops], HopLosses]
    ) -> HopLosses:
        if self.options_m is None:
            return stacked_losses(self.scenario, self.fleet, ground_m, heights_m, trace)
        everywhere = replace(self.fleet, position_m=self.options_m.reshape(1, -1, 3))
        losses = stacked_losses(self.scenario, everywhere, ground_m, heights_m, trace)
        by_uav = (-1, *self.options_m.shape[:2])
        return losses._replace(
            second_db=losses.second_db.reshape(by_uav).min(axis=2),
            second_blocked=np.asarray(losses.second_blocked.reshape(by_uav).all(axis=2)),
        )

    def _costs(
        self,
        ground_m: Floats,
        heights_m: Floats,
        drift_m: float,
        trace: Callable[[Hops], HopLosses] = trace_hops,
    ) -> Floats:
        """Return (levels, points) the cost after the worst drift, with its penalties."""
        scenario, fleet = self.scenario, self.fleet
        moves_m = np.vstack([[0, 0], drift_m * DRIFTS])[: 5 if drift_m else 1]
        moved_m = (ground_m + moves_m[:, None]).reshape(-1, 2)
        losses = self._losses(moved_m, np.tile(heights_m, len(moves_m)), trace)
        rows = np.arange(heights_m.size * len(moves_m)).reshape(len(heights_m), len(moves_m), -1)
        fleets = [
            replace(fleet, losses=losses.take(rows[:, move].ravel())) if fleet.city else fleet
            for move in range(len(moves_m))
        ]
        places_m = np.column_stack([np.tile(ground_m, (len(heights_m), 1)), heights_m.ravel()])
        link = self.estimate(scenario, fleets[0], places_m)
        costs = [design_cost(link, link_budget(scenario, one, link)) for one in fleets]
        worst = np.minimum(np.max(costs, axis=0), NO_LINK_PENALTY)
        depth_m = intrusion_m(fleet, places_m, len(heights_m), from_source=True)
        return np.asarray(worst + intrusion_penalty(depth_m)).reshape(heights_m.shape)


def best_place_m(scenario: Scenario, fleet: Fleet, estimate: Estimate) -> Floats:
    """Return (drops, 3) the best place of each drop."""
    drops = map(fleet.one, range(len(fleet)))
    return np.array([Survey(scenario, one, estimate).best_places()[0][0] for one in drops])


def _spiral(count: int, inner_m: float, outer_m: float) -> Floats:
    """Return points at every bearing, closer together near the middle."""
    radius_m = np.linspace(inner_m**0.5, outer_m**0.5, count) ** 2
    angle = np.arange(count) * np.pi * (3 - 5**0.5)
    return np.column_stack([radius_m * np.cos(angle), radius_m * np.sin(angle)])


def _apart(ground_m: Floats, costs: Floats, count: int, spacing_m: float) -> Ints:
    """Return the cheapest points that keep their distance from cheaper ones, best first."""
    chosen: list[int] = []
    left = np.argsort(costs, kind="stable")
    while len(left) and len(chosen) < count:
        chosen.append(left[0])
        left = left[length(ground_m[left] - ground_m[left[0]]) > spacing_m]
    return np.array(chosen)
