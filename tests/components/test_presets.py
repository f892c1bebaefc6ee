"""Each preset shows what it says."""

import pytest

from components.panels.presets import PRESETS
from ris_core import Scenario, compare, solve


def drawn(result):
    rows = compare(result.scenario)["technologies"]["rows"]
    return {row["technology"]: row["drawn_dbm"] for row in rows}


def clear(result):
    return all(uav.line_of_sight for uav in result.uavs)


FIXED_UAVS = {"uav_shift_m": 0, "uav_ceiling_m": None}
POINTS = {
    "blocked": lambda r: (
        not (clear(r) or r.feasible) and solve(r.scenario.replace(city="none")).feasible
    ),
    "clear": lambda r: clear(r) and r.feasible and r.ris_position_m[2] == r.scenario.height_m,
    "flight": lambda r: (
        r.verdict == "feasible"
        and max(place[2] for place in (r.ris_position_m, *(u.position_m for u in r.uavs))) <= 120
        and not clear(fixed := solve(r.scenario.replace(**FIXED_UAVS), "optimized"))
        and not fixed.feasible
    ),
    "amplifier": lambda r: (
        9.5 < solve().total_power_dbm - r.total_power_dbm <= 10
        and min((powers := drawn(r)), key=powers.get) == "df_relay"
    ),
    "paper": lambda r: r.full_array and r.feasible,
    "midpoint": lambda r: r.total_power_dbm > solve(r.scenario).total_power_dbm + 6,
    "narrow": lambda r: len(r.subarrays) > 1,
    "starved": lambda r: "bit/s/Hz" in r.infeasibility.cause,
    "shaped": lambda r: (
        not (p := solve(r.scenario)).full_array and r.total_power_dbm < p.total_power_dbm - 5
    ),
    "grazing": lambda r: (
        solve(r.scenario.replace(tilt_deg=45)).total_power_dbm < r.total_power_dbm - 3
    ),
    "realistic": lambda r: r.feasible and 0 < r.outage_probability < 0.5,
    "relay": lambda r: r.total_power_dbm < solve(r.scenario).total_power_dbm - 10,
}


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_makes_its_point(name):
    assert POINTS[name](solve(Scenario(**PRESETS[name].settings), PRESETS[name].method))
