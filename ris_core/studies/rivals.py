"""How often an RIS beats the direct link and a relay, in cities whose walls reflect."""

from itertools import product

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.methods import DF_RELAY, DIRECT
from ris_core.studies.city_height import ENVIRONMENTS
from ris_core.studies.kinds import Findings
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import column, number, quantiles
from ris_core.views.charts.spec import Axis, Chart, Rule, Series, part_color
from ris_core.views.query import to_query

RIVALS = {
    "direct": "the direct link",
    "rough_direct": "the direct link off rough walls",
    "relay": "a DF relay",
}


def _city_scenario(spec: Spec, environment: str, distance_m: float) -> Scenario:
    return spec.scenario.replace(
        city="generated", reflections=True, environment=environment, distance_m=distance_m
    )


def _scenarios(spec: Spec) -> list[Scenario]:
    points = product(ENVIRONMENTS, spec.sweep["distance_m"])
    return [_city_scenario(spec, *point) for point in points]


def cases(spec: Spec) -> list[Case]:
    """Return the study's methods and both rivals, in each environment at each distance."""
    if lacking := [method.name for method in spec.methods if not method.has_ris]:
        raise InputError(f"The study rivals adds {lacking[0]} itself; give methods with an RIS.")
    methods = (*spec.methods, DIRECT, DF_RELAY)
    return [Case(scenario, method) for scenario in _scenarios(spec) for method in methods]


def findings(spec: Spec, samples: Samples) -> Findings:
    """Return, against each rival, the share of drops that the RIS wins and its median saving."""
    rows = []
    for scenario, method in product(_scenarios(spec), spec.methods):
        own, direct = samples[Case(scenario, method)], samples[Case(scenario, DIRECT)]
        rivals_dbm = {
            "direct": direct["total_dbm"],
            "rough_direct": np.fmin(direct["rough_walls_dbm"], direct["total_dbm"]),
            "relay": samples[Case(scenario, DF_RELAY)]["total_dbm"],
        }
        row: Row = {
            "environment": scenario.environment,
            "distance_m": scenario.distance_m,
            "method": method.name,
            "ris_median_dbm": number(quantiles(own["total_dbm"], 0.5)),
            "feasible_share": float((own["margin_db"] >= 0).mean()),
        }
        for name, rival_dbm in rivals_dbm.items():
            linked = np.isfinite(own["total_dbm"])
            saving_db = np.where(linked, rival_dbm - np.where(linked, own["total_dbm"], 0), -np.inf)
            row[f"beats_{name}_share"] = float((saving_db > 0).mean())
            row[f"saving_over_{name}_db"] = number(quantiles(saving_db, 0.5))
        rows.append(row)
    first = rows[:: len(spec.methods)]
    wins = (
        f"{words} in {column(first, f'beats_{n}_share').mean():.0%}" for n, words in RIVALS.items()
    )
    note = (
        f"Over all these drops, “{spec.methods[0].label}” needs less power than {', '.join(wins)}."
    )
    return Findings(rows, note=note)


def charts(spec: Spec, found: Findings, statistic: str) -> list[Chart]:
    """Return the first method's median saving against distance, with a chart for each rival."""
    method, x = spec.methods[0], Axis(SETTINGS["distance_m"].title)
    drawn = []
    for name, words in RIVALS.items():
        series = []
        for index, environment in enumerate(ENVIRONMENTS):
            rows = [r for r in found.rows[:: len(spec.methods)] if r["environment"] == environment]
            distances_m = column(rows, "distance_m")
            links = [to_query(_city_scenario(spec, environment, d), method) for d in distances_m]
            label = SETTINGS["environment"].in_words(environment)
            style = part_color(index), ("solid", "dash", "dot", "dashdot")[index]
            savings_db = column(rows, f"saving_over_{name}_db")
            series.append(
                Series(label, distances_m, savings_db, *style, "lines+markers", links=links)
            )
        y, title = Axis("Median power saved by the RIS (dB)"), f"Against {words}"
        drawn.append(Chart(x, y, series, [Rule("y", 0, "even")], title=title))
    return drawn
