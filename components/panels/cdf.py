"""The CDF over random drops, refined a slice of time at a time.

The tallies so far travel with the request, so any worker can take the next slice.
"""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from components.request import Reply, Request
from ris_core import deviations
from ris_core.batch import chunk_size, solve_batch
from ris_core.channel.antenna import power_limit_dbm
from ris_core.charts.interactive import numbers, to_plotly
from ris_core.charts.spec import Axis, Chart, Rule, Series, method_series
from ris_core.errors import InputError
from ris_core.fleet.drops import draw_fleets
from ris_core.methods import BASELINES, REGISTRY
from ris_core.result import Result
from ris_core.scenario import Scenario
from ris_core.units import format_db

DROPS = 1000
_SLICE_S = 0.2
Tallies = dict[str, dict[str, Any]]
"""Method → its `powers` so far, and its deviation `counts`."""


def refine(request: Request) -> Reply:
    """Solve more drops, and draw all that are done."""
    subject = request.subject
    by_power = request.option("cdf-view") != "deviation"
    methods = dict.fromkeys([*BASELINES, subject.method])
    tallies = _resume(request.get("more", dict, {}), list(methods))
    try:
        _advance(subject.scenario, tallies)
    except InputError as error:
        empty = Chart(Axis("Total power (dBm)"), Axis("Share of drops"))
        return Reply({"cdf": to_plotly(empty)}, {"cdf-note": f"No random drops: {error}"})

    if by_power:
        chart = _power_chart(subject.scenario, {m: t["powers"] for m, t in tallies.items()})
    else:
        counts = {m: tally["counts"] for m, tally in tallies.items() if tally["counts"][-1]}
        chart = deviations.deviation_chart(subject.scenario, counts)
    chart = replace(chart, series=[*chart.series, *_mark(request.result, tallies, by_power)])
    done = min(len(tally["powers"]) for tally in tallies.values())
    note = f"{DROPS:,} random drops" if done == DROPS else f"{done:,} of {DROPS:,} random drops"
    return Reply(
        {"cdf": to_plotly(chart)}, {"cdf-note": note}, more=tallies if done < DROPS else None
    )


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


def _advance(scenario: Scenario, tallies: Tallies) -> None:
    """Give every method a first block of drops, or go on until the time is up."""
    first = not all(tally["powers"] for tally in tallies.values())
    deadline = time.monotonic() + (0 if first else _SLICE_S)
    while True:
        for method, tally in tallies.items():
            start = len(tally["powers"])
            if start < DROPS:
                drops = range(start, min(start + chunk_size(scenario, [method]), DROPS))
                outcomes = solve_batch(scenario, draw_fleets(scenario, drops), method)
                tally["powers"] += numbers(outcomes.total_dbm, 3)
                tally["counts"] = (
                    deviations.count_up_to(outcomes.deviation) + tally["counts"]
                ).tolist()
        if time.monotonic() > deadline or all(len(t["powers"]) == DROPS for t in tallies.values()):
            return


def _power_chart(scenario: Scenario, powers: dict[str, list[float | None]]) -> Chart:
    series, middles = [], [limit := power_limit_dbm(scenario)]
    for method, values in powers.items():
        ordered = np.sort(np.array(values, dtype=float))
        rank = np.unique(np.linspace(0, len(ordered) - 1, 200).astype(int))
        series.append(method_series(method, ordered[rank], (rank + 1) / len(ordered)))
        middles.append(ordered[len(ordered) // 2])
    # Round and roomy, so that the axis rarely moves.
    low = min(20, 10 * math.floor(np.nanmin(middles) / 10 - 0.5))
    high = max(80, 10 * math.ceil(np.nanmax(middles) / 10 + 0.5))
    x, y = Axis("Total power (dBm)", (low, high)), Axis("Share of drops", (0, 1.04))
    return Chart(x, y, series, [Rule("x", limit, "limit")])


def _mark(result: Result, tallies: Tallies, by_power: bool) -> list[Series]:
    """Where the result on the page falls among the drops."""
    tally, beams = tallies[result.method], result.working.beams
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
    color = REGISTRY[result.method].color
    labels = [name] if by_power else None
    return [
        Series(
            "", x, y, color, kind="markers", width=3, symbol="diamond", labels=labels, hover=hover
        )
    ]
