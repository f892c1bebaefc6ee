import numpy as np
import pytest
from reference import FLEET
from scipy.optimize import minimize

from ris_core import Scenario, solve, study
from ris_core.files.read import as_points
from ris_core.methods.technologies import TECHNOLOGIES
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch
from ris_core.solver.searches import contest
from ris_core.solver.searches.probe import Probe
from ris_core.views.contest import contest_table, winners_charts

TOWERS = Scenario(city="generated", environment="high_rise", height_m=250, max_gain_db=30)


def by_name(found):
    return {row["technology"]: row for row in found["rows"]}


def test_each_is_at_least_as_good_as_its_own_method():
    found = contest.contest(Probe(TOWERS))
    rows, free = by_name(found), TOWERS.replace(free_height=True)
    for name, scenario in (
        ("amplifying_ris", free),
        ("passive_ris", free.replace(max_gain_db=None)),
    ):
        assert rows[name]["radiated_dbm"] == solve(scenario, "optimized").total_power_dbm
    for name in ("df_relay", "af_relay", "direct"):
        assert rows[name]["radiated_dbm"] < solve(free, name).total_power_dbm
    assert all(row["position_m"][2] <= 250 for row in found["rows"][:4])
    assert (found["least_radiated"], found["least_drawn"]) == ("amplifying_ris", "df_relay")
    table = contest_table(found).rows
    assert "★" in table[1][1] and "★" in table[2][2] and str(table).count("★") == 2


def test_drawn_power_and_the_assumptions_that_decide_it():
    found = contest.contest(Probe(Scenario(), as_points(None, FLEET)))
    own_mw = [1500, 1500 + 300 * 0.417, 100, 100, 0]
    for row, more in zip(found["rows"], own_mw, strict=True):
        drawn_mw = 2 * 10 ** (row["radiated_dbm"] / 10) + 500 + more
        assert row["drawn_dbm"] == pytest.approx(10 * np.log10(drawn_mw))
    assert by_name(found)["amplifying_ris"]["amplifier_gain_db"] == 10
    usual, thrifty = (contest.contest(Probe(Scenario(element_power_mw=mw))) for mw in (5, 0.01))
    assert (usual["least_drawn"], thrifty["least_drawn"]) == ("df_relay", "amplifying_ris")
    assert "0.01 mW an element" in " ".join(thrifty["assumptions"])


def test_the_relays_place_and_bands_match_scipy():
    uavs = np.array(FLEET, float)

    def total_dbm(x):
        place, bands = x[:3] * 100, 50e6 * np.exp(x[3:]) / np.exp(x[3:]).sum()
        hops = place @ place / (16 * 10**0.8) + ((uavs[:, :3] - place) ** 2).sum(axis=1)
        snr = 2 ** (2 * uavs[:, 3] * 1e6 / bands) - 1
        return 10 * np.log10((snr * 10**-17.4 * bands / 2 * hops * 3.5**2 * 10**3.245).sum())

    best = minimize(total_dbm, [9, 0, 0.5, 0, 0, 0, 0]).fun
    row = by_name(contest.contest(Probe(Scenario(), as_points(None, FLEET))))["df_relay"]
    assert row["radiated_dbm"] == pytest.approx(best, abs=0.01)


def test_what_is_infeasible_cannot_win():
    found = contest.contest(Probe(Scenario(max_power_dbm=-30)))
    assert found["least_radiated"] is found["least_drawn"] is None


@pytest.mark.parametrize("technology", TECHNOLOGIES[2:], ids=lambda one: one.name)
def test_padding_changes_no_drop(technology):
    scenario = Scenario(free_height=True)
    batch = solve_batch(scenario, draw_fleets(scenario, range(3)), technology.method)
    alone = [Probe(scenario).read(technology.method, drop=drop).total_dbm for drop in range(3)]
    assert len(set(batch.uavs)) > 1 and batch.total_dbm == pytest.approx(alone, abs=1e-6)


def test_the_study_of_one_drop_is_the_grid_of_that_site(monkeypatch):
    monkeypatch.setattr(contest, "DISTANCES_M", (500, 8000))
    monkeypatch.setattr(contest, "CAPS_DB", (0, 30))
    rows = contest.contest_grid(Probe(Scenario()))
    found = study("winners", drops=1, sweep={"distance_m": [500, 8000], "max_gain_db": [0, 30]})
    for ours, theirs in zip(rows, found.rows, strict=True):
        assert ours == pytest.approx({key: theirs[key] for key in ours}, abs=1e-3)
    radiated, drawn = (
        {(x, y): s.name for s in chart.series for x, y in zip(s.x, s.y, strict=True)}
        for chart in winners_charts(rows)
    )
    assert (radiated[8000, 0], radiated[500, 30]) == ("DF relay", "Amplifying RIS")
    assert set(drawn.values()) == {"DF relay"}
    placed = contest.contest_grid(Probe(Scenario(), as_points(None, FLEET)))
    assert len({row["distance_m"] for row in placed}) == 1


def test_compare_has_it_under_its_own_key(cli):
    data = cli("compare", "--json")
    assert [row["method"] for row in data["rows"]] == ["paper", "df_relay", "af_relay", "direct"]
    assert data["technologies"] == contest.contest(Probe(Scenario()))
