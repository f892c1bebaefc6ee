"""The folded sections of Explore. Long searches run a slice at a time, and show what they have."""

import json
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from markupsafe import Markup

from components.request import Reply, Request, solved
from ris_core.base.errors import InputError
from ris_core.base.units import format_db
from ris_core.methods import OPTIMIZED, PAPER, RELAYS, find_method
from ris_core.methods.method import Method
from ris_core.physics.channel.antenna import power_limit_dbm
from ris_core.solver.diagnosis import luck
from ris_core.solver.searches import alternatives, hardware
from ris_core.solver.searches.inverse import QUESTIONS, read_budget, search_limit
from ris_core.solver.searches.probe import OutOfTimeError, Probe, Reading
from ris_core.views import report
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.charts.spec import Axis, Chart, Rule, method_series
from ris_core.views.figures.steps import power_bars, waterfall_chart
from ris_core.views.markup import action, join, table, tag

_SLICE_S = 0.4
_SEARCHING = "Searching…"


@contextmanager
def _sliced(request: Request, reply: Reply) -> Iterator[Probe]:
    """A probe that goes on from the last slice. When time is up, `reply` asks for another."""
    try:
        memo = {
            key: Reading(*map(float, text.split()))
            for key, text in request.get("more", dict, {}).items()
        }
    except (AttributeError, TypeError, ValueError):
        raise InputError("The search's progress is damaged; reload the page.") from None
    subject = request.subject
    probe = Probe(subject.scenario, subject.points, memo, time.monotonic() + _SLICE_S)
    try:
        yield probe
    except OutOfTimeError:
        # As text, since JSON has no infinity.
        reply.more = {key: " ".join(map(repr, reading)) for key, reading in memo.items()}


def _ris_method(request: Request) -> Method:
    method = find_method(request.subject.method)
    return method if method.has_ris else PAPER


def _use(text: str, **settings: Any) -> Markup:
    return action(text, "set", json.dumps(settings))


def savings(request: Request) -> Reply:
    """From the paper's design to the optimized one."""
    result = solved(replace(request.subject, method="optimized"))
    assert result.steps
    rules = [] if result.lower_bound_dbm is None else [Rule("y", result.lower_bound_dbm, "bound")]
    chart = waterfall_chart(result.steps, OPTIMIZED, "Optimized", rules, PAPER.color)
    switch = (
        action("Show this design", "method", "optimized")
        if request.subject.method != "optimized"
        else None
    )
    return Reply(
        {"savings": to_plotly(chart)},
        {"savings-text": join([tag("p", report.certificate(result)), switch])},
    )


def inverse(request: Request) -> Reply:
    """How far each slider can go."""
    reply, budget = Reply(), read_budget(request.option("budget-dbm"))
    cells: dict[str, list[Any]] = {name: [_SEARCHING, None] for name in QUESTIONS}
    with _sliced(request, reply) as probe:
        for name in QUESTIONS:
            limit = search_limit(probe, find_method(request.subject.method), name, budget)
            cells[name] = [
                limit.text,
                None if limit.value is None else _use("Use it", **{name: limit.value}),
            ]
    rows = [
        tag("tr", tag("th", QUESTIONS[name].title, scope="row"), *(tag("td", cell) for cell in row))
        for name, row in cells.items()
    ]
    reply.html["inverse-answers"] = tag("table.words", *rows)
    return reply


def real_hardware(request: Request) -> Reply:
    """The waterfall, and power against tilt."""
    method = _ris_method(request)
    facts = report.surface_facts(solved(replace(request.subject, method=method.name)))
    reply = Reply(
        html={"hardware-text": join(tag("p", fact) for fact in facts), "tilt-text": _SEARCHING}
    )
    with _sliced(request, reply) as probe:
        steps = hardware.waterfall(probe, method)
        reply.figures["waterfall"] = to_plotly(waterfall_chart(steps, method, "Real"))
        tilt = hardware.best_tilt(probe, method)
        curve = method_series(method, list(tilt.curve), list(tilt.curve.values()))
        rules = [] if tilt.best_deg is None else [Rule("x", tilt.best_deg, "best")]
        reply.figures["tilt"] = to_plotly(
            Chart(
                Axis("Tilt (°), in full 3D", (-90, 90)), Axis("Total power (dBm)"), [curve], rules
            )
        )
        reply.html["tilt-text"] = "At this heading, no tilt lets the surface see every terminal."
        if tilt.best_deg is not None:
            text = (
                f"The best tilt is {tilt.best_deg}°, at {format_db(tilt.total_power_dbm, 2)} dBm."
            )
            if not probe.scenario.ideal_weights:
                text += " The curve can dip sharply where a plain mirror would do."
            reply.html["tilt-text"] = join(
                [tag("span", text), _use("Use it", geometry="full_3d", tilt_deg=tilt.best_deg)]
            )
    return reply


def relays(request: Request) -> Reply:
    """The RIS against its alternatives."""
    method, reply = _ris_method(request), Reply(html={"efficiency-text": _SEARCHING})
    found: dict[Method, Reading] = {}
    even = dict.fromkeys(RELAYS, _SEARCHING)
    with _sliced(request, reply) as probe:
        found = alternatives.readings(probe, method)
        powers = {name: reading.total_dbm for name, reading in found.items()}
        reply.figures["alternatives"] = to_plotly(
            power_bars(powers, power_limit_dbm(probe.scenario))
        )
        for relay in even:
            least = alternatives.break_even(probe, method, relay).value
            even[relay] = (
                f"N = {least:,}.{probe.near_field(method, elements=least)}"
                if least
                else f"No N up to {probe.most_elements(method):,}"
            )
        best = alternatives.most_efficient(probe, method)
        reply.figures["efficiency"] = to_plotly(_efficiency_chart(method, best, found))
        text = (
            f"The RIS is most efficient at N = {best.best_elements:,}: {best.bit_per_j / 1e6:.3g} "
            f"Mbit/J.{probe.near_field(method, elements=best.best_elements)}"
        )
        reply.html["efficiency-text"] = join(
            [tag("span", text), _use("Use it", elements=best.best_elements)]
        )
    rows = [
        [
            name.label,
            format_db(reading.total_dbm, 2) if math.isfinite(reading.total_dbm) else "no link",
            "yes" if reading.margin_db >= 0 else "no",
            f"{reading.efficiency_bit_per_j / 1e6:.3g}",
            even.get(name, ""),
        ]
        for name, reading in found.items()
    ]
    headings = [
        "Method",
        "Total power (dBm)",
        "Feasible",
        "Efficiency (Mbit/J)",
        "The RIS first beats it at",
    ]
    drawn = tag("p.note", luck(report.direct_spread_dbm(request.result)))
    reply.html["alternatives-table"] = join(
        [table(report.Table(headings, rows), "Alternatives", words=True), drawn]
    )
    return reply


def _efficiency_chart(
    method: Method, best: alternatives.Efficiency, found: dict[Method, Reading]
) -> Chart:
    counts = list(best.curve)
    series = [method_series(method, counts, np.array(list(best.curve.values())) / 1e6)] + [
        method_series(name, [counts[0], counts[-1]], [reading.efficiency_bit_per_j / 1e6] * 2)
        for name, reading in found.items()
        if name != method
    ]
    return Chart(Axis("Elements N", log=True), Axis("Energy efficiency (Mbit/J)"), series)
