"""A slide's file, from the command: its frames are the solver's, and bad input is refused."""

import json
import re

import pytest

from ris_core import Scenario, solve


@pytest.fixture
def write(cli, tmp_path):
    def run(*arguments, code=0):
        path = tmp_path / "slide.html"
        said = cli("slide", *arguments, "--out", path, code=code)
        assert path.exists() == (code == 0)
        return said if code else path.read_text(encoding="utf-8")

    return run


def frames_of(page):
    return json.loads(re.search(r'<script id="frames"[^>]*>(.*?)</script>', page)[1])["frames"]


def test_the_usual_slide_is_small_and_holds_the_solvers_answers(write):
    page = write("--view", "beam", "--sweep", "elements=50:600:12")
    assert len(page.encode()) < 10e6
    for frame, count in zip(frames_of(page), range(50, 601, 50), strict=True):
        assert f"{solve(Scenario(elements=count)).total_power_dbm:.1f} dBm" in frame["readout"]


@pytest.mark.parametrize("view", ["scene", "map", "cdf"])
def test_two_sweeps_give_every_pair_with_the_scenario_and_method(write, view):
    sweeps = ["--sweep", "height_m=100,200", "--sweep", "bandwidth_mhz=12,80"]
    page = write("--view", view, *sweeps, "--set", "users=40", "--method", "midpoint")
    results = [
        solve(Scenario(users=40, height_m=height_m, bandwidth_mhz=mhz), "midpoint")
        for height_m in (100, 200)
        for mhz in (12, 80)
    ]
    for frame, result in zip(frames_of(page), results, strict=True):
        assert f"{result.total_power_dbm:.1f} dBm" in frame["readout"]
        assert (frame["tone"] == "bad") == (not result.feasible)
    assert re.search(r"<footer>.*Midpoint; Users.*40", page)


def test_the_wave_has_each_kind_of_phases_and_needs_no_plotly(write):
    page = write("--view", "wave", "--sweep", "elements=4,8")
    mirror, random, steered = (frame["figure"]["sum"] for frame in frames_of(page)[3:])
    assert steered.startswith("8 arrows add up to 8.0") and len({mirror, random, steered}) == 3
    assert len(page) < 1e6


def test_the_teachers_words_stay_text(write):
    words = "</title></script><img src=x>&amp;"
    page = write("--view", "wave", "--sweep", "elements=2", "--title", words, "--note", words)
    assert "<img" not in page and page.count("&lt;img src=x&gt;&amp;amp;") == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--sweep elements=50:600:30 --sweep height_m=50:400:30", "900 frames"),
        ("--sweep elements=1:60000:60000", "a slide holds 1 to 200"),
        ("--sweep elements=50,60 --sweep height_m=90 --sweep users=9", "two"),
        ("--sweep elements=50 --sweep elements=60", "twice"),
        ("--sweep elemnts=50,60", "did you mean elements"),
        ("--sweep height_m=1:400:3", "height_m must be"),
        ("--view wave --sweep elements=8,64", "from 1 to 32"),
        ("--view wave --sweep height_m=100,200", "does not depend on height_m"),
        ("--view wave --sweep elements=8 --receiver left", "receiver must be"),
        ("--view beam", "--sweep"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(write, arguments, words):
    assert words in write(*arguments.split(), code=2)
