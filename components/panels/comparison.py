"""The page's scenario against the pinned one."""

import math
from typing import Any

from dash import Input, Output, callback, html

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import format_db
from ris_core.solver.diagnosis import describe_spread
from ris_core.solver.result import Result
from ris_core.views import report

from .. import state
from ..gate import Gate
from ..parts import attributes, card, table
from ..request import Request

PIN, HOLDER, LISTING = "pin", "comparison-holder", "comparison"
GATE = Gate("comparison", when="afterDrag")


def pin_button() -> html.Button:
    released = attributes(aria_pressed="false")
    return html.Button(
        "Pin", PIN, title="Keep this scenario to compare with", disable_n_clicks=True, **released
    )


def layout() -> html.Div:
    return html.Div(id=HOLDER)


@callback(Output(HOLDER, "children"), Input(PIN, "aria-pressed"), prevent_initial_call=True)
def mount(pressed: str) -> Any:
    if pressed != "true":
        return None
    return card(html.H2("Pinned against now"), *GATE.layout(), html.Div(id=LISTING))


@callback(Output(LISTING, "children"), GATE.input, running=GATE.running, prevent_initial_call=True)
def show(data: state.Data) -> Any:
    return Request(data).answer(_draw)


def _draw(request: Request) -> Any:
    return request.pinned_result and listing(request.pinned_result, request.result)


def _inputs(result: Result) -> dict[str, str]:
    values = result.scenario.model_dump()
    points, town = result.points, result.buildings
    return {
        "Method": result.solution.method.label,
        "Points": f"{points.name or 'edited'} ({points.digest[:6]})" if points else "random",
        "Buildings": f"{town.name} ({town.digest[:6]})" if town else "no file",
        **{spec.label: spec.in_words(values[name]) for name, spec in SETTINGS.items()},
    }


def differences(pinned: Result, result: Result) -> list[list[str]]:
    """Return [label, pinned value, current value] for each input that differs."""
    before, now = _inputs(pinned), _inputs(result)
    return [[name, before[name], now[name]] for name in now if before[name] != now[name]]


def summary(pinned: Result, result: Result) -> str:
    """Return one line on how the power and the inputs differ from the pinned scenario's."""
    changed = "; ".join(f"{name} {old} → {new}" for name, old, new in differences(pinned, result))
    gap = f"{format_db(result.total_power_dbm - pinned.total_power_dbm, 2, signed=True)} dB"
    had_link, has_link = (math.isfinite(one.total_power_dbm) for one in (pinned, result))
    if not had_link:
        gap = "there is a link" if has_link else "still no link"
    elif not has_link:
        gap = "the link is lost"
    if not changed:
        return "Pinned. Change anything to compare."
    return f"Against the pinned scenario, {gap}: {changed}."


def _total(result: Result) -> str:
    total_dbm = result.total_power_dbm
    return f"{format_db(total_dbm, 2)} dBm" if math.isfinite(total_dbm) else "no link"


def _spread(result: Result) -> str:
    return describe_spread(result.spread_dbm) if result.spread_dbm else ""


def listing(pinned: Result, result: Result) -> html.Div:
    """Return a table of the inputs that differ, and of the main results of both scenarios."""
    both = (pinned, result)
    rows = [
        *differences(pinned, result),
        ["Total power", *map(_total, both)],
        *([["Spread", *map(_spread, both)]] if any(one.spread_dbm for one in both) else []),
        ["Verdict", *map(report.verdict, both)],
        ["Design", *map(report.partition_text, both)],
        ["Efficiency", *(f"{one.efficiency_bit_per_j / 1e6:.3g} Mbit/J" for one in both)],
    ]
    return table(report.Table(["What", "Pinned", "Now"], rows), "Comparison", words=True)
