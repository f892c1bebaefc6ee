"""A file's name chooses its kind, in Python, on the command line and on the page."""

import html
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from calls import act, save
from scipy.io import loadmat
from towns import HERE

from ris_core import Design, InputError, Scenario, read_points, read_scenario, solve
from ris_core.cli import main
from ris_core.views.brief import brief
from ris_core.views.flight import flight_notes

PLACED = [f"--set={name}={value}" for name, value in HERE.items()]


@pytest.fixture(scope="module")
def planned():
    """A plan from a moved source, in which the last UAV stays."""
    scenario = Scenario(
        geometry="full_3d",
        city="generated",
        elements=32,
        uav_shift_m=40,
        uav_ceiling_m=150,
        source_east_m=100.125,
        source_north_m=-40,
        **HERE,
    )
    result = solve(scenario, "df_relay")
    assert any(uav.moved_from_m for uav in result.uavs[:-1])
    return replace(result, uavs=(*result.uavs[:-1], replace(result.uavs[-1], moved_from_m=None)))


@pytest.mark.parametrize(
    ("name", "on_page"),
    [
        ("a.geojson", "site.geojson"),
        ("A.KML", "site.kml"),
        (".plan", "mission.plan"),
        ("a.csv", "link-budget.csv"),
        ("a-phases.csv", "phases.csv"),
        ("a.mat", "design.mat"),
        ("a.channels.mat", "channels.mat"),
        ("a.py", "reproduce.py"),
        ("a.json", "scenario.json"),
    ],
)
def test_python_the_command_and_the_page_write_the_same(name, on_page, cli, tmp_path):
    solve(Scenario(**HERE)).save(tmp_path / name)
    assert cli("solve", *PLACED, "--json", "--export", tmp_path / "new" / name)["feasible"]
    contents = (tmp_path / name).read_bytes()
    assert contents == (tmp_path / "new" / name).read_bytes() == save(on_page, {"settings": HERE})


def test_the_longest_ending_decides(cli, tmp_path):
    names = ("a.csv", "a-phases.csv", "a.mat", "a-channels.mat", "a.npz", "a.json")
    cli("solve", "--method=midpoint", *(f"--export={tmp_path / name}" for name in names))
    assert (tmp_path / "a.csv").read_text().startswith("label,x_m")
    assert (tmp_path / "a-phases.csv").read_text().startswith("element,row")
    assert "uavs" in loadmat(tmp_path / "a.mat")
    assert "source_to_ris" in loadmat(tmp_path / "a-channels.mat")
    assert "source_to_ris" in np.load(tmp_path / "a.npz")
    assert read_scenario(tmp_path / "a.json").method == "midpoint"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--export=a.kmz"], "end the name in one of .geojson, .kml, .plan"),
        (["--export=a.geojson"], "set source_latitude_deg and source_longitude_deg"),
        (["--export=a.kml"], "needs coordinates"),
        (["--export=a.plan"], "needs coordinates"),
        (["--export=a.plan", "--method=direct", *PLACED], "direct has no RIS or relay"),
        (["--export=./users.csv", "--users=users.csv"], "would overwrite the input 'users.csv'"),
    ],
)
def test_a_refused_export_writes_nothing(arguments, words, cli, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(examples / "users.csv", tmp_path)
    assert words in cli("solve", "--export=fine.csv", *arguments, code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["users.csv"]


def test_the_page_asks_for_coordinates_in_its_own_words():
    assert "set Source latitude and Source longitude" in act("save", name="site.kml")["error"]


def test_whoever_saves_an_infeasible_mission_is_told(capsys, tmp_path):
    main(["solve", *PLACED, "--set=bandwidth_mhz=5", f"--export={tmp_path / 'a.plan'}"])
    printed = capsys.readouterr().err
    reply = act("save", {"settings": HERE | {"bandwidth_mhz": 5}}, name="mission.plan")
    for told in (printed, reply["notices"][0]):
        assert "Infeasible" in told and "will not carry the demand" in told
    assert "permit" in printed and "in_plane ignores azimuth" in printed


@pytest.mark.parametrize("name", ["a.py", "a.json"])
def test_a_users_function_is_not_saved_as_a_built_in_methods_name(name, tmp_path):
    def random(problem):
        return Design((0, 0, 150), np.zeros(problem.scenario.elements))

    with pytest.raises(InputError, match="cannot hold your function 'random'"):
        solve(method=random).save(tmp_path / name)


def test_a_link_budget_opens_with_its_uavs_where_they_ended(planned, tmp_path):
    planned.save(tmp_path / "a.csv")
    assert "from_height_m" in (tmp_path / "a.csv").read_text()
    points = read_points(tmp_path / "a.csv")
    assert points.kind == "uavs" and not points.warnings
    for changes in ({}, {"source_east_m": 0, "source_north_m": 0}):
        again = solve(planned.scenario.replace(**changes), "midpoint", uavs=points)
        for before, after in zip(planned.uavs, again.uavs, strict=True):
            assert after.position_m[2] == before.position_m[2]
            degrees = (after.latitude_deg, after.longitude_deg)
            assert degrees == pytest.approx((before.latitude_deg, before.longitude_deg), abs=1e-8)


def test_matlab_gets_a_row_for_each_uavs_start(planned, tmp_path):
    for result in (planned, solve()):
        result.save(tmp_path / "a.mat")
        starts_m = loadmat(tmp_path / "a.mat", simplify_cells=True)["uavs"]["moved_from_m"]
        expected = [uav.moved_from_m or [np.nan] * 3 for uav in result.uavs]
        assert np.array_equal(starts_m, expected, equal_nan=True)


def test_the_brief_has_each_move_and_its_cost(planned):
    east, north, height = planned.uavs[0].position_m
    start_m = (east - 30, north + 12, height - 7)
    moved = replace(planned.uavs[0], moved_from_m=start_m, extra_fronthaul_db=4.52)
    result = replace(planned, uavs=(moved, *planned.uavs[1:]))
    page = html.unescape(brief(result))
    first, *others = (re.findall("<td>(.*?)</td>", row) for row in page.split("<tr>")[2:])
    assert {"30 m E, 12 m S, 7 m up", "+4.5"} <= set(first)
    assert any("stays" in row for row in others)
    assert all(note in page for note in flight_notes(result))
    assert f"{result.relay_latitude_deg:.6f}° N" in page
