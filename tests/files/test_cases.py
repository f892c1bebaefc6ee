"""Made-up files after real ones, through the command."""

import json
from pathlib import Path

import pytest

from ris_core.cli import main

CASES = Path(__file__).with_name("cases")


def command(line):
    flag, name, *more = line.split()
    return ["solve", flag, str(CASES / name), *more]


@pytest.mark.parametrize(
    ("line", "total_dbm", "said", "warned"),
    [
        ("--uavs north.csv", 32.67, "", None),
        ("--uavs east.csv", 32.67, "", None),
        ("--uavs units.csv", 32.67, "2 UAVs", None),
        ("--uavs rel_alt.csv", 32.70, "from 'rel_alt', not 'altitude'", None),
        ("--uavs sea_level.geojson", 44.71, "", "above sea level; if so"),
        ("--uavs sea_level.geojson --ground-elevation 1600", 32.70, "elevation of 1600 m", None),
        ("--uavs photo_height.geojson", 32.70, "", "third coordinate was used, and not 'height'"),
        ("--users hidden_sheet.xlsx", 20.03, "sheet", None),
        ("--users pins.kml", 20.03, "", None),
        ("--users wkt.csv", 20.03, "", None),
        ("--users xcoord.csv", 20.03, "'xcoord' as longitude", None),
        ("--users dms.csv", 20.03, "", None),
        ("--users utm.csv --crs EPSG:32632", 20.03, "EPSG:32632, near 48.001° N", None),
    ],
)
def test_the_right_power(capsys, line, total_dbm, said, warned):
    assert main([*command(line), "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    assert result["total_power_dbm"] == pytest.approx(total_dbm, abs=0.005) and said in err
    if warned:
        assert warned in err and warned in result["warnings"][0]
    else:
        assert "Warning" not in err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--users xy_nofix.csv", "look like degrees"),
        ("--users xy_wide.csv", "look like degrees"),
        ("--users formulas.xlsx", "formula with no saved value; open the workbook"),
        ("--users utm.csv", "(CRS) with --crs"),
        ("--users mission.plan", "drone's mission"),
        ("--users mission.waypoints", "Export its waypoints"),
        ("--users no_fix.csv", "In row 2, row 3, row 4, the position is 0, 0"),
        ("--users dict_cell.csv", "no coordinate columns"),
        ("--uavs wkt.csv", "no height_m column"),
        ("--users east.csv --crs utm", "must be an EPSG code"),
    ],
)
def test_the_true_cause(cli, line, words):
    assert words in cli(*command(line), code=2)


def test_a_mission_is_no_scenario_either(cli):
    assert "drone's mission" in cli("solve", CASES / "mission.plan", code=2)


def test_an_option_needs_a_file(cli):
    assert "give --users or --uavs too" in cli("solve", "--demand", 5, code=2)


def test_other_commands_say_how_the_file_was_read(capsys):
    assert main(["hardware", *command("--uavs sea_level.geojson")[1:]]) == 0
    assert "--ground-elevation" in capsys.readouterr().err
