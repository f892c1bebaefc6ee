"""A weight of 3 is three rows."""

import numpy as np
import pandas as pd
import pytest

from ris_core import Scenario, read_points, solve
from ris_core.views.exports import python_script


def crowd(seed, count=80):
    rng = np.random.default_rng(seed)
    x_m, y_m = rng.uniform(-220, 220, (2, count))
    return pd.DataFrame({"x_m": x_m + 900, "y_m": y_m + 300, "n": rng.geometric(0.25, count) - 1})


@pytest.mark.parametrize("geometry", ["in_plane", "full_3d"])
@pytest.mark.parametrize("seed", range(6))
def test_a_weight_is_that_many_rows(seed, geometry):
    frame, scenario = crowd(seed), Scenario(geometry=geometry, bandwidth_mhz=200)
    weighted = solve(scenario, users=read_points(frame, weight="n"))
    repeated = solve(scenario, users=frame.loc[frame.index.repeat(frame["n"])])
    columns = ["x_m", "y_m", "height_m", "users", "demand_mbps", "power_dbm"]
    ours, theirs = (one.to_frame()[columns].to_numpy() for one in (weighted, repeated))
    assert ours == pytest.approx(theirs, abs=1e-3)
    assert sum(uav.users for uav in weighted.uavs) == frame["n"].sum()


def test_one_crowds_demand_is_shannons():
    points = read_points(pd.DataFrame({"x_m": [900], "y_m": [0], "n": [2.5]}), weight="n")
    [uav] = solve(users=points).uavs
    snr = 10 ** ((-100 + 174) / 10) / (5e6 / 2.5)
    assert (uav.users, uav.demand_mbps) == (2.5, pytest.approx(5 * np.log2(1 + snr)))


@pytest.mark.parametrize("seed", range(4))
def test_the_most_uneven_weights_still_give_small_cells(seed):
    frame = crowd(seed, 30).assign(n=[1e6] + [1e-6] * 29)
    frame["x_m"] += 90_000
    site = solve(users=read_points(frame, weight="n")).solution.site
    assert site.ellipses[:, 2].max() <= 65


def test_the_command_and_the_exported_script_use_them(cli, tmp_path, capsys):
    crowd(0).to_csv(tmp_path / "crowd.csv", index=False)
    result = solve(users=read_points(tmp_path / "crowd.csv", weight="n"))
    data = cli("solve", "--users", tmp_path / "crowd.csv", "--weight", "n", "--json")
    assert data["total_power_dbm"] == result.total_power_dbm
    assert result.total_power_dbm != solve(users=tmp_path / "crowd.csv").total_power_dbm
    exec(python_script(result), names := {})
    assert names["result"].total_power_dbm == pytest.approx(result.total_power_dbm)
