"""The paper's own problem, solved directly: every phase, each UAV's bandwidth, and the position.

`manual` does the same at a place that the user gives. docs/optimized.md describes both.
"""

from dataclasses import replace

import numpy as np

from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats
from ris_core.methods import exhaustive, paper
from ris_core.methods.baselines import midpoint, overhead
from ris_core.methods.method import MethodReport
from ris_core.methods.optimize import position
from ris_core.methods.optimize.estimate import estimate_surface
from ris_core.methods.optimize.optimizer import Optimizer, join_designs, optimizers, with_drops
from ris_core.methods.places import OVER_LIMIT_PENALTY, intrusion_m
from ris_core.methods.survey import Survey, needs_survey
from ris_core.physics.hops import CLEARANCE_M, pose_at
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

STEPS = ("paper", "phases", "bandwidth", "position")
UAV_STEP = "uavs"
"""Follows those in a flight plan."""
_FINALISTS, _WORTH_A_TRY_DB = 4, 2.0
_SLACKS_DB = (0, 0.2, 0.7, 2)


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return the design after the last of `STEPS`, with those after the others as `earlier`."""
    with one_thread():
        batches = [_optimize(one) for one in optimizers("optimized", scenario, fleet)]
    *earlier, last = map(join_designs, zip(*batches, strict=True))
    return replace(last, earlier=tuple(earlier))


def report(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> MethodReport:
    """Return one drop's power after each step, its lower bound, and remarks."""
    optimizer, at_home = Optimizer(scenario, fleet), Optimizer(scenario, fleet.at_home)
    totals = [*map(at_home.total_dbm, link.earlier), optimizer.total_dbm(link)]
    names = STEPS if fleet.home_m is None else (*STEPS, UAV_STEP)
    steps = {name: float(dbm[0]) for name, dbm in zip(names, totals, strict=True)}
    with one_thread():
        bound_dbm = optimizer.lower_bound_dbm(link)
    remarks = paper.capped_elements(link)
    if intrusion_m(at_home.fleet, link.earlier[0].platform_m)[0] > 0:
        near = f"within {CLEARANCE_M:g} m of a UAV"
        if fleet.city or fleet.source_m[2]:
            near = "too near a UAV, the source or a building"
        remarks = (f"The paper's RIS is {near}; keeping clear can cost power.", *remarks)
    return MethodReport(remarks, steps, bound_dbm)


def _optimize(optimizer: Optimizer) -> list[SurfaceLink]:
    """Return the design after each of `STEPS`. The last loses to no benchmark that keeps clear."""
    ideal, scenario, fleet = optimizer.ideal, optimizer.scenario, optimizer.fleet
    start = paper.design(scenario, fleet)
    shaped = ideal.search_phases(start)
    shared = ideal.share_band(shaped)
    moved = [] if fleet.city else [optimizer.fit_hardware(_move_in_the_open(ideal, shared))]
    if needs_survey(scenario, fleet) or not start.passive:
        surveyed = [
            _survey(Optimizer(scenario, fleet.one(drop)), start.take(slice(drop, drop + 1), count))
            for drop, count in enumerate(fleet.counts)
        ]
        moved.append(join_designs(surveyed))

    # Each step is kept only if the link budget agrees that it helps.
    second = optimizer.cheapest([start, optimizer.fit_hardware(shaped)])
    third = optimizer.cheapest([second, optimizer.narrow_band(optimizer.fit_hardware(shared))])
    rivals = [other(scenario, fleet) for other in (midpoint, overhead, exhaustive.design)]
    last = optimizer.best([third, *map(optimizer.narrow_band, moved), *rivals])
    return [start, second, third, last]


def _survey(optimizer: Optimizer, start: SurfaceLink) -> SurfaceLink:
    """Return the best design at a survey's best few places, for one drop without padding.

    A limit on the surface's output draws the survey to its very edge, where an estimate can be on
    the wrong side. So while no design keeps that limit, the survey is held to a tighter one.
    """
    scenario, fleet, found = optimizer.scenario, optimizer.fleet, []
    limit_dbm = None if start.passive else scenario.surface_max_power_dbm
    for slack_db in _SLACKS_DB:
        tighter = {} if limit_dbm is None else {"surface_max_power_dbm": limit_dbm - slack_db}
        survey = Survey(scenario.model_copy(update=tighter), fleet, estimate_surface)
        places_m, costs = survey.best_places()
        for place_m in places_m[costs <= costs[0] + _WORTH_A_TRY_DB][:_FINALISTS]:
            there = optimizer.ideal.configure(start.moved_to(place_m[None]))
            found.append(optimizer.fit_hardware(there))
        if limit_dbm is None or costs[0] >= OVER_LIMIT_PENALTY:
            break
        if min(optimizer.cost(one)[0] for one in found) < OVER_LIMIT_PENALTY:
            break
    return optimizer.best(found)


def _move_in_the_open(ideal: Optimizer, design: SurfaceLink) -> SurfaceLink:
    """Return `design` at the best of a few distant places, and then of those around it."""
    rivals = [design]
    for drops, places_m in position.other_places(ideal.scenario, ideal.fleet, design):
        some, there = ideal.take(drops), design.take(drops).moved_to(places_m)
        rivals.append(with_drops(design, drops, some.split_bandwidth(some.search_phases(there))))
    design = ideal.best(rivals) if len(rivals) > 1 else design
    nudged = position.nudge(ideal.scenario, ideal.fleet, design)
    return ideal.split_bandwidth(ideal.polish_phases(nudged))


def manual(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return the best phases and bandwidths at `ris_x_m`, `ris_y_m` and `height_m`."""
    place_m = [scenario.ris_x_m, scenario.ris_y_m, scenario.height_m]
    return manual_at(scenario, fleet, np.tile(place_m, (len(fleet), 1)))


def manual_at(scenario: Scenario, fleet: Fleet, places_m: Floats) -> SurfaceLink:
    """Return `manual`'s design at a place (drops, 3) for each drop."""
    designs = []
    with one_thread():
        for optimizer in optimizers("manual", scenario, fleet):
            own_m, places_m = np.split(places_m, [len(optimizer.fleet)])
            steered = paper.design_at(scenario, optimizer.fleet, pose_at(scenario, fleet, own_m))
            tuned = optimizer.fit_hardware(optimizer.ideal.configure(steered))
            designs.append(optimizer.narrow_band(optimizer.cheapest([tuned, steered])))
    return join_designs(designs)


def manual_report(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> MethodReport:
    with one_thread():
        return MethodReport(lower_bound_dbm=Optimizer(scenario, fleet).lower_bound_dbm(link))
