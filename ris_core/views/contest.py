"""The contest between technologies, as a table and as a map of who wins where."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.units import format_db
from ris_core.methods import REGISTRY
from ris_core.methods.technologies import TECHNOLOGIES
from ris_core.solver.searches.contest import MEASURES, Row, ranked
from ris_core.views.charts.spec import GRAY, Axis, Chart, Series
from ris_core.views.query import to_query
from ris_core.views.report import IS_FEASIBLE, Table

_LABELS = {technology.name: technology.label for technology in TECHNOLOGIES}
_SYMBOLS = ("square", "diamond", "circle", "triangle-up", "star")


def _level(dbm: float | None) -> str:
    return format_db(math.inf if dbm is None else dbm)


def contest_table(found: dict[str, Any]) -> Table:
    """Return a table of each technology's radiated and drawn power, in dBm.

    ★ marks the least power among the technologies that are feasible.
    """
    rows = []
    for row in found["rows"]:
        powers = []
        for kind in ("radiated", "drawn"):
            star = "★ " if found[f"least_{kind}"] == row["technology"] else ""
            powers.append(star + _level(row[f"{kind}_dbm"]))
        position = ", ".join(format_db(value, 0) for value in row["position_m"] or ())
        rows.append([row["label"], *powers, IS_FEASIBLE[row["verdict"]], position])
    headings = ["Technology", "Radiated (dBm)", "Drawn (dBm)", "Feasible", "East, north, up (m)"]
    return Table(headings, rows)


def winners_charts(rows: Sequence[Row], scenario: Scenario | None = None) -> list[Chart]:
    """Return a map of the winners by radiated power and one by drawn, from `contest_grid` rows.

    With their `scenario`, each point links to its winner.
    """
    grouped = groupby(rows, lambda row: (row["distance_m"], row["max_gain_db"]))
    cells = {place: list(rivals) for place, rivals in grouped}
    return [_winners_chart(cells, measure, scenario) for measure in MEASURES]


def _link(scenario: Scenario, name: str, distance_m: float, cap_db: float) -> str:
    """Return the query for the technology `name`, or for the first one if none is feasible."""
    technology = next((one for one in TECHNOLOGIES if one.name == name), TECHNOLOGIES[0])
    there = scenario.replace(distance_m=distance_m, **technology.changes(cap_db))
    return to_query(there, REGISTRY.get(technology.name, technology.method))


def _winners_chart(
    cells: dict[tuple[float, float], list[Row]], measure: str, scenario: Scenario | None
) -> Chart:
    wins: dict[str, list[tuple[float, float, str, str]]] = {}
    for place, rivals in cells.items():
        order = ranked(rivals, measure)
        lead = format_db(order[1][measure] - order[0][measure]) if len(order) > 1 else ""
        hover = "\n".join(
            f"{_LABELS[row['technology']]}: {_level(row[measure])} dBm"
            + ("" if row["feasible"] else ", infeasible")
            for row in rivals
        )
        wins.setdefault(order[0]["technology"] if order else "", []).append((*place, lead, hover))

    styles = [(t.name, t.label, t.color, s) for t, s in zip(TECHNOLOGIES, _SYMBOLS, strict=True)]
    series = []
    for name, label, color, symbol in [*styles, ("", "None is feasible", GRAY, "x")]:
        if name in wins:
            x, y, leads, hovers = zip(*wins[name], strict=True)
            look: dict[str, Any] = {
                "label_side": "middle right",
                "kind": "markers",
                "width": 4,
                "symbol": symbol,
            }
            if scenario:
                look["links"] = [_link(scenario, name, *place) for place in zip(x, y, strict=True)]
            series.append(Series(label, x, y, color, labels=leads, hover=hovers, **look))
    distances, caps = zip(*cells, strict=True)
    return Chart(
        Axis(SETTINGS["distance_m"].title, (0, 1.1 * max(*distances, 1))),
        Axis(SETTINGS["max_gain_db"].title, (min(caps) - 3, max(caps) + 6)),
        series,
        title=f"{MEASURES[measure]}, with the winner's lead in dB",
    )
