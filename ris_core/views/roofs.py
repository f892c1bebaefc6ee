"""A ranking of roofs in words and table cells."""

import math

from ris_core.base.units import format_db, plural
from ris_core.methods.method import Method
from ris_core.solver.searches.roofs import Ranking, Roof
from ris_core.views.report import Table, degrees_text


def roofs_table(ranking: Ranking, method: Method) -> Table:
    """Return a row for each roof, the best first."""
    headings = [
        "East (m)",
        "North (m)",
        "Roof (m)",
        f"{method.label} (dBm)",
        "Direct (dBm)",
        "Link",
    ]
    rows = [
        [
            *(format_db(meters) for meters in (roof.source_east_m, roof.source_north_m)),
            format_db(roof.height_m, 0) + (", a guess" if roof.is_guess else ""),
            *map(_power, (roof.total_power_dbm, roof.direct_power_dbm)),
            _what_works(roof, method),
        ]
        for roof in ranking.roofs
    ]
    for roof, cells in zip(ranking.roofs, rows, strict=True):
        if roof.latitude_deg is not None and roof.longitude_deg is not None:
            cells.append(degrees_text(roof.latitude_deg, roof.longitude_deg))
    return Table([*headings, "Place"] if len(rows[0]) > len(headings) else headings, rows)


def _power(dbm: float) -> str:
    return format_db(dbm) if math.isfinite(dbm) else "no link"


def _what_works(roof: Roof, method: Method) -> str:
    if not roof.needs_ris:
        return "No RIS needed"
    if not (roof.feasible and method.flies):
        return "None works"
    return "Needs the RIS" if method.has_ris else "Needs the relay"


def roofs_summary(ranking: Ranking, within_m: float) -> str:
    """Return sentences on which roofs were tried, and from how many no RIS is needed."""
    reach = f"{plural(ranking.in_reach, 'roof')} within {within_m:,g} m"
    if ranking.shortlisted < ranking.in_reach:
        reach = f"{ranking.shortlisted} of {reach}, the tallest and those that best see the UAVs"
    found = "From none is the direct link enough."
    if direct := sum(not roof.needs_ris for roof in ranking.roofs):
        found = f"From {direct} of them, no RIS is needed."
    return f"Tried {reach}. {found} East and north count from the source before any move."
