import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize, minimize_scalar

from ris_core import InputError, Scenario, solve
from ris_core.methods import PAPER
from ris_core.physics.sites import drops, fronthaul
from ris_core.physics.sites.drops import draw_fleets
from ris_core.physics.sites.ellipses import enclose
from ris_core.physics.sites.site import make_site
from ris_core.solver.batch import solve_batch


def reach(ellipses, points):
    """(cells, points): 1 on the outline."""
    x, y, major, minor, angle = np.array(ellipses).T[..., None]
    local = (points @ [1, 1j] - (x + 1j * y)) * np.exp(-1j * angle)
    return np.hypot(local.real / major, local.imag / minor)


@pytest.mark.parametrize("seed", range(8))
def test_ellipse_has_the_least_area(seed):
    points = np.random.default_rng(seed).normal(size=(4 + 3 * seed, 2)) @ [[2, 1], [0, 1]]

    def slack(v):
        return 1 - ((points @ [[v[0], v[1]], [0, v[2]]] + v[3:]) ** 2).sum(axis=1)

    best = minimize(
        lambda v: -np.log(abs(v[0] * v[2])),
        [0.1, 0, 0.1, 0, 0],
        constraints={"type": "ineq", "fun": slack},
        tol=1e-12,
    )
    ours = enclose(points * 100, np.array([len(points)]))
    assert ours[0, 2] * ours[0, 3] == pytest.approx(1e4 * np.exp(best.fun), rel=1e-4)
    assert reach(ours, points * 100).max() <= 1 + 1e-8


@given(
    st.integers(0, 999),
    st.integers(1, 300),
    st.sampled_from(["hotspots", "uniform"]),
    st.floats(15, 200),
)
def test_cells_cover_their_users_and_count_overlaps(seed, users, layout, radius):
    site = make_site(Scenario(seed=seed, users=users, user_layout=layout, cell_radius_m=radius))
    inside = reach(site.ellipses, site.users_m) <= 1 + 1e-7
    assert inside[site.cell_of_user, np.arange(users)].all()
    assert site.ellipses[:, 2].max() <= radius and site.ellipses[:, 3].min() >= 10
    assert site.overlapping_users == (inside.sum(axis=0) > 1).sum()


@pytest.mark.parametrize("environment", fronthaul.ENVIRONMENTS)
def test_best_elevation_gives_the_widest_coverage(environment):
    def loss_at_unit_radius(degrees):
        return fronthaul.path_loss_db(100.0, 100 * np.tan(np.radians(degrees)), environment)

    stated = fronthaul.ENVIRONMENTS[environment].best_elevation_deg
    best = minimize_scalar(loss_at_unit_radius, bounds=(stated - 9, stated + 9)).x
    assert best == pytest.approx(stated, abs=0.02)


def test_a_lone_user_gets_the_edge_power():
    [uav] = solve(users=[(900, 20)]).uavs
    assert uav.position_m == pytest.approx((900, 20, 15))
    assert uav.demand_mbps == pytest.approx(5 * np.log2(1 + 1e-10 / (10**-17.4 * 5e6)))


def test_a_drop_is_the_same_in_any_batch_and_under_any_slider():
    many = draw_fleets(Scenario(), range(30))
    one = draw_fleets(Scenario(height_m=300, elements=9, bandwidth_mhz=99), range(17, 18))
    assert np.array_equal(many.position_m[17][many.mask[17]], one.position_m[0])
    assert np.array_equal(many.demand_bps[17][many.mask[17]], one.demand_bps[0])


def test_defaults_meet_their_calibration():
    fleet = draw_fleets(Scenario(), range(250))
    assert 8 <= fleet.counts.mean() <= 9
    assert 40 <= np.median(solve_batch(Scenario(), fleet, PAPER).total_dbm) <= 45


def test_too_many_cells_are_refused():
    with pytest.raises(InputError, match=r"500 UAVs.*cell_radius_m"):
        solve(Scenario(users=3000, user_layout="uniform", region_m=5000, cell_radius_m=10))


def test_drops_that_were_made_before_are_not_made_again(monkeypatch):
    scenario, drawn, draw = Scenario(seed=4321), [], drops.draw_users
    monkeypatch.setattr(drops, "draw_users", lambda s, drop: drawn.append(drop) or draw(s, drop))
    first, wider = (drops.draw_fleets(scenario, some) for some in (range(2, 4), range(6)))
    assert drawn == [2, 3, 0, 1, 4, 5] and list(wider.drop) == list(range(6))
    assert np.array_equal(wider.one(3).position_m, first.one(1).position_m)


@pytest.mark.parametrize("most", [1, 3, 5])
def test_cells_grow_until_so_many_uavs_serve_all_users(most):
    scenario = Scenario(max_uavs=most)
    result = solve(scenario)
    site = result.solution.site
    assert len(result.uavs) == most and sum(uav.users for uav in result.uavs) == 100
    x, y, major, minor, angle = site.ellipses[site.cell_of_user].T
    turned = (site.users_m @ [1, 1j] - x - 1j * y) * np.exp(-1j * angle)
    assert np.hypot(turned.real / major, turned.imag / np.maximum(minor, 1e-6)).max() < 1.001
    assert any("cells grew" in warning for warning in result.warnings)
    batch = draw_fleets(scenario, range(4))
    assert batch.position_m[0] == pytest.approx(site.fleet.position_m[0])
    assert set(batch.counts) == {most}


def test_a_limit_on_uavs_that_does_not_bind_changes_nothing():
    usual = solve()
    assert solve(Scenario(max_uavs=len(usual.uavs))).uavs == usual.uavs
    given = solve(Scenario(max_uavs=1), uavs=[(900, 0, 50, 30), (900, 90, 50, 30)])
    assert "all 2 of the given UAVs fly" in " ".join(given.warnings)
