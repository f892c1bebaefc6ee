"""In `in_plane`, turning a site about the source changes nothing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import FLEET, random_fleet

from ris_core import METHODS, Scenario, solve

bearings = st.floats(-180, 180)


def turned(rows, degrees):
    rows = np.array(rows, dtype=float)
    ground = (rows[:, 0] + 1j * rows[:, 1]) * np.exp(1j * np.radians(degrees))
    return np.column_stack([ground.real, ground.imag, rows[:, 2:]])


def assert_same_when_turned(scenario, method, kind, rows, degrees):
    one, other = (solve(scenario, method, **{kind: turned(rows, a)}) for a in (0, degrees))
    slack_db = 0.01 if method == "optimized" else 1e-4  # its descent stops at a tolerance
    assert other.total_power_dbm == pytest.approx(one.total_power_dbm, abs=slack_db)
    assert other.near_field_loss_db == pytest.approx(one.near_field_loss_db, abs=slack_db)
    if place := one.ris_position_m or one.relay_position_m:
        moved = other.ris_position_m or other.relay_position_m
        assert moved == pytest.approx(turned([place], degrees)[0], abs=0.01)


@pytest.mark.parametrize("rows", [[(-20, 1000), (20, 1000)], [(1000, 20), (1000, -20)]])
def test_north_is_as_good_as_east(rows):
    result = solve(uavs=[(*row, 50, 80) for row in rows])
    assert result.total_power_dbm == pytest.approx(32.67, abs=0.005)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=15)
@given(st.integers(0, 9999), bearings, st.sampled_from([0, 600, 1000]), st.integers(1, 900))
def test_any_fleet_at_any_bearing(method, seed, degrees, nearer_m, elements):
    fleet = random_fleet(seed) - [nearer_m, 0, 0, 0]  # at 1,000 it surrounds the source
    assert_same_when_turned(Scenario(elements=elements), method, "uavs", fleet, degrees)


@pytest.mark.parametrize(
    ("seed", "elements", "degrees"),
    [(7102, 1, -47.01441200699489), (4297, 878, -48.65139904778988)],
    ids=["one UAV", "two"],
)
def test_a_start_exactly_halfway_to_the_fleet(seed, elements, degrees):
    fleet = random_fleet(seed) - [1000, 0, 0, 0]
    assert_same_when_turned(Scenario(elements=elements), "optimized", "uavs", fleet, degrees)


@settings(max_examples=30)
@given(st.integers(0, 9999), bearings, st.sampled_from(METHODS), st.booleans())
def test_any_users_at_any_bearing(seed, degrees, method, squint):
    users = random_fleet(seed, 40)[:, :2]
    assert_same_when_turned(Scenario(beam_squint=squint), method, "users", users, degrees)


@pytest.mark.parametrize("method", ["paper", "overhead", "direct"])
@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("uavs", [(300, 0, 50, 30), (0, 300, 40, 20), (-300, 0, 60, 30), (0, -300, 50, 40)]),
        ("users", [(x, y) for x in range(900, 1200, 40) for y in range(0, 300, 40)]),
    ],
    ids=["a ring", "a grid"],
)
def test_sites_that_are_full_of_ties(method, kind, rows):
    for degrees in (17, 90, 180, -123.4):
        assert_same_when_turned(Scenario(), method, kind, rows, degrees)


def test_a_real_array_must_be_turned_with_the_site():
    real, north = Scenario(geometry="full_3d"), turned(FLEET, 90)
    east = solve(real, uavs=FLEET).total_power_dbm
    assert solve(real.replace(heading_deg=90), uavs=north).total_power_dbm == pytest.approx(east)
    assert solve(real, uavs=north).total_power_dbm > east + 5
