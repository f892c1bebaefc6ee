"""The CDF over random drops, refined a slice of time at a time.

The tallies so far travel with the request, so any worker can take the next slice.
"""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from components.request import solved
from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, format_db
from ris_core.methods import (
    BASELINES,
    find_method,
)
from ris_core.physics.channel.antenna import power_limit_dbm
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver import deviations
from ris_core.solver.batch import chunk_size, solve_batch
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.studies.plan import Case
from ris_core.views.charts.interactive import Figure, numbers, to_plotly
from ris_core.views.charts.spec import PINNED, Axis, Chart, Rule, Series, method_series
from ris_core.views.figures.beam import message_figure
from ris_core.views.figures.deviations import deviation_chart

DROPS = 1000
_SLICE_S = 0.3
_PINNED = "pinned"
Tallies = dict[str, dict[str, Any]]
"""Method, or the pinned scenario → its `powers` so far, and its deviation `counts`."""


def refine(
    subject: ScenarioFile, pinned: ScenarioFile | None, by_power: bool, more: dict[str, Any]
) -> tuple[Figure, str, Tallies | None]:
    """Solve more drops. Gives the figure, a note, and the tallies if there are drops left."""
    cases = {m.name: Case(subject.scenario, m) for m in (*BASELINES, find_method(subject.method))}
    cases |= {_PINNED: Case(pinned.scenario, find_method(pinned.method))} if pinned else {}
    cases = {name: case for name, case in cases.items() if by_power or case.method.aligns}
    tallies = _resume(more, list(cases))
    try:
        _advance(cases, tallies)
    except InputError as error:
        return message_figure("No random drops"), str(error), None

    if by_power:
        curves = {name: _power_curve(tally["powers"]) for name, tally in tallies.items()}
        medians = [x[len(x) // 2] for x, _ in curves.values()]
        chart = _power_frame(subject.scenario, [*medians, solved(subject).total_power_dbm])
    else:
        curves = {
            n: (deviations.EDGES, np.divide(t["counts"], max(t["counts"][-1], 1)))
            for n, t in tallies.items()
        }
        chart = deviation_chart(subject.scenario, {})
    series = [
        Series("Pinned", *curve, PINNED, "longdash")
        if name == _PINNED
        else method_series(cases[name].method, *curve)
        for name, curve in curves.items()
    ]
    figure = to_plotly(replace(chart, series=[*series, *_mark(solved(subject), tallies, by_power)]))
    behind = {name: len(t["powers"]) for name, t in tallies.items() if len(t["powers"]) < DROPS}
    if not behind:
        return figure, f"{DROPS:,} random drops", None
    whose = f"{next(iter(behind))}: " if len(behind) == 1 else ""
    note = f"{whose}{min(behind.values()):,} of {DROPS:,} drops"
    return figure, note, tallies


def _resume(sent: dict[str, Any], methods: list[str]) -> Tallies:
    tallies = {}
    try:
        for method in methods:
            tally = sent.get(method, {"powers": [], "counts": 0})
            powers = np.array(tally["powers"][:DROPS], dtype=float).reshape(-1)
            counts = np.zeros(len(deviations.EDGES), dtype=int) + np.array(
                tally["counts"], dtype=int
            )
            tallies[method] = {"powers": numbers(powers), "counts": counts.tolist()}
    except (TypeError, ValueError, KeyError, OverflowError):
        raise InputError("The CDF's progress is damaged; reload the page.") from None
    return tallies


def _advance(cases: dict[str, Case], tallies: Tallies) -> None:
    """Give every case a first block of drops, or go on until the time is up."""
    first = not all(tally["powers"] for tally in tallies.values())
    deadline = time.monotonic() + (0 if first else _SLICE_S)
    while behind := [name for name, tally in tallies.items() if len(tally["powers"]) < DROPS]:
        for name in behind:
            tally, method = tallies[name], cases[name].method
            scenario = cases[name].scenario.replace(sway_deg=0)  # slow, and changes no power
            start = len(tally["powers"])
            drops = range(start, min(start + chunk_size(scenario, [method]), DROPS))
            outcomes = solve_batch(scenario, draw_fleets(scenario, drops), method)
            tally["powers"] += numbers(outcomes.total_dbm, 3)
            tally["counts"] = (
                deviations.count_up_to(outcomes.deviation) + tally["counts"]
            ).tolist()
        if time.monotonic() > deadline:
            return


def _power_curve(powers: list[float | None]) -> tuple[Floats, Floats]:
    """Drops with no link sort last, as NaN, so their curve stops short of 1."""
    ordered = np.sort(np.array(powers, dtype=float))
    rank = np.unique(np.linspace(0, len(ordered) - 1, 200).astype(int))
    return ordered[rank], np.asarray((rank + 1) / len(ordered))


def _power_frame(scenario: Scenario, powers: list[float]) -> Chart:
    limit = power_limit_dbm(scenario)
    shown = [limit, *filter(math.isfinite, powers)]
    # Round and roomy, so that the axis rarely moves.
    low = min(20, 10 * math.floor(min(shown) / 10 - 0.5))
    high = max(80, 10 * math.ceil(max(shown) / 10 + 0.5))
    x, y = Axis("Total power (dBm)", (low, high)), Axis("Share of drops", (0, 1.04))
    return Chart(x, y, rules=[Rule("x", limit, "limit")])


def _mark(result: Result, tallies: Tallies, by_power: bool) -> list[Series]:
    """Where the result on the page falls among the drops."""
    tally, beams = tallies.get(result.method, {}), result.solution.link.beams
    name = "Your file" if result.points else "This drop"
    if by_power:
        x = np.array([result.total_power_dbm])
        y = np.array([(np.array(tally["powers"], dtype=float) <= x + 1e-3).mean()])
        hover = [f"{name}: {format_db(x[0], 2)} dBm; {y[0]:.0%} of drops need no more"]
    elif beams:
        x = np.maximum(np.abs(beams.deviation[0]), 1e-5)
        y = np.interp(x, deviations.EDGES, tally["counts"]) / max(tally["counts"][-1], 1)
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
            label_side="top left" if y[0] < 0.9 else "bottom center",
            hover=hover,
        )
    ]
