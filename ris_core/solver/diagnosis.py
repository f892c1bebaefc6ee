"""Words for a result: why it is infeasible, and what to be careful of."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import format_db, length, sum_db, to_db
from ris_core.physics.budget import link_budget
from ris_core.physics.channel.air import air_db_per_km
from ris_core.physics.channel.antenna import PEAK_GAIN_DBI
from ris_core.solver.city_advice import blockage, city_notes, indoors
from ris_core.solver.result import Infeasibility
from ris_core.solver.solution import Solution


def explain(solution: Solution) -> Infeasibility | None:
    """The likely cause of passing the power limit, and a remedy."""
    budget = solution.budget
    shortfall = -float(budget.margin_db[0])
    if shortfall <= 0:
        return None
    if shortfall == math.inf:
        why = indoors(solution) or solution.link.no_link_cause(*solution.scored)
        return Infeasibility(shortfall, *why)
    findings = (
        solution.link.binding_limit(*solution.scored),
        blockage(solution, shortfall) or _cause(solution, shortfall),
    )
    cause, remedy = (" ".join(filter(None, parts)) for parts in zip(*findings, strict=True))
    if enough_mhz := _enough_bandwidth_mhz(solution):
        remedy += f" A bandwidth of about {enough_mhz:,.4g} MHz would close the gap."
    return Infeasibility(shortfall, cause, remedy)


def _cause(solution: Solution, shortfall: float) -> tuple[str, str]:
    (scenario, fleet, budget), link = solution.scored, solution.link
    total, antenna_db = float(sum_db(budget.power_dbm)[0]), budget.source_gain_db
    antenna_db = antenna_db - to_db(scenario.source_antennas)
    if sum_db(budget.power_dbm + antenna_db)[0] < scenario.max_power_dbm - 1e-10:
        return "", ""  # another limit binds, which the link names
    if total + PEAK_GAIN_DBI <= scenario.max_power_dbm and scenario.source_pointing == "fixed":
        return "The source's antennas point away from their target.", "Let them track it."

    if scenario.source_pointing == "fixed" and link.earlier:
        margin = link_budget(scenario, fleet, link.earlier[0]).margin_db[0]
        if margin >= 0:
            return (
                "The least power lies nearer the antennas' boresight, but the limit counts their "
                "gain.",
                f"Use the paper's method, which is {format_db(margin)} dB under the limit.",
            )

    if budget.aperture_db is not None and -budget.aperture_db.max() >= max(shortfall, 3):
        return (
            "The elements' small size and slant cost at least "
            f"{format_db(-budget.aperture_db.max())} dB.",
            "Widen the spacing, tilt the RIS toward the UAVs, or add rows.",
        )
    lost_db, cause, remedy = link.weakness(*solution.scored)
    loss = total - float(sum_db(budget.power_dbm - lost_db)[0])
    if loss >= max(shortfall, 3):
        return cause.format(format_db(loss)), remedy

    stops_m = [fleet.source_m, *link.stops_m(fleet)]
    path_m = float(np.max(sum(length(end - start) for start, end in pairwise(stops_m))))
    if (air_db := air_db_per_km(scenario) * path_m / 1000) >= max(shortfall, 3):
        return (
            f"The air absorbs up to {format_db(air_db)} dB on the way.",
            "Lower the carrier, or shorten the distance.",
        )

    worst = int(budget.power_dbm[0].argmax())
    if budget.snr_db[0, worst] > 25:
        efficiency = fleet.demand_bps[0, worst] / link.bandwidth_hz[0, worst]
        return (
            f"UAV {worst + 1} must carry {efficiency:.3g} bit/s/Hz, which takes an SNR of "
            f"{format_db(budget.snr_db[0, worst], 0)} dB.",
            "Add bandwidth, or cut the demand or the number of UAVs.",
        )
    return (
        f"The path to UAV {worst + 1} loses {budget.path_loss_db[0, worst]:.0f} dB, more than the "
        "arrays win back.",
        "Shorten the distance, add elements or antennas, or raise the power limit.",
    )


def _enough_bandwidth_mhz(solution: Solution) -> float | None:
    """The least bandwidth, rounded up to two digits, at which this same design is feasible."""
    scenario, link, limits = solution.scenario, solution.link, SETTINGS["bandwidth_mhz"].limits
    assert limits is not None
    scale = np.geomspace(1, limits[1] / scenario.bandwidth_mhz, 200)[:, None]
    wider = replace(link, bandwidth_hz=link.bandwidth_hz * scale)
    # Squint would need the beam worked out anew at each width, for a small change.
    budget = link_budget(scenario.replace(beam_squint=False), solution.fleet, wider)
    works = np.flatnonzero(budget.margin_db >= 0)
    if not len(works):
        return None
    enough = scenario.bandwidth_mhz * float(scale[works[0], 0])
    unit = 10.0 ** (math.floor(math.log10(enough)) - 1)
    return min(math.ceil(enough / unit) * unit, limits[1])


def site_warnings(solution: Solution) -> list[str]:
    """Where a site leaves the assumptions of the model, whatever its kind of link."""
    site, notes = solution.site, []
    if site.overlapping_users:
        notes.append(
            f"{site.overlapping_users:,} of {len(site.users_m):,} users also lie in a second "
            "cell's ellipse; interference between cells is not modeled."
        )
    return notes + city_notes(solution)


def luck(spread_dbm: Sequence[float]) -> str:
    """What one number for the direct link is worth."""
    low, median, high = (format_db(level, 0) for level in spread_dbm)
    if spread_dbm[0] == spread_dbm[-1]:
        return f"The direct link is traced through the buildings, and needs {median} dBm."
    return (
        "The direct link's power is one random draw of its shadowing. For these UAVs, 8 draws in "
        f"10 need {low} to {high} dBm, with a median of {median}."
    )
