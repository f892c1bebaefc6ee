"""The pilot's brief: what to fly where, on one printed page."""

from collections.abc import Sequence

from markupsafe import Markup

from ris_core.base.units import format_db, plural
from ris_core.solver.result import Result, Uav
from ris_core.views import report
from ris_core.views.flight import pilot_notes, route_text
from ris_core.views.html import table, tag
from ris_core.views.route import find_route
from ris_core.views.sketch import sketch

STYLE = """
.brief{max-width:52rem}.brief h2{font-size:1.1em;margin:.9em 0 .2em}
.brief :is(p,ul,table){margin:.3em 0}.brief ul{padding-left:1.2em}
.brief .scroll table{font-size:.92em;width:100%}
.brief td{overflow-wrap:anywhere}.brief td+td{white-space:nowrap}
.brief svg{display:block;box-sizing:border-box;width:100%;border:1px solid #d9dee5}
.brief figure{margin:.6em 0}.brief figcaption{font-size:.85em}
.brief+h2{margin-top:2.5rem;padding-top:1rem;border-top:2px solid #1d2733}
@page{margin:12mm}
@media print{body{margin:0;padding:0;font-size:9pt;line-height:1.3}h1{margin:0;font-size:15pt}
.scroll{overflow:visible}.brief .scroll table :is(td,th){padding:.08em .4em}
tr,.plot{break-inside:avoid}.brief+h2{break-before:page;margin:0;border:0}}
"""


def brief(result: Result) -> Markup:
    """Return the verdict, the notes, a map, and each aircraft's place."""
    notes, link = pilot_notes(result), result.solution.link
    if result.warnings:
        notes.append(f"See also {plural(len(result.warnings), 'warning')} in this file's details.")
    return tag(
        "section.brief",
        *_outcome(result),
        tag("h2", "Before you fly"),
        tag("ul", *(tag("li", note) for note in notes)),
        sketch(result),
        tag("h2", f"Source and {link.noun}" if link.pose else "Source"),
        *(tag("p", tag("b", f"{name}: "), text) for name, text in _platform_facts(result)),
        tag("h2", "UAVs"),
        table(uav_table(result), "UAVs"),
    )


def uav_table(result: Result) -> report.Table:
    """Return each UAV's place, and its move and what that costs where UAVs may move."""
    rows = [
        _uav_cells(uav, may_move=result.solution.fleet.home_m is not None) for uav in result.uavs
    ]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return report.Table(headings, [[row.get(heading, "") for heading in headings] for row in rows])


def _outcome(result: Result) -> list[Markup]:
    color = "good" if result.verdict == "feasible" else "bad"
    power = f"{format_db(result.total_power_dbm)} dBm ({report.in_watts(result)})"
    carrier = f"{result.scenario.carrier_ghz:g} GHz"
    summary = f" Total power {power} at {carrier}, by the method {result.method}."
    lines = [tag("p", tag(f"b.{color}", f"{report.verdict(result)}."), summary)]
    if why := result.infeasibility:
        lines.append(tag("p", f"{why.cause} {why.remedy}"))
    return lines


def _platform_facts(result: Result) -> list[tuple[str, str]]:
    height_m = result.solution.fleet.source_m[2]
    source = (
        report.source_place(result) or f"{height_m:,.0f} m above the ground, with no coordinates"
    )
    facts = [("Source", f"{source}. East and north count from it.")]
    if place := report.platform_place(result):
        facts.append(("RIS" if result.ris_position_m else "Relay", f"{place}."))
    if result.compass_heading_deg is not None:
        heading = f"{round(result.compass_heading_deg, 1) % 360:05.1f}° from true north"
        facts += [
            ("Heading", f"{heading}, along the surface's length ({report.surface_size(result)})."),
            ("Tilt", f"{result.tilt_deg:g}° from facing straight down toward that heading."),
        ]
    if route := find_route(result):
        facts.append(("Route", route_text(result, route)))
    return facts


def _uav_cells(uav: Uav, *, may_move: bool) -> dict[str, str]:
    east, north, height = (format_db(value, 0) for value in uav.position_m)
    cells = {"UAV": uav.label}
    if uav.latitude_deg is not None and uav.longitude_deg is not None:
        cells["Place on WGS 84"] = report.degrees_text(uav.latitude_deg, uav.longitude_deg)
    else:
        cells |= {"East (m)": east, "North (m)": north}
    cells["Above ground (m)"] = height
    if may_move:
        cells["Move"] = _move_text(uav.moved_from_m, uav.position_m)
    if uav.extra_fronthaul_db is not None and uav.fronthaul_power_dbm is not None:
        cells["Fronthaul (dBm)"] = format_db(uav.fronthaul_power_dbm)
        cells["Extra fronthaul (dB)"] = format_db(uav.extra_fronthaul_db, signed=True)
    return cells | {"Backhaul (dBm)": format_db(uav.power_dbm)}


def _move_text(start_m: Sequence[float] | None, end_m: Sequence[float]) -> str:
    """Return a move as "30 m E, 12 m S, 40 m up"."""
    if start_m is None:
        return "stays"
    ways = (("E", "W"), ("N", "S"), ("up", "down"))
    steps = (round(end - start) for start, end in zip(start_m, end_m, strict=True))
    parts = [f"{abs(m):,} m {way[m < 0]}" for m, way in zip(steps, ways, strict=True) if m]
    return ", ".join(parts) or "under 1 m"
