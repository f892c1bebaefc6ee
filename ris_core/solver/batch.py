"""Solve many drops at once, keeping only what statistics need."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ris_core.base.buildings import Buildings
from ris_core.base.points import Points
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints
from ris_core.methods import DIRECT, RANDOM
from ris_core.methods.flight_plan import plan_flight
from ris_core.methods.method import Method
from ris_core.physics.beamforming import half_power_width
from ris_core.physics.budget import Budget, limit_on_total_dbm, link_budget
from ris_core.physics.links.link import Link
from ris_core.physics.links.outage import Outage
from ris_core.physics.sites.drops import draw_fleets
from ris_core.physics.sites.fleet import Fleet, draw_shadowing
from ris_core.physics.sites.site import make_site
from ris_core.physics.sites.surroundings import has_city
from ris_core.solver.one_drop import solve_points
from ris_core.solver.result import Result
from ris_core.solver.solution import Solution, solve_site

DEVIATION_EDGES = np.geomspace(2e-6, 2, 241)
"""Deviations in sin-AoD are counted up to these, since counts add up across batches."""
_WORKING_SET = 400_000
"""Bounds the largest temporary array, in entries."""
_RESULT_EFFORT = 25
"""What it takes to explain one drop in a `Result`, as `Method.effort` counts."""


def half_beamwidth(scenario: Scenario) -> float:
    """Return half the half-power beamwidth of the full array."""
    return float(half_power_width(scenario.elements, scenario.spacing_wavelengths)) / 2


def count_deviations(deviation: Floats) -> Ints:
    """Return how many deviations are at most each of `DEVIATION_EDGES`."""
    return np.searchsorted(np.sort(deviation), DEVIATION_EDGES, side="right")


@dataclass(frozen=True)
class Outcomes:
    """One method over a batch of drops. NaN marks what does not apply to the method."""

    total_dbm: Floats
    paper_estimate_dbm: Floats
    margin_db: Floats
    full_array: Floats
    """1 or 0."""
    efficiency_bit_per_j: Floats
    drawn_dbm: Floats
    outage: Floats
    rough_walls_dbm: Floats
    uavs: Floats
    outliers: Floats
    """UAVs outside the full array's half-power beam."""
    deviation: Floats
    """|Δφ_m| from the full array's align point, for all UAVs one drop after another."""
    metric: Floats
    """(drops, ...) what a `Measure` gave; empty without one."""


PER_DROP = tuple(one.name for one in fields(Outcomes) if one.name not in ("deviation", "metric"))


class Scored(NamedTuple):
    """A batch of designs, with what every study works out for them."""

    scenario: Scenario
    fleet: Fleet
    link: Link
    budget: Budget
    outage: Outage | None


Measure = Callable[[Scored], Floats]
"""Gives (drops, ...) some further number, which is found only on request."""


def typical_limit_dbm(total_dbm: Floats, margin_db: Floats) -> float:
    """Return one limit for many drops, with as many of them under it as are feasible.

    It is the median of their own limits, moved as little as that takes; NaN if none has a link.
    """
    limits_dbm = limit_on_total_dbm(total_dbm, margin_db)
    if not np.isfinite(limits_dbm).any():
        return np.nan
    feasible = np.count_nonzero(margin_db >= 0)
    edges = np.concatenate([[-np.inf], np.sort(np.nan_to_num(total_dbm, nan=np.inf)), [np.inf]])
    last_under, first_over = edges[feasible], np.nextafter(edges[feasible + 1], -np.inf)
    return float(np.clip(np.nanmedian(limits_dbm), last_under, first_over))


def chunk_size(
    scenario: Scenario,
    methods: Iterable[Method],
    buildings: Buildings | None = None,
    *,
    as_results: bool = False,
) -> int:
    """Return how many drops take a fraction of a second. It is a divisor of 1,000.

    `as_results` is for `solve_results`, which is slower.
    """
    in_city = has_city(scenario, buildings)
    if as_results:
        effort = max(method.effort_in(scenario, in_city) for method in methods) + _RESULT_EFFORT
    else:
        effort = max(method.batch_effort_in(scenario, in_city) for method in methods)
    if scenario.has_outage:
        effort += 20
    load = max(scenario.users / 400, effort * max(1, scenario.total_elements / 1000))
    return next((size for size in (250, 50, 10, 5) if size * load <= 250), 1)


def is_same_in_every_drop(
    scenario: Scenario, method: Method, buildings: Buildings | None, points: Points | None
) -> bool:
    """Return whether a user's points leave nothing to chance. A user's function may draw lots."""
    if points is None or method.function or method == RANDOM:
        return False
    return method != DIRECT or has_city(scenario, buildings)


def solve_drops(
    scenario: Scenario,
    method: Method,
    drops: range,
    buildings: Buildings | None = None,
    points: Points | None = None,
    measure: Measure | None = None,
) -> Outcomes:
    """Design and score some of the scenario's drops: of random users, or else of `points`."""
    if is_same_in_every_drop(scenario, method, buildings, points):
        solution = solve_site(scenario, method, make_site(scenario, points, buildings))
        return join_outcomes([_score_solution(solution, measure)] * len(drops))
    if method.moves_uavs(scenario):
        sites = (make_site(scenario.replace(drop=drop), points, buildings) for drop in drops)
        plans = (plan_flight(scenario, method, site) for site in sites)
        return join_outcomes([_score(scenario, fleet, link, measure) for fleet, link in plans])
    if points is None:
        return solve_batch(scenario, draw_fleets(scenario, drops, buildings), method, measure)
    fleet = make_site(scenario, points, buildings).fleet
    shadowing = np.stack([draw_shadowing(scenario.seed, k, fleet.mask.size) for k in drops])
    fleets = replace(fleet.repeated(len(drops)), shadowing=shadowing, drop=np.array(drops))
    return solve_batch(scenario, fleets, method, measure)


def solve_results(
    scenario: Scenario,
    method: Method,
    drops: range,
    buildings: Buildings | None,
    points: Points | None,
    read: Callable[[Result], float],
) -> Outcomes:
    """Solve drops one by one, as `solve` does, with what `read` makes of each as the metric."""
    is_same = is_same_in_every_drop(scenario, method, buildings, points)
    parts: list[Outcomes] = []
    for drop in drops:
        own = scenario.replace(drop=drop)
        if not (is_same and parts):
            result = solve_points(own, method, points, buildings)
            scored = _score_solution(result.solution)
        # Even of one design, `read` may draw something anew for each drop.
        parts.append(replace(scored, metric=np.array([read(replace(result, scenario=own))])))
    return join_outcomes(parts)


def solve_batch(
    scenario: Scenario, fleet: Fleet, method: Method, measure: Measure | None = None
) -> Outcomes:
    """Design and score every drop of `fleet`, with the UAVs where they are."""
    effort = method.effort / method.batching
    per_drop = max(scenario.total_elements, fleet.mask.shape[1] ** 2, effort * 300)
    size = max(1, int(_WORKING_SET // per_drop))
    parts = (fleet.take(slice(start, start + size)) for start in range(0, len(fleet), size))
    return join_outcomes(
        [_score(scenario, part, method.design(scenario, part), measure) for part in parts]
    )


def join_outcomes(parts: list[Outcomes]) -> Outcomes:
    """Return the outcomes of consecutive batches as one."""
    return Outcomes(
        *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Outcomes))
    )


def _score_solution(solution: Solution, measure: Measure | None = None) -> Outcomes:
    return _score(solution.scenario, solution.fleet, solution.link, measure)


def _score(scenario: Scenario, fleet: Fleet, link: Link, measure: Measure | None) -> Outcomes:
    budget, beams = link_budget(scenario, fleet, link), link.beams
    estimate = link.paper_estimate_dbm(scenario, fleet, budget)
    outage = link.outage(scenario, fleet, budget)
    rough_dbm = link.rough_walls_dbm(scenario, fleet)
    missing = outliers = np.full(len(fleet), np.nan)
    if beams:
        is_outside = np.abs(beams.deviation) > half_beamwidth(scenario)
        outliers = is_outside.sum(axis=1, where=fleet.mask, dtype=float)
    return Outcomes(
        total_dbm=budget.total_dbm,
        paper_estimate_dbm=missing if estimate is None else estimate,
        margin_db=budget.margin_db,
        full_array=missing if beams is None else (beams.bins == 1) * 1.0,
        efficiency_bit_per_j=link.efficiency_bit_per_j(scenario, fleet, budget),
        drawn_dbm=link.drawn_dbm(scenario, fleet, budget),
        outage=missing if outage is None else outage.probability(scenario.sway_margin_db),
        rough_walls_dbm=missing if rough_dbm is None else rough_dbm,
        uavs=fleet.counts.astype(float),
        outliers=outliers,
        deviation=np.empty(0) if beams is None else np.abs(beams.deviation[fleet.mask]),
        metric=measure(Scored(scenario, fleet, link, budget, outage)) if measure else np.empty(0),
    )
