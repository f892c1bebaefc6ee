"""The CDFs of sin-AoD deviation, and of the total power or a metric."""

from dataclasses import replace

import numpy as np

from ris_core.base.errors import InputError
from ris_core.methods.method import Method
from ris_core.solver.batch import DEVIATION_EDGES, half_beamwidth
from ris_core.studies import metric_charts
from ris_core.studies.kinds import Findings, every_case
from ris_core.studies.metrics import Metric
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import column, number, statistics_row
from ris_core.views.charts.spec import (
    Axis,
    Chart,
    method_series,
    rough_walls_series,
    with_cdf_limits,
)
from ris_core.views.figures.cdf import deviation_chart
from ris_core.views.query import to_query

_SHARE = Axis("Share of drops", (0, 1.04))


def _curve(found: Findings, method: Method) -> list[Row]:
    return [row for row in found.curves or () if row["method"] == method.name]


def deviation_cases(spec: Spec) -> list[Case]:
    """Return a case for each method, refusing any method that has no align point."""
    for method in spec.methods:
        if not method.aligns:
            raise InputError(
                f"{method.name} has no align point to deviate from; leave it out of this study."
            )
    return every_case(spec)


def deviation_findings(spec: Spec, samples: Samples) -> Findings:
    """Return each method's CDF of deviation, and its share of UAVs beyond half the beamwidth."""
    rows, curves = [], []
    for method in spec.methods:
        columns = samples[Case(spec.scenario, method)]
        uavs, beyond = int(columns["uavs"].sum()), int(columns["outliers"].sum())
        half = half_beamwidth(spec.scenario)
        rows.append(
            {
                "method": method.name,
                "half_beamwidth": half,
                "uavs": uavs,
                "uavs_beyond": beyond,
                "share_beyond": beyond / uavs,
            }
        )
        pairs = zip(DEVIATION_EDGES.tolist(), columns["deviation_counts"].tolist(), strict=True)
        curves += [
            {"method": method.name, "deviation": x, "share": count / uavs} for x, count in pairs
        ]
    return Findings(
        rows,
        curves,
        f"N = {spec.scenario.elements}. Deviations are from the full array's align point.",
    )


def deviation_charts(spec: Spec, found: Findings, _: str) -> list[Chart]:
    """Return the chart of the CDF of the sin-AoD deviation."""
    chart = deviation_chart(
        spec.scenario, {m: column(_curve(found, m), "share") for m in spec.methods}
    )
    series = [
        replace(one, links=[to_query(spec.scenario, method)] * len(DEVIATION_EDGES))
        for one, method in zip(chart.series, spec.methods, strict=True)
    ]
    return [replace(chart, series=series, title=f"N = {spec.scenario.elements}")]


def power_findings(spec: Spec, samples: Samples) -> Findings:
    """Return each method's statistics, and up to 250 points of its power's or metric's CDF."""
    rows, curves = [], []
    ranks = np.unique(np.linspace(0, spec.drops - 1, 250).round().astype(int))
    for method in spec.methods:
        columns = samples[Case(spec.scenario, method)]
        rows.append({"method": method.name, **statistics_row(columns, spec.metric)})
        if spec.metric:
            values = columns["metric"]
            drops = values.argsort(kind="stable")[ranks]
            curves += [
                {
                    "method": method.name,
                    spec.metric.key: number(values[drop]),
                    "share": (rank + 1) / spec.drops,
                    "drop": drop,
                }
                for rank, drop in zip(ranks.tolist(), drops.tolist(), strict=True)
            ]
            continue
        powers, rough_dbm = columns["total_dbm"], np.sort(columns["rough_walls_dbm"])
        curves += [
            {
                "method": method.name,
                "power_dbm": number(powers[drop]),
                "share": (rank + 1) / spec.drops,
                "drop": drop,
                "rough_walls_dbm": number(rough_dbm[rank]),
            }
            for rank, drop in zip(
                ranks.tolist(), powers.argsort(kind="stable")[ranks].tolist(), strict=True
            )
        ]
    return Findings(rows, curves)


def power_charts(spec: Spec, found: Findings, _: str) -> list[Chart]:
    """Return the chart of the CDF of the total power, with the power limit; or of a metric."""
    if spec.metric:
        return [_metric_chart(spec, spec.metric, found)]
    series, rough = [], []
    for method in spec.methods:
        rows = _curve(found, method)
        if rows[0].get("rough_walls_dbm") is not None:
            rough.append(
                rough_walls_series(method, column(rows, "rough_walls_dbm"), column(rows, "share"))
            )
        links = _drop_links(spec, method, rows)
        series.append(
            method_series(method, column(rows, "power_dbm"), column(rows, "share"), links=links)
        )
    chart = Chart(Axis("Total power (dBm)"), _SHARE, series + rough)
    return [with_cdf_limits(chart, list(zip(series, column(found.rows, "limit_dbm"), strict=True)))]


def _metric_chart(spec: Spec, metric: Metric, found: Findings) -> Chart:
    series = []
    for method in spec.methods:
        rows = _curve(found, method)
        x, links = metric_charts.drawn(metric, rows, metric.key), _drop_links(spec, method, rows)
        series.append(method_series(method, x, column(rows, "share"), links=links))
    rules = metric_charts.rules(metric, "x")
    title = metric_charts.title(spec, found.curves or [], metric.key)
    return Chart(metric_charts.axis(metric), _SHARE, series, rules, title=title)


def _drop_links(spec: Spec, method: Method, rows: list[Row]) -> list[str]:
    return [to_query(spec.scenario.replace(drop=row["drop"]), method) for row in rows]
