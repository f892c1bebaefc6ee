"""Each preset shows what it says."""

import pytest

from components.panels.presets import PRESETS
from ris_core import Scenario, solve

POINTS = {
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
