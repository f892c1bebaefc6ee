"""Fading and phase errors, against closed forms and against draws of whole channels."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import ncx2

from ris_core import InputError, Scenario, solve
from ris_core.views import report

ONE, THREE = [(900, 0, 50, 60)], [(850, -120, 45, 70), (950, 160, 60, 20), (1100, 20, 50, 40)]


def rice(k_db, elements):
    """The gain over N², when N paths in phase each fade."""
    k = 10 ** (k_db / 10)
    return ncx2(2, 2 * k * elements, scale=1 / (2 * (k + 1) * elements))


def gains(result, **draw):
    links, weights = result.channels(**draw), result.amplitudes * np.exp(1j * result.phases_rad)
    return abs((links.ris_to_uavs * weights) @ (links.source_to_ris @ links.precoder)) ** 2


@pytest.mark.parametrize(
    ("method", "changes", "k_db", "elements"),
    [
        ("paper", {"elements": 1}, -20, 1),
        ("paper", {"elements": 8}, 3, 8),
        ("paper", {}, 0, 300),
        ("paper", {"elements": 8, "max_gain_db": 10}, 3, 8),
        ("direct", {"source_antennas": 1}, 6, 1),
        ("direct", {}, 3, 16),
        ("df_relay", {}, 6, 1),
        ("df_relay", {"relay_antennas": 4}, 3, 4),
    ],
)
def test_one_uavs_outage_is_a_noncentral_chi_square(method, changes, k_db, elements):
    result = solve(Scenario(rician_k_db=k_db, **changes), method, uavs=ONE)
    gain = rice(k_db, elements)
    assert 0.01 < result.outage_probability == pytest.approx(gain.cdf(10**-0.3), abs=0.003)
    assert result.fade_margin_db == pytest.approx(-10 * math.log10(gain.ppf(0.01)), abs=0.15)


def test_uavs_fade_independently():
    result = solve(Scenario(rician_k_db=8), "df_relay", uavs=THREE)
    expected = 1 - rice(8, 1).sf(10**-0.3) ** 3
    assert result.outage_probability == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("k_db", [0, 5, 10])
def test_a_rare_outage_of_many_uavs_has_no_floor(k_db):
    fleet = [(900, 20 * place, 50, 5) for place in range(24)]
    solution, gain = (
        solve(Scenario(rician_k_db=k_db), "df_relay", uavs=fleet).solution,
        rice(k_db, 1),
    )
    for chance in (1e-2, 3e-3, 1e-3):
        spare_db = -10 * math.log10(gain.ppf(1 - (1 - chance) ** (1 / 24)))
        assert solution.outage_at(spare_db) == pytest.approx(chance, rel=0.25)


@pytest.mark.parametrize("demand_mbps", [2, 200])
def test_an_af_relay_is_out_when_its_two_hops_together_fall_short(demand_mbps):
    result = solve(Scenario(rician_k_db=3), "af_relay", uavs=[(900, 0, 50, demand_mbps)])
    [uav], relay_m = result.uavs, result.relay_position_m

    def snr(power_dbm, start, end):  # each hop sends twice its mean power, for half the time
        loss_db = 20 * math.log10(math.dist(start, end) * 3.5) + 32.45
        return 2 * 10 ** ((power_dbm + 3 - loss_db - uav.noise_dbm) / 10)

    first = snr(result.source_power_dbm + uav.source_gain_db, (0, 0, 0), relay_m)
    second = snr(uav.relay_power_dbm, relay_m, uav.position_m)
    needed = 2 ** (2 * demand_mbps / 50) - 1
    least = brentq(lambda f: first * second * f / (first + second * f + 1) - needed, 1e-9, 1)
    assert result.outage_probability == pytest.approx(rice(3, 1).cdf(least), abs=0.003)


@pytest.mark.parametrize("elements", [4, 100])
def test_phase_errors_leave_the_mean_gain_of_the_closed_form(elements):
    result = solve(Scenario(elements=elements, phase_error_deg=50), uavs=ONE)
    kept = math.exp(-(math.radians(50) ** 2))
    mean_gain = elements**2 * kept + elements * (1 - kept)
    drawn = gains(result, seed=1, realizations=8000) / gains(result)
    [extra_db] = result.solution.link.outage(
        result.scenario, result.solution.fleet, result.solution.budget
    ).extra_db
    assert drawn.mean() * elements**2 == pytest.approx(mean_gain, rel=0.015)
    assert np.mean(10 ** (-extra_db / 10)) * elements**2 == pytest.approx(mean_gain, rel=0.015)


def test_fading_keeps_the_mean_power_of_a_path():
    result = solve(Scenario(elements=4, rician_k_db=2), uavs=THREE)
    ratio = result.channels(seed=2, realizations=20_000).ris_to_uavs / result.channels().ris_to_uavs
    k = 10**0.2
    assert np.mean(abs(ratio) ** 2, axis=0) == pytest.approx(1, abs=0.03)
    assert ratio.mean(axis=0) == pytest.approx(math.sqrt(k / (k + 1)), abs=0.02)


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("optimized", {"rician_k_db": 6, "phase_error_deg": 25}),
        ("paper", {"phase_error_deg": 40, "rows": 2, "phase_amplitude": True}),
        ("random", {"rician_k_db": 10, "phase_error_deg": 10}),
    ],
)
def test_the_outage_is_that_of_drawn_channels(method, changes):
    scenario = Scenario(geometry="full_3d", elements=24, spacing_wavelengths=0.5, **changes)
    result = solve(scenario, method, uavs=THREE)
    lost_db = -10 * np.log10(gains(result, seed=3, realizations=20_000) / gains(result)).min(axis=1)
    assert 0.03 < result.outage_probability < 0.97
    assert result.outage_probability == pytest.approx(np.mean(lost_db > 3), abs=0.025)
    assert np.mean(lost_db > result.fade_margin_db) == pytest.approx(0.01, abs=0.005)


def test_sway_fading_and_phase_errors_join_and_leave_the_total_alone():
    steady = Scenario(geometry="full_3d", elements=400, element_aperture=True, tilt_deg=30)
    effects = [{"sway_deg": 1}, {"rician_k_db": 8}, {"phase_error_deg": 25}]
    alone = [solve(steady.replace(**one), uavs=ONE) for one in effects]
    together = solve(steady.replace(**effects[0], **effects[1], **effects[2]), uavs=ONE)
    assert {r.total_power_dbm for r in (*alone, together)} == {
        solve(steady, uavs=ONE).total_power_dbm
    }
    # On a large array the last two only take a share of the gain.
    lost_db = 10 * math.log10((1 + 10**-0.8) * math.exp(math.radians(25) ** 2))
    tighter = solve(steady.replace(sway_deg=1, sway_margin_db=3 - lost_db), uavs=ONE)
    assert together.outage_probability > alone[0].outage_probability + 0.03
    assert together.outage_probability == pytest.approx(tighter.outage_probability, abs=0.02)


@pytest.mark.parametrize(
    ("room_db", "raised"),
    [(-5, "sway_margin_db and max_power_dbm"), (1, "sway_margin_db and max_power_dbm"),
     (9, "sway_margin_db")],
)  # fmt: skip
def test_the_words_on_outage_count_only_the_room_that_the_limit_leaves(room_db, raised):
    scenario = Scenario(rician_k_db=-3)
    result = solve(scenario.replace(max_power_dbm=60 - solve(scenario).margin_db + room_db))
    assert f"Raise {raised} to leave the fade margin of" in result.warnings[-1]
    assert ("which the limit allows" in report.verdict(result)) == (room_db == 9)
    mild = report.outage(solve(result.scenario.replace(rician_k_db=4)))
    short = "100.0% of the time at the limit, which leaves no room for the 3 dB margin"
    assert (short if room_db < 3 else "at a 3 dB margin, and 0.0% at the limit") in mild


def test_fading_overturns_a_verdict_until_there_is_a_margin_for_it():
    faded = solve(Scenario(rician_k_db=-3))
    assert (faded.feasible, faded.verdict) == (True, "feasible_in_model")
    assert faded.caveats[0].startswith("with fading at K = -3 dB, the link is out")
    assert f"for 1%, is {faded.fade_margin_db:.1f} dB" in report.outage(faded)
    spared = solve(faded.scenario.replace(sway_margin_db=faded.fade_margin_db))
    assert spared.verdict == "feasible" and 0.009 < spared.outage_probability <= 0.01


def test_what_does_not_vary_has_no_outage():
    for result in (solve(), solve(Scenario(phase_error_deg=20), "df_relay")):
        assert result.outage_probability is result.fade_margin_db is None


def test_realizations_are_seeded():
    result = solve(Scenario(elements=8, rician_k_db=5, phase_error_deg=10))
    one, few = (result.channels(7, count).ris_to_uavs for count in (None, 3))
    assert one == pytest.approx(few[0], rel=1e-12, abs=0) and one.shape == few.shape[1:]
    assert not np.allclose(one, result.channels(8).ris_to_uavs, atol=0)


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        ({"seed": -1}, "seed must be a whole number from 0"),
        ({"seed": "a"}, "seed must be"),
        ({"realizations": 0}, "realizations must be a whole number from 1 to 22,222, not 0"),
        ({"realizations": 10**9}, "realizations must be"),
    ],
)
def test_a_bad_draw_is_refused(draw, words):
    with pytest.raises(InputError, match=words):
        solve().channels(**draw)
