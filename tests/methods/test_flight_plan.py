"""The platform and the UAVs, placed together. Shapely and a plain tracer are the judges."""

import math
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
import shapely
from reference import delivered_mbps
from towns import HERE, box, plain_loss, town

from ris_core import InputError, Scenario, solve, study
from ris_core.physics.propagation import wavelength_m
from ris_core.views import report

FREE = {"uav_shift_m": 60, "uav_ceiling_m": 120}
FIXED = {"uav_shift_m": 0, "uav_ceiling_m": None}
CITY = {"city": "generated", "environment": "high_rise", "geometry": "full_3d"}
TOWERS = Scenario(**CITY, **FREE, height_m=120, hotspots=3, bandwidth_mhz=18)
OPEN = Scenario(geometry="full_3d", **HERE)
PLANNERS = ["optimized", "manual", "df_relay", "af_relay", "direct"]
EVERYWHERE = (-600, -900, 1900, 900)
DRIFTS = [(0, 0, 0), (3, 0, 0), (-3, 0, 0), (0, 3, 0), (0, -3, 0)]


@cache
def planned(method, **changes):
    return solve(TOWERS.replace(**changes), method)


def platform_m(result):
    return result.ris_position_m or result.relay_position_m


def as_rows(result, **at):
    return [(*at.get(uav.label, uav.position_m), uav.demand_mbps) for uav in result.uavs]


@pytest.mark.parametrize("method", PLANNERS)
def test_moves_keep_every_rule_and_pay(method):
    result, fixed = planned(method), planned(method, **FIXED)
    prisms = result.solution.site.city.prisms(EVERYWHERE)
    assert result.total_power_dbm < fixed.total_power_dbm - 0.25
    assert any(uav.moved_from_m for uav in result.uavs)
    for uav, home in zip(result.uavs, fixed.uavs, strict=True):
        assert (uav.moved_from_m or uav.position_m) == home.position_m
        assert uav.moved_from_m != uav.position_m
        assert uav.demand_mbps == home.demand_mbps
        assert math.dist(uav.position_m[:2], home.position_m[:2]) <= 60
        assert home.position_m[2] <= uav.position_m[2] <= max(120, home.position_m[2])
        point, room_m = shapely.Point(uav.position_m[:2]), 8 if uav.moved_from_m else 5
        near = [p.height_m for p in prisms if shapely.Polygon(p.rings[0]).distance(point) < room_m]
        assert uav.position_m[2] >= max(near, default=0) + 5 - 1e-9
    aircraft = [uav.position_m for uav in result.uavs] + [platform_m(result)] * (method != "direct")
    assert min(math.dist(*pair) for pair in combinations(aircraft, 2)) >= 25


def test_the_total_is_that_of_the_same_design_for_uavs_given_at_their_new_places():
    result = planned("optimized")
    x, y, height = result.ris_position_m
    there = TOWERS.replace(ris_x_m=x, ris_y_m=y, height_m=height, **FIXED)
    again = solve(there, "manual", uavs=as_rows(result))
    assert again.total_power_dbm == pytest.approx(result.total_power_dbm, abs=0.1)
    assert result.lower_bound_dbm <= result.total_power_dbm
    for uav in filter(lambda uav: uav.moved_from_m, result.uavs):
        at_home = solve(there, "manual", uavs=as_rows(result, **{uav.label: uav.moved_from_m}))
        assert at_home.total_power_dbm + at_home.drift_loss_db > result.total_power_dbm
    *_, before, after = result.steps
    assert (after.name, after.total_power_dbm) == ("uavs", result.total_power_dbm)
    assert before.total_power_dbm == pytest.approx(planned("optimized", **FIXED).total_power_dbm)


@pytest.mark.parametrize("method", ["optimized", "direct"])
def test_the_drift_counts_every_aircraft_at_once(method):
    result, wavelength = planned(method), wavelength_m(3.5)
    site = result.solution.site
    prisms, source = site.city.prisms(EVERYWHERE), site.source_m
    totals_mw = []
    for sway in DRIFTS if platform_m(result) else DRIFTS[:1]:
        via = np.add(platform_m(result) or source, sway)
        first_db = plain_loss(prisms, source, via, wavelength)[0]
        total_mw = 0
        for uav in result.uavs:
            ends = np.add(uav.position_m, DRIFTS)
            worst_db = max(plain_loss(prisms, end, via, wavelength)[0] for end in ends)
            total_mw += 10 ** ((uav.power_dbm - uav.building_loss_db + first_db + worst_db) / 10)
        totals_mw.append(total_mw)
    worst_dbm = 10 * math.log10(max(totals_mw))
    assert result.drift_loss_db == pytest.approx(worst_dbm - result.total_power_dbm, abs=1e-6)


def test_a_uav_leaves_a_shadow_by_more_than_it_may_drift():
    wall = town((box(480, 500, -30, 30), 200))
    free = OPEN.replace(uav_shift_m=100, drift_m=10)
    uavs = [(600, 0, 50, 40), (600, 400, 50, 40)]
    hidden, clear = (result := solve(free, "direct", uavs=uavs, buildings=wall)).uavs
    shadow_m = 30 * hidden.position_m[0] / 480
    assert abs(hidden.position_m[1]) > shadow_m + 10 and hidden.position_m[2] == 50
    assert hidden.line_of_sight and result.drift_loss_db < 0.5
    assert clear.moved_from_m is None or math.hypot(*clear.position_m[:2]) < math.hypot(600, 400)
    assert hidden.extra_fronthaul_db is None and "unknown" in report.moves_text(result)


def test_one_uav_comes_near_the_best_of_a_fine_grid():
    blocks = town((box(300, 340, -45, 20), 70), (box(420, 450, 10, 90), 95))
    free = OPEN.replace(drift_m=0, source_height_m=10, **FREE)
    result = solve(free, "direct", uavs=[(520, 0, 30, 60)], buildings=blocks)
    prisms = result.solution.site.city.prisms(EVERYWHERE)

    def loss_db(place):
        shadow_db, _ = plain_loss(prisms, place, (0, 0, 10), wavelength_m(3.5))
        return shadow_db + 20 * math.log10(math.dist(place, (0, 0, 10)))

    grid = product(range(460, 581, 10), range(-60, 61, 10), range(30, 121, 10))
    best_db = min(loss_db(place) for place in grid if math.dist(place[:2], (520, 0)) <= 60)
    assert loss_db((520, 0, 30)) > best_db + 20
    assert loss_db(result.uavs[0].position_m) < best_db + 1.5


def test_no_uav_moves_for_a_trifle():
    result = solve(OPEN.replace(uav_shift_m=2), "optimized")
    assert not any(uav.moved_from_m for uav in result.uavs)
    assert result.total_power_dbm == solve(OPEN, "optimized").total_power_dbm
    assert {uav.extra_fronthaul_db for uav in result.uavs} == {0}


def test_the_extra_fronthaul_power_leaves_the_worst_off_user_as_it_was():
    def loss_db(user, place):  # Al-Hourani's urban model at 2 GHz
        elevation = math.degrees(math.atan2(place[2], math.dist(user, place[:2])))
        sight = 1 / (1 + 9.61 * math.exp(-0.16 * (elevation - 9.61)))
        free_db = 20 * math.log10(4 * math.pi * math.dist((*user, 0), place) * 2e9 / 299_792_458)
        return free_db + sight + 20 * (1 - sight)

    users = [(800, 0), (840, 20), (790, 45), (815, -30)]
    result = solve(OPEN.replace(**FREE), "manual", users=[*users, (900, 400)])
    uav = next(uav for uav in result.uavs if uav.users == 4)
    at_home_db = [loss_db(user, uav.moved_from_m) for user in users]
    rises_db = np.subtract([loss_db(user, uav.position_m) for user in users], at_home_db)
    assert uav.extra_fronthaul_db == pytest.approx(rises_db.max()) and rises_db.max() > 1
    home_dbm = -100 + max(at_home_db) + 10 * math.log10(4)
    assert uav.fronthaul_power_dbm == pytest.approx(home_dbm + rises_db.max(), abs=0.01)


def test_a_move_is_not_made_if_the_fronthaul_would_pay_more_than_the_backhaul_saves():
    cheap, dear = (
        solve(OPEN.replace(edge_power_dbm=edge, fronthaul_mhz=band, **FREE), "df_relay")
        for edge, band in ((-100, 5), (-40, 1))
    )
    assert max(uav.extra_fronthaul_db for uav in cheap.uavs) > 5
    assert max(uav.extra_fronthaul_db for uav in dear.uavs) < 0.1


def test_in_the_open_a_plan_delivers_each_demand():
    result = solve(Scenario(geometry="full_3d", **FREE), "optimized")
    assert any(uav.moved_from_m for uav in result.uavs)
    assert delivered_mbps(result.to_dict()) == pytest.approx([u.demand_mbps for u in result.uavs])


def test_given_uavs_that_are_too_near_part_or_are_named():
    uavs, beside = [(700, 0, 50, 30), (710, 0, 50, 30)], town((box(660, 697), 80))
    first, second = solve(OPEN.replace(uav_shift_m=40), "direct", uavs=uavs, buildings=beside).uavs
    assert math.dist(first.position_m, second.position_m) >= 25
    assert first.position_m[0] > 702 or abs(first.position_m[1]) > 55
    stuck = solve(OPEN.replace(uav_shift_m=1), "direct", uavs=uavs)
    assert any("UAV 1, 2 found no place 25 m" in warning for warning in stuck.warnings)


def test_a_ceiling_alone_lets_uavs_climb_only():
    result = planned("direct", uav_shift_m=0, uav_ceiling_m=400)
    moved = [uav for uav in result.uavs if uav.moved_from_m]
    assert moved and all(uav.position_m[:2] == uav.moved_from_m[:2] for uav in moved)


def test_reflections_are_weighed_where_a_shadow_remains():
    by_roofs, full = (planned("direct", reflections=on) for on in (False, True))
    scored = solve(TOWERS.replace(reflections=True, **FIXED), "direct", uavs=as_rows(by_roofs))
    assert full.total_power_dbm < scored.total_power_dbm


def test_other_methods_leave_the_uavs_and_say_so():
    result = planned("paper")
    assert result.total_power_dbm == planned("paper", **FIXED).total_power_dbm
    assert any("leaves the UAVs where they are" in warning for warning in result.warnings)


def test_rivals_start_from_home_with_the_same_freedom():
    powers = {
        method.name: dbm for method, dbm in report.benchmark_powers(planned("manual")).items()
    }
    assert powers["direct"] == planned("direct").total_power_dbm
    assert powers["paper"] == planned("paper").total_power_dbm


def test_studies_plan_too():
    free = Scenario(hotspots=2, **FREE)
    found = study("power-cdf", free, methods=["df_relay"], drops=3, workers=1)
    each = [solve(free.replace(drop=drop), "df_relay").total_power_dbm for drop in range(3)]
    assert found.to_frame()["median_dbm"].item() == pytest.approx(np.median(each))


def test_too_large_a_fleet_is_refused_with_a_remedy():
    uavs = [(500 + 30 * k, 0, 50, 1) for k in range(101)]
    with pytest.raises(InputError, match=r"up to 100 UAVs, not 101.*max_uavs"):
        solve(Scenario(**FREE), "direct", uavs=uavs)


@pytest.mark.parametrize(
    ("changes", "compass_deg"),
    [({}, 90), ({"heading_deg": 90}, 0), ({"heading_deg": 120}, 330), ({"heading_deg": -90}, 180)],
)
def test_the_heading_is_given_by_the_compass(changes, compass_deg):
    result = solve(Scenario(geometry="full_3d", tilt_deg=20, **changes))
    assert (result.compass_heading_deg, result.tilt_deg) == (compass_deg, 20)
    assert f"heading of {compass_deg}°" in report.attitude_text(result)
    assert solve(result.scenario, "df_relay").compass_heading_deg is None


def test_in_plane_the_heading_follows_the_site():
    assert solve(uavs=[(-700, -700, 50, 40)]).compass_heading_deg == pytest.approx(225)


def test_a_one_sided_ris_ends_above_every_uav():
    free = Scenario(geometry="full_3d", free_height=True, hotspots=3, **FREE)
    for one_sided in (False, True):
        result = solve(free.replace(one_sided=one_sided), "optimized")
        assert result.feasible
        assert (result.ris_position_m[2] > max(u.position_m[2] for u in result.uavs)) == one_sided
