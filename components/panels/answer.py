"""The answer in words and numbers. `instrument` fills it, and `cdf` its benchmarks."""

import math
from typing import Any

from dash import html

from ris_core.base.units import format_db
from ris_core.methods import OPTIMIZED, PAPER
from ris_core.solver.diagnosis import describe_direct
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.slide import TONES

from ..actions import use
from ..parts import card, swatch
from ..words import file_message, in_page_words
from . import comparison

TOTAL, VERDICT, MEANING = "total-power", "verdict", "meaning"
POWER, BENCHMARKS = "power", "benchmarks"
SMALL_PRINT = VERSUS, MORE, ADVICE, DESIGN = "versus", "more", "advice", "design"


def layout() -> html.Section:
    rest = [html.Div(id=ADVICE), html.Div(id=BENCHMARKS), html.P(id=DESIGN, className="note")]
    details = html.Details([html.Summary(id=MORE), html.Div(rest, "detail")], "answer-details")
    return card(html.Div(html.Div(id=TOTAL), POWER), html.Div(id=VERSUS), details, kind="answer")


def power(result: Result) -> list[Any]:
    total = result.total_power_dbm
    return [
        html.H2("Total transmit power"),
        html.Div([f"{format_db(total, 2)} dBm ", html.Small(report.in_watts(result))], TOTAL),
        html.P(report.verdict(result), VERDICT, className=TONES[result.verdict]),
    ]


def small_print(result: Result, pinned: Result | None, notice: str | None) -> list[Any]:
    """Return the contents of each element in `SMALL_PRINT`."""
    versus: list[Any] = [
        html.P(comparison.summary(pinned, result) if pinned else _benchmark_sentence(result))
    ]
    method = result.solution.method
    is_blocked = any(uav.line_of_sight is False for uav in result.uavs)
    if notice:
        versus.append(html.P(notice, className="strong"))
    elif is_blocked and method.has_ris and not method.surveys:
        versus.append(use("Search for a better place", method=OPTIMIZED.name))
    return [versus, _details_title(result), advice(result), design(result)]


def _benchmark_sentence(result: Result) -> str:
    """Return a comparison with the direct link, or of the direct link with the paper's RIS."""
    if not result.solution.method.flies:
        by_ris_dbm = report.benchmark_powers(result)[PAPER]
        return f"With the paper's RIS: {_power_text(by_ris_dbm)}."
    low_dbm, high_dbm = report.direct_range_dbm(result)
    alone = f"With no {result.solution.link.noun}"
    if not math.isfinite(high_dbm) or round(low_dbm) == round(high_dbm):
        return f"{alone}: {_power_text(high_dbm)}."
    return f"{alone}: likely {format_db(low_dbm, 0)} to {format_db(high_dbm, 0)} dBm."


def _power_text(dbm: float | None) -> str:
    return f"{format_db(dbm)} dBm" if dbm is not None and math.isfinite(dbm) else "no link"


def _details_title(result: Result) -> Any:
    """Return the title of the folded details, which says what they hide."""
    count = len(result.warnings)
    warnings = "1 warning" if count == 1 else f"{count} warnings"
    if not result.feasible:
        return html.Span("Why, and what to change", className="bad")
    title = "Details" if result.outage_probability is None else "Outage, details"
    return html.Span(f"{title}, and {warnings}", className="warning") if count else title


def _explain_total(result: Result) -> str:
    count, demand = len(result.uavs), sum(uav.demand_mbps for uav in result.uavs)
    amount = f"{demand:,.0f}" if demand >= 100 else f"{demand:.3g}"
    whom = f"{count} UAVs" if count > 1 else f"{count} UAV"
    alone = result.relay_position_m is None and result.amplifier_gain_db is None
    who = "the source sends" if alone else "the source and the platform send"
    limit_dbm = float(result.solution.budget.limit_dbm[0])
    level = format_db(limit_dbm).removesuffix(".0")
    limit = f"; the limit is {level} dBm, net of antenna gain" if math.isfinite(limit_dbm) else ""
    return f"The total is what {who} to supply {whom} with {amount} Mbit/s. Lower is better{limit}."


def design(result: Result) -> str:
    """Return a paragraph on the method and the design that it chose."""
    method = result.solution.method
    lines = [f"Method: {method.label}. {method.help}"]
    if method.has_ris:
        lines.append(f"{report.partition_text(result)}.")
    if size := report.surface_size(result):
        lines.append(f"The RIS is {size}.")
    lines += [
        report.amplifier(result) or "",
        report.line_of_sight_text(result) or "",
        report.steps_text(result) or "",
        report.lower_bound_text(result) or "",
        report.rate_text(result),
    ]
    if result.full_array is False and (estimate := result.paper_estimate_dbm) is not None:
        lines.append(f"The paper counts only each UAV's own sub-array: {format_db(estimate)} dBm.")
    return " ".join(filter(None, lines))


def benchmarks(result: Result) -> list[Any]:
    """Return the power that each benchmark method needs on the same drop."""
    cells: list[Any] = [html.H2(f"Other ways than “{result.solution.method.label}”")]
    for method, dbm in report.benchmark_powers(result).items():
        if method == result.solution.method:
            continue
        text, about = "RIS on a UAV" if dbm is None else "no link", method.help
        if dbm is not None and math.isfinite(dbm):
            gap_db = dbm - result.total_power_dbm
            gap = f" ({format_db(gap_db, signed=True)} dB)" if math.isfinite(gap_db) else ""
            text = f"{format_db(dbm)} dBm{gap}"
        if not method.flies and result.solution.site.city:
            about = describe_direct(result.solution.by(method))
        elif not method.flies:
            low, high = (format_db(dbm, 0) for dbm in report.direct_range_dbm(result))
            about = f"No RIS. Luck decides: 8 times in 10, it needs {low} to {high} dBm."
        cells += [swatch(method.label, method.color), html.Span(text), html.Small(about)]
    if (real := result.full_3d_power_dbm) is not None and not result.solution.site.is_own:
        own = f"“{result.solution.method.label}” would need {format_db(real)} dBm"
        text = f"The model ignores azimuth. In full 3D, the phases of {own}."
        cells.append(html.P(text, className="note"))
    return cells


def _warnings(result: Result) -> list[str]:
    of_files = [text for one in (result.points, result.buildings) if one for text in one.warnings]
    return [
        file_message(text) if text in of_files else in_page_words(text) for text in result.warnings
    ]


def _places(result: Result) -> list[html.P]:
    places = {
        result.solution.link.noun: report.platform_place(result),
        "source": report.source_place(result),
    }
    lines = [f"The {name} is at {place}." for name, place in places.items() if place]
    lines.insert(1, report.attitude_text(result) or "")
    return [html.P(line) for line in (*lines, report.moves_text(result)) if line]


def advice(result: Result) -> list[html.P]:
    """Return why a design is infeasible, its outage, warnings and places, and what the total is."""
    why = result.infeasibility
    lines = []
    if why:
        lines.append(html.P(in_page_words(f"{why.cause} {why.remedy}"), className="bad"))
    if outage := report.outage(result):
        lines.append(html.P(outage))
    warnings = [] if result.solution.method.flies else [describe_direct(result.solution)]
    if text := " ".join([*warnings, *_warnings(result)]):
        lines.append(html.P(text, className="warning"))
    return [*lines, *_places(result), html.P(_explain_total(result), MEANING)]
