"""The CDF over random drops, refined a slice of time at a time.

The tallies so far travel with the request, so any worker can take the next slice.
"""

import time
from typing import Any

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.scenario import STEADY
from ris_core.base.units import format_db
from ris_core.methods import BASELINES, find_method
from ris_core.physics.sites.surroundings import has_city
from ris_core.solver.batch import DEVIATION_EDGES, chunk_size
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.interactive import Figure, numbers, to_plotly
from ris_core.views.figures.beam import message_figure
from ris_core.views.figures.cdf import (
    PINNED_CASE,
    Tally,
    add_drops,
    cdf_cases,
    cdf_chart,
    empty_tally,
    median_dbm,
)

from ..request import reflects, searches_city, solved

DROPS, SLOW_DROPS = 1000, 100
"""The drops in a CDF. The second is for a method that searches among buildings."""
REFLECTING_DROPS = 50
"""The same with reflections, and a fifth of that for such a method."""
_FIRST_DROPS, _SLICE_S = 50, 0.3
Tallies = dict[str, Tally]


def refine(
    subject: ScenarioFile, pinned: ScenarioFile | None, by_power: bool, more: dict[str, Any]
) -> tuple[Figure, str, Tallies | None]:
    """Solve more drops, and return the figure, a note, and the tallies if any drops are left."""
    cases = cdf_cases(subject, pinned, by_power)
    tallies = _read_tallies(more, list(cases))
    try:
        _advance(cases, tallies)
    except InputError as error:
        return message_figure("No random drops"), str(error), None

    figure = to_plotly(cdf_chart(solved(subject), tallies, by_power))
    counts = {name: len(tally["powers"]) for name, tally in tallies.items()}
    behind = [name for name in counts if counts[name] < _target_drops(cases[name])]
    if not behind:
        most = max(counts.values())
        fewer = "".join(f" ({n} for {_label(name)})" for name, n in counts.items() if n < most)
        middle = ""
        if by_power:
            middle = f"; median {format_db(median_dbm(tallies[subject.method]))} dBm"
        return figure, f"{most:,} random drops{fewer}{middle}", None
    slowest = min(behind, key=counts.__getitem__)
    whose = f"{_label(slowest)}: " if len(behind) == 1 else ""
    return figure, f"{whose}{counts[slowest]:,} of {_target_drops(cases[slowest]):,} drops", tallies


def _label(case: str) -> str:
    return "Pinned" if case == PINNED_CASE else find_method(case).label


def has_quick_first_drops(case: ScenarioFile) -> bool:
    """Return whether the case's first block of drops takes about as long as one solve."""
    methods = [*BASELINES, find_method(case.method)]
    scenario = case.scenario.replace(**STEADY)
    return chunk_size(scenario, methods, case.buildings) > _FIRST_DROPS and not has_city(
        scenario, case.buildings
    )


def _target_drops(case: ScenarioFile) -> int:
    if reflects(case):
        return REFLECTING_DROPS // 5 if searches_city(case) else REFLECTING_DROPS
    return SLOW_DROPS if searches_city(case) else DROPS


def _read_tallies(sent: dict[str, Any], methods: list[str]) -> Tallies:
    tallies = {}
    try:
        for method in methods:
            tally = sent.get(method, empty_tally())
            both = [tally["powers"][:DROPS], tally["margins"][:DROPS]]
            powers, margins = np.array(both, dtype=float).reshape(2, -1)
            counts = np.zeros(len(DEVIATION_EDGES), dtype=int) + np.array(
                tally["counts"], dtype=int
            )
            tallies[method] = {
                "powers": numbers(powers),
                "margins": numbers(margins),
                "rough": numbers(np.array(tally.get("rough", [])[:DROPS], dtype=float).ravel()),
                "counts": counts.tolist(),
            }
    except (TypeError, ValueError, AttributeError, KeyError, OverflowError):
        raise InputError("The CDF's progress is damaged; reload the page.") from None
    return tallies


def _advance(cases: dict[str, ScenarioFile], tallies: Tallies) -> None:
    """Give every case a first block of drops, or go on until the time is up."""
    first = not all(tally["powers"] for tally in tallies.values())
    deadline = time.monotonic() + _SLICE_S
    targets = {name: _target_drops(case) for name, case in cases.items()}
    while behind := [name for name in cases if len(tallies[name]["powers"]) < targets[name]]:
        for name in behind:
            add_drops(tallies[name], cases[name], _FIRST_DROPS if first else targets[name])
        if first or time.monotonic() > deadline:
            return
