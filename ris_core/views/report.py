"""A result in words and table cells, the same on the page and in the terminal."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.units import format_db, format_ratio, format_watts, plural, sum_db
from ris_core.methods import BASELINES, DIRECT, RANDOM
from ris_core.methods.method import Method
from ris_core.methods.optimize.bound import SCOPE
from ris_core.physics.links.impairments import far_field_m
from ris_core.solver.diagnosis import describe_direct, describe_spread
from ris_core.solver.result import Result, Step, Uav
from ris_core.solver.solution import Solution
from ris_core.solver.verdict import describe_variation

IS_FEASIBLE = {"feasible": "yes", "feasible_in_model": "only in this model", "infeasible": "no"}
"""Each verdict, for a table."""
_OUT_OF_REACH_DB = 20
# key of `Result.rows` → heading, decimals
_COLUMNS = {
    "label": ("UAV", None),
    "x_m": ("East (m)", 0),
    "y_m": ("North (m)", 0),
    "height_m": ("Height (m)", 0),
    "moved_m": ("Moved (m)", 0),
    "extra_fronthaul_db": ("Extra fronthaul (dB)", 1),
    "users": ("Users", 0),
    "demand_mbps": ("Demand (Mbit/s)", 1),
    "rate_mbps": ("At the limit (Mbit/s)", 1),
    "bandwidth_mhz": ("Band (MHz)", 2),
    "subarray": ("Sub-array", 0),
    "snr_db": ("SNR (dB)", 2),
    "noise_dbm": ("Noise (dBm)", 2),
    "path_loss_db": ("Path loss (dB)", 2),
    "building_loss_db": ("Of it, buildings (dB)", 2),
    "line_of_sight": ("Line of sight", None),
    "source_gain_db": ("Source gain (dB)", 2),
    "gain_db": ("RIS gain (dB)", 2),
    "aperture_db": ("Aperture (dB)", 2),
    "power_dbm": ("Power (dBm)", 2),
    "relay_power_dbm": ("Of it, relay (dBm)", 2),
    "path_kind": ("Strongest path", None),
    "latitude_deg": ("Latitude (°)", 6),
    "longitude_deg": ("Longitude (°)", 6),
}
_PATH_WORDS = {
    "straight": "straight",
    "over_roofs": "over the roofs",
    "roof_edge": "by a roof's edge",
    "corner": "round a corner",
    "wall": "off a wall",
    "two_walls": "off two walls",
    "wall_and_corner": "by a wall and a corner",
}
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
_UNITS = {
    "m": "m",
    "db": "dB",
    "dbm": "dBm",
    "mhz": "MHz",
    "ghz": "GHz",
    "deg": "°",
    "Mbit/J": "Mbit/J",
}


class Table(NamedTuple):
    """Headings and rows of text, ready to show."""

    headings: list[str]
    rows: list[list[str]]


def budget_table(result: Result) -> Table:
    """Return the per-UAV link budget, without the columns that do not apply."""
    rows = result.rows()
    for row, uav in zip(rows, result.uavs, strict=True):
        row["subarray"] = row["subarray"] + 1 if result.full_array is False else None
        if "extra_fronthaul_db" in row:
            row["moved_m"] = math.dist(uav.position_m, uav.moved_from_m or uav.position_m)
        row["path_kind"] = path_text(result, uav) if result.scenario.reflections else None
    shown = {key: spec for key, spec in _COLUMNS.items() if rows[0].get(key) is not None}

    def cell(value: Any, digits: int | None) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return str(value) if digits is None else format_db(value, digits)

    return Table(
        [heading for heading, _ in shown.values()],
        [[cell(row[key], digits) for key, (_, digits) in shown.items()] for row in rows],
    )


def path_text(result: Result, uav: Uav) -> str | None:
    """Return how the strongest path goes from the source to `uav`; None without buildings."""
    if uav.path_kind is None:
        return None
    last = _PATH_WORDS[uav.path_kind]
    if result.source_path_kind in (None, "straight"):
        return last
    first = _PATH_WORDS[str(result.source_path_kind)]
    return f"{first} to the {result.solution.link.noun}, then {last}"


def partition_text(result: Result) -> str:
    """Return how the array is used, such as "Full array" or the sub-arrays and their sizes."""
    if result.phases_rad is None:
        return "Half duplex" if result.relay_position_m else "No RIS"
    if result.subarrays is None:
        return "Random phases" if result.solution.method == RANDOM else "Shaped beam"
    if result.full_array:
        return "Full array"
    count = len(result.subarrays)
    sizes = " + ".join(str(subarray.elements) for subarray in result.subarrays)
    unit = " columns" if result.scenario.rows > 1 else ""
    return f"{plural(count, 'sub-array')} ({sizes}{unit})"


def verdict(result: Result) -> str:
    """Return the verdict with its reason: feasible, feasible only in this model, or infeasible."""
    if result.margin_db == -math.inf:
        return "Infeasible: no link"
    if result.caveats:
        return f"Feasible only in this model: {'; '.join(result.caveats)}"
    if result.feasible:
        return f"Feasible: {format_db(result.margin_db)} dB under the limit"
    over = f"{format_db(-result.margin_db)} dB over the limit; {share_text(result)}"
    return f"Infeasible: out of reach, {over}" if _out_of_reach(result) else f"Infeasible: {over}"


def _out_of_reach(result: Result) -> bool:
    return _OUT_OF_REACH_DB <= -result.margin_db < math.inf


def in_watts(result: Result) -> str:
    """Return the total in watts, or as a multiple of the limit if no transmitter could give it."""
    if not _out_of_reach(result):
        return format_watts(result.total_power_dbm)
    return f"{format_ratio(-result.margin_db)} times the limit"


def lower_bound_text(result: Result) -> str | None:
    """Return the lower bound on the power and its scope in words, or None if there is none."""
    if result.lower_bound_dbm is None:
        return None
    loose = (
        "" if result.scenario.ideal_weights else " It allows ideal elements, so it is loose here."
    )
    gap = format_db(result.total_power_dbm - result.lower_bound_dbm, 2)
    return f"Lower bound {format_db(result.lower_bound_dbm, 2)} dBm, {gap} dB below. {SCOPE}{loose}"


def steps_text(result: Result) -> str | None:
    """Return the steps of `optimized` in one line, or None unless each has a finite power."""
    if not result.steps or not all(math.isfinite(step.total_power_dbm) for step in result.steps):
        return None
    first, *later = steps_table(result.steps).rows
    return (
        " → ".join([f"Paper {first[1]} dBm", *(f"{name} {change} dB" for name, _, change in later)])
        + "."
    )


def steps_table(steps: Sequence[Step]) -> Table:
    """Return a table of each step's total power in dBm, and its change in dB."""
    levels = [step.total_power_dbm for step in steps]
    gaps_db = [math.nan, *(after - before for before, after in pairwise(levels))]
    changes = [format_db(gap, 2, signed=True) if math.isfinite(gap) else "" for gap in gaps_db]
    rows = [
        [step.name, format_db(step.total_power_dbm, 2), change]
        for step, change in zip(steps, changes, strict=True)
    ]
    return Table(["Step", "Total power (dBm)", "Change (dB)"], rows)


def outage(result: Result) -> str | None:
    """Return sentences on the outage and the fade margin, or None if nothing varies."""
    if result.outage_probability is None or result.fade_margin_db is None:
        return None
    spare_db, room_db = result.scenario.sway_margin_db, result.margin_db
    at_limit = f"{result.solution.outage_at(room_db):.1%}"
    at_margin = f"{result.outage_probability:.1%}"
    if room_db >= spare_db:
        often = f"{at_margin} of the time at a {spare_db:g} dB margin, and {at_limit} at the limit"
    else:
        often = (
            f"{at_limit} of the time at the limit, which leaves no room for the {spare_db:g} dB "
            f"margin that would give {at_margin}"
        )
    enough = "No margin brings that to 1%."
    if math.isfinite(result.fade_margin_db):
        enough = f"The fade margin, for 1%, is {format_db(result.fade_margin_db)} dB."
    return f"With {describe_variation(result.solution)}, some UAV is in outage {often}. {enough}"


def share_text(result: Result) -> str:
    """Return "carries 12% of the demand". Rounding down keeps an infeasible design under 100%."""
    percent = math.floor(100 * result.served_share)
    if not result.served_share:
        return "carries none of the demand"
    return f"carries {f'{percent:,}' if percent else 'under 1'}% of the demand"


def rate_text(result: Result) -> str:
    """Return a sentence on what the design carries at the power limit."""
    rate_mbps = result.served_share * sum(uav.demand_mbps for uav in result.uavs)
    amount = f"{rate_mbps:,.0f}" if rate_mbps >= 100 else f"{rate_mbps:.3g}"
    steady = "" if result.outage_probability is None else " on a steady link"
    return f"At the power limit{steady}, it {share_text(result)}: {amount} Mbit/s in all."


def place_text(point_m: Sequence[float], digits: int = 0) -> str:
    """Return a position from the source, as "152 m east, 5 m south, 150 m above the ground"."""
    east, north, height = (round(value, digits) for value in point_m)
    return (
        f"{abs(east):,.{digits}f} m {'west' if east < 0 else 'east'}, "
        f"{abs(north):,.{digits}f} m {'south' if north < 0 else 'north'}, "
        f"{height:,.{digits}f} m above the ground"
    )


def degrees_text(latitude_deg: float, longitude_deg: float) -> str:
    """Return a position as "35.688980° N, 139.691030° E", which is precise to about 0.1 m."""
    return (
        f"{abs(latitude_deg):.6f}° {'S' if latitude_deg < 0 else 'N'}, "
        f"{abs(longitude_deg):.6f}° {'W' if longitude_deg < 0 else 'E'}"
    )


def platform_place(result: Result, digits: int = 0) -> str | None:
    """Return where the RIS or the relay flies: from the source, and on the Earth if known."""
    place_m = result.ris_position_m or result.relay_position_m
    if place_m is None:
        return None
    text = place_text(place_m, digits)
    for degrees in (
        (result.ris_latitude_deg, result.ris_longitude_deg),
        (result.relay_latitude_deg, result.relay_longitude_deg),
    ):
        if degrees[0] is not None and degrees[1] is not None:
            text += f" ({degrees_text(degrees[0], degrees[1])})"
    return text


def attitude_text(result: Result) -> str | None:
    """Return which way the RIS must be held, or None without one."""
    if result.compass_heading_deg is None or result.tilt_deg is None:
        return None
    heading_deg, tilt_deg = round(result.compass_heading_deg) % 360, result.tilt_deg
    tilt = "with no tilt, so that it faces straight down"
    if tilt_deg:
        way = "toward" if tilt_deg > 0 else "away from"
        tilt = f"tilted {abs(tilt_deg):g}° from straight down {way} it"
    point = _COMPASS[round(heading_deg / 45) % 8]
    return f"Its long axis has a compass heading of {heading_deg}° ({point}), {tilt}."


def moves_text(result: Result) -> str | None:
    """Return sentences on the UAVs' moves and what they cost; None unless they were planned."""
    solution = result.solution
    if solution.fleet.home_m is None:
        return None
    moves = [(uav.moved_from_m, uav.position_m) for uav in result.uavs if uav.moved_from_m]
    if not moves:
        return "No UAV moves, since no move pays."
    aside_m = max(math.dist(home[:2], end[:2]) for home, end in moves)
    up_m = max(end[2] - home[2] for home, end in moves)
    text = (
        f"{len(moves)} of {plural(len(result.uavs), 'UAV')} move{'s' if len(moves) == 1 else ''}, "
        f"by up to {aside_m:,.0f} m sideways and {up_m:,.0f} m upward."
    )
    if not (sent := [one for one in solution.fronthauls if one]):
        return f"{text} Their users are unknown, so what that costs on the fronthaul is too."
    before_dbm = sum_db(np.array([one.home_dbm for one in sent]))
    after_dbm = sum_db(np.array([one.home_dbm + one.extra_db.item() for one in sent]))
    return (
        f"{text} To keep every user's rate, the fronthaul power rises by "
        f"{format_db(float(after_dbm - before_dbm))} dB, to {format_db(float(after_dbm))} dBm in "
        "all, which is not in the total."
    )


def source_place(result: Result) -> str | None:
    """Return where the source stands on the Earth, or None if the site is not geographic."""
    if result.source_latitude_deg is None or result.source_longitude_deg is None:
        return None
    text = degrees_text(result.source_latitude_deg, result.source_longitude_deg)
    text += f", {result.solution.fleet.source_m[2]:,.0f} m above the ground"
    if result.scenario.source_latitude_deg is None:
        text += " (assumed, until you set its latitude and longitude)"
    return text


def surface_size(result: Result) -> str | None:
    """Return the RIS's length by its width as text, or None without an RIS."""
    return result.surface_size_m and " × ".join(
        f"{1000 * side:.2g} mm" if side < 0.0995 else f"{side:,.{2 if side < 100 else 0}f} m"
        for side in result.surface_size_m
    )


def surface_facts(result: Result) -> list[str]:
    """Return sentences on the RIS's size and near field."""
    if result.surface_size_m is None:
        return []
    text = (
        f"The RIS is {surface_size(result)}, and its far field begins at "
        f"{far_field_m(result.scenario):,.1f} m."
    )
    if result.near_field_loss_db is not None:
        text += (
            " Spherical waves change the power by "
            f"{format_db(result.near_field_loss_db, 2, signed=True)} dB."
        )
    return [text]


def benchmark_powers(result: Result) -> dict[Method, float | None]:
    """Return each method's total power in dBm on the same site; None if its RIS is on a UAV."""
    powers: dict[Method, float | None] = {result.solution.method: result.total_power_dbm}
    for method in BASELINES:
        if method not in powers:
            try:
                powers[method] = result.solution.by(method).total_dbm
            except InputError:
                powers[method] = None
    return powers


def direct_solution(result: Result) -> Solution:
    """Return the direct link on the same site, where the UAVs have the same freedom to move."""
    return result.solution.by(DIRECT)


def direct_range_dbm(result: Result) -> tuple[float, float]:
    """Return the likely range of the direct link's power to the same UAVs.

    Without buildings that is its 10th to 90th percentile; with them, from rough walls to as traced.
    """
    direct = direct_solution(result)
    if direct.spread_dbm:
        return direct.spread_dbm[0], direct.spread_dbm[-1]
    assert direct.rough_walls_dbm is not None
    return direct.rough_walls_dbm, direct.total_dbm


def amplifier(result: Result) -> str | None:
    """Return sentences on an amplifying RIS's gain and on what it and the source radiate."""
    if result.amplifier_gain_db is None or result.surface_power_dbm is None:
        return None
    capped = ", its cap" if result.amplifier_gain_db == result.scenario.max_gain_db else ""
    return (
        f"The gain is {format_db(result.amplifier_gain_db)} dB{capped}. The source sends "
        f"{format_db(result.source_power_dbm)} dBm, and the RIS radiates "
        f"{format_db(result.surface_power_dbm)} dBm."
    )


def line_of_sight_text(result: Result) -> str | None:
    """Return a sentence on how many UAVs have a line of sight, or None without buildings."""
    if result.solution.site.city is None:
        return None
    clear = sum(bool(uav.line_of_sight) for uav in result.uavs)
    text = f"{clear} of {len(result.uavs)} UAVs have a line of sight"
    if not any(uav.building_loss_db for uav in result.uavs):
        text += ", with no loss over roofs"
    if result.drift_loss_db is None:
        return f"{text}."
    drift_m = result.scenario.drift_m
    return f"{text}; a drift of {drift_m:g} m adds up to {format_db(result.drift_loss_db)} dB."


def changed_settings(scenario: Scenario, but: Collection[str] = ()) -> list[str]:
    """Return each setting that is not at its default or in `but`, as "RIS height: 200 m"."""
    return [
        f"{SETTINGS[name].label}: {SETTINGS[name].in_words(value)}"
        for name, value in scenario.changes().items()
        if name not in but
    ]


def rows_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Return tidy rows as a table of text, without the columns that are empty."""
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]

    def heading(key: str) -> str:
        words, _, last = key.replace("bit_per_j", "Mbit/J").rpartition("_")
        return (
            f"{words.replace('_', ' ')} ({_UNITS[last]})"
            if last in _UNITS
            else key.replace("_", " ")
        )

    def cell(key: str, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            value /= 1e6 if key.endswith("bit_per_j") else 1
            if key in SETTINGS:
                return f"{value:.9g}"
            return format_db(value, 2) if "_db" in key else f"{value:.4g}"
        return "" if value is None else str(value)

    return Table(
        [heading(key) for key in keys], [[cell(key, row[key]) for key in keys] for row in rows]
    )


def markdown(table: Table) -> str:
    """Return a table as Markdown. Nothing is escaped, so the text must be our own."""
    lines = [table.headings, ["---"] * len(table.headings), *table.rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def facts(result: Result) -> list[tuple[str, str]]:
    """Return a result as lines of (name, text)."""
    total = result.total_power_dbm
    lines = [
        ("Method", f"{result.method}, {result.scenario.geometry}"),
        ("Total power", f"{format_db(total, 2)} dBm ({in_watts(result)})"),
        ("Verdict", verdict(result)),
    ]
    if result.spread_dbm:
        lines.append(("Spread", describe_spread(result.spread_dbm)))
    elif result.rough_walls_dbm is not None:
        lines.append(("Range", describe_direct(result.solution)))
    if why := result.infeasibility:
        lines += [("Cause", why.cause), ("Remedy", why.remedy)]
    place = platform_place(result, 1)
    if result.ris_position_m:
        lines.append(("RIS", f"{partition_text(result)} at {place}"))
    if result.relay_position_m:
        lines.append(("Relay", f"at {place}; the total is source plus relay, over time"))
    optional = [
        ("Attitude", attitude_text(result)),
        ("Source", source_place(result)),
        ("Moves", moves_text(result)),
        ("Rate", rate_text(result)),
        ("Outage", outage(result)),
        ("Amplifier", amplifier(result)),
        ("Buildings", line_of_sight_text(result)),
        ("Steps", steps_text(result)),
        ("Certificate", lower_bound_text(result)),
    ]
    lines += [(name, text) for name, text in optional if text]
    lines += [("Hardware", fact) for fact in surface_facts(result)]
    lines.append(("Efficiency", f"{result.efficiency_bit_per_j / 1e6:.3g} Mbit/J"))
    if result.full_array is False and result.paper_estimate_dbm is not None:
        estimate = format_db(result.paper_estimate_dbm, 2)
        lines.append(("Paper's count", f"{estimate} dBm, each UAV hearing only its own sub-array"))
    if (real := result.full_3d_power_dbm) is not None:
        lines.append(("In full_3d", f"the same phases would need {format_db(real, 2)} dBm"))
    return lines + [("Warning", warning) for warning in result.warnings]
