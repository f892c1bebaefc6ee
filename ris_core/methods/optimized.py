"""The paper's own problem, solved directly: every phase, each UAV's bandwidth, and the position."""

from dataclasses import replace

from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.methods import exhaustive, midpoint, overhead, paper
from ris_core.methods.algorithm.alignment import capped_elements
from ris_core.methods.algorithm.placement import crowding_db
from ris_core.methods.method import Account
from ris_core.methods.optimize.drop import STEPS, Problem, check_size, optimize, stack
from ris_core.physics.hops import CLEARANCE_M
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    check_size("optimized", scenario, fleet)
    others = [method.design(scenario, fleet) for method in (paper, midpoint, overhead, exhaustive)]
    histories = []
    with one_thread():
        for drop, count in enumerate(fleet.counts):
            first, *rivals = (other.one(drop, count) for other in others)
            histories.append(optimize(Problem(scenario, fleet.one(drop)), first, rivals))
    *earlier, last = (stack(designs, fleet) for designs in zip(*histories, strict=True))
    return replace(last, earlier=tuple(earlier))


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    problem = Problem(scenario, fleet)
    totals = [problem.total_dbm(step) for step in (*link.earlier, link)]
    with one_thread():
        bound_dbm = problem.lower_bound_dbm(link)
    crowded = bool(crowding_db(fleet, link.earlier[0].ris_m)[0])
    near = f"within {CLEARANCE_M:g} m of a UAV"
    if fleet.city or fleet.source_m[2]:
        near = "too near a UAV, the source or a building"
    remark = f"The paper's RIS is {near}; keeping clear can cost power."
    remarks = (remark,) * crowded + capped_elements(link)
    return Account(remarks, dict(zip(STEPS, totals, strict=True)), bound_dbm)
