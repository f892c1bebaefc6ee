"""The page's scenario against the pinned one."""

from markupsafe import Markup

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import format_db
from ris_core.solver.diagnosis import luck
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.markup import join, table, tag


def _inputs(result: Result) -> dict[str, str]:
    values = result.scenario.model_dump()
    points = result.points
    return {
        "Method": result.method,
        "Points": f"{points.name or 'edited'} ({points.digest[:6]})" if points else "random",
        **{
            spec.label: f"{spec.show(values[name]) or spec.empty} {spec.unit}".strip()
            for name, spec in SETTINGS.items()
        },
    }


def differences(pinned: Result, result: Result) -> list[list[str]]:
    """(what, pinned, now) for each input that differs."""
    before, now = _inputs(pinned), _inputs(result)
    return [[name, before[name], now[name]] for name in now if before[name] != now[name]]


def summary(pinned: Result, result: Result) -> str:
    """In one line."""
    changed = "; ".join(f"{name} {old} → {new}" for name, old, new in differences(pinned, result))
    gap = format_db(result.total_power_dbm - pinned.total_power_dbm, 2, signed=True)
    return (
        f"Against the pinned scenario, {gap} dB: {changed}."
        if changed
        else "Pinned. Change anything to compare."
    )


def _spread(result: Result) -> str:
    return luck(result.spread_dbm) if result.spread_dbm else ""


def listing(pinned: Result, result: Result) -> Markup:
    """Inputs that differ, and the main results of both."""
    both = (pinned, result)
    rows = [
        *differences(pinned, result),
        ["Total power", *(f"{format_db(one.total_power_dbm, 2)} dBm" for one in both)],
        *([["Spread", *map(_spread, both)]] if any(one.spread_dbm for one in both) else []),
        ["Limit", *map(report.verdict, both)],
        ["Design", *map(report.structure, both)],
        ["Efficiency", *(f"{one.efficiency_bit_per_j / 1e6:.3g} Mbit/J" for one in both)],
    ]
    content = table(report.Table(["What", "Pinned", "Now"], rows), "Comparison", words=True)
    return join([tag("h2", "Pinned against now"), content])
