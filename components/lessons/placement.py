"""Lessons on where the RIS goes."""

from dataclasses import replace

import numpy as np

from ris_core.base.units import Floats, format_db, length, plural, sum_db, to_db
from ris_core.methods import PAPER
from ris_core.methods.paper import design_at
from ris_core.methods.weiszfeld import geometric_median, weiszfeld_step
from ris_core.physics.budget import link_budget
from ris_core.physics.geometry import at_height
from ris_core.physics.hops import pose_at
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.spec import GRAY, Axis, Chart, Series, method_series

from ..request import solved
from .lesson import (
    DEFAULTS,
    GROUND_AXES,
    Equation,
    Lesson,
    Steps,
    View,
    changed,
    ideal,
    more_or_less,
    positions,
    power_axis,
    uav_dots,
)

SHARES = np.linspace(0, 1, 41)
_TWO_HOPS = Equation(
    r"P_m \propto \frac{d_1^2 \, d_2^2}{g_m}",
    {
        "P_m": "the power for UAV $m$",
        "d_1, d_2": "the lengths of its two hops",
        "g_m": "the gain toward it",
    },
)
_WEISZFELD = Equation(
    r"\mathbf x_\text{next} = \frac{\sum_m \mathbf w_m / d_m}{\sum_m 1 / d_m}",
    {
        r"\mathbf x_\text{next}": "the next point",
        r"\mathbf w_m": "the place of UAV $m$",
        "d_m": "its distance from the last point",
    },
)


def _powers_along_path_dbm(result: Result) -> tuple[Floats, Floats]:
    """Return the power (dBm) at each of `SHARES`: with the paper's beams, and with full gain."""
    scenario, fleet = result.scenario, result.solution.fleet
    ris_m = at_height(SHARES[:, None] * fleet.center_m, scenario.height_m)
    fleets = fleet.take(np.zeros(len(SHARES), dtype=np.intp))
    link = design_at(scenario, fleets, pose_at(scenario, fleets, ris_m))
    budget = link_budget(scenario, fleets, link)
    full_db = 2 * to_db(scenario.elements)
    return budget.total_dbm, sum_db(budget.terms.unit_power_dbm - full_db)


def _near_source(subject: ScenarioFile, _: int) -> View:
    subject = ideal(subject)
    result = solved(subject)
    steered_dbm, full_gain_dbm = _powers_along_path_dbm(result)
    missed_db, half = steered_dbm - full_gain_dbm, len(SHARES) // 2
    halfway_db = full_gain_dbm[half] - full_gain_dbm[0]
    far_end_db = full_gain_dbm[-1] - full_gain_dbm[0]
    lines = [
        f"By the hops' lengths alone, halfway needs {more_or_less(halfway_db)} than "
        f"the source's end, and the UAVs' end {more_or_less(far_end_db)}.",
        f"A beam that cannot cover every UAV adds {format_db(missed_db[0])} dB at the source's "
        f"end, and {format_db(missed_db[-1])} dB at theirs.",
    ]
    now_m = _ris_ground_distance_m(result)
    share = now_m / max(float(length(result.solution.fleet.center_m[0])), 1)
    series = [
        method_series(PAPER, SHARES, steered_dbm, name="With the paper's beams", width=3),
        Series("If every UAV had the full gain", SHARES, full_gain_dbm, GRAY, "dash"),
        Series("The paper's place", [share], [result.total_power_dbm], kind="markers", width=4),
    ]
    x = Axis("Share of the way from the source to the UAVs", (-0.02, 1.02))
    y = power_axis(steered_dbm, full_gain_dbm, result.total_power_dbm)
    return View(_TWO_HOPS, lines, Chart(x, y, series), subject)


def _ris_ground_distance_m(result: Result) -> float:
    """Return the horizontal distance from the source to the RIS, in meters."""
    return float(length(np.array(result.ris_position_m)[:2]))


def _near_source_answer() -> str:
    low_m, high_m = (
        _ris_ground_distance_m(solved(changed(DEFAULTS, height_m=height))) for height in (150, 300)
    )
    return (
        f"{'Toward the UAVs' if high_m > low_m else 'Toward the source'}: from {low_m:,.0f} m to "
        f"{high_m:,.0f} m ahead of the source. Height makes the first hop long anyway, so a step "
        "forward adds little to it and shortens the second."
    )


def _median(subject: ScenarioFile, step: int) -> View:
    subject = ideal(subject)
    result = solved(subject)
    points = positions(result)[:, :2]
    weights, path = np.ones(len(points)), [points.min(axis=0) - 60]
    for _ in range(step):
        path.append(weiszfeld_step(points, weights, path[-1]))
    best, mean = geometric_median(points[None], weights[None])[0], points.mean(axis=0)
    lines = [
        f"After {plural(step, 'step')}, the gray spokes add up to "
        f"{length(points - path[-1]).sum():,.1f} m.",
        f"From the median they would be {length(points - best).sum():,.1f} m, and from the average "
        f"{length(points - mean).sum():,.1f} m.",
    ]
    spokes = np.concatenate([[path[-1], point, [np.nan] * 2] for point in points])
    trail = np.array(path)
    series = [
        Series("", spokes[:, 0], spokes[:, 1], GRAY, width=0.7),
        uav_dots(result),
        Series("Average", mean[:1], mean[1:], GRAY, kind="markers", symbol="x", width=3),
        Series("Median", best[:1], best[1:], kind="markers", symbol="diamond-open", width=4.5),
        method_series(PAPER, trail[:, 0], trail[:, 1], name="Steps", kind="lines+markers"),
    ]
    x, y = (
        replace(axis, range=(low - 90, high + 50))
        for axis, low, high in zip(GROUND_AXES, points.min(axis=0), points.max(axis=0), strict=True)
    )
    return View(_WEISZFELD, lines, Chart(x, y, series, equal_scales=True), subject)


def _median_answer() -> str:
    points = positions(solved(DEFAULTS))[:, :2]
    best = geometric_median(points[None], np.ones((1, len(points))))[0]
    return (
        f"No: they end {length(best - points.mean(axis=0)):,.0f} m from it. Each UAV pulls on the "
        "median equally hard however far away it is, while a distant UAV drags the average toward "
        "itself."
    )


NEAR_SOURCE = Lesson(
    "Place",
    "Why the RIS flies near the source",
    "A passive RIS adds no power, so the losses of its two hops multiply. When the UAVs are "
    "far, compared with the height and their spread, a short hop at either end beats two long "
    "ones. What chooses the end is the beam: from above the UAVs they lie all around, and a beam "
    "misses them by more than it does from the source's end.",
    "At 1,000 m, double the height from 150 m to 300 m. Does the paper's place move toward the "
    "UAVs, or back toward the source?",
    _near_source_answer,
    ("RIS", "source", "gain", "dB", "UAV", "hop", "dBm", "the paper", "beam", "geometry"),
    ("height_m", "distance_m", "geometry"),
    _near_source,
)
MEDIAN = Lesson(
    "Median",
    "One point for all UAVs",
    "The paper twice needs one point that suits every UAV: where to hover, and where to aim. It "
    "takes their geometric median, the point with the least total distance to them. No formula "
    "gives it, so Weiszfeld's method averages them again and again, weighting each by nearness.",
    "Play the steps on the lesson's first drop. Do they head for the UAVs' average position?",
    _median_answer,
    ("source", "UAV", "drop", "the paper"),
    (),
    _median,
    Steps("Step", 0, 40, 1),
)
