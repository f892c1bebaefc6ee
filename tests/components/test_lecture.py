"""Each number and claim of docs/lecture.md, against the solver on the slide's own link."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from calls import client
from scipy.integrate import quad

from components.manual import lecture_slides
from components.panels.slide import open_slide
from components.sliders import SPANS
from ris_core import Scenario, solve, study
from ris_core.views.figures.wave import RECEIVER, mean_gain_db, read_receiver

TEXT = (Path(__file__).parents[2] / "docs/lecture.md").read_text(encoding="utf-8")
TALK, HOMEWORK, ANSWERS = re.split(r"## Homework|## Answers", TEXT)
NOTES = ["", *(" ".join(part.split()) for part in re.split(r"### .*", TALK)[1:])]
QUERIES = ["", *lecture_slides()]


def solved(query, method=None, **changes):
    pairs = dict(parse_qsl(query)) | changes
    settings = {key: value for key, value in pairs.items() if key in Scenario.model_fields}
    return solve(Scenario(**settings), method or pairs.get("method", "paper"))


def dbm(query, method=None, **changes):
    return solved(query, method, **changes).total_power_dbm


def hidden(result):
    return sum(not uav.line_of_sight for uav in result.uavs)


def gain_db(phases, count, receiver=RECEIVER):
    return mean_gain_db(Scenario(), phases, count, read_receiver(receiver))


def drops(method, count=1000, **settings):
    return study("power-cdf", Scenario(**settings), drops=count, methods=[method]).rows[0]


def test_it_takes_45_minutes():
    assert sum(map(int, re.findall(r"\((\d+) min\)", TALK))) == 45
    assert len(QUERIES) == len(NOTES)
    assert all(query.endswith(f"&lecture={n}") for n, query in enumerate(QUERIES) if n)


@pytest.mark.parametrize("query", re.findall(r"/slide\?([^)]*)\)", TEXT))
def test_each_link_opens_as_written(query):
    with client().application.test_request_context():
        assert not open_slide(f"?{query}").notices


def test_the_wave():
    places = [f"{right},16" for right in range(-22, 23)]
    assert max(places, key=lambda place: gain_db("mirror", 8, place)) in ("14,16", "15,16")
    assert f"the {gain_db('steered', 16):.1f} dB of N = 16" in NOTES[3]
    assert f"it is {gain_db('steered', 32):.1f} dB" in NOTES[3]
    for place in places:
        assert gain_db("steered", 7, place) == pytest.approx(10 * np.log10(49))


def test_the_link():
    result = solved(QUERIES[4])
    limit_dbm = result.total_power_dbm + result.margin_db
    assert f"needs {result.total_power_dbm:.1f} dBm, and the limit is {limit_dbm:.0f}" in NOTES[4]
    assert f"takes {dbm(QUERIES[4], bandwidth_mhz=15):.1f} dBm" in NOTES[4]


def test_the_direct_link_spreads_wider_and_a_relay_needs_less():
    paper, direct = drops("paper"), drops("direct")
    shares = f"{paper['feasible_share']:.0%} of drops, and the direct link in "
    assert shares + f"{direct['feasible_share']:.0%}" in NOTES[5]
    assert drops("midpoint", 100)["median_dbm"] > drops("overhead", 100)["median_dbm"]
    assert f"{dbm(QUERIES[11]):.1f} dBm against {dbm(QUERIES[11], 'paper'):.1f}" in NOTES[11]
    for distance_m in SPANS["distance_m"][:2]:
        paper, direct, relay = (
            drops(method, 100, distance_m=distance_m) for method in ("paper", "direct", "df_relay")
        )
        assert direct["p90_dbm"] - direct["p10_dbm"] > paper["p90_dbm"] - paper["p10_dbm"]
        assert relay["median_dbm"] < paper["median_dbm"]


def test_the_towers():
    low, high = solved(QUERIES[6]), solved(QUERIES[6], height_m=275)
    assert hidden(low) == len(low.uavs) and not hidden(high)
    assert f"all {hidden(low)} UAVs, and the link needs {low.total_power_dbm:.1f} dBm" in NOTES[6]
    assert f"hide none, and it needs {high.total_power_dbm:.1f} dBm" in NOTES[6]
    assert f"needs {dbm(QUERIES[7]):.1f} dBm at this height" in NOTES[7]
    best = solved(QUERIES[7], "optimized")
    assert f"finds {best.total_power_dbm:.1f} dBm" in NOTES[7] and best.ris_position_m[2] == 200


def test_the_beam():
    assert f"falls by {dbm(QUERIES[8]) - dbm(QUERIES[8], elements=300):.1f} dB" in NOTES[8]
    assert f"from {dbm(QUERIES[9]):.1f} to {dbm(QUERIES[9], elements=200):.1f} dBm" in NOTES[9]
    assert f"still {dbm(QUERIES[9], elements=400):.1f} dBm" in NOTES[9]
    split, longer = (solved(QUERIES[9], elements=n, max_subarrays=5) for n in (400, 500))
    assert not split.caveats and "near field" in longer.caveats[0]
    assert f"need {split.total_power_dbm:.1f} dBm" in NOTES[9] and not split.full_array
    one, three = (dbm(QUERIES[10], phase_bits=bits) - dbm("") for bits in (1, 3))
    assert f"one bit costs {one:.1f} dB, and three cost {three:.1f} dB" in NOTES[10]


def test_the_homework():
    questions = re.split(r"\n\d\. ", HOMEWORK)
    query = ["", *(re.search(r"/slide\?([^)]*)", one)[1] for one in questions[1:])]
    answer = re.split(r"\n\d\. ", ANSWERS)
    assert len(query) == len(answer) == 6

    assert f"It is {gain_db('steered', 8):.1f} dB. Steered, 32 elements" in answer[1]
    assert gain_db("steered", 31) < 30 <= gain_db("steered", 32)
    assert gain_db("random", 1000) == pytest.approx(30)

    least = next(mhz for mhz in range(10, 201) if solved(query[2], bandwidth_mhz=mhz).feasible)
    assert answer[2].startswith(f"{least} MHz")

    far = solved(query[3], distance_m=2000)
    assert f"costs {far.total_power_dbm - dbm(query[3]):.1f} dB" in answer[3]
    assert np.hypot(*far.ris_position_m[:2]) < 30

    lowest = next(m for m in range(50, 401, 25) if solved(query[4], height_m=m).feasible)
    assert answer[4].startswith(f"{lowest} m. The search needs {dbm(query[4], 'optimized'):.1f}")

    mean_arrow = quad(np.cos, -np.pi / 4, np.pi / 4)[0] / (np.pi / 2)
    assert f"two bits lose {-20 * np.log10(mean_arrow):.1f} dB" in answer[5]
    assert f"rises by {dbm(query[5]) - dbm(''):.1f} dB" in answer[5]
