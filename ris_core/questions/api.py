"""The hardware and relay questions, whole, for Python and the command line."""

from typing import Any

from ris_core.errors import InputError
from ris_core.files.read import as_points
from ris_core.methods import find_method
from ris_core.questions import alternatives, hardware
from ris_core.questions.probe import Probe
from ris_core.result import plain
from ris_core.scenario import Scenario
from ris_core.solver import as_scenario, solve_points


def _check(probe: Probe, method: str) -> None:
    if not find_method(method).has_ris:
        raise InputError(
            f"This question is about an RIS, and {method} has none; choose another method."
        )
    solve_points(probe.scenario, method, probe.points)  # a probe would read bad input as no link


def hardware_costs(
    scenario: Scenario | None = None, method: str = "paper", *, users: Any = None, uavs: Any = None
) -> dict[str, Any]:
    """The waterfall from the ideal power to the real one, and the best tilt, as plain data."""
    return hardware_report(Probe(as_scenario(scenario), as_points(users, uavs)), method)


def hardware_report(probe: Probe, method: str) -> dict[str, Any]:
    """`hardware_costs` on a probe."""
    _check(probe, method)
    tilt = hardware.best_tilt(probe, method)
    return {
        "scenario": probe.scenario.model_dump(),
        "method": method,
        "waterfall": plain(tuple(hardware.waterfall(probe, method))),
        "best_tilt_deg": tilt.best_deg,
        "best_tilt_power_dbm": plain(tilt.total_power_dbm),
    }


def compare(
    scenario: Scenario | None = None, method: str = "paper", *, users: Any = None, uavs: Any = None
) -> dict[str, Any]:
    """The RIS beside the relays and the direct link, the break-even N and the most efficient N."""
    return comparison_report(Probe(as_scenario(scenario), as_points(users, uavs)), method)


def comparison_report(probe: Probe, method: str) -> dict[str, Any]:
    """`compare` on a probe."""
    _check(probe, method)
    best = alternatives.most_efficient(probe, method)
    rows = [
        {
            "method": name,
            "total_power_dbm": plain(reading.total_dbm),
            "feasible": reading.margin_db >= 0,
            "efficiency_bit_per_j": reading.efficiency_bit_per_j,
            "break_even_elements": alternatives.break_even(probe, method, name).value
            if name in alternatives.RELAYS
            else None,
        }
        for name, reading in alternatives.readings(probe, method).items()
    ]
    counts = [*(row["break_even_elements"] for row in rows), best.best_elements]
    caveats = {count: probe.near_field(method, elements=count) for count in counts if count}
    return {
        "scenario": probe.scenario.model_dump(),
        "method": method,
        "rows": rows,
        "direct_spread_dbm": plain(solve_points(probe.scenario, "direct", probe.points).spread_dbm),
        "warnings": [
            *probe.reach(method),
            *(f"N = {count:,}.{text}" for count, text in caveats.items() if text),
        ],
        "most_elements_searched": probe.most_elements(method),
        "most_efficient_elements": best.best_elements,
        "best_efficiency_bit_per_j": best.bit_per_j,
    }
