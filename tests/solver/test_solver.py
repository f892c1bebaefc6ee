import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import FLEET, delivered_mbps, random_fleet

from ris_core import METHODS, InputError, Scenario, solve
from ris_core.base.scenario import SETTINGS
from ris_core.methods import find_method
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch

GEOMETRIES = ["in_plane", "full_3d"]
WITH_RIS = [method for method in METHODS if method != "direct" and "relay" not in method]


def test_reference_fleet():
    flat, real = (solve(Scenario(geometry=geometry), uavs=FLEET) for geometry in GEOMETRIES)
    for result, total in ((flat, 42.919), (real, 43.702)):
        assert result.ris_position_m == pytest.approx((21.819, -0.031, 150), abs=1e-3)
        assert result.full_array
        assert result.total_power_dbm == pytest.approx(total, abs=1e-3)
        assert result.paper_estimate_dbm == pytest.approx(result.total_power_dbm)
    assert list(flat.to_frame().power_dbm) == pytest.approx(
        [33.011, 36.409, 36.204, 39.562], abs=1e-3
    )


@pytest.mark.parametrize("method", WITH_RIS)
@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("elements", [100, 900])
def test_the_matrix_channel_delivers_each_demand(method, geometry, elements):
    data = solve(Scenario(geometry=geometry, elements=elements, drop=3), method).to_dict()
    if method == "midpoint" and elements == 900:
        assert len(data["subarrays"]) > 1
    assert delivered_mbps(data) == pytest.approx([uav["demand_mbps"] for uav in data["uavs"]])
    total = 10 * np.log10(sum(10 ** (uav["power_dbm"] / 10) for uav in data["uavs"]))
    assert data["total_power_dbm"] == pytest.approx(total)
    assert data["feasible"] == (total + 8 <= 60)


def test_same_phases_on_a_real_array():
    mirrored = FLEET + [(x, -y, *rest) for x, y, *rest in FLEET]  # so that the array points east
    result = solve(Scenario(bandwidth_mhz=100), uavs=mirrored)
    data = result.to_dict()
    data["scenario"]["geometry"] = "full_3d"
    have = 2 ** (np.array(delivered_mbps(data)) / 12.5) - 1
    need = 2 ** (np.array(mirrored)[:, 3] / 12.5) - 1
    watts = (10 ** (result.to_frame().power_dbm / 10) * need / have).sum()
    assert result.full_3d_power_dbm == pytest.approx(10 * np.log10(watts))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_batched_equals_one_at_a_time(method, geometry):
    scenario = Scenario(geometry=geometry, elements=500)
    batch = solve_batch(scenario, draw_fleets(scenario, range(12)), find_method(method))
    singles = [solve(scenario.replace(drop=drop), method).total_power_dbm for drop in range(12)]
    searches = method in ("optimized", "manual")  # which a batch's rounding can steer
    assert batch.total_dbm == pytest.approx(singles, abs=0.02 if searches else 1e-5)


@given(
    st.integers(0, 9999), st.sampled_from(METHODS), st.sampled_from(GEOMETRIES), st.integers(1, 900)
)
def test_mirroring_in_y_changes_nothing(seed, method, geometry, elements):
    scenario, fleet = Scenario(geometry=geometry, elements=elements), random_fleet(seed)
    one, other = (solve(scenario, method, uavs=fleet * [1, sign, 1, 1]) for sign in (1, -1))
    assert one.total_power_dbm == pytest.approx(other.total_power_dbm, abs=1e-3)


def test_the_geometries_agree_on_the_x_axis():
    fleet = np.array(FLEET) * [1, 0, 1, 1]
    flat, real = (solve(Scenario(geometry=g, elements=2500), uavs=fleet) for g in GEOMETRIES)
    assert flat.total_power_dbm == pytest.approx(real.total_power_dbm)


AWKWARD = {
    "one": [FLEET[0]],
    "identical": [FLEET[0]] * 3,
    "collinear": [(x, 0, 50, 30) for x in (700, 900, 1100, 1300)],
    "level with the RIS": [(900, 50, 150, 30), (1100, -90, 150, 30)],
    "around the source": [(-60, 0, 40, 30), (0, 0, 60, 30), (70, 30, 40, 30)],
    "absurd demand": [(900, 0, 50, 1e15), (400, 300, 50, 1e-6)],
}


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize("method", METHODS)
def test_awkward_fleets_give_finite_results(case, method):
    for geometry in GEOMETRIES:
        for elements in (1, 2, 300):
            result = solve(
                Scenario(geometry=geometry, elements=elements), method, uavs=AWKWARD[case]
            )
            assert np.isfinite(result.total_power_dbm)
            assert result.feasible or (result.infeasibility.cause and result.infeasibility.remedy)
            json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("name", [name for name, spec in SETTINGS.items() if spec.limits])
def test_every_limit_solves(name):
    for value in SETTINGS[name].limits:
        for method in ("paper", "direct"):
            scenario = Scenario(
                **{"geometry": "full_3d", "elements": 1 if name == "rows" else 300, name: value}
            )
            assert np.isfinite(solve(scenario, method).total_power_dbm)


def test_the_suggested_bandwidth_works():
    why = solve(Scenario(bandwidth_mhz=10)).infeasibility
    suggested = float(why.remedy.split("about ")[1].split()[0])
    assert "bit/s/Hz" in why.cause
    assert solve(Scenario(bandwidth_mhz=suggested)).feasible
    assert not solve(Scenario(bandwidth_mhz=0.85 * suggested)).feasible


def test_warns_when_delta_binds():
    assert "δ" in solve(uavs=[(300, 0, 45, 30)]).warnings[0]
    assert not solve(Scenario(geometry="full_3d", max_power_dbm=99), uavs=FLEET).warnings


def test_a_uav_on_the_ris_is_named():
    with pytest.raises(InputError, match="UAV 2 is on the RIS"):
        solve(method="overhead", uavs=[FLEET[0], (0, 0, 150, 30)])


def test_results_are_immutable():
    result = solve()
    with pytest.raises(AttributeError):
        result.feasible = False
    with pytest.raises(ValueError, match="read-only"):
        result.phases_rad[0] = 1


def test_the_solver_does_not_import_the_dashboard():
    code = "import sys, ris_core.cli; sys.exit(bool({'dash', 'components'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_exhaustive_search_holds_its_own_west_of_the_source():
    west = [[-963, 0, 60, 79], [-861, 0, 64, 71], [-753, 0, 79, 50]]
    own, best = (solve(method=m, uavs=west) for m in ("paper", "exhaustive"))
    assert own.full_array and best.total_power_dbm <= own.total_power_dbm + 1e-9
