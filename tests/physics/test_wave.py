"""The first lesson's wave, and the baseline of random phases."""

import base64

import numpy as np
import pytest
from own_methods import blend

from ris_core import InputError, Scenario, solve, study
from ris_core.physics import wave
from ris_core.physics.beamforming import array_factor
from ris_core.views.figures.wave import (
    PHASES,
    SOURCE,
    element_phases_rad,
    read_receiver,
    wave_figure,
)


@pytest.mark.parametrize("count", [1, 2, 7, 32])
def test_far_away_the_field_is_the_solvers_array_factor(count):
    phases = np.random.default_rng(count).uniform(0, 2 * np.pi, count)
    far, sines, sine_in = 1e7, np.linspace(-0.99, 0.99, 199), 0.6
    source = far * complex(-sine_in, -np.sqrt(1 - sine_in**2))
    points = far * (sines - 1j * np.sqrt(1 - sines**2))
    field = wave.element_waves(count, source, points) @ np.exp(1j * phases)
    solver = array_factor(np.exp(1j * phases), wave.SPACING * (sines - sine_in))
    assert abs(field) * np.sqrt(far) == pytest.approx(abs(solver), abs=1e-3)
    arrows = [abs(wave.phasors(phases, source, point).sum()) for point in points]
    assert arrows == pytest.approx(abs(solver), abs=1e-3)


def test_a_mirror_sends_the_wave_where_the_law_of_reflection_does():
    angles = np.radians(np.arange(-89, 90, 0.25))
    points = 1e4 * (np.sin(angles) - 1j * np.cos(angles))
    field = wave.element_waves(8, 100 * SOURCE, points).sum(axis=1)
    assert angles[abs(field).argmax()] == pytest.approx(np.arctan2(15, 16), abs=0.005)


@pytest.mark.parametrize("count", [1, 4, 16])
@pytest.mark.parametrize("receiver", [5 - 17j, -22 - 2j, 20 - 23j])
def test_doubling_gains_6_db_steered_and_3_db_at_random(count, receiver):
    def gain(phases, count, drop=0):
        own = element_phases_rad(Scenario(drop=drop), phases, count, receiver)
        return abs(wave.phasors(own, SOURCE, receiver).sum()) ** 2

    assert [gain("steered", count), gain("steered", 2 * count)] == pytest.approx(
        [count**2, 4 * count**2]
    )
    assert np.mean([gain("random", count, d) for d in range(600)]) == pytest.approx(count, rel=0.12)
    for phases, more in (("steered", "+6.0 dB"), ("random", "+3.0 dB")):
        assert more in wave_figure(Scenario(elements=count), phases, receiver)[1]


@pytest.mark.parametrize("phases", PHASES)
def test_the_picture_is_the_sum_of_the_elements_waves(phases):
    scenario, receiver = Scenario(elements=12), 5 - 17j
    figure, _ = wave_figure(scenario, phases, receiver)
    drawn = np.frombuffer(base64.b64decode(figure["field"]), np.int8).reshape(115, 220, 2) @ [1, 1j]
    own, places = element_phases_rad(scenario, phases, 12, receiver), np.linspace(-2.75, 2.75, 12)
    for row, column in np.argwhere(abs(drawn) > 40)[::97]:
        point = complex((column + 0.5) / 5 - 22, -(row + 0.5) / 5)
        lags = 2 * np.pi * (abs(places - SOURCE) + abs(point - places))
        field = (np.exp(1j * (own - lags)) / np.sqrt(np.maximum(abs(point - places), 1))).sum()
        assert abs(np.angle(drawn[row, column] / field)) < 0.03
    total = np.exp(1j * np.array(figure["arrows"])).sum()
    assert f"up to {total.real:.1f}:" in figure["sum"] and abs(total.imag) < 0.01


@pytest.mark.parametrize("text", ["", "5", "5,1", "30,10", "nan,5", "a,b", "1,2,3"])
def test_a_receiver_outside_the_picture_is_refused(text):
    with pytest.raises(InputError, match="receiver must be two numbers"):
        read_receiver(text)


def test_the_random_method_has_the_papers_place_and_a_mean_gain_of_n():
    results = [
        solve(Scenario(elements=64, drop=drop, geometry="full_3d"), "random") for drop in range(150)
    ]
    gains = [10 ** (result.uavs[0].gain_db / 10) for result in results]
    assert np.mean(gains) == pytest.approx(64, rel=0.2)
    first = results[0]
    assert first.ris_position_m == solve(first.scenario).ris_position_m
    assert (solve(first.scenario, "random").phases_rad == first.phases_rad).all()
    assert (solve(first.scenario.replace(seed=1), "random").phases_rad != first.phases_rad).all()
    [row] = study("power-cdf", first.scenario, drops=150, methods=["random"]).rows
    assert row["median_dbm"] == pytest.approx(np.median([r.total_power_dbm for r in results]))


def test_a_users_function_may_still_be_called_random():
    def random(problem):
        return blend(problem)

    assert solve(method=random).total_power_dbm == solve(method=blend).total_power_dbm
