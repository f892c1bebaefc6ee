"""Words for a solution: why it is infeasible, and what to be careful of.

It reads a `Solution` and computes no physics; tests/test_layers.py holds that.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import Bools, format_db, plural, sum_db
from ris_core.physics.hops import CLEARANCE_M
from ris_core.physics.links.direct import VALID_GHZ
from ris_core.physics.propagation import PEAK_GAIN_DBI
from ris_core.physics.sites.surroundings import BUILDING_CLEARANCE_M, MAST_M
from ris_core.solver.result import Infeasibility
from ris_core.solver.solution import Solution
from ris_core.solver.verdict import NOTABLE_DB

_BUILT_GAIN_DB = 12
"""About the most that built amplifying surfaces have reached."""
_SCATTERED_DB = 10
"""A loss of gain that is worth a word, where paths turn."""


class Finding(NamedTuple):
    cause: str
    remedy: str


# By `Link.noun`: the words for its `peculiar_loss_db`, with {} for the cost.
_PECULIAR = {
    "RIS": Finding(
        "UAVs lie off the peak of the beam, which costs {} dB.",
        "Bring them closer in angle: a lower RIS, a smaller region or another method.",
    ),
    "relay": Finding(
        "Half duplex doubles the rate on each hop, which costs {} dB.",
        "Add bandwidth or relay antennas, or use an RIS.",
    ),
    "source": Finding("Buildings shadow the direct path, which costs {} dB.", "Use an RIS."),
}
_IMPERFECT_PHASES = Finding(
    "The elements' imperfect phases and UAVs off the beam's peak cost {} dB.",
    "Use finer phases, a lower RIS or another method.",
)


def explain(solution: Solution) -> Infeasibility | None:
    """Return the likely cause of exceeding the power limit and a remedy, or None if feasible."""
    shortfall_db = -solution.margin_db
    if shortfall_db <= 0:
        return None
    if shortfall_db == math.inf:
        return Infeasibility(shortfall_db, *_no_link(solution))
    findings = list(_amplifier_limits(solution))
    if main := _blockage(solution) or _main_loss(solution):
        findings.append(main)
    remedies = [finding.remedy for finding in findings]
    if enough_mhz := _enough_bandwidth_mhz(solution):
        remedies.append(f"A bandwidth of about {enough_mhz:,.4g} MHz would close the gap.")
    causes = " ".join(finding.cause for finding in findings)
    return Infeasibility(shortfall_db, causes, " ".join(remedies))


def _no_link(solution: Solution) -> Finding:
    if (roof_m := solution.roof_over_platform_m) is not None:
        remedy = f"Raise height_m to {np.ceil(roof_m + BUILDING_CLEARANCE_M):.0f} m or more"
        if not solution.method.surveys:
            remedy += ", or use optimized, which sees the buildings"
        cause = f"The {solution.link.noun} is inside a building {roof_m:.0f} m high."
        return Finding(cause, f"{remedy}.")
    if not solution.has_ris:
        return Finding("No power is enough for this link.", "Choose another method.")
    if not solution.sees_source:
        return Finding("The RIS cannot see the source, which is behind it.", "Reduce the tilt.")
    unseen = _numbers(np.isinf(solution.budget.power_dbm[0]), most=5)
    return Finding(
        f"The RIS cannot see UAV {unseen}: behind it, or in its plane.",
        "Raise the RIS, or change its tilt or heading to face the UAVs.",
    )


def _numbers(uavs: Bools, most: int) -> str:
    """Return the numbers of the marked UAVs; of more than `most`, the first five and a count."""
    numbers = [str(index + 1) for index in np.flatnonzero(uavs)]
    if len(numbers) <= most:
        return ", ".join(numbers)
    return f"{', '.join(numbers[:5])} and {len(numbers) - 5} more"


def _amplifier_limits(solution: Solution) -> Iterator[Finding]:
    """Yield which of an amplifying surface's two power limits are exceeded."""
    if (own := solution.budget.terms.amplified) is None:
        return
    gain_db, least_db = own.gain_db.item(), own.least_gain_db.item()
    if least_db > _upper_limit("max_gain_db"):
        yield Finding(
            "The source's power limit binds at any gain that can be set.",
            "Lower the noise figure, or put the RIS nearer the source.",
        )
    elif least_db > gain_db:
        yield Finding(
            f"The source's power limit binds, with the gain at its cap of {gain_db:g} dB.",
            f"A max_gain_db of {math.ceil(least_db)} would bring the source within it.",
        )
    if own.margin_db[0] < 0:
        yield Finding(
            f"The RIS's power limit binds: it must radiate {format_db(own.output_dbm[0])} dBm.",
            "Raise surface_max_power_dbm, or put the RIS nearer the UAVs.",
        )


def _blockage(solution: Solution) -> Finding | None:
    """Return which hops are blocked, if the buildings cost much of the shortfall."""
    if solution.fleet.city is None:
        return None
    clear = solution.unblocked
    cost_db = solution.total_dbm - float(clear.total_dbm[0])
    if not cost_db >= min(-solution.margin_db, NOTABLE_DB):
        return None
    (first_db, second_db), (first, second) = solution.hop_losses_db, solution.hops_blocked
    noun, hops = solution.link.noun, []
    if first_db >= 1:
        verb = "block" if first else "graze"
        hops.append(f"{verb} the hop from the source to the {noun} ({first_db:.0f} dB)")
    if second_db.max() >= 1:
        verb, uavs = ("block", second) if second.any() else ("graze", second_db >= 1)
        what, up_to = ("hops", "up to ") if uavs.sum() > 1 else ("hop", "")
        hops.append(
            f"{verb} the {what} from the {noun} to UAV {_numbers(uavs, most=6)} "
            f"({up_to}{second_db.max():.0f} dB)"
        )
    cause = f"Buildings {' and '.join(hops) or 'graze the hops'}"
    remedy = _ways_around(solution, at_source=first_db >= 1)
    if (left_db := -float(clear.margin_db[0])) > 0:
        remedy += (
            f" Clear hops alone would leave it {format_db(left_db)} dB short: also "
            "add bandwidth, elements or antennas."
        )
    return Finding(f"{cause}, which costs {format_db(cost_db)} dB.", remedy)


def _ways_around(solution: Solution, *, at_source: bool) -> str:
    if solution.link.pose is None:
        return "Use an RIS or a relay above the roofs, or raise source_height_m."
    free_uavs = "let the UAVs move, with uav_shift_m and uav_ceiling_m"
    if solution.method.moves_uavs(solution.scenario):
        free_uavs = "raise uav_shift_m or uav_ceiling_m"
    ideas = []
    if not solution.method.surveys:
        ideas.append("use optimized, which sees the buildings")
    elif not solution.scenario.free_height:
        ideas.append("set free_height with a higher height_m")
    if clear_m := solution.clear_height_m:
        ideas.append(f"fly at {clear_m:,.0f} m, where every hop from this spot is clear")
    if at_source:
        ideas.append("raise source_height_m")
    else:
        ideas.append(free_uavs if solution.method.design_at else "raise the UAVs in shadow")
    text = "; or ".join(ideas)
    return f"{text[0].upper()}{text[1:]}."


def _main_loss(solution: Solution) -> Finding | None:
    """Return the first loss that alone explains why the source exceeds its limit, if it does."""
    scenario, budget, terms = solution.scenario, solution.budget, solution.budget.terms
    if budget.source_margin_db[0] > 1e-10:
        return None
    if scenario.source_pointing == "fixed":
        if sum_db(budget.power_dbm)[0] + PEAK_GAIN_DBI <= scenario.max_power_dbm:
            cause = "The source's antennas point away from their target."
            return Finding(cause, "Let them track it.")
        if (margin_db := solution.first_step_margin_db) >= 0:
            return Finding(
                "The least power lies nearer the antennas' boresight, but the limit counts their "
                "gain.",
                f"Use the paper's method, which is {format_db(margin_db)} dB under the limit.",
            )

    enough_db = max(-solution.margin_db, NOTABLE_DB)
    if terms.aperture_db is not None and (cost_db := -float(terms.aperture_db.max())) >= enough_db:
        return Finding(
            f"The elements' small size and slant cost at least {format_db(cost_db)} dB.",
            "Widen the spacing, tilt the RIS toward the UAVs, or add rows.",
        )
    if (cost_db := solution.peculiar_cost_db) >= enough_db:
        is_imperfect = solution.has_ris and not scenario.ideal_weights
        cause, remedy = _IMPERFECT_PHASES if is_imperfect else _PECULIAR[solution.link.noun]
        return Finding(cause.format(format_db(cost_db)), remedy)
    if solution.air_loss_db >= enough_db:
        return Finding(
            f"The air absorbs up to {format_db(solution.air_loss_db)} dB on the way.",
            "Lower the carrier, or shorten the distance.",
        )

    worst = int(budget.power_dbm[0].argmax())
    if terms.snr_db[0, worst] > 25:
        bits_per_hz = solution.fleet.demand_bps[0, worst] / terms.bandwidth_hz[0, worst]
        return Finding(
            f"UAV {worst + 1} must carry {bits_per_hz:.3g} bit/s/Hz, which takes an SNR of "
            f"{format_db(terms.snr_db[0, worst], 0)} dB.",
            "Add bandwidth, or cut the demand or the number of UAVs.",
        )
    return Finding(
        f"The path to UAV {worst + 1} loses {terms.path_loss_db[0, worst]:.0f} dB, more than the "
        "arrays win back.",
        "Shorten the distance, add elements or antennas, or raise the power limit.",
    )


def _enough_bandwidth_mhz(solution: Solution) -> float | None:
    """Return the least bandwidth at which this design is feasible, rounded up to two digits."""
    most_mhz = _upper_limit("bandwidth_mhz")
    if (least_mhz := solution.least_bandwidth_mhz(most_mhz)) is None:
        return None
    unit_mhz = 10.0 ** (math.floor(math.log10(least_mhz)) - 1)
    return min(math.ceil(least_mhz / unit_mhz) * unit_mhz, most_mhz)


def _upper_limit(setting: str) -> float:
    limits = SETTINGS[setting].limits
    assert limits is not None
    return limits[1]


def site_warnings(solution: Solution) -> Iterator[str]:
    """Yield where the site leaves the model's assumptions, and what made way for buildings."""
    site, source_m = solution.site, solution.site.source_m
    if site.overlapping_users:
        yield (
            f"{site.overlapping_users:,} of {len(site.users_m):,} users also lie in a second "
            "cell's ellipse; interference between cells is not modeled."
        )
    if source_m[2] != solution.scenario.source_height_m:
        yield (
            f"The source is inside a footprint, so it stands on the roof, on a {MAST_M:g} m mast, "
            f"at {source_m[2]:.0f} m."
        )
    if count := site.lifted_uavs:
        yield (
            f"{count} of {site.fleet.counts[0]} UAVs would be in or beside a building, and "
            f"{'were' if count > 1 else 'was'} lifted to {BUILDING_CLEARANCE_M:g} m above its roof."
        )
    if solution.leaves_city:
        yield "The link leaves the extent of the buildings; beyond it, the ground is open."
    yield from _fleet_size_warnings(solution)
    yield from _flight_warnings(solution)


def _fleet_size_warnings(solution: Solution) -> Iterator[str]:
    scenario, ellipses, count = solution.scenario, solution.site.ellipses, solution.fleet.counts[0]
    if scenario.max_uavs is None:
        return
    if count > scenario.max_uavs:
        yield f"max_uavs applies to users; all {count} of the given UAVs fly."
    elif len(ellipses) and (radius_m := ellipses[:, 2].max()) > scenario.cell_radius_m:
        yield (
            f"To serve all users with {plural(int(count), 'UAV')}, cells grew to a radius of "
            f"{radius_m:,.0f} m. Each UAV has one fronthaul band, so fewer carry less in all."
        )


def _flight_warnings(solution: Solution) -> Iterator[str]:
    scenario, method = solution.scenario, solution.method
    if not method.moves_uavs(scenario):
        if scenario.uavs_may_move:
            yield f"The method {method.name} leaves the UAVs where they are; optimized moves them."
        return
    if solution.too_near.any():
        yield (
            f"UAV {_numbers(solution.too_near, most=6)} found no place {CLEARANCE_M:g} m from "
            f"other aircraft and {BUILDING_CLEARANCE_M:g} m from buildings; raise uav_shift_m."
        )
    ceiling_m = scenario.uav_ceiling_m or math.inf
    if (above := solution.fleet.position_m[0, :, 2] > ceiling_m).any():
        yield (f"UAV {_numbers(above, most=6)} began above uav_ceiling_m, and keeps that height.")


def link_warnings(solution: Solution) -> Iterator[str]:
    """Yield where the design leaves the assumptions of its kind of link."""
    scenario, gaps_m = solution.scenario, solution.hops_m[-1]
    low_ghz, high_ghz = VALID_GHZ
    if solution.spread_dbm and not low_ghz <= scenario.carrier_ghz <= high_ghz:
        valid = f"{low_ghz:g}–{high_ghz:g} GHz"
        yield f"The direct-link model holds for {valid}, not for {scenario.carrier_ghz:g} GHz."
    if solution.has_ris and gaps_m.min() < CLEARANCE_M:
        yield f"The RIS is only {gaps_m.min():.0f} m from UAV {gaps_m.argmin() + 1}."
    if lobe := solution.grating_lobe:
        yield (
            f"At a spacing of {scenario.spacing_wavelengths:g} λ, the beam to UAV {lobe[0] + 1} "
            f"has a grating lobe at sine {format_db(lobe[1], 2)}, whose power the model does not "
            "charge; 0.5 λ or less has none."
        )
    is_bent = scenario.reflections and set(solution.path_kinds) != {"straight"}
    is_steered = solution.link.beams is not None and math.isfinite(solution.total_dbm)
    if is_bent and is_steered and (cost_db := solution.peculiar_cost_db) >= _SCATTERED_DB:
        yield (
            "Paths off walls and edges meet the RIS from far apart, and this method's beams lose "
            f"{format_db(cost_db)} dB on them, which can be more than they win. Use optimized."
        )
    if (own := solution.budget.terms.amplified) is None:
        return
    if (gain_db := own.gain_db.item()) > _BUILT_GAIN_DB:
        yield (
            f"The gain is {gain_db:.3g} dB. Those built reach about {_BUILT_GAIN_DB} dB, "
            "and the coupling that limits them is not modeled."
        )
    why = "the amplifiers radiate their noise over all of the band in use"
    used_mhz = float(solution.link.bandwidth_hz.sum()) / 1e6
    if (saving_db := solution.total_dbm - solution.half_band_dbm) >= 0.1:
        yield (
            f"Half of this bandwidth would need {format_db(saving_db)} dB less, since {why}. "
            "Lower it, or use optimized, which leaves spectrum unused."
        )
    elif used_mhz < 0.95 * scenario.bandwidth_mhz:
        yield f"It uses {used_mhz:,.4g} of {scenario.bandwidth_mhz:,g} MHz; {why}."


def describe_direct(solution: Solution) -> str:
    """Return a sentence on how far the power of a solution of `direct` can be trusted."""
    if solution.spread_dbm:
        return describe_spread(solution.spread_dbm)
    rough, traced = (
        format_db(dbm, 0) for dbm in (solution.rough_walls_dbm or 0, solution.total_dbm)
    )
    if rough == traced:
        return f"The direct link is traced through the buildings, and needs {traced} dBm."
    return (
        f"The direct link needs {rough} to {traced} dBm: the first if rough walls scatter, as in "
        "3GPP's model UMi-AV, and the second as traced."
    )


def describe_spread(percentiles_dbm: Sequence[float]) -> str:
    """Return a sentence on the direct link's 10th, 50th and 90th percentile."""
    low, median, high = (format_db(level, 0) for level in percentiles_dbm)
    return (
        "The direct link's power is one random draw of its shadowing. For these UAVs, 8 draws in "
        f"10 need {low} to {high} dBm, with a median of {median}."
    )
