import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from ris_core.methods.paper import assign_bins, reverse_water_fill, round_sizes, xi
from ris_core.methods.weiszfeld import geometric_median

seeds = st.integers(0, 10**6)
TRIANGLE = [(0, 0), (4, 0), (0, 3)]


def median(points, weights=None):
    weights = np.ones(len(points)) if weights is None else np.array(weights, dtype=float)
    return geometric_median(np.array([points], dtype=float), weights[None])[0]


@pytest.mark.parametrize(("uav_height", "expected"), [(45, 0.0233248), (0, 0.0230304)])
def test_xi_matches_the_closed_form(uav_height, expected):
    assert xi(150, 1000, uav_height) == pytest.approx(expected, abs=1e-7)


@given(st.floats(10, 2000), st.floats(0, 5000), st.floats(0, 500))
def test_xi_beats_a_fine_grid(height, ground, uav_height):
    def product(x):
        return ((x * ground) ** 2 + height**2) * (
            ((1 - x) * ground) ** 2 + (height - uav_height) ** 2
        )

    best = product(np.linspace(0, 0.1, 2001)).min()
    assert product(xi(height, ground, uav_height)) <= best * (1 + 1e-9)


@pytest.mark.parametrize(
    ("points", "weights", "expected"),
    [
        (TRIANGLE, None, (0.695789, 0.751176)),  # geom-median 0.1.0
        (TRIANGLE, [5, 1, 1], (0, 0)),  # likewise
        (TRIANGLE, [0, 2, 1], (4, 0)),
        ([(2, 3)], None, (2, 3)),
        ([(0, 0), (2, 2)], None, (1, 1)),
        ([(1, 1), (1, 1), (9, 9)], None, (1, 1)),
        ([(0, 0), (1, 0), (50, 0)], None, (1, 0)),
        ([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)], None, (0, 0)),
    ],
)
def test_geometric_median(points, weights, expected):
    assert median(points, weights) == pytest.approx(expected, abs=1e-6)


def test_median_converges_beside_a_vertex():
    # Just under 120°, the Fermat point is a hair from the vertex and sees each side at 120°.
    half = np.radians(59.99)
    points = [(0, 0), (np.cos(half), np.sin(half)), (np.cos(half), -np.sin(half))]
    assert median(points)[0] == pytest.approx(np.cos(half) - np.sin(half) / np.sqrt(3), rel=1e-5)


@given(seeds)
def test_median_is_no_worse_than_scipy(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(rng.integers(2, 12), 3)) * [100, 10, 1]
    weights = rng.random(len(points))

    def cost(x):
        return weights @ np.linalg.norm(points - x, axis=1)

    best = minimize(cost, points.mean(axis=0), method="Nelder-Mead", tol=1e-10).fun
    assert cost(median(points, weights)) <= best * (1 + 1e-9)


@pytest.mark.parametrize("dims", [2, 3])
def test_a_median_is_the_same_alone_and_in_a_batch(dims):
    rng = np.random.default_rng(dims)
    points = rng.normal(size=(600, 8, dims)) * 10 ** rng.uniform(-3, 2, (600, 1, dims))
    points[:100] = rng.integers(-1, 2, (100, 8, dims))  # with ties and repeats
    weights = rng.integers(0, 4, (600, 8)) + np.eye(8)[0]
    errors = np.array([median(*row) for row in zip(points, weights, strict=True)])
    errors -= geometric_median(points, weights)
    assert (np.abs(errors).max(axis=1) <= 1e-8 * np.ptp(points, axis=1).max(axis=1)).all()


@given(seeds, st.floats(1.02, 3))
def test_water_filling_agrees_with_scipy(seed, room):
    load = np.random.default_rng(seed).uniform(0.01, 1, 2 + seed % 4) ** 2
    cap = room / len(load)
    expected = minimize(
        lambda share: np.log((load / share**2).sum()),
        np.full(len(load), 1 / len(load)),
        method="SLSQP",
        bounds=[(1e-4, cap)] * len(load),
        constraints={"type": "eq", "fun": lambda share: share.sum() - 1},
        tol=1e-14,
    ).x
    assert reverse_water_fill(load, np.array(400 * cap), 400) == pytest.approx(
        400 * expected, abs=0.02
    )


def test_tight_caps_leave_elements_over():
    sizes = reverse_water_fill(np.array([1.0, 0, 8]), np.array(90.5), 400)
    assert round_sizes(sizes[None], np.array([90.5]), 400).tolist() == [[90, 0, 90]]


def test_rounding_is_by_largest_remainder_with_one_element_each():
    sizes = np.array([[3.2, 2.45, 4.35], [0.01, 0, 9.99]])
    assert round_sizes(sizes, np.array([10.0, 10]), 10).tolist() == [[3, 3, 4], [1, 0, 9]]


def test_lowest_bin_holds_its_left_edge():
    deviation = np.array([-1, -0.5, -0.49, 0, 1])
    assert assign_bins(deviation, np.array(1.0), np.array(4)).tolist() == [0, 0, 1, 1, 3]
