"""The paper's own problem, solved directly: every phase, each UAV's bandwidth, and the position."""

from dataclasses import replace

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.methods import exhaustive, midpoint, overhead, paper
from ris_core.methods.algorithm.alignment import capped_elements, wrap_cycles
from ris_core.methods.algorithm.placement import crowding_db
from ris_core.methods.method import Account
from ris_core.methods.optimize.drop import STEPS, Problem, optimize
from ris_core.physics.hops import CLEARANCE_M
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

MAX_ENTRIES = 4_000_000
"""UAVs × elements: the steering matrix, at 16 bytes an entry."""


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    if (entries := int(fleet.counts.max()) * scenario.total_elements) > MAX_ENTRIES:
        raise InputError(
            f"optimized takes UAVs × elements up to {MAX_ENTRIES:,}, not {entries:,}; "
            "use fewer of either, or another method."
        )
    others = [method.design(scenario, fleet) for method in (paper, midpoint, overhead, exhaustive)]
    histories = []
    with one_thread():
        for drop, count in enumerate(fleet.counts):
            first, *rivals = (other.one(drop, count) for other in others)
            histories.append(optimize(Problem(scenario, fleet.one(drop)), first, rivals))
    *earlier, last = (_stack(designs, fleet) for designs in zip(*histories, strict=True))
    return replace(last, earlier=tuple(earlier))


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    problem = Problem(scenario, fleet)
    totals = [problem.total_dbm(step) for step in (*link.earlier, link)]
    with one_thread():
        bound_dbm = problem.lower_bound_dbm(link) if np.isfinite(totals[-1]) else None
    crowded = bool(crowding_db(fleet, link.earlier[0].ris_m)[0])
    remark = f"The paper's RIS is within {CLEARANCE_M:g} m of a UAV; keeping clear can cost power."
    remarks = (remark,) * crowded + capped_elements(link)
    return Account(remarks, dict(zip(STEPS, totals, strict=True)), bound_dbm)


def _stack(designs: tuple[SurfaceLink, ...], fleet: Fleet) -> SurfaceLink:
    bands = [
        np.pad(d.bandwidth_hz[0], (0, fleet.mask.shape[1] - d.bandwidth_hz.size), "edge")
        for d in designs
    ]
    return SurfaceLink(
        bandwidth_hz=np.array(bands),
        ris_m=np.concatenate([d.ris_m for d in designs]),
        phases_rad=wrap_cycles(np.concatenate([d.phases_rad for d in designs]) / (2 * np.pi)),
        amplitudes=np.concatenate([d.amplitudes for d in designs]),
    )
