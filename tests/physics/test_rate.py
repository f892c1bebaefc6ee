"""What a design carries at the power limit."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import delivered_mbps

from ris_core import Design, Scenario, solve
from ris_core.physics.budget import link_budget
from ris_core.physics.sites.drops import draw_fleets
from ris_core.views import report

UAVS = [(850, -120, 45, 70), (950, 160, 60, 20), (1100, 20, 50, 140)]
FIXED = {"source_pointing": "fixed", "boresight_elevation_deg": 40}
CASES = [
    ("paper", {}),
    ("paper", {"geometry": "full_3d", "elements": 600, **FIXED}),
    ("optimized", {"phase_bits": 2}),
    ("random", {}),
    ("direct", FIXED),
    ("df_relay", {}),
    ("af_relay", {}),
    ("paper", {"max_gain_db": 15}),
    ("paper", {"max_gain_db": 60, "surface_max_power_dbm": 0}),
    ("optimized", {"max_gain_db": 20, "surface_max_power_dbm": -10}),
]


def margin_db(result, share):
    """Of the same decisions, by the forward budget."""
    solution = result.solution
    fleet = replace(solution.fleet, demand_bps=share * solution.fleet.demand_bps)
    return link_budget(result.scenario, fleet, solution.link).margin_db.item()


@pytest.mark.parametrize("limit_dbm", [-10, 35, 90])
@pytest.mark.parametrize(("method", "changes"), CASES)
def test_the_served_share_is_the_largest_within_the_limit(method, changes, limit_dbm):
    result = solve(Scenario(max_power_dbm=limit_dbm, **changes), method, uavs=UAVS)
    share = result.served_share
    assert margin_db(result, share * (1 - 1e-6)) >= 0 > margin_db(result, share * (1 + 1e-6))
    assert (share >= 1) == result.feasible
    assert [uav.rate_mbps for uav in result.uavs] == pytest.approx([share * u[3] for u in UAVS])


def test_one_uav_gets_shannons_rate():
    result = solve(uavs=UAVS[:1])
    snr = (2 ** (70 / 50) - 1) * 10 ** (result.margin_db / 10)
    assert result.uavs[0].rate_mbps == pytest.approx(50 * math.log2(1 + snr))


def test_the_limits_power_delivers_each_rate():
    result = solve(Scenario(geometry="full_3d", max_power_dbm=40), uavs=UAVS)
    data = result.to_dict()
    for uav in data["uavs"]:
        snr_db = 10 * math.log10(2 ** (uav["rate_mbps"] / uav["bandwidth_mhz"]) - 1)
        uav["power_dbm"] += snr_db - uav["snr_db"]
    assert 10 * math.log10(sum(10 ** (u["power_dbm"] / 10) for u in data["uavs"])) == pytest.approx(
        40 - 8
    )
    assert delivered_mbps(data) == pytest.approx([uav.rate_mbps for uav in result.uavs])


@given(st.floats(-3, 9), st.floats(-50, 150), st.sampled_from(["paper", "af_relay", "direct"]))
def test_the_rate_does_not_depend_on_how_much_is_asked(decades, limit_dbm, method):
    def rate_mbps(demand_mbps):
        scenario = Scenario(max_power_dbm=limit_dbm)
        result = solve(scenario, method, uavs=[(900, 0, 50, demand_mbps)])
        assert margin_db(result, result.served_share) == pytest.approx(0, abs=1e-6)
        return result.uavs[0].rate_mbps

    asked = rate_mbps(min(10**decades, 1e6))
    assert method == "af_relay" or asked == pytest.approx(rate_mbps(50))  # AF's place would change


def test_a_batch_agrees_with_each_drop():
    scenario = Scenario(max_gain_db=20, surface_max_power_dbm=5)
    method, fleet = solve(scenario).solution.method, draw_fleets(scenario, range(4))
    link = method.design(scenario, fleet)
    shares = link.served_share(scenario, fleet, link_budget(scenario, fleet, link))
    assert shares == pytest.approx([solve(scenario.replace(drop=k)).served_share for k in range(4)])


def test_nothing_is_carried_without_a_link_or_if_the_amplifiers_noise_alone_passes_its_limit():
    def facing_away(problem):
        return Design((0, 0, 20), np.zeros(300))

    blind = solve(Scenario(geometry="full_3d", element_aperture=True), facing_away, uavs=UAVS)
    noisy = solve(Scenario(max_gain_db=10, surface_max_power_dbm=-100))
    assert blind.served_share == noisy.served_share == 0
    assert report.verdict(noisy).endswith("carries none of the demand")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bandwidth_mhz": 15}, "Infeasible: 10.9 dB over the limit; carries 75% of the demand"),
        ({"max_power_dbm": 44.86}, "carries 99% of the demand"),
        ({"max_power_dbm": 0}, "carries under 1% of the demand"),
    ],
)
def test_an_infeasible_answer_says_what_it_carries(changes, words):
    assert words in report.verdict(solve(Scenario(**changes)))
