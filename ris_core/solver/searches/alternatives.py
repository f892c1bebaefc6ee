"""The RIS against relays and the direct link, in power and in energy."""

import math
from typing import NamedTuple

import numpy as np

from ris_core.methods import DIRECT, RELAYS
from ris_core.methods.method import Method
from ris_core.solver.searches.inverse import Limit, search_limit
from ris_core.solver.searches.probe import Probe, Reading, best_on_grid


class Efficiency(NamedTuple):
    best_elements: int
    bit_per_j: float
    curve: dict[int, float]


def readings(probe: Probe, method: Method) -> dict[Method, Reading]:
    """`method` and its alternatives on the same UAVs."""
    return {one: probe.read(one) for one in (method, *RELAYS, DIRECT)}


def break_even(probe: Probe, method: Method, relay: Method) -> Limit:
    """The fewest elements at which `method` needs no more power than `relay`."""
    return search_limit(probe, method, "elements", probe.read(relay).total_dbm)


def most_efficient(probe: Probe, method: Method) -> Efficiency:
    """The N with the most bits per joule, whatever the power limit."""
    curve, most = {}, probe.most_elements(method)

    def waste(elements: int) -> float:
        curve[elements] = probe.read(method, elements=elements).efficiency_bit_per_j
        return -curve[elements]

    count = 2 + int(math.log(most, 1.25 if probe.is_slow(method) else 1.03))
    grid = {probe.scenario.elements, *np.geomspace(1, most, count).round().astype(int).tolist()}
    best = best_on_grid(sorted(grid), waste)
    return Efficiency(best, curve[best], dict(sorted(curve.items())))
