"""Words for a result: why it is infeasible, and what to be careful of."""

import math
from dataclasses import replace

import numpy as np

from ris_core.algorithm.placement import CLEARANCE_M, crowding_db
from ris_core.budget import link_budget
from ris_core.channel.antenna import power_limit_dbm
from ris_core.channel.direct import VALID_GHZ
from ris_core.channel.geometry import local_direction
from ris_core.channel.propagation import free_space_gain_db, required_snr_db
from ris_core.design import Design, DirectDesign, RelayDesign
from ris_core.reach import out_of_reach
from ris_core.realism import far_field_m
from ris_core.result import Infeasibility, Working
from ris_core.scenario import SETTINGS, Scenario
from ris_core.units import Floats, format_db, length, sum_db, to_db

NEAR_FIELD_DB = 0.5
"""The least change that is worth a warning."""


def explain(scenario: Scenario, working: Working) -> Infeasibility | None:
    """The likely cause of passing the power limit, and a remedy."""
    budget = working.budget
    shortfall = -float(budget.margin_db[0])
    if shortfall <= 0:
        return None
    if shortfall == math.inf:
        return Infeasibility(shortfall, *_unseen(scenario, working))
    cause, remedy = _cause(scenario, working, shortfall)
    if enough_mhz := _enough_bandwidth_mhz(scenario, working):
        remedy += f" A bandwidth of about {enough_mhz:,.4g} MHz would close the gap."
    return Infeasibility(shortfall, cause, remedy)


def _unseen(scenario: Scenario, working: Working) -> tuple[str, str]:
    assert isinstance(working.design, Design)
    if local_direction(scenario, -working.design.ris_m)[0, 2] <= 1e-12:
        return "The surface cannot see the source, which is behind it.", "Reduce the tilt."
    hidden = np.flatnonzero(np.isinf(working.budget.power_dbm[0])) + 1
    names = ", ".join(map(str, hidden[:5])) + (
        f" and {len(hidden) - 5} more" if len(hidden) > 5 else ""
    )
    return (
        f"The surface cannot see UAV {names}: behind it, or in its plane.",
        "Raise the RIS, or change its tilt or heading to face the UAVs.",
    )


def _cause(scenario: Scenario, working: Working, shortfall: float) -> tuple[str, str]:
    fleet, design, budget = working.site.fleet, working.design, working.budget
    total = float(budget.total_dbm[0])
    if total <= power_limit_dbm(scenario) and scenario.source_pointing == "fixed":
        return "The source's antennas point away from their target.", "Let them track it."

    if scenario.source_pointing == "fixed" and isinstance(design, Design) and design.earlier:
        margin = link_budget(scenario, fleet, design.earlier[0]).margin_db[0]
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
            "Widen the spacing, tilt the surface toward the UAVs, or add rows.",
        )
    if isinstance(design, RelayDesign):
        lost_db = budget.snr_db - required_snr_db(fleet.demand_bps / design.bandwidth_hz)
        cause = "Half duplex doubles the rate on each hop, which costs {} dB."
        remedy = "Add bandwidth or relay antennas, or use an RIS."
    elif budget.gain_db is not None:
        lost_db = 2 * to_db(scenario.total_elements) - budget.gain_db
        cause = "UAVs lie off the peak of the beam, which costs {} dB."
        remedy = "Bring them closer in angle: a lower RIS, a smaller region or another method."
        if not scenario.ideal_weights:
            cause = "The elements' imperfect phases and UAVs off the beam's peak cost {} dB."
            remedy = "Use finer phases, a lower RIS or another method."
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


def _enough_bandwidth_mhz(scenario: Scenario, working: Working) -> float | None:
    """The least bandwidth, rounded up to two digits, at which this same design is feasible."""
    design, limits = working.design, SETTINGS["bandwidth_mhz"].limits
    assert limits is not None
    scale = np.geomspace(1, limits[1] / scenario.bandwidth_mhz, 200)[:, None]
    wider = replace(design, bandwidth_hz=design.bandwidth_hz * scale)
    # Squint would need the beam worked out anew at each width, for a small change.
    budget = link_budget(scenario.replace(beam_squint=False), working.site.fleet, wider)
    works = np.flatnonzero(budget.margin_db >= 0)
    if not len(works):
        return None
    enough = scenario.bandwidth_mhz * float(scale[works[0], 0])
    unit = 10.0 ** (math.floor(math.log10(enough)) - 1)
    return min(math.ceil(enough / unit) * unit, limits[1])


def find_warnings(scenario: Scenario, working: Working, near_field_db: float | None) -> list[str]:
    """Where this result leaves the assumptions of its model."""
    site, design = working.site, working.design
    notes = out_of_reach(scenario, site.fleet, design)
    if site.overlapping_users:
        notes.append(
            f"{site.overlapping_users:,} of {len(site.users_m):,} users also lie in a second "
            "cell's ellipse; interference between cells is not modeled."
        )
    if not isinstance(design, Design):
        if (
            isinstance(design, DirectDesign)
            and not VALID_GHZ[0] <= scenario.carrier_ghz <= VALID_GHZ[1]
        ):
            notes.append(
                f"The direct-link model holds for 2–6 GHz, not for {scenario.carrier_ghz:g} GHz."
            )
        return notes
    if design.held_by_delta is not None and design.held_by_delta[0]:
        notes.append(
            f"The bound δ = 0.1 holds the RIS near the source for {design.held_by_delta[0]} of "
            f"{site.fleet.counts[0]} UAVs; Theorem 2 does not apply to them."
        )
    if design.earlier and crowding_db(site.fleet, design.earlier[0].ris_m)[0]:
        notes.append(
            f"The paper's RIS is within {CLEARANCE_M:g} m of a UAV; keeping clear can cost power."
        )
    if unlit := int((design.amplitudes == 0).sum()):
        notes.append(f"{unlit:,} elements are off, because every sub-array is at its cap kN.")
    rays = working.site.fleet.position_m[0] - design.ris_m
    if length(rays).min() < CLEARANCE_M:
        notes.append(
            f"The RIS is only {length(rays).min():.0f} m from UAV {length(rays).argmin() + 1}."
        )
    nearest = min(length(design.ris_m)[0], length(rays).min())
    if nearest < far_field_m(scenario) and abs(near_field_db or 0) >= NEAR_FIELD_DB:
        notes.append(
            f"The far field begins at 2D²/λ = {far_field_m(scenario):,.0f} m and the nearest "
            "terminal is at "
            f"{nearest:,.0f} m: with spherical waves, the power changes by "
            f"{format_db(near_field_db or 0, signed=True)} dB."
        )
    return notes + _grating_lobes(scenario, local_direction(scenario, rays)[:, :2])


def _grating_lobes(scenario: Scenario, sines: Floats) -> list[str]:
    """A beam repeats every 1/d̄ in sine, which matters if a copy falls in real space."""
    period = 1 / scenario.spacing_wavelengths
    spans = np.array([scenario.elements, scenario.rows]) > 1
    for axis in np.flatnonzero(spans):
        copies = sines * spans
        copies[:, axis] -= np.copysign(period, copies[:, axis])
        for uav in np.flatnonzero(length(copies) <= 1)[:1]:
            return [
                f"At a spacing of {scenario.spacing_wavelengths:g} λ, the beam to UAV "
                f"{uav + 1} has a grating lobe at "
                f"sine {format_db(copies[uav, axis], 2)}, whose power the model does not "
                "charge; 0.5 λ or less has none."
            ]
    return []
