import io
import re

import pytest

from ris_core.base.scenario import SETTINGS
from ris_core.cli import main


def test_solve_prints_a_table(cli, examples):
    out = cli("solve", "--uavs", examples / "uavs.csv")
    assert "42.92 dBm (19.6 W)" in out and "39.56" in out


def test_json_has_the_promised_keys(cli):
    data = cli("solve", "--json", "--set", "elements=40")
    assert set(data["scenario"]) == set(SETTINGS)
    assert (
        len(data["phases_rad"]) == len(data["amplitudes"]) == data["subarrays"][0]["elements"] == 40
    )
    assert {"method", "feasible", "total_power_dbm", "paper_estimate_dbm", "warnings"} <= set(data)
    assert {"position_m", "demand_mbps", "bandwidth_mhz", "gain_db", "power_dbm"} <= set(
        data["uavs"][0]
    )
    assert sum(uav["users"] for uav in data["uavs"]) == 100


def test_what_does_not_apply_is_null(cli):
    data = cli("solve", "--json", "--method", "direct")
    assert data["ris_position_m"] is data["phases_rad"] is data["uavs"][0]["gain_db"] is None


def test_infeasible_is_a_result(cli):
    assert "Remedy" in cli("solve", "--set", "bandwidth_mhz=1")


def test_flags_override_the_file(cli, tmp_path):
    (path := tmp_path / "s.json").write_text('{"height_m": 200, "elements": 64}')
    scenario = cli("solve", path, "--set", "height_m=90", "--json")["scenario"]
    assert (scenario["height_m"], scenario["elements"]) == (90, 64)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve --set heigth_m=3", "did you mean height_m"),
        ("solve --set height_m=tall", "height_m must be a number from 10 to 2,000 m"),
        ("solve --set height_m=nan", "height_m must be"),
        ("solve --set elements=2.5", "whole number"),
        ("solve --set geometry=flat", "in_plane, full_3d"),
        ("solve --set elements", "KEY=VALUE"),
        ("solve --method best", "paper, midpoint"),
        ("solve --users nowhere.csv", "nowhere.csv"),
        ("solve --frobnicate", "--frobnicate"),
    ],
)
def test_bad_input_is_one_line(cli, arguments, words):
    assert words in cli(*arguments.split(), code=2)


def test_a_legacy_console_keeps_minus_signs(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr("sys.stdout", console)
    assert main(["solve"]) == 0
    assert re.search(rb" -10\d\.\d\d ", console.buffer.getvalue())  # the noise, in dBm


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["users.csv"], "put --users, --uavs or --buildings"),
        (["--set", "height_m", "200"], "takes KEY=VALUE"),
        (["--set", "distance_m=1,500"], "without commas"),
    ],
)
def test_common_slips_get_their_remedy(capsys, arguments, words):
    assert main(["solve", *arguments]) == 2
    assert words in capsys.readouterr().err
