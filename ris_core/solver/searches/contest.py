"""Which technology wins: on one site, and over a grid of distances and gain caps."""

import math
from collections.abc import Sequence
from typing import Any

from ris_core.base.units import format_db, plural
from ris_core.methods import DIRECT
from ris_core.methods.technologies import TECHNOLOGIES, Technology, cap_of
from ris_core.physics.hops import CLEARANCE_M
from ris_core.physics.links.impairments import NEAR_FIELD_WARNING_DB
from ris_core.physics.sites.site import uses_distance
from ris_core.solver.result import plain
from ris_core.solver.searches.probe import Probe
from ris_core.solver.solution import solve_site
from ris_core.solver.verdict import find_caveats, find_concerns, judge

Row = dict[str, Any]
DISTANCES_M = (500.0, 2000.0, 4000.0, 6000.0, 8000.0)
CAPS_DB = (0.0, 5.0, 10.0, 20.0, 30.0, 40.0)
MEASURES = {"radiated_dbm": "Least power radiated", "drawn_dbm": "Least power drawn"}


def ranked(rows: Sequence[Row], measure: str) -> list[Row]:
    """Return the feasible rows, the winner first."""
    return sorted((row for row in rows if row["feasible"]), key=lambda row: row[measure])


def contest(probe: Probe) -> dict[str, Any]:
    """Return each technology at its own best place on the probe's site, as plain data."""
    rows = [_entry(probe, technology) for technology in TECHNOLOGIES]
    winners = {
        f"least_{measure.removesuffix('_dbm')}": next(
            (row["technology"] for row in ranked(rows, measure)), None
        )
        for measure in MEASURES
    }
    near = [
        f"{row['label']} is in the near field: spherical waves change its power by "
        f"{format_db(row['near_field_loss_db'], signed=True)} dB, which is not counted."
        for row in rows
        if abs(row["near_field_loss_db"] or 0) >= NEAR_FIELD_WARNING_DB
    ]
    doubted = [
        f"{row['label']} is feasible only in this model: {'; '.join(row['caveats'])}."
        for row in rows
        if row["caveats"]
    ]
    return {"rows": rows, **winners, "assumptions": assumptions(probe) + near + doubted}


def _entry(probe: Probe, technology: Technology) -> Row:
    scenario = probe.scenario.replace(**technology.changes(cap_of(probe.scenario)))
    solution = solve_site(scenario, technology.method, probe.site(scenario))
    link, budget = solution.link, solution.budget
    caveats = find_caveats(solution, find_concerns(solution))
    row = {
        "technology": technology.name,
        "label": technology.label,
        "radiated_dbm": solution.total_dbm,
        "drawn_dbm": solution.drawn_dbm,
        "feasible": solution.margin_db >= 0,
        "position_m": None if link.platform_m is None else link.platform_m[0],
        "amplifier_gain_db": link.powers(budget).amplifier_gain_db,
        "drift_loss_db": solution.drift_loss_db,
        "near_field_loss_db": solution.near_field_loss_db,
        "verdict": judge(solution.margin_db, has_caveats=bool(caveats)),
        "caveats": caveats,
    }
    return {key: plain(value) for key, value in row.items()}


def assumptions(probe: Probe) -> list[str]:
    """Return what decides the ranking, in sentences."""
    s = probe.scenario
    hovering = f"Hovering draws {s.hover_power_w:g} W." if s.hover else "Hovering is not counted."
    direct = "one random draw"
    if (site := probe.site(s)).city:
        traced = solve_site(s, DIRECT, site)
        saving_db = traced.total_dbm - (traced.rough_walls_dbm or 0)
        direct = "traced through the buildings"
        if saving_db >= 0.5:
            direct += f"; off rough walls it may need up to {saving_db:.0f} dB less"
    return [
        f"Each platform takes its own best place, up to {s.height_m:g} m high and at least "
        f"{CLEARANCE_M:g} m from the source and the UAVs. Each technology splits the band as suits "
        f"it. The direct link is {direct}.",
        f"Each RIS has {s.total_elements:,} elements. The amplifiers gain up to "
        f"{cap_of(s):g} dB, with a noise figure of {s.noise_figure_db:g} dB.",
        f"Relays are half duplex, with {plural(s.relay_antennas, 'isotropic antenna')}, "
        "any gain that they need, and no noise figure.",
        f"Drawn power is the radiated power at {s.amplifier_efficiency:.0%} efficiency, plus "
        f"{s.circuit_power_mw:g} mW a radio, {s.element_power_mw:g} mW an element and "
        f"{s.amplifier_power_mw:g} mW an amplifier. {hovering}",
        "The power limit counts a relay's own power with the source's, but not an RIS's.",
    ]


def contest_grid(probe: Probe) -> list[Row]:
    """Return each technology at each distance and cap. Fixed points have only one distance.

    Every solve goes through the probe's memo, so a deadline can cut this into slices.
    """
    center_m = probe.site(probe.scenario).fleet.center_m[0]
    movable, rows = uses_distance(probe.scenario, probe.points), []
    for distance_m in DISTANCES_M if movable else [max(1.0, round(math.hypot(*center_m), 0))]:
        moved = {"distance_m": distance_m} if movable else {}
        for cap_db in CAPS_DB:
            for technology in TECHNOLOGIES:
                reading = probe.read(technology.method, **moved, **technology.changes(cap_db))
                rows.append(
                    {
                        "distance_m": distance_m,
                        "max_gain_db": cap_db,
                        "technology": technology.name,
                        "radiated_dbm": plain(reading.total_dbm),
                        "drawn_dbm": plain(reading.drawn_dbm),
                        "feasible": reading.margin_db >= 0,
                    }
                )
    return rows
