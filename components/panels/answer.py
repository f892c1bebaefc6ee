"""The answer in words and numbers. `instrument` fills it."""

import math
from typing import Any

from dash import Output, html

from components.panels import comparison
from components.parts import card, method_name
from ris_core.base.units import format_db, format_watts
from ris_core.solver.diagnosis import luck
from ris_core.solver.result import Result
from ris_core.views import report

TOTAL, VERDICT, DESIGN = "total-power", "verdict", "design"
BENCHMARKS, ADVICE = "benchmarks", "advice"
OUTPUTS = [Output(name, "children") for name in (TOTAL, VERDICT, DESIGN, BENCHMARKS, ADVICE)]


def layout() -> html.Section:
    power = html.Div([html.H2("Total power"), html.Div(id=TOTAL), html.Div(id=VERDICT)])
    advice = html.Div(id=ADVICE, className="steady", tabIndex=0)
    return card(power, html.Div(id=DESIGN), html.Div(id=BENCHMARKS), advice, kind="answer")


def contents(result: Result, pinned: Result | None) -> tuple[Any, ...]:
    """A value for each of `OUTPUTS`."""
    total = result.total_power_dbm
    return (
        [f"{format_db(total, 2)} dBm ", html.Small(format_watts(total))],
        html.P(report.verdict(result), className="good" if result.feasible else "bad"),
        _design(result),
        _benchmarks(result),
        _advice(result, pinned),
    )


def _design(result: Result) -> list[Any]:
    count, demand = len(result.uavs), sum(uav.demand_mbps for uav in result.uavs)
    lines = [
        f"{count} UAV{'s' * (count > 1)}, {demand:,.4g} Mbit/s, "
        f"{result.efficiency_bit_per_j / 1e6:.3g} Mbit/J"
    ]
    if position := result.ris_position_m or result.relay_position_m:
        what = f"RIS of {report.surface_size(result)}" if result.ris_position_m else "Relay"
        lines.append(f"{what} at ({', '.join(format_db(v, 0) for v in position)}) m")
    if (real := report.full_3d_power_dbm(result)) is not None:
        lines.append(f"In full 3D these phases would need {format_db(real)} dBm")
    return [
        method_name(result.solution.method),
        "\n".join([f": {report.structure(result)}", *lines]),
    ]


def _benchmarks(result: Result) -> list[Any]:
    cells: list[Any] = [html.H2("Benchmarks on the same UAVs")]
    for method, power in report.benchmark_powers(result).items():
        if method != result.solution.method:
            text = "RIS on a UAV" if power is None else "no link"
            if power is not None and math.isfinite(power):
                gap = format_db(power - result.total_power_dbm, signed=True)
                text = f"{format_db(power)} dBm ({gap} dB)"
            cells += [method_name(method), html.Span(text)]
    if not result.spread_dbm:
        low, _, high = spread = report.direct_spread_dbm(result)
        text = (
            f"Direct is one random draw; 80% need {format_db(low, 0)} to {format_db(high, 0)} dBm"
        )
        cells.append(html.P(text, className="note", title=luck(spread)))
    return cells


def _advice(result: Result, pinned: Result | None) -> list[html.P]:
    why, estimate = result.infeasibility, result.paper_estimate_dbm
    facts = [report.savings(result), report.certificate(result), report.outage(result)]
    if result.full_array is False and estimate is not None:
        facts.append(f"The paper counts only each UAV's own sub-array: {format_db(estimate)} dBm.")
    texts = {
        "strong": pinned and comparison.summary(pinned, result),
        "bad": why and f"{why.cause} {why.remedy}",
        "plain": " ".join(filter(None, facts)),
        "warning": " ".join([*map(luck, filter(None, [result.spread_dbm])), *result.warnings]),
    }
    return [html.P(text, className=kind) for kind, text in texts.items() if text]
