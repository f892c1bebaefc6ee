"""Words for a result: why it is infeasible, and what to be careful of."""

import math

import numpy as np

from ris_core.budget import required_snr_db
from ris_core.channel.antenna import power_limit_dbm
from ris_core.channel.direct import VALID_GHZ
from ris_core.channel.propagation import free_space_gain_db
from ris_core.design import Design
from ris_core.result import Infeasibility, Working
from ris_core.scenario import SETTINGS, Scenario
from ris_core.units import format_db, length, sum_db, to_db


def explain(scenario: Scenario, working: Working) -> Infeasibility | None:
    """The likely cause of passing the power limit, and a remedy."""
    budget = working.budget
    shortfall = -float(budget.margin_db[0])
    if shortfall <= 0:
        return None
    cause, remedy = _cause(scenario, working, shortfall)
    if enough_mhz := _enough_bandwidth_mhz(scenario, working, shortfall):
        remedy += f" A bandwidth of about {enough_mhz:,.4g} MHz would close the gap."
    return Infeasibility(shortfall, cause, remedy)


def _cause(scenario: Scenario, working: Working, shortfall: float) -> tuple[str, str]:
    fleet, design, budget = working.site.fleet, working.design, working.budget
    total = float(budget.total_dbm[0])
    if total <= power_limit_dbm(scenario) and scenario.source_pointing == "fixed":
        return "The source's antennas point away from their target.", "Let them track it."

    if budget.gain_db is not None:
        lost_db = 2 * to_db(scenario.elements) - budget.gain_db
        cause = "UAVs lie off the peak of the beam, which costs {} dB."
        remedy = "Bring them closer in angle: a lower RIS, a smaller region or another method."
    else:
        clear_db = free_space_gain_db(length(fleet.position_m), scenario.carrier_ghz)
        lost_db = budget.path_loss_db + clear_db
        cause, remedy = "Buildings shadow the direct path, which costs {} dB.", "Use an RIS."
    loss = total - float(sum_db(budget.power_dbm - lost_db)[0])
    if loss >= max(shortfall, 3):
        return cause.format(format_db(loss)), remedy

    worst = int(budget.power_dbm[0].argmax())
    if budget.snr_db[0, worst] > 25:
        efficiency = fleet.demand_bps[0, worst] / design.bandwidth_hz[0, worst]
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


def _enough_bandwidth_mhz(scenario: Scenario, working: Working, shortfall: float) -> float | None:
    """The least bandwidth, rounded up to two digits, at which this same design is feasible."""
    budget, limits = working.budget, SETTINGS["bandwidth_mhz"].limits
    assert limits is not None
    scale = np.geomspace(1, limits[1] / scenario.bandwidth_mhz, 200)[:, None]
    efficiency = working.site.fleet.demand_bps / working.design.bandwidth_hz / scale
    powers = budget.power_dbm - budget.snr_db + required_snr_db(efficiency) + to_db(scale)
    works = np.flatnonzero(sum_db(powers) <= budget.total_dbm[0] - shortfall)
    if not len(works):
        return None
    enough = scenario.bandwidth_mhz * float(scale[works[0], 0])
    unit = 10.0 ** (math.floor(math.log10(enough)) - 1)
    return min(math.ceil(enough / unit) * unit, limits[1])


def find_warnings(scenario: Scenario, working: Working) -> list[str]:
    """Where this result leaves the assumptions of its model."""
    site, design = working.site, working.design
    notes = []
    if site.overlapping_users:
        notes.append(
            f"{site.overlapping_users:,} of {len(site.users_m):,} users also lie in a second "
            "cell's ellipse; interference between cells is not modeled."
        )
    if not isinstance(design, Design):
        if not VALID_GHZ[0] <= scenario.carrier_ghz <= VALID_GHZ[1]:
            notes.append(
                f"The direct-link model holds for 2–6 GHz, not for {scenario.carrier_ghz:g} GHz."
            )
        return notes
    if design.held_by_delta is not None and design.held_by_delta[0]:
        notes.append(
            f"The bound δ = 0.1 holds the RIS near the source for {design.held_by_delta[0]} of "
            f"{site.fleet.counts[0]} UAVs; Theorem 2 does not apply to them."
        )
    if unlit := int((design.amplitudes == 0).sum()):
        notes.append(f"{unlit:,} elements are off, because every sub-array is at its cap kN.")
    return notes
