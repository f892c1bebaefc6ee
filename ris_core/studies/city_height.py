"""Power and feasibility against H, among the buildings of each environment."""

import numpy as np

from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.studies import metric_charts, sweeps
from ris_core.studies.kinds import Findings
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import column, statistics_row
from ris_core.views.charts.spec import Axis, Chart, Series, part_color, with_limits
from ris_core.views.query import to_query

ENVIRONMENTS = SETTINGS["environment"].choices
_MEDIAN_POWER = "median_dbm", "median"


def _city_scenario(spec: Spec, environment: str, height_m: float) -> Scenario:
    """Return the scenario in a generated city, which a file of buildings replaces if given."""
    return spec.scenario.replace(city="generated", environment=environment, height_m=height_m)


def cases(spec: Spec) -> list[Case]:
    """Return a case for each environment, method and height. The height varies fastest."""
    return [
        Case(_city_scenario(spec, environment, height_m), method)
        for environment in ENVIRONMENTS
        for method in spec.methods
        for height_m in spec.sweep["height_m"]
    ]


def _curves(spec: Spec, rows: list[Row]) -> list[list[Row]]:
    count = len(spec.sweep["height_m"])
    return [rows[start : start + count] for start in range(0, len(rows), count)]


def findings(spec: Spec, samples: Samples) -> Findings:
    """Return the statistics of each case, with a note on the best height in each environment."""
    rows = [
        {
            "environment": case.scenario.environment,
            "height_m": case.scenario.height_m,
            "method": case.method.name,
            **statistics_row(samples[case], spec.metric),
        }
        for case in cases(spec)
    ]
    metric, best = spec.metric, []
    key, noun = (f"median_{metric.key}", f"median {metric.noun}") if metric else _MEDIAN_POWER
    if (end := metric.best if metric else "least") is None:
        return Findings(rows)
    for curve in _curves(spec, rows)[:: len(spec.methods)]:
        costs = column(curve, key) * (1 if end == "least" else -1)
        lowest = int(np.nan_to_num(costs, nan=np.inf).argmin())
        edge = " (the end of the sweep)" if lowest in (0, len(curve) - 1) else ""
        kind = curve[0]["environment"].replace("_", " ")
        best.append(f"{kind} {curve[lowest]['height_m']:g} m{edge}")
    return Findings(
        rows, note=f"With “{spec.methods[0].label}”, the {noun} is {end} at: {', '.join(best)}."
    )


def charts(spec: Spec, found: Findings, statistic: str) -> list[Chart]:
    """Return two charts against H: the power or a metric, and the share of feasible drops."""
    powers: list[Series] = []
    shares: list[Series] = []
    limits, metric = [], spec.metric
    key = f"{statistic}_{metric.key}" if metric else ""
    for index, rows in enumerate(_curves(spec, found.rows)):
        place, which = divmod(index, len(spec.methods))
        environment, method = ENVIRONMENTS[place], spec.methods[which]
        name = environment.replace("_", " ").capitalize()
        if len(spec.methods) > 1:
            name += f", {method.label}"
        links = [
            to_query(_city_scenario(spec, environment, row["height_m"]), method) for row in rows
        ]
        x, color = column(rows, "height_m"), part_color(place)
        dash = ("solid", "dash", "dot", "dashdot")[(which if len(spec.methods) > 1 else place) % 4]
        levels = (
            metric_charts.drawn(metric, rows, key)
            if metric
            else sweeps.power_column(rows, statistic)
        )
        for series, y in (
            (powers, levels),
            (shares, column(rows, "feasible_share")),
        ):
            series.append(Series(name, x, y, color, dash, "lines+markers", links=links))
        limits.append((powers[-1], column(rows, "limit_dbm")))
    height = Axis(SETTINGS["height_m"].title)
    if metric:
        axis, title = (
            metric_charts.axis(metric, statistic),
            metric_charts.title(spec, found.rows, key),
        )
        first = Chart(height, axis, powers, metric_charts.rules(metric, "y"), title=title)
    else:
        first = with_limits(Chart(height, sweeps.power_axis(statistic), powers), limits)
    return [
        first,
        Chart(height, Axis("Share of drops that are feasible", (-0.04, 1.04)), shares),
    ]
