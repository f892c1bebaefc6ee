"""Results say where the model stops, and what is luck."""

import threading
from pathlib import Path

import numpy as np
import pytest

from ris_core import Scenario, compare, find_limit, solve
from ris_core.cli import main, output
from ris_core.physics.air import gas_db_per_km
from ris_core.solver.searches import probe

PAIR = [(1000, 20, 50, 80), (1000, -20, 50, 80)]


def warnings(method="paper", at=(1000, 0, 50), **settings):
    return " ".join(solve(Scenario(**settings), method, uavs=[(*at, 5)]).warnings)


def test_gas_absorption_follows_itur_between_all_entries_of_its_table():
    ghz, itur = np.loadtxt(Path(__file__).with_name("itur_gas.csv"), delimiter=",").T
    assert len(ghz) > 100
    assert list(map(gas_db_per_km, ghz)) == pytest.approx(itur, rel=0.02)


def test_a_hop_past_the_horizon_is_named():
    # The rule of thumb is 4.12 km times the root of each height in meters.
    assert "90 km, the hop to UAV 1 passes its radio horizon of 73 km" in warnings(
        at=(90_000, 0, 30)
    )
    assert "horizon" not in warnings(at=(72_000, 0, 30))
    assert "horizon of 23 km" in warnings("direct", at=(25_000, 0, 30))
    assert "hop from the source" in warnings("midpoint", at=(40_000, 0, 2000), height_m=10)


def test_absorption_is_told_from_one_decibel():
    assert "absorb about 17 dB" in warnings(carrier_ghz=60, elements=1000)
    assert "absorb about 15 dB" in warnings("direct", carrier_ghz=60)
    assert "absorb" not in warnings(carrier_ghz=28)
    assert "absorb about 1.1 dB" in warnings(carrier_ghz=28, at=(11_000, 0, 50))


def test_searches_carry_these_warnings_too():
    assert "radio horizon" in find_limit("distance_m", Scenario(height_m=10), budget_dbm=150).text
    assert "absorb" in " ".join(compare(Scenario(carrier_ghz=60), uavs=PAIR)["warnings"])


def test_the_spread_of_the_direct_link_is_that_of_its_seeds(cli):
    draws = [solve(Scenario(seed=seed), "direct", uavs=PAIR).total_power_dbm for seed in range(600)]
    spread = solve(method="direct", uavs=PAIR).spread_dbm
    assert np.less.outer(draws, spread).mean(axis=0) == pytest.approx([0.1, 0.5, 0.9], abs=0.05)
    assert compare(uavs=PAIR)["direct_spread_dbm"] == list(spread)
    assert solve(uavs=PAIR).spread_dbm is None


@pytest.mark.parametrize(
    "command", ["solve --method direct", "compare", "inverse --method direct --find distance_m"]
)
def test_one_number_for_the_direct_link_is_called_a_draw(cli, command):
    assert "one random draw" in cli(*command.split())


@pytest.mark.parametrize("command", ["compare", "hardware", "inverse --find height_m"])
def test_a_search_reports_even_in_the_middle_of_a_solve(command, monkeypatch, capsys):
    reported, solve_now = threading.Event(), probe.solve_site

    def held_up(*arguments):
        assert reported.wait(60)
        return solve_now(*arguments)

    def say(*words, **options):
        print(*words, **options)
        reported.set()

    monkeypatch.setattr(probe, "solve_site", held_up)
    monkeypatch.setattr(output, "QUIET_S", 0)
    monkeypatch.setattr(output, "print", say, raising=False)
    assert main([*command.split(), "--json"]) == 0
    out, err = capsys.readouterr()
    assert "0 designs tried" in err and out.startswith("{")
