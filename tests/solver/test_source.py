"""Moving the source, and ranking roofs for it."""

import math

import numpy as np
import pytest
from towns import HERE, box, degrees, town

from ris_core import InputError, Scenario, rank_roofs, read_points, solve, study

SITE = Scenario(geometry="full_3d", **HERE)
UAVS = [(700, 0, 60, 60), (720, 80, 60, 60)]
SCREEN = (box(300, 330, -400, 400), 110)
ROOFS = {(-40, 60): 20, (60, -50): 190, (100, 100): 45}
TOWN = town(SCREEN, *((box(x - 5, x + 5, y - 5, y + 5), top) for (x, y), top in ROOFS.items()))


@pytest.mark.parametrize("geometry", ["full_3d", "in_plane"])
def test_a_moved_source_leaves_the_city_and_the_users_where_they_are_on_the_earth(geometry):
    site = SITE.replace(geometry=geometry)
    before = solve(site, "direct", buildings=TOWN)
    after = solve(site.replace(source_east_m=60, source_north_m=-50), "direct", buildings=TOWN)
    place = [after.source_longitude_deg, after.source_latitude_deg]
    assert place == pytest.approx(degrees(60, -50), abs=1e-7)
    assert after.solution.site.source_m[2] == 193
    for old, new in zip(before.uavs, after.uavs, strict=True):
        assert np.subtract(new.position_m, old.position_m) == pytest.approx([-60, 50, 0])
        assert (new.latitude_deg, new.longitude_deg) == pytest.approx(
            (old.latitude_deg, old.longitude_deg), abs=1e-8
        )


def test_moving_the_source_is_as_moving_all_else():
    moved = solve(SITE.replace(source_east_m=150, source_north_m=-90), uavs=UAVS)
    same = solve(SITE, uavs=[(x - 150, y + 90, *rest) for x, y, *rest in UAVS])
    assert moved.total_power_dbm == pytest.approx(same.total_power_dbm)


@pytest.mark.parametrize("geometry", ["full_3d", "in_plane"])
def test_a_study_sees_the_moved_source(geometry):
    moved = Scenario(city="generated", geometry=geometry, source_east_m=70, source_north_m=300)
    found = study("power-cdf", moved, methods=["paper"], drops=1, workers=1)
    assert found.to_frame()["median_dbm"].item() == pytest.approx(solve(moved).total_power_dbm)


def test_each_roof_in_reach_is_ranked_by_what_a_solve_from_it_gives():
    site = SITE.replace(source_east_m=10, source_height_m=250)
    roofs = rank_roofs(site, "paper", within_m=150, uavs=UAVS, buildings=TOWN)
    assert {(r.source_east_m, r.source_north_m): r.height_m for r in roofs} == ROOFS
    for roof in roofs:
        east, north = roof.source_east_m, roof.source_north_m
        there = SITE.replace(source_east_m=east, source_north_m=north)
        by_ris, direct = (solve(there, m, uavs=UAVS, buildings=TOWN) for m in ("paper", "direct"))
        assert (roof.total_power_dbm, roof.feasible) == (by_ris.total_power_dbm, by_ris.feasible)
        assert roof.direct_power_dbm == direct.total_power_dbm
        assert roof.needs_ris == (direct.verdict != "feasible")
        assert roof.distance_m == pytest.approx(math.hypot(east - 10, north))
        assert [roof.longitude_deg, roof.latitude_deg] == pytest.approx(degrees(east, north))
    least = [min(roof.total_power_dbm, roof.direct_power_dbm) for roof in roofs]
    assert least == sorted(least) and roofs[0].height_m == 190 and not roofs[0].needs_ris


def test_a_shortlist_keeps_the_tallest_roof_and_a_low_one_with_a_clear_view():
    tall = [(box(x, x + 10, 0, 10), 60 + x / 10) for x in range(-100, 100, 20)]
    blocks = town((box(300, 330, -50, 400), 300), (box(0, 10, -190, -180), 8), *tall)
    roofs = rank_roofs(SITE, "paper", most=2, uavs=[(700, 0, 60, 60)], buildings=blocks)
    assert [roof.height_m for roof in roofs] == [8, 68]


def test_the_command_says_where_no_ris_is_needed(cli):
    asked = ["inverse", "--set", "city=generated", "--method", "paper", "--roofs", 90, "--most", 3]
    data, text = cli(*asked, "--json"), cli(*asked)
    direct = sum(not row["needs_ris"] for row in data["rows"])
    assert len(data["rows"]) == 3 and text.count("No RIS needed") == direct > 0
    assert f"Tried 3 of {data['roofs_within']} roofs within 90 m" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "no roofs to rank; give buildings"),
        ({"buildings": TOWN, "within_m": 20}, "No roof lies within 20 m"),
        ({"within_m": "far"}, "within_m must be a number from 1 to 5,000, not 'far'"),
        ({"within_m": math.nan}, "within_m must be"),
        ({"most": 0}, "most must be a number from 1"),
    ],
)
def test_a_bad_question_gets_its_remedy(arguments, words):
    with pytest.raises(InputError, match=words):
        rank_roofs(SITE, **arguments)


def test_a_results_table_gives_the_same_uavs_again():
    moved = SITE.replace(source_east_m=150, source_north_m=-90)
    result = solve(moved, uavs=UAVS)
    assert solve(moved, uavs=result.to_frame()).uavs == result.uavs


def test_a_link_budget_that_a_spreadsheet_has_retitled_or_trimmed_keeps_its_meaning():
    frame = solve(SITE.replace(source_east_m=150), uavs=UAVS).to_frame()
    frame = frame.drop(columns=["source_north_m", "latitude_deg", "longitude_deg"])
    read = read_points(frame.rename(columns=lambda name: name.replace("_", " ").title()), "uavs")
    assert np.column_stack(list(read.columns.values())) == pytest.approx(np.array(UAVS))
