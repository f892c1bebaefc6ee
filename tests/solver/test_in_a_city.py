import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reference import FLEET
from towns import HERE, box, degrees, plain_loss, town

from ris_core import (
    METHODS,
    InputError,
    Scenario,
    ScenarioFile,
    compare,
    find_limit,
    read_buildings,
    read_scenario,
    solve,
    study,
)
from ris_core.methods import find_method
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch
from ris_core.solver.maps import power_map
from ris_core.views import exports, report

BASE = Scenario(**HERE)
TOWERS = Scenario(city="generated", environment="high_rise", geometry="full_3d")
WALL = town((box(700, 740, 20, 300), 140), (box(-900, -890, -600, 600), 3), (box(1900, 1910), 3))
"""It hides UAVs 2 and 4 of `FLEET` from near the source."""
TOWN = Path(__file__).parents[2] / "examples" / "town.geojson"


def adds_up(uav):
    gains = uav.source_gain_db + (uav.gain_db or 0) + (uav.aperture_db or 0)
    return uav.power_dbm == pytest.approx(uav.snr_db + uav.noise_dbm + uav.path_loss_db - gains)


@pytest.mark.parametrize("method", METHODS)
def test_each_uav_pays_for_the_buildings_under_its_hops(method):
    result = solve(TOWERS.replace(source_height_m=12), method)
    prisms = result.solution.site.city.prisms((-600, -800, 1800, 800))
    via = result.ris_position_m or result.relay_position_m or (0, 0, 12)
    first = plain_loss(prisms, (0, 0, 12), via, 0.299792458 / 3.5)
    for uav in result.uavs:
        second = plain_loss(prisms, via, uav.position_m, 0.299792458 / 3.5)
        assert uav.building_loss_db == pytest.approx(first[0] + second[0], abs=1e-5)
        assert uav.line_of_sight is not (first[1] or second[1]) and adds_up(uav)
        if not result.relay_position_m:
            hops = [math.dist((0, 0, 12), via), math.dist(via, uav.position_m)]
            free = sum(20 * math.log10(3.5 * hop) + 32.45 for hop in hops if hop)
            assert uav.path_loss_db == pytest.approx(free + uav.building_loss_db)
    assert result.spread_dbm is None


@pytest.mark.parametrize("method", ["paper", "midpoint", "overhead", "exhaustive"])
def test_the_papers_methods_stay_blind_and_pay(method):
    scenario = BASE.replace(geometry="full_3d", elements=600)
    clear, built = (solve(scenario, method, uavs=FLEET, buildings=b) for b in (None, WALL))
    assert (built.phases_rad == clear.phases_rad).all()
    paid = [b.power_dbm - c.power_dbm for b, c in zip(built.uavs, clear.uavs, strict=True)]
    assert paid == pytest.approx([uav.building_loss_db for uav in built.uavs]) and max(paid) > 10
    assert clear.uavs[0].building_loss_db is clear.drift_loss_db is None


def test_an_infeasible_result_names_the_hop_and_a_height_that_clears_it():
    why = solve(BASE, uavs=FLEET, buildings=WALL).infeasibility
    assert "from the RIS to UAV 2, 4 " in why.cause and "optimized" in why.remedy
    height = float(why.remedy.split("fly at ")[1].split()[0])
    x, y, _ = solve(uavs=FLEET).ris_position_m
    for z, clear in ((height, True), (height - 10, False)):
        there = solve(
            BASE.replace(ris_x_m=x, ris_y_m=y, height_m=z), "manual", uavs=FLEET, buildings=WALL
        )
        assert (max(uav.building_loss_db for uav in there.uavs) == 0) == clear
    near = town((box(5, 9), 100))
    assert "from the source to the RIS" in solve(BASE, buildings=near).infeasibility.cause
    hidden = solve(BASE.replace(max_power_dbm=40), "direct", uavs=FLEET, buildings=WALL)
    assert "from the source to UAV 2, 4 " in hidden.infeasibility.cause


def test_an_ris_inside_a_building_is_infeasible():
    tower = town((box(10, 60), 200))
    result = solve(BASE, uavs=FLEET, buildings=tower)
    assert not result.feasible and result.total_power_dbm == math.inf
    assert "inside a building 200 m" in result.infeasibility.cause
    json.dumps(result.to_dict(), allow_nan=False)
    assert solve(BASE, "optimized", uavs=FLEET, buildings=tower).feasible


def test_the_source_and_uavs_make_way():
    slab = town((box(-20, 20), 30), (box(700, 1300, -300, 300), 70))
    result, clear = solve(BASE, buildings=slab), solve()
    assert result.solution.site.source_m.tolist() == [0, 0, 33]
    assert {uav.position_m[2] for uav in result.uavs} == {75}
    assert [u.demand_mbps for u in result.uavs] == [u.demand_mbps for u in clear.uavs]
    assert "on the roof" in result.warnings[0] and "6 of 6 UAVs" in result.warnings[1]
    named = pd.DataFrame(FLEET, columns=["x_m", "y_m", "height_m", "demand_mbps"])
    with pytest.raises(InputError, match=r"UAV 1 \('a'\), at 45 m, is inside a building 70 m"):
        solve(BASE, uavs=named.assign(label=list("abcd")), buildings=slab)


def test_where_a_file_lies():
    block = town((box(3000, 3040, 180, 220), 50))

    def middle(scenario, **points):
        site = solve(scenario, buildings=block, **points).solution.site
        return site.city.prisms((-9e3, -9e3, 9e3, 9e3))[0].rings[0].mean(axis=0)

    assert middle(BASE) == pytest.approx([3020, 200], abs=0.02)
    assert middle(Scenario()) == pytest.approx([500, 0], abs=0.02)
    users = pd.DataFrame([degrees(3120, 200)], columns=["longitude", "latitude"])
    assert middle(Scenario(distance_m=700), users=users) == pytest.approx([600, 0], abs=0.1)
    assert middle(BASE, users=users) == pytest.approx([3020, 200], abs=2)  # north turns a little
    with pytest.raises(InputError, match="km from source_latitude_deg"):
        middle(BASE.replace(source_latitude_deg=11, source_longitude_deg=48))
    assert "leaves the extent" in solve(BASE, buildings=block).warnings[0]
    real = BASE.replace(geometry="full_3d", max_power_dbm=99)
    assert not solve(real, "optimized", uavs=FLEET, buildings=WALL).warnings


@pytest.mark.parametrize("method", ["paper", "exhaustive", "optimized", "df_relay", "manual"])
def test_raising_everything_together_changes_nothing(method):
    real = Scenario(geometry="full_3d", element_aperture=True, tilt_deg=20, sway_deg=0.3)
    real = real.replace(source_pointing="fixed", boresight_elevation_deg=60)
    low = solve(real, method, uavs=FLEET)
    raised = real.replace(height_m=190, source_height_m=40)
    high = solve(raised, method, uavs=np.add(FLEET, [0, 0, 40, 0]))
    for key in ("total_power_dbm", "margin_db", "near_field_loss_db", "outage_probability"):
        assert getattr(high, key) == pytest.approx(getattr(low, key), abs=0.01)


@pytest.mark.parametrize("method", ["paper", "direct"])
def test_air_costs_so_much_a_kilometer(method):
    dry = Scenario(carrier_ghz=60)
    clear = solve(dry, method, uavs=FLEET)
    wet = solve(dry.replace(atmosphere=True, rain_mm_h=25), method, uavs=FLEET)
    via = wet.ris_position_m or (0, 0, 0)
    for one, other in zip(wet.uavs, clear.uavs, strict=True):
        km = (math.hypot(*via) + math.dist(via, one.position_m)) / 1000
        assert one.path_loss_db - other.path_loss_db == pytest.approx(km * 24.8965, abs=0.01)
    assert ["absorb" in " ".join(r.warnings) for r in (clear, wet)] == [True, False]


def test_drift_finds_the_wall_beside_a_ray():
    beside = town((box(100, 140, 1, 60), 300))
    at = BASE.replace(ris_x_m=60, ris_y_m=0)
    uav = [(900, 0, 50, 50)]
    result = solve(at, "manual", uavs=uav, buildings=beside)
    moved = solve(at.replace(ris_y_m=3), "manual", uavs=uav, buildings=beside)
    assert result.uavs[0].building_loss_db == 0
    assert result.drift_loss_db == pytest.approx(moved.uavs[0].building_loss_db, abs=1e-6)
    assert result.drift_loss_db > 40 and "more than the margin" in result.warnings[-1]
    assert solve(at.replace(drift_m=0), "manual", uavs=uav, buildings=beside).drift_loss_db == 0


@pytest.mark.parametrize("seed", range(3))
def test_optimized_keeps_clear_and_beats_other_places(seed):
    scenario = TOWERS.replace(seed=seed, height_m=300, free_height=True)
    result = solve(scenario, "optimized")
    *ground, z = place = result.ris_position_m
    others = [(0, 0, 0), *(uav.position_m for uav in result.uavs)]
    assert z <= 300 and min(math.dist(place, other) for other in others) >= 25
    assert z >= result.solution.site.city.roof_m(np.array(ground), 5) + 5
    held = result.total_power_dbm + result.drift_loss_db
    for height in (120, 180, 240, 300):
        at = scenario.replace(height_m=height)
        found = power_map(solve(at).solution, (-200, -400, 1300, 400))
        row, column = np.unravel_index(np.nanargmin(found.power_dbm), found.power_dbm.shape)
        rival = solve(at.replace(ris_x_m=found.x_m[column], ris_y_m=found.y_m[row]), "manual")
        assert held <= rival.total_power_dbm + rival.drift_loss_db + 0.3


@pytest.mark.parametrize("method", ["optimized", "df_relay"])
def test_a_free_height_never_costs_power_in_the_open(method):
    fixed, free = (solve(Scenario(free_height=free), method) for free in (False, True))
    assert free.total_power_dbm < fixed.total_power_dbm - 0.5
    assert 10 <= (free.ris_position_m or free.relay_position_m)[2] < 150


def test_manual_is_where_it_is_put_and_as_good_as_the_others_there():
    scenario = Scenario(geometry="full_3d")
    for method in ("paper", "midpoint", "optimized"):
        other = solve(scenario, method)
        x, y, _ = other.ris_position_m
        manual = solve(scenario.replace(ris_x_m=x, ris_y_m=y), "manual")
        assert manual.ris_position_m == other.ris_position_m
        assert manual.lower_bound_dbm <= manual.total_power_dbm <= other.total_power_dbm + 0.05


@pytest.mark.parametrize(
    "scenario", [TOWERS, Scenario(), TOWERS.replace(phase_bits=1, environment="urban")]
)
def test_the_map_is_close_to_manual(scenario):
    found = power_map(solve(scenario).solution, (-200, -400, 1300, 400))
    rng, errors = np.random.default_rng(0), []
    for row, column in rng.integers(found.power_dbm.shape, size=(15, 2)):
        there = solve(scenario.replace(ris_x_m=found.x_m[column], ris_y_m=found.y_m[row]), "manual")
        assert found.inside[row, column] == math.isinf(there.total_power_dbm)
        if not found.inside[row, column]:
            errors.append(found.power_dbm[row, column] - there.total_power_dbm)
            shadowed = any(uav.line_of_sight is False for uav in there.uavs)
            assert found.shadowed[row, column] == shadowed
    assert np.median(np.abs(errors)) < 1 and np.abs(errors).max() < 3
    linked = ~found.inside
    assert found.margin_db[linked] == pytest.approx(52 - found.power_dbm[linked])


@pytest.mark.parametrize("method", ["paper", "direct", "af_relay", "optimized", "manual"])
@pytest.mark.parametrize("buildings", [None, read_buildings(TOWN)], ids=["generated", "file"])
def test_a_batch_is_its_drops(method, buildings):
    batch = solve_batch(TOWERS, draw_fleets(TOWERS, range(2), buildings), find_method(method))
    alone = [solve(TOWERS.replace(drop=k), method, buildings=buildings) for k in range(2)]
    # A batch rounds differently, which can steer a search for phases.
    assert batch.total_dbm == pytest.approx([r.total_power_dbm for r in alone], abs=0.2)


def test_studies_see_the_buildings_on_workers_too():
    asked = {"drops": 5, "sweep": {"height_m": [150]}, "methods": ["paper"], "buildings": TOWN}
    found = study("height", **asked)
    alone = [solve(Scenario(drop=k), buildings=TOWN).total_power_dbm for k in range(5)]
    assert found.rows[0]["median_dbm"] == pytest.approx(np.median(alone))
    assert study("height", workers=2, **asked).rows == found.rows
    assert "town.geojson: 79 buildings" in found.to_dict()["note"]


def test_a_city_has_a_best_height():
    found = study("city-height", drops=30, sweep={"height_m": [20, 80, 300, 900]})
    medians = found.to_frame().pivot(index="height_m", columns="environment", values="median_dbm")
    assert (medians["urban"].idxmin(), medians["high_rise"].idxmin()) == (80, 300)
    assert "urban 80 m" in found.to_dict()["note"] and len(found.charts()[1].series) == 4


def test_searches_see_the_buildings():
    site = {"uavs": FLEET, "buildings": WALL}
    band = find_limit("bandwidth_mhz", BASE, budget_dbm=90, **site).value
    power = solve(BASE.replace(bandwidth_mhz=band), **site).total_power_dbm
    assert power == pytest.approx(90, abs=0.02)
    data = compare(BASE, **site)
    assert data["direct_spread_dbm"] is None
    for row in data["rows"]:
        assert row["total_power_dbm"] == solve(BASE, row["method"], **site).total_power_dbm


def test_a_saved_scenario_keeps_its_buildings(tmp_path, cli):
    path, saved = tmp_path / "saved.json", ScenarioFile(Scenario(height_m=170), buildings=TOWN)
    saved.save(path)
    assert read_scenario(path) == saved and json.loads(path.read_text())["format"] == 2
    flagged = cli("solve", "--set", "height_m=170", "--buildings", TOWN, "--json")
    assert cli("solve", path, "--json") == flagged
    assert flagged["total_power_dbm"] == saved.solve().total_power_dbm > 60


def test_format_1_opens_whole_and_takes_buildings(tmp_path):
    path = Path(__file__).parents[1] / "release" / "6c57a95" / "scenario-with-users.json"
    old = read_scenario(path)
    written = json.loads(old.to_json())
    assert written["format"] == 1 and written.keys() == json.loads(path.read_bytes()).keys()
    ScenarioFile(old.scenario, old.method, old.points, WALL).save(tmp_path / "new.json")
    new = read_scenario(tmp_path / "new.json")
    assert (new.scenario, new.points, new.buildings) == (old.scenario, old.points, WALL)
    assert old.buildings is None


def test_exports_carry_the_buildings(tmp_path, monkeypatch, capsys):
    result = solve(buildings=TOWN)
    (tmp_path / "budget.csv").write_bytes(exports.budget_csv(result))
    table = pd.read_csv(tmp_path / "budget.csv")
    assert list(table.line_of_sight) == [uav.line_of_sight for uav in result.uavs]
    again = solve(uavs=tmp_path / "budget.csv", buildings=TOWN)
    assert list(table.building_loss_db) == pytest.approx(
        [uav.building_loss_db for uav in again.uavs], abs=0.1
    )
    assert b"building_loss_db" in exports.design_mat(result)
    monkeypatch.chdir(TOWN.parent)
    exec(exports.python_script(result))
    assert f"{result.total_power_dbm:.3f} dBm" in capsys.readouterr().out


def test_the_examples_of_users_and_buildings_are_of_one_place(examples):
    both = solve(users=examples / "users.csv", buildings=TOWN)
    assert not all(uav.line_of_sight for uav in both.uavs)
    assert "no loss over roofs" not in report.line_of_sight_text(both)


def test_a_city_that_changes_nothing_says_why():
    low = solve(Scenario(city="generated"))
    assert low.total_power_dbm == pytest.approx(solve().total_power_dbm)
    assert "no loss over roofs" in report.line_of_sight_text(low)
