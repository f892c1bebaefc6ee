"""Align points, the full- or sub-array decision and the phases (Section III.B)."""

from functools import partial

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, Ints, from_db
from ris_core.methods.algorithm.partition import Splits, round_sizes, try_splits
from ris_core.methods.algorithm.weiszfeld import geometric_median
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.channel.beam import half_power_width
from ris_core.physics.channel.geometry import sin_aod
from ris_core.physics.channel.surface import turns
from ris_core.physics.hops import hop_rays_m
from ris_core.physics.links.beams import Beams
from ris_core.physics.links.kinds import surface_kind
from ris_core.physics.links.reflection import power_at_unit_gain_dbm
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def align_point(position_m: Floats, sines: Floats, chosen: Bools) -> Floats:
    """ρ̄*: the median of the `chosen` UAVs, weighted by |cos φ_m|."""
    weights = np.sqrt(np.maximum(1 - sines**2, 0)) * chosen
    # UAVs that are all level with the RIS weigh nothing: count them equally.
    weights = np.where(weights.max(axis=1, keepdims=True) > 1e-7, weights, chosen)
    return geometric_median(position_m, weights)


def one_beam(
    scenario: Scenario, fleet: Fleet, ris_m: Floats, align_m: Floats, sines: Floats | None = None
) -> Beams:
    """The full array, aimed at `align_m` (drops, 3). `sines` are the UAVs', if already known."""
    target = align_m[:, None]
    sines = sin_aod(scenario, ris_m, fleet.position_m) if sines is None else sines
    return Beams(
        elements=np.full((len(fleet), 1), scenario.elements),
        align_m=target,
        member=np.zeros(fleet.mask.shape, dtype=np.intp),
        bins=np.ones(len(fleet), dtype=np.intp),
        deviation=sines - sin_aod(scenario, ris_m, target),
    )


def median_beam(scenario: Scenario, fleet: Fleet, ris_m: Floats) -> Beams:
    """The full array, aimed at the whole fleet's align point."""
    sines = sin_aod(scenario, ris_m, fleet.position_m)
    align_m = align_point(fleet.position_m, sines, fleet.mask)
    return one_beam(scenario, fleet, ris_m, align_m, sines)


def candidate_splits(scenario: Scenario, fleet: Fleet, ris_m: Floats, deviation: Floats) -> Splits:
    """The splits among which Algorithm 2 chooses. It cannot see buildings."""
    fleet = fleet.in_the_open
    need_dbm = power_at_unit_gain_dbm(scenario, fleet, ris_m, equal_bands_hz(scenario, fleet))
    # Only ratios matter, and the floor keeps a bin occupied beside an absurd demand.
    need = from_db(np.maximum(need_dbm - need_dbm.max(axis=1, keepdims=True), -300))
    return try_splits(scenario, deviation, need, fleet.mask)


def split_beams(
    scenario: Scenario, fleet: Fleet, ris_m: Floats, whole: Beams, splits: Splits, choice: Ints
) -> Beams:
    """The sub-arrays of each drop's candidate `choice`, each with its own align point."""
    rows = np.arange(len(fleet))
    member = splits.member[rows, choice]
    elements = round_sizes(splits.sizes[rows, choice], splits.cap[rows, choice], scenario.elements)
    drop, part = np.nonzero(elements)
    chosen = (member[drop] == part[:, None]) & fleet.mask[drop]
    sines = sin_aod(scenario, ris_m, fleet.position_m)
    align_m = np.repeat(whole.align_m, elements.shape[1], axis=1)
    # A sub-array has few of the UAVs, so the others are left out of its median.
    counts = chosen.sum(axis=1)
    own = np.argsort(~chosen, axis=1, kind="stable")
    for some in np.array_split(np.argsort(counts), 1 + (len(counts) > 200)):
        uavs = drop[some, None], own[some, : counts[some].max()]
        real = np.arange(uavs[1].shape[1]) < counts[some, None]
        align_m[drop[some], part[some]] = align_point(fleet.position_m[uavs], sines[uavs], real)
    return Beams(elements, align_m, member, splits.bins[choice], whole.deviation)


def choose_beams(scenario: Scenario, fleet: Fleet, ris_m: Floats) -> Beams:
    """The full array where its half-power beam holds every UAV, and sub-arrays elsewhere."""
    whole = median_beam(scenario, fleet, ris_m)
    half_width = half_power_width(scenario.elements, scenario.spacing_wavelengths) / 2
    wide = np.flatnonzero(np.abs(whole.deviation).max(axis=1) > half_width)
    if not len(wide) or min(scenario.max_subarrays, scenario.elements) < 2:
        return whole
    some = fleet.take(wide)
    splits = candidate_splits(scenario, some, ris_m[wide], whole.deviation[wide])
    parts = split_beams(scenario, some, ris_m[wide], whole.take(wide), splits, splits.best())
    return whole.with_drops(wide, parts)


def steer(scenario: Scenario, fleet: Fleet, ris_m: Floats, beams: Beams) -> SurfaceLink:
    """The phases that form `beams`: contiguous sub-arrays, one element index, θ̄ = 0.

    A sub-array takes whole columns, and its rows are steered to the same align point.
    """
    along, across = np.moveaxis(turns(scenario, *hop_rays_m(fleet, ris_m, beams.align_m)), -1, 0)
    return surface_kind(scenario)(
        bandwidth_hz=equal_bands_hz(scenario, fleet),
        ris_m=ris_m,
        # A study of ideal elements needs only the aims.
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
    """(drops, N) each sub-array's value for its columns, and 0 for the spare ones at the end."""
    spare = scenario.elements - beams.elements.sum(axis=1)
    runs = np.column_stack([beams.elements, spare]).ravel()
    return np.repeat(np.column_stack([values, 0 * spare]), runs).reshape(len(spare), -1)


def capped_elements(link: SurfaceLink) -> tuple[str, ...]:
    """A remark, if one drop's partition leaves elements unused."""
    unlit = int((link.amplitudes == 0).sum())
    return (f"{unlit:,} elements are off, because every sub-array is at its cap kN.",) * bool(unlit)
