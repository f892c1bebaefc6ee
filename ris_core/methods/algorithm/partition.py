"""Splitting the array: bins, reverse water-filling and the search over L (Section III.B.2)."""

from dataclasses import dataclass

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, Ints, row_sums
from ris_core.physics.channel.beam import half_power_width


@dataclass(frozen=True)
class Splits:
    """The best split for each candidate L, along axes (drops, candidates, …)."""

    bins: Ints
    """(candidates,) the values of L."""
    member: Ints
    """(…, uavs) the bin of each UAV."""
    load: Floats
    """(…, L_max) ΣA_m of each bin, on a common scale; 0 for an empty bin."""
    cap: Floats
    """kN."""
    sizes: Floats
    """(…, L_max) N_i before rounding."""
    cost: Floats
    """ΣA_m / N_i²; infinite where the occupied bins outnumber the elements."""

    def best(self) -> Ints:
        """The candidate of least cost. Different L often give one split: take the smallest."""
        return np.asarray((self.cost <= self.cost.min(axis=1)[:, None] * (1 + 1e-9)).argmax(axis=1))


def assign_bins(deviation: Floats, widest: Floats, bins: Ints) -> Ints:
    """Which of `bins` equal parts of [−widest, widest] holds each deviation.

    Parts are closed on the right, and the lowest on the left too.
    """
    # The align point is often a UAV, exactly on an edge: rounding must not pick its side.
    position = np.ceil((deviation / widest + 1) * bins / 2 - 1e-9).astype(np.intp)
    return np.asarray(np.clip(position - 1, 0, bins - 1))


def reverse_water_fill(load: Floats, cap: Floats, total: float) -> Floats:
    """Theorem 3: N_i = min(cap, ∛(2 load_i / μ)), summing to `total` if the caps allow."""
    root, cap = np.cbrt(load), cap[..., None]
    capped = np.zeros(load.shape, dtype=bool)
    while True:
        left = total - row_sums(capped * cap)
        spread = row_sums(root * ~capped)
        sizes = np.where(capped, cap, root * (left / np.where(spread > 0, spread, 1)))
        over = sizes > cap
        if not over.any():
            return sizes
        capped |= over


def round_sizes(sizes: Floats, cap: Floats, total: int) -> Ints:
    """Whole elements by largest remainder, at least one for each occupied bin.

    A bin passes its cap only to reach one element, or to use up `total` when no other bin can.
    """
    occupied = sizes > 0
    whole = np.where(occupied, np.maximum(np.floor(sizes + 1e-9), 1), 0).astype(np.intp)
    spare = np.where(sizes.sum(axis=-1) > total - 1e-6, total - whole.sum(axis=-1), 0)
    claim = np.where(occupied, np.round(sizes - whole, 9) - 2 * (whole + 1 > cap[..., None]), -9)
    rank = np.argsort(np.argsort(-claim, axis=-1, kind="stable"), axis=-1)
    whole += rank < spare[..., None]
    while (over := whole.sum(axis=-1) > total).any():
        whole[over, whole[over].argmax(axis=-1)] -= 1
    return np.asarray(whole)


def _loads(member: Ints, need: Floats, most: int) -> Floats:
    """(drops, candidates, most) the sum of `need` (drops, uavs) in each bin."""
    drops, candidates, _ = member.shape
    slot = member + most * np.arange(drops * candidates).reshape(drops, candidates, 1)
    sums = np.bincount(slot.ravel(), np.tile(need, candidates).ravel(), drops * candidates * most)
    return np.asarray(sums, dtype=float).reshape(drops, candidates, most)


def try_splits(scenario: Scenario, deviation: Floats, need: Floats, mask: Bools) -> Splits:
    """Every L from 2 to L_max, given sin-AoD `deviation` and A_m in proportion to `need`."""
    total = scenario.elements
    bins = np.arange(2, scenario.max_subarrays + 1)
    widest = np.abs(deviation).max(axis=1, where=mask, initial=0)
    member = assign_bins(deviation[:, None], widest[:, None, None], bins[:, None])
    load = _loads(member, need * mask, scenario.max_subarrays)
    cap = bins * half_power_width(total, scenario.spacing_wavelengths) / 2 / widest[:, None] * total
    sizes = reverse_water_fill(load, cap, total)
    cost = row_sums(load / np.where(load > 0, sizes, 1) ** 2)[..., 0]
    if total < scenario.max_subarrays:
        cost[(load > 0).sum(axis=-1) > total] = np.inf
    return Splits(bins, member, load, cap, sizes, cost)
