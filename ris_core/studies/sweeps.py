"""The power or a metric against one setting, or against two as a heat map."""

import numpy as np

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import Floats
from ris_core.methods.method import Method
from ris_core.studies import metric_charts
from ris_core.studies.kinds import Findings
from ris_core.studies.metrics import Metric
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import column, statistics_row
from ris_core.views.charts.spec import (
    Axis,
    Chart,
    Heat,
    Series,
    method_series,
    rough_walls_series,
    with_limits,
)
from ris_core.views.query import to_query

_LABELS = {
    "median": "Median total power (dBm)",
    "mean": "Mean total power (dBm)",
    "paper": "Median power, the paper's count (dBm)",
}


def findings(spec: Spec, samples: Samples) -> Findings:
    """Return the statistics of each method at each point of the sweep."""
    return Findings(
        [
            {**change, "method": method.name}
            | statistics_row(samples[Case(scenario, method)], spec.metric)
            for change, scenario in spec.points()
            for method in spec.methods
        ]
    )


def charts(spec: Spec, found: Findings, statistic: str) -> list[Chart]:
    """Return one chart of all methods, or a heat map for each if two settings are swept."""
    by_method = {m: [row for row in found.rows if row["method"] == m.name] for m in spec.methods}
    if len(spec.sweep) == 2:
        # One scale of color for all methods, so that they can be compared.
        levels = np.ma.masked_invalid(_shades(spec, found.rows, statistic)).compressed().tolist()
        scale = (min(levels), max(levels)) if len(set(levels)) > 1 else None
        return [_heat_map(spec, *pair, statistic, scale) for pair in by_method.items()]
    [name] = spec.sweep
    title = "Ranges: 10–90% of drops" if statistic == "median" else ""
    first, last = spec.sweep[name][0], spec.sweep[name][-1]
    x = Axis(SETTINGS[name].title, log=first > 0 and last / first >= 100)
    if metric := spec.metric:
        title = metric_charts.title(spec, found.rows, f"{statistic}_{metric.key}", title)
        lines = [_metric_series(spec, metric, *pair, statistic) for pair in by_method.items()]
        y = metric_charts.axis(metric, statistic)
        return [Chart(x, y, lines, metric_charts.rules(metric, "y"), title=title)]
    series = [power_series(spec, *pair, name, statistic) for pair in by_method.items()]
    limits = [column(rows, "limit_dbm") for rows in by_method.values()]
    rough = [
        rough_walls_series(method, column(rows, name), column(rows, "rough_walls_median_dbm"))
        for method, rows in by_method.items()
        if statistic == "median" and rows[0].get("rough_walls_median_dbm") is not None
    ]
    chart = Chart(x, power_axis(statistic), [*series, *rough], title=title)
    return [with_limits(chart, list(zip(series, limits, strict=True)))]


def power_axis(statistic: str) -> Axis:
    return Axis(_LABELS[statistic])


def power_series(
    spec: Spec, method: Method, rows: list[Row], setting: str, statistic: str, **style: object
) -> Series:
    """Return one method's power against `setting`, with a 10–90% band around a median."""
    band = (column(rows, "p10_dbm"), column(rows, "p90_dbm")) if statistic == "median" else None
    shown = {"kind": "lines+markers", "band": band, "links": links(spec, method, rows), **style}
    return method_series(method, column(rows, setting), power_column(rows, statistic), **shown)


def _metric_series(
    spec: Spec, metric: Metric, method: Method, rows: list[Row], statistic: str
) -> Series:
    [setting] = spec.sweep
    y = metric_charts.drawn(metric, rows, f"{statistic}_{metric.key}")
    band = metric_charts.band(metric, rows) if statistic == "median" else None
    shown = {"kind": "lines+markers", "band": band, "links": links(spec, method, rows)}
    return method_series(method, column(rows, setting), y, **shown)


def links(spec: Spec, method: Method, rows: list[Row]) -> list[str]:
    """Return, for each row, the query that opens its scenario on the Explore page."""
    scenarios = (spec.scenario.replace(**{name: row[name] for name in spec.sweep}) for row in rows)
    return [to_query(scenario, method) for scenario in scenarios]


def power_column(rows: list[Row], statistic: str) -> Floats:
    """Return `statistic` of each row's power in dBm, (rows,).

    For "paper", the median total stands in where a method has no estimate by the paper's count.
    """
    if statistic != "paper":
        return column(rows, f"{statistic}_dbm")
    estimate = column(rows, "paper_estimate_median_dbm")
    return np.where(np.isnan(estimate), column(rows, "median_dbm"), estimate)


def _shades(spec: Spec, rows: list[Row], statistic: str) -> Floats:
    """Return (rows,) what a heat map's colors stand for. Of a chance, that is its logarithm."""
    if (metric := spec.metric) is None:
        return power_column(rows, statistic)
    values = column(rows, f"{statistic}_{metric.key}") * metric.scale
    return np.log10(np.maximum(values, metric_charts.LEAST_CHANCE)) if metric.is_chance else values


def _shades_label(metric: Metric | None, statistic: str) -> str:
    if metric is None:
        return _LABELS[statistic]
    if metric.is_chance:
        return f"Log₁₀ of {statistic} {metric.name}, cut at {metric_charts.LEAST_CHANCE:g}"
    return metric.label(statistic)


def _heat_map(
    spec: Spec, method: Method, rows: list[Row], statistic: str, scale: tuple[float, float] | None
) -> Chart:
    (across, x), (up, y) = spec.sweep.items()
    shape = (len(x), len(y))
    heat = Heat(
        _shades_label(spec.metric, statistic),
        x,
        y,
        _shades(spec, rows, statistic).reshape(shape).T,
        range=scale,
        boundary=np.nan_to_num(column(rows, "median_margin_db"), nan=-100).reshape(shape).T,
        boundary_label="half of the drops are feasible",
        links=np.reshape(links(spec, method, rows), shape).T.tolist(),
    )
    title = method.label
    return Chart(Axis(SETTINGS[across].title), Axis(SETTINGS[up].title), heat=heat, title=title)
