"""The paper's own problem, solved directly: every phase, each UAV's bandwidth, and the position."""

from dataclasses import replace

import numpy as np

from ris_core.algorithm.alignment import wrap_cycles
from ris_core.design import Design
from ris_core.errors import InputError
from ris_core.fleet.fleet import Fleet
from ris_core.methods import exhaustive, midpoint, overhead, paper
from ris_core.optimize.drop import Problem, optimize
from ris_core.processes import one_thread
from ris_core.scenario import Scenario

MAX_ENTRIES = 4_000_000
"""UAVs × elements: the steering matrix, at 16 bytes an entry."""


def design(scenario: Scenario, fleet: Fleet) -> Design:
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


def _stack(designs: tuple[Design, ...], fleet: Fleet) -> Design:
    bands = [
        np.pad(d.bandwidth_hz[0], (0, fleet.mask.shape[1] - d.bandwidth_hz.size), "edge")
        for d in designs
    ]
    return Design(
        bandwidth_hz=np.array(bands),
        ris_m=np.concatenate([d.ris_m for d in designs]),
        phases_rad=wrap_cycles(np.concatenate([d.phases_rad for d in designs]) / (2 * np.pi)),
        amplitudes=np.concatenate([d.amplitudes for d in designs]),
    )
