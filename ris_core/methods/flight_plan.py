"""The platform and the UAVs, placed together. docs/flight-plan.md describes the search.

1. Survey places for the platform, as if each UAV stood at the best of a few high places.
2. At the best few, move one UAV at a time to its cheapest place, by the method's quick estimate.
3. Design in full, place the platform again for the UAVs that moved, and send home each UAV whose
   move does not pay.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints, add_db, length, to_db
from ris_core.methods.method import Method
from ris_core.methods.places import (
    INTRUSION_PENALTY,
    NO_LINK_PENALTY,
    design_cost,
    intrusion_m,
    intrusion_penalty,
)
from ris_core.methods.survey import Survey
from ris_core.methods.uav_places import Choices, beside_building, crowding, find_choices, lookouts_m
from ris_core.physics.budget import Budget, link_budget
from ris_core.physics.city.losses import HopLosses
from ris_core.physics.hops import CLEARANCE_M, drifts_m, stacked_losses
from ris_core.physics.links.link import Link
from ris_core.physics.sites.fleet import Fleet
from ris_core.physics.sites.site import Site

MOST_MOVING_UAVS = 100
MOVE_PRICE_DB = 0.25
"""What moving the whole fleet must save, and as much again for each 100 m that it flies."""
_FINALISTS, _DESIGNED, _ROUNDS = 5, 2, 4
_TRACED = 8
"""With reflections, the places of a UAV in shadow that are traced in full."""
_SHADOW_DB = 3.0


def plan_flight(scenario: Scenario, method: Method, site: Site) -> tuple[Fleet, Link]:
    """Return one drop's fleet where `method` moves it, and the link that serves it there."""
    home = site.fleet
    if (count := int(home.counts[0])) > MOST_MOVING_UAVS:
        raise InputError(
            f"A flight plan moves up to {MOST_MOVING_UAVS} UAVs, not {count}; use fewer, as with "
            "max_uavs, or clear uav_shift_m and uav_ceiling_m."
        )
    planner = _Planner(scenario, method, site)
    unmoved = _Plan(planner, np.zeros(count, dtype=np.intp), method.design(scenario, home))
    with one_thread():
        best = planner.improve(unmoved)
    if unmoved.link.earlier:
        steps: tuple[Link, ...] = (*unmoved.link.earlier, replace(unmoved.link, earlier=()))
        return best.fleet, replace(best.link, earlier=steps)
    return best.fleet, best.link


@dataclass(frozen=True)
class _Plan:
    """A full design, and its costs as `places` counts them."""

    planner: "_Planner"
    picks: Ints
    """(uavs,) each one's place among its choices; 0 is home."""
    link: Link

    @cached_property
    def fleet(self) -> Fleet:
        return self.planner.fleet_at(self.picks[None])

    @cached_property
    def budget(self) -> Budget:
        return link_budget(self.planner.scenario, self.fleet, self.link)

    @cached_property
    def drifted(self) -> list[Budget]:
        return [self.budget, *self.link.drifted(self.planner.scenario, self.fleet)]

    @cached_property
    def penalty(self) -> float:
        platform_m = self.link.platform_m
        too_near = crowding(self.fleet.position_m[0], platform_m) | beside_building(self.fleet)
        depth_m = np.zeros(1) if platform_m is None else intrusion_m(self.fleet, platform_m)
        return float(INTRUSION_PENALTY * too_near.sum() + intrusion_penalty(depth_m)[0])

    def _cost(self, budgets: list[Budget]) -> float:
        worst = np.max([design_cost(self.link, budget) for budget in budgets], axis=0)
        return float(self.planner.with_moves(worst, self.picks[None])[0]) + self.penalty

    @cached_property
    def steady_cost(self) -> float:
        return self._cost([self.budget])

    @cached_property
    def cost(self) -> float:
        """After the worst drift."""
        return self._cost(self.drifted)

    @property
    def survives_drift(self) -> bool:
        return all(budget.margin_db[0] >= 0 for budget in self.drifted)

    def beats(self, other: "_Plan") -> bool:
        # Drift is slow to trace, and can only add to a cost.
        return self.cost < other.steady_cost or self.cost < other.cost


@dataclass(frozen=True)
class _Planner:
    scenario: Scenario
    method: Method
    site: Site

    @cached_property
    def choices(self) -> Choices:
        return find_choices(self.scenario, self.site.fleet)

    @cached_property
    def places_m(self) -> Floats:
        return self.choices.places_m

    @cached_property
    def uavs(self) -> Ints:
        return np.arange(len(self.places_m))

    @cached_property
    def extra_mw(self) -> Floats:
        """(uavs, choices) the fronthaul power that each place adds."""
        sent = [self.site.fronthaul(self.scenario, m, self.places_m[m]) for m in self.uavs.tolist()]
        return np.array([one.extra_mw if one else np.zeros(self.places_m.shape[1]) for one in sent])

    @cached_property
    def price_db(self) -> Floats:
        """(uavs, choices) what each move must save to be worth flying."""
        flown_m = length(self.places_m - self.places_m[:, :1])
        return np.asarray(MOVE_PRICE_DB / len(self.uavs) * ((flown_m > 0) + flown_m / 100))

    def with_moves(self, cost: Floats, picks: Ints) -> Floats:
        """Return the links' `cost` (tries,), with what the moves `picks` (tries, uavs) add."""
        fronthaul_dbm = to_db(self.extra_mw[self.uavs, picks].sum(axis=1))
        cost = add_db(np.minimum(cost, NO_LINK_PENALTY), fronthaul_dbm)
        return np.asarray(cost + self.price_db[self.uavs, picks].sum(axis=1))

    def fleet_at(self, picks: Ints) -> Fleet:
        """Return a fleet for each row of `picks` (tries, uavs)."""
        home = self.site.fleet
        position_m = self.places_m[self.uavs, picks]
        return replace(home.repeated(len(picks)), position_m=position_m, home_m=home.position_m)

    def design(self, picks: Ints, place_m: Floats) -> _Plan:
        assert self.method.design_at
        fleet = self.fleet_at(picks[None]).as_given
        return _Plan(self, picks, self.method.design_at(self.scenario, fleet, place_m[None]))

    def place_of(self, plan: _Plan) -> Floats:
        """Return (3,) where the hops to the UAVs start."""
        return self.site.source_m if plan.link.platform_m is None else plan.link.platform_m[0]

    def improve(self, unmoved: _Plan) -> _Plan:
        """Return the best plan that is found, which is `unmoved` unless moving pays."""
        places_m = [self.place_of(unmoved), *self._survey()]
        tries = sorted(((*self._descend(at), at) for at in places_m), key=lambda one: one[1])
        plans = [self.design(picks, place_m) for picks, _, place_m in tries[:_DESIGNED]]
        best = _best(plans)
        if self.method.surveys and best.picks.any():
            again = _Plan(self, best.picks, self.method.design(self.scenario, best.fleet.as_given))
            place_m = self.place_of(again)
            best = _best([best, again, self.design(self._descend(place_m)[0], place_m)])
        if self.scenario.reflections and self.site.city:
            best = self._try_reflections(best)
        best = self._send_home(best)
        if not (best.picks.any() and best.beats(unmoved)):
            return unmoved
        if best.steady_cost < unmoved.steady_cost:
            return best
        return best if best.survives_drift and not unmoved.survives_drift else unmoved

    @cached_property
    def _over_roofs(self) -> Scenario:
        """The search goes by the roofs, since reflections are too slow for it."""
        return self.scenario.model_copy(update={"reflections": False})

    def _survey(self) -> Floats:
        """Return (places, 3) the platform's best few places, were the UAVs to follow it."""
        if not (self.method.surveys and self.site.city):
            return np.empty((0, 3))
        options_m = lookouts_m(self.scenario, self.site.fleet)
        raised = replace(self.site.fleet, position_m=options_m[None, :, 0])
        survey = Survey(self._over_roofs, raised, self.method.estimate, options_m)
        return survey.best_places()[0][: np.clip(60 // len(self.uavs), 1, _FINALISTS)]

    def _roof_losses(self, place_m: Floats) -> tuple[HopLosses, Floats]:
        """Return the first hop's losses, and each choice's in dB, both after the worst drift."""
        scenario, fleet = self.scenario, self.site.fleet
        ends_m = place_m + (drifts_m(scenario) if self.method.flies else np.zeros((1, 3)))
        hops = stacked_losses(scenario, fleet, ends_m[:, :2], ends_m[None, :, 2])
        if fleet.city is None:
            return hops, np.zeros(self.places_m.shape[:2])
        worst = np.where(hops.indoors, np.inf, hops.first_db).argmax(axis=0)
        return hops.take(worst), self.choices.worst_loss_db(scenario, fleet, ends_m)

    def _descend(self, place_m: Floats) -> tuple[Ints, float]:
        """Return each UAV's place for a platform at `place_m`, and the estimated cost."""
        first, loss_db = self._roof_losses(place_m)
        picks, cost, settled = np.zeros(len(self.uavs), dtype=np.intp), np.inf, 0
        must_leave = beside_building(self.site.fleet)
        # The deepest in shadow go first, since beside them the others' moves save nothing.
        for uav in np.tile(np.argsort(-loss_db[:, 0], kind="stable"), _ROUNDS):
            tries = self._tries(picks, uav, place_m)
            fleet = self.fleet_at(tries)
            if fleet.city:
                fleet = replace(fleet, losses=first._replace(second_db=loss_db[self.uavs, tries]))
            costs = self._estimate(self._over_roofs, fleet, tries, place_m)
            best = np.argmin(costs + INTRUSION_PENALTY * (must_leave[uav] & (tries[:, uav] == 0)))
            settled = settled + 1 if tries[best, uav] == picks[uav] else 1
            picks, cost = tries[best], float(costs[best])
            if settled == len(self.uavs):
                break
        platform_m = place_m if self.method.flies else None
        crowded = crowding(self.places_m[self.uavs, picks], platform_m)
        return picks, cost + INTRUSION_PENALTY * crowded.sum()

    def _tries(self, picks: Ints, uav: int, place_m: Floats) -> Ints:
        """Return (tries, uavs) `picks`, with `uav` at each place that keeps clear, if any does."""
        others_m = np.delete(self.places_m[self.uavs, picks], uav, axis=0)
        if self.method.flies:
            others_m = np.vstack([others_m, place_m])
        gaps_m = length(self.places_m[uav, :, None] - others_m)
        free = np.flatnonzero(self.choices.allowed[uav] & (gaps_m >= CLEARANCE_M).all(axis=1))
        tries = np.tile(picks, (max(len(free), 1), 1))
        tries[: len(free), uav] = free
        return tries

    def _estimate(self, scenario: Scenario, fleet: Fleet, tries: Ints, place_m: Floats) -> Floats:
        link = self.method.estimate(scenario, fleet, np.tile(place_m, (len(tries), 1)))
        return self.with_moves(design_cost(link, link_budget(scenario, fleet, link)), tries)

    def _try_reflections(self, plan: _Plan) -> _Plan:
        """Return `plan`, with each UAV in shadow where paths off walls serve it best."""
        place_m = self.place_of(plan)
        _, loss_db = self._roof_losses(place_m)
        for uav in np.flatnonzero(loss_db[self.uavs, plan.picks] > _SHADOW_DB).tolist():
            tries = self._tries(plan.picks, uav, place_m)
            # The better half by the roofs, thinned out so that they lie apart.
            tries = tries[np.argsort(loss_db[uav, tries[:, uav]], kind="stable")]
            tries = tries[:: max(1, len(tries) // (2 * _TRACED))][:_TRACED]
            costs = self._estimate(self.scenario, self.fleet_at(tries), tries, place_m)
            plan = _best([plan, self.design(tries[costs.argmin()], place_m)])
        return plan

    def _send_home(self, plan: _Plan) -> _Plan:
        """Return `plan` without the moves that do not pay in the full design."""
        for uav in np.flatnonzero(plan.picks):
            picks = np.where(self.uavs == uav, 0, plan.picks)
            plan = _best([plan, self.design(picks, self.place_of(plan))])
        return plan


def _best(plans: list[_Plan]) -> _Plan:
    best, *others = plans
    for other in others:
        if not best.beats(other):
            best = other
    return best
