"""The answer in words and numbers."""

import math

from markupsafe import Markup

from components.panels import comparison
from ris_core.base.units import format_db, format_watts
from ris_core.solver.diagnosis import luck
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.markup import join, method_name, tag


def fragments(result: Result, pinned: Result | None) -> dict[str, Markup | str]:
    """The parts of the answer, by element id."""
    total = result.total_power_dbm
    mark = "p.good" if result.feasible else "p.bad"
    return {
        "total-power": join([f"{format_db(total, 2)} dBm ", tag("small", format_watts(total))]),
        "verdict": tag(mark, report.verdict(result)),
        "design": _design(result),
        "benchmarks": _benchmarks(result),
        "advice": _advice(result, pinned),
    }


def _design(result: Result) -> Markup:
    count = len(result.uavs)
    served = (
        f"{count} UAV{'s' * (count > 1)}, {sum(u.demand_mbps for u in result.uavs):,.4g} Mbit/s"
    )
    lines = [tag("p", f"{served}, {result.efficiency_bit_per_j / 1e6:.3g} Mbit/J")]
    if position := result.ris_position_m or result.relay_position_m:
        what = f"RIS of {report.surface_size(result)}" if result.ris_position_m else "Relay"
        lines.append(tag("p", f"{what} at ({', '.join(format_db(v, 0) for v in position)}) m"))
    if (real := report.full_3d_power_dbm(result)) is not None:
        lines.append(tag("p", f"In full 3D these phases would need {format_db(real)} dBm"))
    return join(
        [
            tag("p.strong", method_name(result.solution.method), ": ", report.structure(result)),
            *lines,
        ]
    )


def _benchmarks(result: Result) -> Markup:
    rows = []
    for method, power in report.benchmark_powers(result).items():
        if method != result.solution.method:
            cells = ["RIS on a UAV" if power is None else "no link", ""]
            if power is not None and math.isfinite(power):
                gap = format_db(power - result.total_power_dbm, signed=True)
                cells = [f"{format_db(power)} dBm", f"{gap} dB"]
            name = tag("th", method_name(method), scope="row")
            rows.append(tag("tr", name, *(tag("td", cell) for cell in cells)))
    low, _, high = spread = report.direct_spread_dbm(result)
    text = f"Direct is one random draw; 80% need {format_db(low, 0)} to {format_db(high, 0)} dBm"
    note = None if result.spread_dbm else tag("p.note", text, title=luck(spread))
    return join([tag("h2", "Benchmarks on the same UAVs"), tag("table.bare", *rows), note])


def _advice(result: Result, pinned: Result | None) -> Markup:
    lines = [tag("p.strong", comparison.summary(pinned, result))] if pinned else []
    if result.spread_dbm:
        lines.append(tag("p.warning", luck(result.spread_dbm)))
    if why := result.infeasibility:
        lines.append(tag("p.bad", f"{why.cause} {why.remedy}"))
    if result.full_array is False and result.paper_estimate_dbm is not None:
        estimate = format_db(result.paper_estimate_dbm)
        lines.append(tag("p", f"The paper counts only each UAV's own sub-array: {estimate} dBm."))
    facts = [report.savings(result), report.certificate(result), report.outage(result)]
    lines += [tag("p", fact) for fact in facts if fact]
    lines += [tag("p.warning", warning) for warning in result.warnings]
    return tag("div.scroll", *lines, tabindex=0 if lines else None)
