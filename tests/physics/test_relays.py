import numpy as np
import pytest
from reference import FLEET
from scipy.optimize import minimize, minimize_scalar

from ris_core import Scenario, compare, find_limit, solve
from ris_core.physics.links.relay import hop_losses_db


def hop_powers_dbm(protocol, rate, noise_dbm, first_db, second_db):
    received_dbm = 10 * np.log10(2 ** (2 * rate) - 1) + noise_dbm
    return received_dbm + np.array(hop_losses_db(protocol, np.array(rate), first_db, second_db))


def milliwatts(*powers_dbm):
    return sum(10 ** (power / 10) for power in powers_dbm)


def test_df_matches_the_published_comparison():
    powers = hop_powers_dbm("df", 4.0, -94, -69.4104, -54.5424)
    assert 10 * np.log10(milliwatts(*powers)) == pytest.approx(-3.395, abs=1e-3)


@pytest.mark.parametrize("rate", [0.01, 1, 4])
def test_af_finds_the_cheapest_pair_of_powers(rate):
    snr = 2 ** (2 * rate) - 1

    def average(log_excess):
        first = snr + np.exp(log_excess)
        second = snr * (first + 1) / (first - snr)
        return (first / 1e-7 + second / 1e-5) * 1e-9 / 2

    best = minimize_scalar(average, bounds=(-20, 20), options={"xatol": 1e-9}).fun
    assert milliwatts(*hop_powers_dbm("af", rate, -90, -70, -50)) == pytest.approx(best)


@pytest.mark.parametrize("method", ["df_relay", "af_relay"])
def test_the_exported_powers_deliver_each_demand(method):
    result = solve(Scenario(relay_antennas=4), method, uavs=FLEET)
    beta, relay = 4 * 10**-3.245 / 3.5**2, np.array(result.relay_position_m)
    for uav in result.uavs:
        noise, sent = 10**-17.4 * uav.bandwidth_mhz * 1e6, milliwatts(uav.relay_power_dbm)
        first = (
            2 * (milliwatts(uav.power_dbm) - sent) * 16 * 10**0.8 * beta / (relay @ relay) / noise
        )
        second = 2 * sent * beta / ((uav.position_m - relay) ** 2).sum() / noise
        snr = min(first, second) if method == "df_relay" else first * second / (first + second + 1)
        assert uav.bandwidth_mhz / 2 * np.log2(1 + snr) == pytest.approx(uav.demand_mbps)


def test_the_df_relay_is_best_placed():
    fleet = np.array(FLEET)

    def power(ground):
        relay = np.append(ground, 150)
        hops = relay @ relay / (16 * 10**0.8) + ((fleet[:, :3] - relay) ** 2).sum(axis=1)
        return np.log((2 ** (2 * fleet[:, 3] / 12.5) - 1) @ hops)

    best = minimize(power, [500, 0], method="Nelder-Mead", tol=1e-9).x
    assert solve(method="df_relay", uavs=FLEET).relay_position_m == pytest.approx(
        [*best, 150], abs=1
    )


@pytest.mark.parametrize(
    ("method", "fixed_w"), [("paper", 0.5 + 1.5 + 168), ("df_relay", 0.6 + 168), ("direct", 0.5)]
)
def test_energy_efficiency(method, fixed_w):
    result = solve(Scenario(hover=True), method, uavs=FLEET)
    drawn_w = milliwatts(result.total_power_dbm) / 1000 / 0.5 + fixed_w
    assert result.efficiency_bit_per_j == pytest.approx(310e6 / drawn_w)


def test_break_even_and_best_n_follow_from_the_square_law():
    one = [(1000, 0, 50, 300)]
    data = compare(method="paper", uavs=one)
    single = milliwatts(solve(Scenario(elements=1), uavs=one).total_power_dbm)
    for row in data["rows"][1:3]:
        assert row["break_even_elements"] == np.ceil(
            np.sqrt(single / milliwatts(row["total_power_dbm"]))
        )
    counts = np.arange(1, 5000)
    assert (
        data["most_efficient_elements"] == counts[(single / counts**2 / 0.5 + 5 * counts).argmin()]
    )


def test_a_break_even_in_the_near_field_says_so():
    limit = find_limit("elements", budget_dbm=solve(method="af_relay").total_power_dbm)
    loss = solve(Scenario(elements=limit.value)).near_field_loss_db
    assert loss > 3 and f"by +{loss:.1f} dB" in limit.text
    assert "near field" not in find_limit("elements").text
