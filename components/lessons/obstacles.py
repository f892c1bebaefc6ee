"""Lessons on what is in the way."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, format_db
from ris_core.methods import DIRECT, MANUAL, PAPER
from ris_core.methods.method import Method
from ris_core.physics.budget import limit_on_total_dbm
from ris_core.physics.links.direct import elevation_deg, sight_probability
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import Outcomes, chunk_size, solve_batch, typical_limit_dbm
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.solver.searches.probe import Probe
from ris_core.views.charts.spec import (
    BLOCKED,
    GRAY,
    Axis,
    Chart,
    Series,
    method_series,
    with_cdf_limits,
    with_limits,
)
from ris_core.views.report import path_text

from ..request import solved
from .lesson import DEFAULTS, Equation, Lesson, View, changed, ideal, power_axis

HEIGHTS_M = np.concatenate([np.arange(10, 100, 10), np.arange(100, 401, 25)])
_DIRECT_LOSS = Equation(
    r"L = L_\text{free}(d) + X(\theta), \quad \theta = \arctan\frac{h}{d}",
    {
        "L": "loss in dB",
        r"L_\text{free}": "that of empty space",
        "X": "what buildings add, by luck",
        "h, d": "the UAV's height and distance",
        r"\theta": "its angle over the horizon",
    },
)
_CITY_LOSS = Equation(
    r"L = L_\text{free}(d_1) + L_\text{free}(d_2) + L_\text{city}",
    {
        "L": "loss in dB",
        r"L_\text{free}": "that of empty space",
        "d_1, d_2": "the two hops' lengths",
        r"L_\text{city}": "what buildings add",
    },
)


def _solve_drops(scenario: Scenario) -> tuple[dict[Method, Outcomes], dict[Method, float], float]:
    """Return each method's outcomes and share of failures, and the median UAV elevation (°)."""
    fleet = draw_fleets(scenario, range(chunk_size(scenario, [PAPER])))
    outcomes = {method: solve_batch(scenario, fleet, method) for method in (DIRECT, PAPER)}
    return (
        outcomes,
        {method: float((found.margin_db < 0).mean()) for method, found in outcomes.items()},
        float(np.median(elevation_deg(fleet.position_m[fleet.mask]))),
    )


def _direct(subject: ScenarioFile, _: int) -> View:
    subject = replace(ideal(subject), method=DIRECT.name, points=None)
    scenario = subject.scenario
    outcomes, fails, angle = _solve_drops(scenario)
    powers = {method: np.sort(found.total_dbm) for method, found in outcomes.items()}
    chance = sight_probability(np.array([angle]), scenario.environment)[0]
    spans = {method: np.ptp(np.percentile(dbm, [10, 90])) for method, dbm in powers.items()}
    count = len(powers[PAPER])
    lines = [
        f"A typical UAV is θ = {angle:.1f}° above the horizon, so its chance of a clear view is "
        f"{chance:.0%}.",
        f"Of {count} drops, the direct link needs more than the limit in "
        f"{fails[DIRECT]:.0%}, and the RIS in {fails[PAPER]:.0%}.",
        f"The middle 80% of drops span {format_db(spans[DIRECT], 0)} dB direct, and "
        f"{format_db(spans[PAPER], 0)} dB by the RIS.",
    ]
    shares = 100 * np.arange(1, count + 1) / count
    names = {DIRECT: "Direct", PAPER: "By the RIS"}
    series = [
        method_series(method, dbm, shares, name=names[method]) for method, dbm in powers.items()
    ]
    chart = Chart(
        power_axis(*powers.values(), [20, 80]),
        Axis("Drops that need no more (%)", (0, 102)),
        series,
    )
    limits = [typical_limit_dbm(found.total_dbm, found.margin_db) for found in outcomes.values()]
    chart = with_cdf_limits(chart, list(zip(series, limits, strict=True)))
    return View(_DIRECT_LOSS, lines, chart, subject)


def _direct_answer() -> str:
    fails = _solve_drops(DEFAULTS.scenario.replace(distance_m=500))[1]
    return (
        f"{'Yes' if fails[DIRECT] > fails[PAPER] else 'No'}. At 500 m it exceeds the limit in "
        f"{fails[DIRECT]:.0%} of drops, and the RIS in {fails[PAPER]:.0%}."
    )


@lru_cache(maxsize=32)
def _power_against_height(subject: ScenarioFile) -> tuple[Floats, Floats]:
    probe = Probe(subject.scenario, subject.points, buildings=subject.buildings)
    readings = [probe.read(MANUAL, height_m=float(height)) for height in HEIGHTS_M]
    total_dbm, margin_db = np.array([(one.total_dbm, one.margin_db) for one in readings]).T
    return total_dbm, limit_on_total_dbm(total_dbm, margin_db)


def _height_curve_dbm(subject: ScenarioFile, **settings: object) -> tuple[Floats, Floats]:
    """Return the total power and its limit, in dBm, at each of `HEIGHTS_M`."""
    return _power_against_height(changed(subject, height_m=100, **settings))


def _flying(subject: ScenarioFile, _: int) -> View:
    bare = replace(ideal(subject), method=MANUAL.name)
    subject = changed(bare, city="generated", reflections=True)
    result = solved(changed(subject, drift_m=0))  # the lesson does not show it, and it is slow
    dull_dbm, _limit_dbm = _height_curve_dbm(subject, reflections=False)
    city_dbm, limit_dbm = _height_curve_dbm(subject)
    open_dbm, _limit_dbm = _height_curve_dbm(bare)
    height_m, best = subject.scenario.height_m, int(city_dbm.argmin())
    blocked = sum(not uav.line_of_sight for uav in result.uavs)
    lines = [
        f"At H = {height_m:g} m, buildings hide {blocked} of {len(result.uavs)} UAVs, and the link "
        f"needs {format_db(result.total_power_dbm)} dBm.",
        f"The best of these heights is {HEIGHTS_M[best]} m, at {format_db(city_dbm[best])} dBm.",
    ]
    if blocked:
        neediest = max(result.uavs, key=lambda uav: uav.building_loss_db or 0)
        lines.insert(
            1, f"The strongest path to UAV {neediest.label} goes {path_text(result, neediest)}."
        )
    mark = BLOCKED if blocked else PAPER.color
    series = [
        method_series(PAPER, HEIGHTS_M, city_dbm, name="Among buildings", width=3),
        Series("If walls did not reflect", HEIGHTS_M, dull_dbm, GRAY, "dot"),
        Series("On open ground", HEIGHTS_M, open_dbm, GRAY, "dash"),
        Series("Your H", [height_m], [result.total_power_dbm], mark, kind="markers", width=4),
    ]
    chart = Chart(
        Axis("RIS height H (m)"),
        power_axis(city_dbm, dull_dbm, open_dbm, result.total_power_dbm),
        series,
    )
    chart = with_limits(chart, [(series[0], limit_dbm)])
    return View(_CITY_LOSS, lines, chart, subject)


def _flying_answer() -> str:
    city = changed(DEFAULTS, city="generated", reflections=True)
    low, high = (
        HEIGHTS_M[_height_curve_dbm(city, environment=environment)[0].argmin()]
        for environment in ("urban", "high_rise")
    )
    way = "It rises" if high > low else "It does not rise"
    return f"{way}: {low} m in the urban city, and {high} m in the high-rise one."


DIRECT_LINK = Lesson(
    "Direct link",
    "A direct link is a gamble",
    "Why not aim straight at the UAVs? From the ground they are low in the sky, so a "
    "building is usually in the way. How much that costs is luck, and the unluckiest UAV needs "
    "the most power. Hops by way of the RIS are taken as clear here, so their power varies less.",
    "In the urban environment, halve the distance from 1,000 m to 500 m. Does the direct link "
    "still fail more often than the RIS?",
    _direct_answer,
    ("RIS", "source", "dB", "UAV", "hop", "drop", "dBm", "limit"),
    ("distance_m", "environment"),
    _direct,
)
FLYING = Lesson(
    "Height",
    "Why the RIS must fly",
    "On open ground, lowest is best: height makes the first hop longer. Among buildings, a low RIS "
    "cannot see over the roofs, and blocked hops cost tens of dB. Paths off walls and round "
    "corners win some of that back, but only height closes the gap for sure. Here the RIS is over "
    "the source, with its best phases, in one drop of a made-up city.",
    "Go from the urban city to the high-rise one. Does the best height rise or fall?",
    _flying_answer,
    ("RIS", "source", "dB", "UAV", "hop", "drop", "dBm", "limit"),
    ("height_m", "environment"),
    _flying,
    is_slow=True,
)
