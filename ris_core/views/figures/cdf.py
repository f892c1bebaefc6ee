"""CDFs of total power and of sin-AoD deviation over random drops, for several methods."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.scenario import STEADY, Scenario
from ris_core.base.units import Floats, format_db
from ris_core.methods import BASELINES, find_method
from ris_core.methods.method import Method
from ris_core.solver.batch import (
    DEVIATION_EDGES,
    chunk_size,
    count_deviations,
    half_beamwidth,
    solve_drops,
    typical_limit_dbm,
)
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.interactive import numbers
from ris_core.views.charts.spec import (
    PINNED,
    Axis,
    Chart,
    Rule,
    Series,
    Span,
    method_series,
    rough_walls_series,
    with_cdf_limits,
)

CDF_VIEWS = {"power": "Power", "deviation": "Deviation"}
PINNED_CASE = "pinned"
Tally = dict[str, Any]
"""One case as plain data: each drop's `powers`, `margins` and any `rough`; deviation `counts`."""


def cdf_cases(
    subject: ScenarioFile, pinned: ScenarioFile | None, by_power: bool
) -> dict[str, ScenarioFile]:
    """Return the cases that get a curve, keyed by their method's name or by `PINNED_CASE`."""
    cases = {m.name: replace(subject, method=m.name) for m in BASELINES} | {subject.method: subject}
    cases |= {PINNED_CASE: pinned} if pinned else {}
    return {name: c for name, c in cases.items() if by_power or find_method(c.method).aligns}


def empty_tally() -> Tally:
    """Return a tally of no drops."""
    return {"powers": [], "margins": [], "rough": [], "counts": 0}


def add_drops(tally: Tally, case: ScenarioFile, most: int) -> None:
    """Solve the next batch of drops and add it to `tally`, up to `most` drops in all."""
    scenario = case.scenario.replace(**STEADY)  # slow, and changes no power
    start, method = len(tally["powers"]), find_method(case.method)
    end = min(start + chunk_size(scenario, [method], case.buildings), most)
    outcomes = solve_drops(scenario, method, range(start, end), case.buildings)
    tally["powers"] += numbers(outcomes.total_dbm, 3)
    tally["margins"] += numbers(outcomes.margin_db, 3)
    tally["rough"] += numbers(outcomes.rough_walls_dbm[np.isfinite(outcomes.rough_walls_dbm)], 3)
    tally["counts"] = (count_deviations(outcomes.deviation) + tally["counts"]).tolist()


def cdf_chart(result: Result, tallies: dict[str, Tally], by_power: bool) -> Chart:
    """Return a chart with a curve for each tally, and a mark where `result` falls."""
    if by_power:
        curves = {name: _power_curve(tally["powers"]) for name, tally in tallies.items()}
        limits = [_limit_dbm(tally) for tally in tallies.values()]
        chart = _empty_power_chart(
            [*map(median_dbm, tallies.values()), *limits, result.total_power_dbm]
        )
    else:
        curves = {
            name: (DEVIATION_EDGES, np.divide(tally["counts"], max(tally["counts"][-1], 1)))
            for name, tally in tallies.items()
        }
        chart = deviation_chart(result.scenario, {})
    series = [
        Series("Pinned", *curve, PINNED, "longdash")
        if name == PINNED_CASE
        else method_series(find_method(name), *curve)
        for name, curve in curves.items()
    ]
    rough = [
        rough_walls_series(find_method(name), *_power_curve(tally["rough"]))
        for name, tally in tallies.items()
        if by_power and tally["rough"] and name != PINNED_CASE
    ]
    chart = replace(chart, series=[*series, *rough, *_result_markers(result, tallies, by_power)])
    return with_cdf_limits(chart, list(zip(series, limits, strict=True))) if by_power else chart


def median_dbm(tally: Tally) -> float:
    """Return the median of a tally's total powers, or NaN if the median drop has no link."""
    ordered = np.sort(np.array(tally["powers"], dtype=float))  # drops with no link go last
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def _limit_dbm(tally: Tally) -> float:
    return typical_limit_dbm(*(np.array(tally[key], dtype=float) for key in ("powers", "margins")))


def _power_curve(powers: list[float | None]) -> tuple[Floats, Floats]:
    """Return up to 200 points of the CDF, as powers in dBm and shares of drops.

    Drops with no link sort last, as NaN, so their curve stops short of 1.
    """
    ordered = np.sort(np.array(powers, dtype=float))
    rank = np.unique(np.linspace(0, len(ordered) - 1, 200).astype(int))
    return ordered[rank], np.asarray((rank + 1) / len(ordered))


def _empty_power_chart(powers: list[float]) -> Chart:
    shown = [50, *filter(math.isfinite, powers)]
    # Round and roomy, so that the axis rarely moves.
    low = min(20, 10 * math.floor(min(shown) / 10 - 1))
    high = max(80, 10 * math.ceil(max(shown) / 10 + 0.5))
    return Chart(Axis("Total power (dBm)", (low, high)), Axis("Share of drops", (0, 1.04)))


def _result_markers(result: Result, tallies: dict[str, Tally], by_power: bool) -> list[Series]:
    """Return markers that show where the result on the page falls among the drops."""
    tally, beams = tallies.get(result.method, {}), result.solution.link.beams
    name = "Your file" if result.points else "This drop"
    if by_power:
        x = np.array([result.total_power_dbm])
        y = np.array([(np.array(tally["powers"], dtype=float) <= x + 1e-3).mean()])
        hover = [f"{name}: {format_db(x[0], 2)} dBm; {y[0]:.0%} of drops need no more"]
    elif beams:
        x = np.maximum(np.abs(beams.deviation[0]), 1e-5)
        y = np.interp(x, DEVIATION_EDGES, tally["counts"]) / max(tally["counts"][-1], 1)
        hover = [
            f"UAV {u.label}: {abs(d):.2g}"
            for u, d in zip(result.uavs, beams.deviation[0], strict=True)
        ]
    else:
        return []
    color = result.solution.method.color
    labels = [name] if by_power else None
    return [
        Series(
            "" if by_power else name,
            x,
            y,
            color,
            kind="markers",
            width=3,
            symbol="diamond",
            labels=labels,
            label_side="top left" if y[0] < 0.8 else "bottom right",
            hover=hover,
        )
    ]


def deviation_chart(scenario: Scenario, counts: Mapping[Method, ArrayLike]) -> Chart:
    """Return the paper's CDF of the sin-AoD deviation, from each method's `count_deviations`."""
    half = half_beamwidth(scenario)
    return Chart(
        Axis("sin-AoD deviation |Δφ|", (1e-5, 1), log=True),
        Axis("Share of UAVs", (0, 1.04)),
        [
            method_series(method, DEVIATION_EDGES, np.divide(c, np.max(c)))
            for method, c in counts.items()
        ],
        [Rule("x", half, "half power")],
        [Span(DEVIATION_EDGES[0], half)],
    )
