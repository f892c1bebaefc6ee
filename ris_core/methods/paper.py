"""The paper's Algorithm 2, in the order of its Section III.

`design` is the whole algorithm, and each part below is one of its steps. The last step, the
powers, is the link budget's. docs/model.md says what we decided where the paper is silent.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.arrays import cached
from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, Ints, length, relative_power, row_sums
from ris_core.methods.method import MethodReport
from ris_core.methods.weiszfeld import geometric_median
from ris_core.physics.beamforming import half_power_width, phase_slope_cycles
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.geometry import Pose, at_height, sin_aod
from ris_core.physics.hops import as_seen_from, hop_directions, pose_at
from ris_core.physics.links.amplified import surface_kind
from ris_core.physics.links.link import Beams
from ris_core.physics.links.surface import SurfaceLink, passive_terms
from ris_core.physics.sites.fleet import Fleet

DELTA = 0.1
"""δ: the RIS stays within this fraction of the way to a UAV."""


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    """Return Algorithm 2's place, phases and equal bandwidths for each drop."""
    return design_at(scenario, fleet, choose_pose(scenario, fleet))


def design_at(scenario: Scenario, fleet: Fleet, pose: Pose) -> SurfaceLink:
    """Return the design of Section III.B for an RIS at `pose`."""
    beams = choose_beams(scenario, as_seen_from(scenario, fleet, pose), pose)
    return steer(scenario, fleet, pose, beams)


def report(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> MethodReport:
    """Return remarks on where one drop leaves the paper's assumptions."""
    remarks = capped_elements(link)
    if held := int((fleet_xi(scenario.height_m, fleet) >= DELTA).sum()):
        bound = (
            f"The bound δ = 0.1 holds the RIS near the source for {held} of {fleet.counts[0]} "
            "UAVs; Theorem 2 does not apply to them."
        )
        remarks = (bound, *remarks)
    return MethodReport(remarks)


def capped_elements(link: SurfaceLink) -> tuple[str, ...]:
    """Return a remark if one drop's partition leaves elements unused."""
    if off := int((link.amplitudes == 0).sum()):
        return (f"{off:,} elements are off, because every sub-array is at its cap kN.",)
    return ()


# Section III.A: the place


def choose_pose(scenario: Scenario, fleet: Fleet) -> Pose:
    """Return the RIS at the height H over q*, the geometric median of the q*_m = ξ_m w_m."""
    optima_m = fleet_xi(scenario.height_m, fleet)[..., None] * fleet.position_m[..., :2]
    ground_m = geometric_median(optima_m, fleet.mask.astype(float))
    return pose_at(scenario, fleet, at_height(ground_m, scenario.height_m))


def fleet_xi(height_m: float, fleet: Fleet) -> Floats:
    """Return ξ_m (drops, uavs), with heights counted from the source's."""
    uavs_m = fleet.position_m - fleet.source_m
    return xi(height_m - fleet.source_m[2], length(uavs_m[..., :2]), uavs_m[..., 2])


@cached
def xi(height_m: ArrayLike, ground_m: ArrayLike, uav_height_m: ArrayLike) -> Floats:
    """Return the ξ in [0, δ] that minimizes (ξ²w² + H²)((1 − ξ)²w² + (H − h)²).

    This is Theorem 2 wherever its closed form is real and below δ. Half the product's derivative,
    over w², is the cubic 2w²ξ³ − 3w²ξ² + (w² + H² + (H − h)²)ξ − H². That is increasing and concave
    on [0, δ], so Newton's method climbs to its root from 0.
    """
    w2, h2 = np.square(ground_m), np.square(height_m) + 1e-100
    linear = w2 + h2 + np.square(np.subtract(height_m, uav_height_m))
    x = np.minimum(h2 / linear, DELTA)  # the first step
    for _ in range(4):
        cubic = ((2 * x - 3) * w2 * x + linear) * x - h2
        slope = 6 * (x - 1) * w2 * x + linear
        x = np.minimum(x - cubic / slope, DELTA)
    return np.asarray(x)


# Section III.B: one beam, or several


def choose_beams(scenario: Scenario, fleet: Fleet, pose: Pose) -> Beams:
    """Return the full array where its half-power beam holds every UAV, and else sub-arrays."""
    whole = median_beam(scenario, fleet, pose)
    half_width = half_power_width(scenario.elements, scenario.spacing_wavelengths) / 2
    wide = np.flatnonzero(np.abs(whole.deviation).max(axis=1) > half_width)
    if not len(wide) or min(scenario.max_subarrays, scenario.elements) < 2:
        return whole
    some, there = fleet.take(wide), pose.take(wide)
    splits = candidate_splits(scenario, some, there, whole.deviation[wide])
    parts = split_beams(scenario, some, there, whole.take(wide), splits, splits.best())
    return whole.with_drops(wide, parts)


def median_beam(scenario: Scenario, fleet: Fleet, pose: Pose) -> Beams:
    """Return the full array, aimed at the align point of all UAVs."""
    sines = sin_aod(pose, fleet.position_m, scenario.geometry)
    align_m = align_point(fleet.position_m, sines, fleet.mask)
    return one_beam(scenario, fleet, pose, align_m, sines)


def align_point(position_m: Floats, sines: Floats, chosen: Bools) -> Floats:
    """Return ρ̄* (drops, 3), the median of the `chosen` UAVs weighted by |cos φ_m|."""
    weights = np.sqrt(np.maximum(1 - sines**2, 0)) * chosen
    # UAVs that are all level with the RIS weigh nothing: count them equally.
    weights = np.where(weights.max(axis=1, keepdims=True) > 1e-7, weights, chosen)
    return geometric_median(position_m, weights)


def one_beam(
    scenario: Scenario, fleet: Fleet, pose: Pose, align_m: Floats, sines: Floats | None = None
) -> Beams:
    """Return the full array, aimed at `align_m` (drops, 3). `sines` are the UAVs', if known."""
    target_m = align_m[:, None]
    sines = sin_aod(pose, fleet.position_m, scenario.geometry) if sines is None else sines
    return Beams(
        elements=np.full((len(fleet), 1), scenario.elements),
        align_m=target_m,
        member=np.zeros(fleet.mask.shape, dtype=np.intp),
        bins=np.ones(len(fleet), dtype=np.intp),
        deviation=sines - sin_aod(pose, target_m, scenario.geometry),
    )


# Section III.B.2: the partition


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
        """Return each drop's candidate of least cost; of equal splits, the smallest L."""
        return np.asarray((self.cost <= self.cost.min(axis=1)[:, None] * (1 + 1e-9)).argmax(axis=1))


def candidate_splits(scenario: Scenario, fleet: Fleet, pose: Pose, deviation: Floats) -> Splits:
    """Return the best split for each L from 2 to L_max, given the UAVs' sin-AoD deviations."""
    total, most = scenario.elements, scenario.max_subarrays
    # The paper's method cannot see buildings.
    terms = passive_terms(scenario, fleet.without_city, pose, equal_bands_hz(scenario, fleet))
    bins = np.arange(2, most + 1)
    widest = np.abs(deviation).max(axis=1, where=fleet.mask, initial=0)
    member = assign_bins(deviation[:, None], widest[:, None, None], bins[:, None])
    load = _loads(member, relative_power(terms.unit_power_dbm) * fleet.mask, most)
    cap = bins * half_power_width(total, scenario.spacing_wavelengths) / 2 / widest[:, None] * total
    sizes = reverse_water_fill(load, cap, total)
    cost = row_sums(load / np.where(load > 0, sizes, 1) ** 2)[..., 0]
    if total < most:
        cost[(load > 0).sum(axis=-1) > total] = np.inf
    return Splits(bins, member, load, cap, sizes, cost)


def assign_bins(deviation: Floats, widest: Floats, bins: Ints) -> Ints:
    """Return which of `bins` equal parts of [−widest, widest] holds each deviation.

    Parts are closed on the right, and the lowest on the left too.
    """
    # The align point is often a UAV, exactly on an edge: rounding must not pick its side.
    position = np.ceil((deviation / widest + 1) * bins / 2 - 1e-9).astype(np.intp)
    return np.asarray(np.clip(position - 1, 0, bins - 1))


def reverse_water_fill(load: Floats, cap: Floats, total: float) -> Floats:
    """Return Theorem 3's N_i = min(cap, ∛(2 load_i / μ)), summing to `total` if the caps allow."""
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
    """Return whole elements by largest remainder, at least one for each occupied bin.

    A bin passes its cap only to reach one element, or to use up `total` when no other bin can.
    """
    occupied = sizes > 0
    whole = np.where(occupied, np.maximum(np.floor(sizes + 1e-9), 1), 0).astype(np.intp)
    spare = np.where(sizes.sum(axis=-1) > total - 1e-6, total - whole.sum(axis=-1), 0)
    # Occupied bins come first, of those the ones with room under the cap, and then by remainder.
    is_full = whole + 1 > cap[..., None]
    rank = np.argsort(np.lexsort((np.round(whole - sizes, 9), is_full, ~occupied)), axis=-1)
    whole += rank < spare[..., None]
    while (over := whole.sum(axis=-1) > total).any():
        whole[over, whole[over].argmax(axis=-1)] -= 1
    return np.asarray(whole)


def _loads(member: Ints, unit_power: Floats, most: int) -> Floats:
    """Return (drops, candidates, most) the sum of the UAVs' A_m in each bin."""
    drops, candidates, _ = member.shape
    slot = member + most * np.arange(drops * candidates).reshape(drops, candidates, 1)
    sums = np.bincount(
        slot.ravel(), np.tile(unit_power, candidates).ravel(), drops * candidates * most
    )
    return np.asarray(sums, dtype=float).reshape(drops, candidates, most)


def split_beams(
    scenario: Scenario, fleet: Fleet, pose: Pose, whole: Beams, splits: Splits, choice: Ints
) -> Beams:
    """Return the sub-arrays of each drop's candidate `choice`, each with its own align point."""
    rows = np.arange(len(fleet))
    member = splits.member[rows, choice]
    elements = round_sizes(splits.sizes[rows, choice], splits.cap[rows, choice], scenario.elements)
    drop, part = np.nonzero(elements)
    chosen = (member[drop] == part[:, None]) & fleet.mask[drop]
    sines = sin_aod(pose, fleet.position_m, scenario.geometry)
    align_m = np.repeat(whole.align_m, elements.shape[1], axis=1)
    # A sub-array has few of the UAVs, so the others are left out of its median. In a large
    # batch, small and large sub-arrays go apart, so that the small ones need less padding.
    counts = chosen.sum(axis=1)
    own = np.argsort(~chosen, axis=1, kind="stable")
    for some in np.array_split(np.argsort(counts), 2 if len(counts) > 200 else 1):
        uavs = drop[some, None], own[some, : counts[some].max()]
        real = np.arange(uavs[1].shape[1]) < counts[some, None]
        align_m[drop[some], part[some]] = align_point(fleet.position_m[uavs], sines[uavs], real)
    return Beams(elements, align_m, member, splits.bins[choice], whole.deviation)


# The phases


def steer(scenario: Scenario, fleet: Fleet, pose: Pose, beams: Beams) -> SurfaceLink:
    """Return the link whose phases θ_n = −2π n d̄ (u_aim − u_in) form `beams`.

    Sub-arrays are contiguous, and n counts along the whole array. A sub-array takes whole columns,
    and its rows are steered to the same align point.
    """
    directions = hop_directions(scenario, fleet, pose, beams.align_m)
    along, across = np.moveaxis(
        phase_slope_cycles(*directions, scenario.spacing_wavelengths), -1, 0
    )
    return surface_kind(scenario)(
        bandwidth_hz=equal_bands_hz(scenario, fleet),
        pose=pose,
        # Worked out only if read: a study of ideal elements needs just the aims.
        phases_rad=partial(_phases_rad, scenario, beams, along, across),
        amplitudes=partial(_amplitudes, scenario, beams),
        beams=beams,
        aims=along,
    )


def _phases_rad(scenario: Scenario, beams: Beams, along: Floats, across: Floats) -> Floats:
    phases = _per_column(scenario, beams, -2 * np.pi * along)
    phases *= np.arange(scenario.elements, dtype=float)
    if scenario.rows == 1:
        return phases
    # Counted from an edge, the sub-arrays' relative phase would differ in a mirror image.
    row = np.arange(scenario.rows) - (scenario.rows - 1) / 2
    step = _per_column(scenario, beams, 2 * np.pi * across)
    return np.asarray(phases[:, None] - step[:, None] * row[:, None]).reshape(len(phases), -1)


def _amplitudes(scenario: Scenario, beams: Beams) -> Floats:
    column = np.arange(scenario.total_elements) % scenario.elements
    return np.asarray(column < beams.elements.sum(axis=1, keepdims=True), dtype=float)


def _per_column(scenario: Scenario, beams: Beams, values: Floats) -> Floats:
    """Return (drops, N) each sub-array's value for its columns, and 0 for the spare ones."""
    spare = scenario.elements - beams.elements.sum(axis=1)
    runs = np.column_stack([beams.elements, spare]).ravel()
    return np.repeat(np.column_stack([values, 0 * spare]), runs).reshape(len(spare), -1)
