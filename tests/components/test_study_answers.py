"""Each card of the gallery has its picture, and its study answers its question."""

import re

import numpy as np
import pytest
from calls import client

from components.panels.study_answers import answer
from components.panels.study_gallery import CARDS
from ris_core import STUDIES, Scenario, solve, study


def quick(name, scenario=None, **options):
    sweep = {"height_m": "50,150"} if name == "sweep" else CARDS[name].sweep
    if name == "rivals":
        sweep, options = {"distance_m": "600"}, {"methods": ["paper"]}
    if name == "winners":
        sweep = {"distance_m": "1000", "max_gain_db": "0,40"}
    if name == "outage":
        options = {"drops": 3} | options
    return study(name, scenario, **{"drops": min(CARDS[name].drops, 20), "sweep": sweep} | options)


def medians(found, method, setting):
    return {row[setting]: row["median_dbm"] for row in found.rows if row["method"] == method}


@pytest.mark.parametrize("name", STUDIES)
def test_a_card_has_a_picture_and_an_answer_in_words(name):
    with client().get(f"/assets/pictures/{name}.svg") as picture:
        assert b"<svg" in picture.data
    found = quick(name)
    said = answer(found) or name in ("city-height", "rivals")  # whose own notes answer
    labels = [axis.label for chart in found.charts() for axis in (chart.x, chart.y)]
    assert said and not re.search(r"[a-z]_[a-z]{2}|\bnan\b", " ".join([answer(found), *labels]))


def test_the_reach_is_where_half_of_the_drops_pass_the_limit():
    found = quick("distance", drops=100)
    last = [row for row in found.rows if row["distance_m"] == 50_000]
    assert last and all(row["feasible_share"] == 0 for row in last)
    reach_km = float(re.search(r"“Paper” out to about ([\d.]+) km", answer(found))[1])
    around = {"distance_m": [950 * reach_km, 1050 * reach_km]}
    near, far = quick("distance", drops=100, methods=["paper"], sweep=around).rows
    assert near["feasible_share"] > 0.5 > far["feasible_share"]


def test_a_trend_is_called_steady_only_if_it_is():
    steady, turning = (
        quick("elements"),
        quick("height", sweep={"height_m": "300,350,375"}, drops=100),
    )
    powers = [*medians(steady, "paper", "elements").values()]
    assert powers == sorted(powers, reverse=True)
    assert f"falls all the way, from {powers[0]:.1f} dBm at N = 100" in answer(steady)
    overhead = medians(steady, "overhead", "elements")
    assert f"“Overhead” it is least at N = {min(overhead, key=overhead.get)}." in answer(steady)
    by_height = medians(turning, "paper", "height_m")
    worst_m = max(by_height, key=by_height.get)
    assert worst_m < max(by_height) and "all the way" not in answer(turning)
    assert answer(turning).endswith(f"{by_height[worst_m]:.1f} dBm at H = {worst_m:g} m.")


def test_a_link_that_is_never_feasible_is_given_no_reach():
    found = quick("distance", Scenario(max_power_dbm=-20), methods=["paper"])
    assert answer(found).endswith("at none of these distances.")


def test_the_rates_answer_is_the_solvers():
    def rate(method, elements):
        results = (solve(Scenario(elements=elements, drop=k), method) for k in range(3))
        return np.median([sum(uav.rate_mbps for uav in one.uavs) for one in results])

    said = answer(quick("rate", drops=3, methods=["paper", "random", "df_relay"]))
    assert f"is {rate('paper', 100):.0f} Mbit/s at N = 100 and {rate('paper', 1000):.0f} " in said
    assert "“Random phases” throughout" in said and rate("random", 1000) < rate("paper", 100)
    passes = int(re.search(r"“DF relay” from N = (\d+)", said)[1])
    assert rate("paper", passes - 100) < rate("df_relay", passes) < rate("paper", passes)
    backward = quick("rate", drops=3, methods=["df_relay", "paper"], sweep={"elements": [99, 999]})
    assert answer(backward).endswith("ahead of “Paper” only at N = 99.")


def test_the_outages_answer_is_the_fade_margin_over_the_power():
    sweep = {"max_power_dbm": "30:60:61"}
    said = answer(quick("outage", drops=1, methods=["df_relay", "random"], sweep=sweep))
    relay = solve(Scenario(rician_k_db=10), "df_relay")
    needed_dbm = relay.scenario.max_power_dbm - relay.margin_db + relay.fade_margin_db
    assert said.endswith(
        f"is {np.ceil(2 * needed_dbm) / 2:g} dBm with “DF relay”, none with “Random phases”."
    )
