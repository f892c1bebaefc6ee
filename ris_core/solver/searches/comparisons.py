"""The RIS against ideal hardware, relays and the direct link: `hardware_costs` and `compare`."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ris_core.base.errors import InputError
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.files.buildings import BuildingsLike
from ris_core.files.read import PointsLike
from ris_core.methods import DIRECT, RELAYS, find_method
from ris_core.methods.custom import Designer
from ris_core.methods.method import Method
from ris_core.solver.result import Step, plain
from ris_core.solver.searches.contest import contest
from ris_core.solver.searches.inverse import Limit, search_limit
from ris_core.solver.searches.probe import Probe, Reading, best_on_grid, probing

_EFFECTS = {
    "rows": ("rows",),
    "tilt, heading": ("tilt_deg", "heading_deg"),
    "aperture": ("element_aperture", "one_sided"),
    "phase bits": ("phase_bits",),
    "amplitude": ("phase_amplitude",),
    "squint": ("beam_squint",),
}


class Tilt(NamedTuple):
    best_deg: int | None
    """None if the surface is blind at every tilt."""
    total_power_dbm: float
    curve: dict[int, float]


def waterfall(probe: Probe, method: Method) -> list[Step]:
    """Return the ideal power, then the power as each effect that is on joins those before it.

    The method designs anew at each step, and the last is the scenario's own power.
    """
    changed = probe.scenario.changes()
    off = {
        name: SETTINGS[name].default
        for names in _EFFECTS.values()
        for name in names
        if name in changed
    }
    steps = [Step("ideal", probe.read(method, **off).total_dbm)]
    for effect, names in _EFFECTS.items():
        if off.keys() & names:
            off = {name: value for name, value in off.items() if name not in names}
            steps.append(Step(effect, probe.read(method, **off).total_dbm))
    return steps


def best_tilt(probe: Probe, method: Method) -> Tilt:
    """Return the whole degree of tilt of least power, in `full_3d` at the same heading."""
    curve = {}

    def power(tilt_deg: int) -> float:
        curve[tilt_deg] = probe.read(method, geometry="full_3d", tilt_deg=tilt_deg).total_dbm
        return curve[tilt_deg]

    best = best_on_grid(range(-90, 91, 10 if probe.is_slow(method) else 1), power)
    return Tilt(
        best if math.isfinite(curve[best]) else None, curve[best], dict(sorted(curve.items()))
    )


class Efficiency(NamedTuple):
    best_elements: int
    bit_per_j: float
    curve: dict[int, float]


def readings(probe: Probe, method: Method) -> dict[Method, Reading]:
    """Return the readings of `method`, the relays and the direct link on the same UAVs."""
    return {one: probe.read(one) for one in (method, *RELAYS, DIRECT)}


def break_even(probe: Probe, method: Method, relay: Method) -> Limit:
    """Return the fewest elements at which `method` needs no more power than `relay`."""
    return search_limit(probe, method, "elements", probe.read(relay).total_dbm)


def most_efficient(probe: Probe, method: Method) -> Efficiency:
    """Return the N with the most bits per joule, whatever the power limit."""
    curve, most = {}, probe.most_elements(method)

    def waste(elements: int) -> float:
        curve[elements] = probe.read(method, elements=elements).efficiency_bit_per_j
        return -curve[elements]

    count = 2 + int(math.log(most, 1.25 if probe.is_slow(method) else 1.03))
    grid = {probe.scenario.elements, *np.geomspace(1, most, count).round().astype(int).tolist()}
    best = best_on_grid(sorted(grid), waste)
    return Efficiency(best, curve[best], dict(sorted(curve.items())))


def _check(probe: Probe, method: Method) -> None:
    if not method.has_ris:
        raise InputError(
            f"This question is about an RIS, and {method.name} has none; choose another method."
        )
    probe.solve(method)  # a probe would read bad input as no link


def hardware_costs(
    scenario: Scenario | None = None,
    method: str | Designer = "paper",
    *,
    users: PointsLike | None = None,
    uavs: PointsLike | None = None,
    buildings: BuildingsLike | None = None,
) -> dict[str, Any]:
    """Find what each hardware effect costs, and the tilt that needs the least power.

    Parameters
    ----------
    scenario, method, users, uavs, buildings
        As for `solve`. The method must have an RIS.

    Returns
    -------
    dict
        Plain data, as `ris-backhaul hardware --json` prints it. Beside `scenario` and `method`:

        - `waterfall`: the `name` and `total_power_dbm` of the ideal RIS, and then of each effect
          that is on, together with those before it.
        - `best_tilt_deg`, `best_tilt_power_dbm`: in `full_3d`, at the same heading.

    Examples
    --------
    >>> from ris_core import Scenario, hardware_costs
    >>> steps = hardware_costs(Scenario(phase_bits=2))["waterfall"]
    >>> [(step["name"], round(step["total_power_dbm"], 1)) for step in steps]
    [('ideal', 36.9), ('phase bits', 37.8)]
    """
    with probing(scenario, users, uavs, buildings) as probe:
        return hardware_report(probe, find_method(method))


def hardware_report(probe: Probe, method: Method) -> dict[str, Any]:
    """Return `hardware_costs`'s data for a probe's site."""
    _check(probe, method)
    tilt = best_tilt(probe, method)
    return {
        "scenario": probe.scenario.model_dump(),
        "method": method.name,
        "waterfall": plain(tuple(waterfall(probe, method))),
        "best_tilt_deg": tilt.best_deg,
        "best_tilt_power_dbm": plain(tilt.total_power_dbm),
    }


def compare(
    scenario: Scenario | None = None,
    method: str | Designer = "paper",
    *,
    users: PointsLike | None = None,
    uavs: PointsLike | None = None,
    buildings: BuildingsLike | None = None,
) -> dict[str, Any]:
    """Compare the RIS with relays and the direct link, in power and in energy.

    Parameters
    ----------
    scenario, method, users, uavs, buildings
        As for `solve`. The method must have an RIS.

    Returns
    -------
    dict
        Plain data, as `ris-backhaul compare --json` prints it. Beside `scenario` and `method`:

        - `rows`: the `method`, `total_power_dbm`, `feasible`, `verdict` and
          `efficiency_bit_per_j` of each. A relay's `break_even_elements` is the least N that
          needs no more power than it does, up to `most_elements_searched`.
        - `most_efficient_elements`, `best_efficiency_bit_per_j`: the N with most bits per joule.
        - `direct_spread_dbm`, `direct_rough_walls_dbm`: those of the direct link's `Result`.
        - `technologies`: the contest of docs/amplifier.md.
        - `warnings`: sentences for a person.

    Examples
    --------
    >>> from ris_core import compare
    >>> [row["method"] for row in compare()["rows"]]
    ['paper', 'df_relay', 'af_relay', 'direct']
    """
    with probing(scenario, users, uavs, buildings) as probe:
        return comparison_report(probe, find_method(method))


def comparison_report(probe: Probe, method: Method) -> dict[str, Any]:
    """Return `compare`'s data for a probe's site."""
    _check(probe, method)
    best, direct = most_efficient(probe, method), probe.solve(DIRECT)
    rows = [
        {
            "method": one.name,
            "total_power_dbm": plain(reading.total_dbm),
            "feasible": reading.margin_db >= 0,
            "efficiency_bit_per_j": reading.efficiency_bit_per_j,
            "break_even_elements": break_even(probe, method, one).value if one in RELAYS else None,
            "verdict": probe.check(one).verdict,
        }
        for one, reading in readings(probe, method).items()
    ]
    counts = [*(row["break_even_elements"] for row in rows), best.best_elements]
    caveats = {count: probe.near_field(method, elements=count) for count in counts if count}
    return {
        "scenario": probe.scenario.model_dump(),
        "method": method.name,
        "rows": rows,
        "direct_spread_dbm": plain(direct.spread_dbm),
        "direct_rough_walls_dbm": plain(direct.rough_walls_dbm),
        "warnings": [
            *probe.warnings(method),
            *(f"N = {count:,}.{text}" for count, text in caveats.items() if text),
        ],
        "most_elements_searched": probe.most_elements(method),
        "most_efficient_elements": best.best_elements,
        "best_efficiency_bit_per_j": best.bit_per_j,
        "technologies": contest(probe),
    }
