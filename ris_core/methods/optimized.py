"""The paper's own problem, solved directly: every phase, each UAV's bandwidth, and the position."""

from dataclasses import replace

from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.methods import exhaustive, midpoint, overhead, paper
from ris_core.methods.algorithm.alignment import capped_elements
from ris_core.methods.algorithm.placement import crowding_db
from ris_core.methods.method import Account
from ris_core.methods.optimize.designs import join
from ris_core.methods.optimize.optimizer import Optimizer, optimizers
from ris_core.methods.optimize.steps import STEPS, optimize
from ris_core.physics.hops import CLEARANCE_M
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    histories = []
    with one_thread():
        for optimizer in optimizers("optimized", scenario, fleet):
            others = (paper, midpoint, overhead, exhaustive)
            first, *rivals = (method.design(scenario, optimizer.fleet) for method in others)
            histories.append(optimize(optimizer, first, rivals))
    *earlier, last = map(join, zip(*histories, strict=True))
    return replace(last, earlier=tuple(earlier))


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    optimizer = Optimizer(scenario, fleet)
    totals = [float(optimizer.total_dbm(step)[0]) for step in (*link.earlier, link)]
    with one_thread():
        bound_dbm = optimizer.lower_bound_dbm(link)
    crowded = bool(crowding_db(fleet, link.earlier[0].ris_m)[0])
    near = f"within {CLEARANCE_M:g} m of a UAV"
    if fleet.city or fleet.source_m[2]:
        near = "too near a UAV, the source or a building"
    remark = f"The paper's RIS is {near}; keeping clear can cost power."
    remarks = (remark,) * crowded + capped_elements(link)
    return Account(remarks, dict(zip(STEPS, totals, strict=True)), bound_dbm)
