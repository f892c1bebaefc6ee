import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import FLEET, random_fleet
from scipy.optimize import minimize, rosen, rosen_der

from ris_core import InputError, Scenario, find_limit, solve
from ris_core.methods import find_method
from ris_core.methods.optimize import phases
from ris_core.methods.optimize.bound import bound, certify
from ris_core.methods.solvers import minimize_lbfgs, split_bandwidth
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch

seeds = st.integers(0, 10**6)
REAL = Scenario(geometry="full_3d")


def random_problem(seed, elements):
    rng = np.random.default_rng(seed)
    along = rng.uniform(-0.5, 0.5, rng.integers(1, 6))
    return (
        np.exp(2j * np.pi * np.outer(along, np.arange(elements))),
        rng.uniform(0.1, 1, len(along)),
        along,
    )


def search(rows, need, along, elements):
    return phases.search(rows[None], need[None], along[None], elements, np.zeros((1, elements)))[0]


def cost(rows, need, weights):
    return (need / abs(weights @ rows.T) ** 2).sum(axis=-1)


@settings(max_examples=60)
@given(
    seeds,
    st.sampled_from(["in_plane", "full_3d"]),
    st.integers(1, 1000),
    st.floats(100, 400),
    st.floats(400, 3000),
    st.floats(10, 200),
)
def test_never_worse_than_any_other_ris_method(seed, geometry, elements, height, distance, band):
    scenario = Scenario(
        seed=seed,
        geometry=geometry,
        elements=elements,
        height_m=height,
        distance_m=distance,
        bandwidth_mhz=band,
    )
    result = solve(scenario, "optimized")
    others = [
        solve(scenario, m).total_power_dbm for m in ("paper", "midpoint", "overhead", "exhaustive")
    ]
    levels = [step.total_power_dbm for step in result.steps]
    assert result.lower_bound_dbm <= result.total_power_dbm <= min(others) + 1e-9
    assert (levels[0], levels[-1]) == pytest.approx((others[0], result.total_power_dbm))
    assert (np.diff(levels) <= 1e-9).all()
    assert sum(uav.bandwidth_mhz for uav in result.uavs) == pytest.approx(band)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_arrays_against_brute_force(seed):
    rows, need, along = random_problem(seed, 4)
    grid = np.array(
        list(itertools.product([0], *[np.linspace(0, 2 * np.pi, 48, endpoint=False)] * 3))
    )
    best = cost(rows, need, np.exp(1j * grid)).min()
    found = np.exp(1j * search(rows, need, along, 4))
    assert certify(rows, need, found) <= best * (1 + 1e-9)
    assert cost(rows, need, found) <= best * 1.001


@given(seeds, st.integers(1, 40))
def test_the_bound_holds_for_any_multipliers(seed, elements):
    rows, need, along = random_problem(seed, elements)
    rng = np.random.default_rng(seed)
    multipliers, diagonal = rng.random(len(need)), rng.uniform(0.5, 2, elements)
    whole = rows.conj().T @ np.diag(multipliers) @ rows / np.sqrt(np.outer(diagonal, diagonal))
    stated = np.sqrt(need * multipliers).sum() ** 2 / np.linalg.eigvalsh(whole)[-1] / diagonal.sum()
    best = np.exp(1j * search(rows, need, along, elements))
    assert bound(rows, need, multipliers, diagonal) == pytest.approx(stated)
    assert max(stated, certify(rows, need, best)) <= cost(rows, need, best) * (1 + 1e-9)


@given(seeds)
def test_the_bandwidth_split_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    loss_db, demand = rng.uniform([[0], [0.2]], [[15], [1.2]], (2, 2 + seed % 5))

    def power(band):
        return np.log((10 ** (loss_db / 10) * band * (2 ** (demand / band) - 1)).sum())

    total = {"type": "eq", "fun": lambda band: band.sum() - 1}
    best = minimize(
        power, demand / demand.sum(), bounds=[(0.01, 1)] * len(demand), constraints=total, tol=1e-13
    )
    assert split_bandwidth(loss_db, demand, 1) == pytest.approx(best.x, abs=1e-4)


def test_the_descent_finds_rosenbrocks_minimum_in_every_row():
    def objective(x, shift):
        return rosen((x - shift).T), np.array([rosen_der(row) for row in x - shift])

    shift = np.arange(8.0)[:, None]
    starts = shift + np.random.default_rng(0).uniform(-1.5, 1.5, (8, 3))
    best, least = minimize_lbfgs(objective, starts, [shift], 1e-3, 500, 1e-14)
    assert best - shift == pytest.approx(1, abs=1e-4) and least.max() < 1e-9


@pytest.mark.parametrize("method", ["optimized", "manual"])
@pytest.mark.parametrize(
    "settings",
    [
        {"elements": 600},
        {"distance_m": 300, "height_m": 70, "element_aperture": True},
        {"elements": 60, "rows": 3, "beam_squint": True, "phase_bits": 3},
        {"max_gain_db": 20},
    ],
)
def test_a_drop_among_longer_fleets_gets_its_own_answer(settings, method):
    scenario = REAL.replace(**settings)
    fleet = draw_fleets(scenario, range(5))
    alone = [solve(scenario.replace(drop=drop), method).total_power_dbm for drop in range(5)]
    assert len(set(fleet.counts)) > 1
    together = solve_batch(scenario, fleet, find_method(method)).total_dbm
    assert together == pytest.approx(alone, abs=0.01)


def test_it_saves_decibels_close_to_the_bound_and_is_deterministic():
    results = [solve(REAL.replace(elements=400, drop=drop), "optimized") for drop in range(25)]
    assert np.median([r.steps[0].total_power_dbm - r.total_power_dbm for r in results]) >= 5
    assert np.median([r.total_power_dbm - r.lower_bound_dbm for r in results]) <= 0.3
    assert solve(results[3].scenario, "optimized").to_dict() == results[3].to_dict()


@given(seeds)
@settings(max_examples=15)
def test_it_keeps_clear_of_uavs_at_its_own_height(seed):
    fleet = random_fleet(seed) * [1, 1, 0, 1] + [0, 0, 145, 0]
    result = solve(REAL, "optimized", uavs=fleet)
    assert np.linalg.norm(fleet[:, :3] - result.ris_position_m, axis=1).min() >= 25


def test_it_flies_to_a_lone_uav():
    result = solve(REAL, "optimized", uavs=[(1000, 100, 100, 50)])
    assert result.ris_position_m == pytest.approx((1000, 100, 150), abs=10)
    assert result.uavs[0].gain_db == pytest.approx(20 * np.log10(300), abs=1e-3)


def test_a_huge_problem_is_refused():
    with pytest.raises(InputError, match="UAVs × elements"):
        solve(Scenario(elements=65_536), "optimized", uavs=random_fleet(0, 100))


def test_the_command_states_the_bounds_scope(cli):
    assert "at this position and bandwidth split" in cli("solve", "--method", "optimized")
    assert cli("solve", "--json")["lower_bound_dbm"] is None


def test_fewest_elements_where_power_is_not_monotonic():
    powers = np.array(
        [solve(REAL.replace(elements=n), "overhead").total_power_dbm for n in range(1, 600)]
    )
    budget = powers.min() + 0.01
    assert powers[-1] > budget + 3  # a bisection would give up here
    limit = find_limit("elements", REAL, "overhead", budget_dbm=budget)
    assert limit.value == 1 + np.flatnonzero(powers <= budget)[0]


@pytest.mark.parametrize(
    ("setting", "step"), [("bandwidth_mhz", -0.01), ("distance_m", 1), ("height_m", 1)]
)
def test_a_limit_works_and_the_next_value_does_not(setting, step):
    limit = find_limit(setting, method="overhead", budget_dbm=45)
    at, past = (
        solve(Scenario(**{setting: limit.value + d}), "overhead").total_power_dbm for d in (0, step)
    )
    assert limit.total_power_dbm == at <= 45 < past


def test_the_farthest_distance_may_lie_beyond_distances_that_fail():
    assert solve(REAL.replace(distance_m=400), "overhead").total_power_dbm > 45
    assert find_limit("distance_m", REAL, "overhead", budget_dbm=45).value > 1000


def test_inverse_says_when_nothing_works_or_applies(cli):
    [row] = cli(
        "inverse", "--find", "bandwidth_mhz", "--budget", "-90", "--method", "direct", "--json"
    )["rows"]
    assert row["value"] is None and row["text"] == "Nothing from 0.1 to 2,000 MHz works."
    assert "Does not apply" in find_limit("distance_m", uavs=FLEET).text
    assert "budget must be" in cli("inverse", "--budget", "lots", code=2)


def test_it_says_why_the_paper_can_look_better():
    crowded = solve(Scenario(height_m=50), "optimized", uavs=[[10, 0, 45, 50]])
    assert any("keeping clear" in warning for warning in crowded.warnings)
    fixed = Scenario(source_pointing="fixed", max_power_dbm=47)
    assert solve(fixed).feasible
    assert "Use the paper's method" in solve(fixed, "optimized").infeasibility.remedy
