"""The CDFs of sin-AoD deviation and of total power."""

from dataclasses import replace

import numpy as np

from ris_core.base.errors import InputError
from ris_core.methods.method import Method
from ris_core.solver.batch import DEVIATION_EDGES, half_beamwidth
from ris_core.studies.kinds import Findings, every_case
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import column, number, power_row
from ris_core.views.charts.spec import (
    Axis,
    Chart,
    method_series,
    rough_walls_series,
    with_cdf_limits,
)
from ris_core.views.figures.cdf import deviation_chart
from ris_core.views.query import to_query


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
    """Return each method's statistics of total power, and up to 250 points of its CDF."""
    rows, curves = [], []
    ranks = np.unique(np.linspace(0, spec.drops - 1, 250).round().astype(int))
    for method in spec.methods:
        columns = samples[Case(spec.scenario, method)]
        rows.append({"method": method.name, **power_row(columns)})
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
    """Return the chart of the CDF of the total power, with the power limit."""
    series, rough = [], []
    for method in spec.methods:
        rows = _curve(found, method)
        if rows[0].get("rough_walls_dbm") is not None:
            rough.append(
                rough_walls_series(method, column(rows, "rough_walls_dbm"), column(rows, "share"))
            )
        links = [to_query(spec.scenario.replace(drop=row["drop"]), method) for row in rows]
        series.append(
            method_series(method, column(rows, "power_dbm"), column(rows, "share"), links=links)
        )
    chart = Chart(Axis("Total power (dBm)"), Axis("Share of drops", (0, 1.04)), series + rough)
    return [with_cdf_limits(chart, list(zip(series, column(found.rows, "limit_dbm"), strict=True)))]
