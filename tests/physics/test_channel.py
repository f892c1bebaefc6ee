import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from ris_core import Scenario
from ris_core.physics.beamforming import (
    array_factor,
    half_power_width,
    steered_gain,
    subarrays_gain,
)
from ris_core.physics.links.direct import excess_loss_db
from ris_core.physics.propagation import free_space_gain_db, pattern_dbi, source_gain_dbi


@pytest.mark.parametrize(
    ("azimuth", "elevation", "dbi"),  # pycraf 2.1.0 and Sionna RT agree on these
    [(0, 0, 8), (32.5, 0, 5), (60, 30, -4.78107), (180, 0, -22), (0, 90, -15.00592)],
)
def test_antenna_pattern(azimuth, elevation, dbi):
    assert pattern_dbi(azimuth, elevation) == pytest.approx(dbi, abs=1e-5)


def test_fixed_boresight_turns_the_pattern():
    scenario = Scenario(
        source_pointing="fixed", boresight_azimuth_deg=90, boresight_elevation_deg=45
    )
    gains = source_gain_dbi(scenario, np.array([[0.0, 5, 5], [0, 5, 0]]))
    assert gains == pytest.approx([8, 8 - 12 * (45 / 65) ** 2])


def test_reference_loss_is_friis():
    friis = 20 * np.log10(299_792_458 / 3.5e9 / (4 * np.pi * 700))
    assert free_space_gain_db(700, 3.5) == pytest.approx(friis, abs=0.005)


def test_beamwidth():
    edge = brentq(
        lambda u: abs(array_factor(np.ones(300), np.array([0.1 * u]))[0]) ** 2 - 300**2 / 2,
        0,
        0.03,
    )
    assert 2 * np.degrees(np.arcsin(edge)) == pytest.approx(
        1.69, abs=0.005
    )  # phased-array-modeling
    assert half_power_width(300, 0.1) == pytest.approx(2 * edge, rel=1e-3)


@given(st.integers(1, 700))
def test_array_factor_is_the_plain_sum(count):
    rng = np.random.default_rng(count)
    weights = rng.random(count) * np.exp(1j * rng.uniform(0, 7, count))
    cycles = rng.uniform(-2, 2, 9)
    terms = np.exp(2j * np.pi * np.outer(cycles, np.arange(count)))
    assert array_factor(weights, cycles) == pytest.approx(terms @ weights, abs=1e-8)
    assert steered_gain(count, 1, cycles) == pytest.approx(abs(terms.sum(axis=1)) ** 2, abs=1e-6)


def test_direct_link_mixes_sight_and_shadow():
    rng, count = np.random.default_rng(0), 200_000
    luck = np.column_stack([rng.random(count), rng.standard_normal((count, 2))])
    position = np.tile([1000, 0, 1000 * np.tan(np.radians(5))], (count, 1))
    excess = excess_loss_db(Scenario(), position, luck)
    sight = 1.2 - 1.2 / (1 + (5 / 24.3) ** 1.229)
    mean, sigma = 7.7 / (0.059 + 0.188), -7.24 / (-1.006 + 0.394)
    assert excess.mean() == pytest.approx((1 - sight) * mean, abs=0.1)
    assert excess[luck[:, 0] > sight].std() == pytest.approx(np.hypot(sigma, 10), abs=0.1)


@pytest.mark.parametrize("elements", [[[30]], [[7, 0, 12], [30, 0, 0], [0, 1, 29]]])
def test_subarrays_in_closed_form_match_the_plain_sum(elements):
    rng, elements = np.random.default_rng(0), np.array(elements)
    aims = rng.uniform(-2, 2, elements.shape)
    # On an aim, on its grating lobe, and anywhere.
    cycles = np.hstack([aims, aims + 1, rng.uniform(-2, 2, (len(aims), 5))])
    for sizes, own, targets, gain in zip(
        elements, aims, cycles, subarrays_gain(elements, aims, cycles), strict=True
    ):
        turns = (targets[:, None] - np.repeat(own, sizes)) * np.arange(sizes.sum())
        assert gain == pytest.approx(abs(np.exp(2j * np.pi * turns).sum(axis=1)) ** 2)
