import json
import math

import numpy as np
import pytest
from reference import FLEET, random_fleet
from towns import HERE, box, town

from ris_core import Design, Scenario, find_limit, hardware_costs, solve, study
from ris_core.methods import find_method
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import solve_batch
from ris_core.solver.maps import power_map
from ris_core.views import exports, report

REAL = Scenario(geometry="full_3d", max_gain_db=60)
HARDWARE = REAL.replace(
    elements=48,
    rows=3,
    spacing_wavelengths=0.4,
    phase_bits=2,
    phase_amplitude=True,
    element_aperture=True,
    tilt_deg=30,
    source_height_m=12,
    noise_figure_db=12,
)


def by_matrices(result, gains_db):
    """Each UAV's source power and the surface's output in mW, at each gain, for `full_3d`.

    The received signal is h Θ (H v s + n_a) + n, with nothing taken from the solver but its design.
    """
    s, ris = result.scenario, np.array(result.ris_position_m)
    tilt = np.radians(s.tilt_deg)
    along, facing = [np.cos(tilt), 0, np.sin(tilt)], [np.sin(tilt), 0, -np.cos(tilt)]
    row, column = np.divmod(np.arange(s.elements * s.rows), s.elements)
    offsets = s.spacing_wavelengths * (np.outer(column, along) + np.outer(row, [0, 1, 0]))

    def hop(terminal, building_db=0):
        ray = np.subtract(terminal, ris)
        far = np.linalg.norm(ray)
        gain = 10 ** (-3.245 - building_db / 10) / (s.carrier_ghz * far) ** 2
        if s.element_aperture:
            gain *= 4 * np.pi * s.spacing_wavelengths**2 * (ray @ facing) / far
        return np.sqrt(gain) * np.exp(2j * np.pi * offsets @ ray / far)

    first_db, second_db = result.solution.hop_losses_db
    antennas = np.exp(0.7j * np.arange(s.source_antennas))
    first = 10**0.4 * np.outer(hop((0, 0, s.source_height_m), first_db), antennas)
    incident = first @ antennas.conj() / np.sqrt(len(antennas))
    second = np.array([hop(u.position_m, db) for u, db in zip(result.uavs, second_db, strict=True)])
    bands = np.array([uav.bandwidth_mhz for uav in result.uavs]) * 1e6
    snr = 2 ** (np.array([uav.demand_mbps for uav in result.uavs]) * 1e6 / bands) - 1
    thermal, added = 10**-17.4, 10 ** (-17.4 + s.noise_figure_db / 10)
    sources, outputs = [], []
    for gain_db in gains_db:
        theta = 10 ** (gain_db / 20) * result.amplitudes * np.exp(1j * result.phases_rad)
        noise = bands * (thermal + added * (np.abs(second * theta) ** 2).sum(axis=1))
        sources.append(snr * noise / np.abs((second * theta) @ incident) ** 2)
        signal = sources[-1].sum() * (np.abs(theta * incident) ** 2).sum()
        outputs.append(signal + added * bands.sum() * (np.abs(theta) ** 2).sum())
    return np.array(sources), np.array(outputs)


def dbm(milliwatts):
    return 10 * np.log10(milliwatts)


@pytest.mark.parametrize(
    ("geometry", "cap", "expected"),
    [
        ("in_plane", 10, (10, 32.919, 0.788, 32.922)),
        ("in_plane", 40, (40, 2.921, 0.796, 4.998)),
        ("in_plane", 60, (54.585, -11.616, 1.028, 1.258)),
        ("full_3d", 20, (20, 23.702, 1.570, 23.728)),
        ("full_3d", 60, (54.865, -11.107, 1.795, 2.012)),
    ],
)
def test_known_values(geometry, cap, expected):
    r = solve(Scenario(geometry=geometry, max_gain_db=cap), uavs=FLEET)
    found = r.amplifier_gain_db, r.source_power_dbm, r.surface_power_dbm, r.total_power_dbm
    assert found == pytest.approx(expected, abs=1e-3)
    assert set(r.amplitudes) == {1}


@pytest.mark.parametrize("method", ["paper", "optimized", "manual"])
@pytest.mark.parametrize(
    "scenario",
    [REAL.replace(elements=700), HARDWARE, REAL.replace(city="generated", environment="high_rise")],
    ids=["narrow", "hardware", "city"],
)
def test_explicit_matrices_need_the_same_power(scenario, method):
    result = solve(scenario, method)
    [source], [output] = by_matrices(result, [result.amplifier_gain_db])
    assert [uav.power_dbm for uav in result.uavs] == pytest.approx(dbm(source), abs=1e-6)
    assert result.surface_power_dbm == pytest.approx(dbm(output), abs=1e-6)
    assert result.total_power_dbm == pytest.approx(dbm(source.sum() + output), abs=1e-6)
    for uav in result.uavs:
        gains = uav.source_gain_db + uav.gain_db + (uav.aperture_db or 0)
        assert uav.power_dbm == pytest.approx(uav.snr_db + uav.noise_dbm + uav.path_loss_db - gains)
    assert result.lower_bound_dbm is None and "Certificate" not in dict(report.facts(result))


def test_a_users_own_method_is_amplified():
    def uneven(problem):
        links = problem.channels((40, 10, 120))
        cascade = links.ris_to_uavs[0] * (links.source_to_ris @ links.precoder)
        return Design((40, 10, 120), -np.angle(cascade), np.linspace(0, 1, 300), [9, 9, 9, 9])

    result = solve(REAL, uneven, uavs=FLEET)
    [source], [output] = by_matrices(result, [result.amplifier_gain_db])
    assert result.total_power_dbm == pytest.approx(dbm(source.sum() + output), abs=1e-6)


def test_a_results_channels_hold_the_gain():
    result = solve(REAL, uavs=FLEET)
    links, weights = result.channels(), result.amplitudes * np.exp(1j * result.phases_rad)
    gains = np.abs((links.ris_to_uavs * weights) @ links.source_to_ris @ links.precoder) ** 2
    needed = [uav.snr_db + uav.noise_dbm - uav.power_dbm for uav in result.uavs]
    assert dbm(gains) == pytest.approx(needed)


def test_no_gain_in_a_scan_does_better_within_the_limits():
    rng, outcomes = np.random.default_rng(0), set()
    for seed in range(80):
        fleet, scenario = random_fleet(seed), REAL.replace(elements=60, noise_figure_db=15)
        free = solve(scenario.replace(max_gain_db=80), uavs=fleet)
        scenario = scenario.replace(
            max_gain_db=min(80, free.amplifier_gain_db + rng.uniform(-6, 14)),
            max_power_dbm=free.source_power_dbm + 8 + rng.uniform(-5, 14),
            surface_max_power_dbm=free.surface_power_dbm + rng.uniform(-0.5, 0.8),
        )
        result = solve(scenario, uavs=fleet)
        gains = scenario.max_gain_db - np.linspace(0, 40, 801)
        sources, outputs = by_matrices(result, gains)
        allowed = dbm(sources.sum(axis=1)) + 8 <= scenario.max_power_dbm
        allowed &= dbm(outputs) <= scenario.surface_max_power_dbm
        assert result.feasible == allowed.any()
        if not result.feasible:
            cause = result.infeasibility.cause
            over = result.source_power_dbm + 8 > scenario.max_power_dbm
            assert ("source's power limit binds" in cause) == over
            over = result.surface_power_dbm > scenario.surface_max_power_dbm
            assert ("RIS's power limit binds" in cause) == over
            outcomes.add("surface over" if over else "source over")
            continue
        best = dbm(sources.sum(axis=1) + outputs)[allowed].min()
        assert best - 0.02 < result.total_power_dbm <= best + 1e-9
        change = np.sign(round(result.amplifier_gain_db - free.amplifier_gain_db, 6))
        outcomes.add("cap" if result.amplifier_gain_db == scenario.max_gain_db else change)
    assert outcomes == {"surface over", "source over", "cap", -1, 0, 1}


@pytest.mark.parametrize("scenario", [Scenario(), REAL.replace(elements=700), HARDWARE])
def test_no_gain_and_no_noise_is_the_passive_surface(scenario):
    scenario = scenario.replace(sway_deg=0.3 * (scenario.geometry == "full_3d"))
    passive = solve(scenario.replace(max_gain_db=None))
    idle = solve(scenario.replace(max_gain_db=0, noise_figure_db=0, amplifier_power_mw=0))
    for key in ("source_power_dbm", "total_power_dbm", "margin_db", "paper_estimate_dbm"):
        assert getattr(idle, key) == pytest.approx(getattr(passive, key), abs=2e-3)
    assert idle.efficiency_bit_per_j == pytest.approx(passive.efficiency_bit_per_j, rel=1e-3)
    assert passive.amplifier_gain_db is passive.surface_power_dbm is None
    loud = solve(scenario.replace(max_gain_db=10))
    assert loud.outage_probability == passive.outage_probability
    assert loud.near_field_loss_db == pytest.approx(passive.near_field_loss_db, abs=1e-3)


def test_the_elements_own_draw_is_in_the_energy():
    result = solve(Scenario(max_gain_db=30), uavs=FLEET)
    drawn_mw = 2 * 10 ** (result.total_power_dbm / 10) + 5 * 100 + 300 * (5 + 0.417)
    assert result.efficiency_bit_per_j == pytest.approx(310e6 / (drawn_mw / 1000))


def test_the_remedy_for_the_cap_works():
    scenario = Scenario(max_gain_db=5, max_power_dbm=30)
    cap = int(solve(scenario).infeasibility.remedy.split("max_gain_db of ")[1].split()[0])
    assert [solve(scenario.replace(max_gain_db=c)).feasible for c in (cap - 1, cap)] == [
        False,
        True,
    ]
    assert "any gain" in solve(scenario.replace(max_power_dbm=-45)).infeasibility.cause


def test_only_the_limit_that_binds_is_blamed():
    scenario = Scenario(max_gain_db=40, surface_max_power_dbm=-20, source_pointing="fixed")
    cause = solve(scenario).infeasibility.cause
    assert cause.startswith("The RIS's power limit binds") and "antennas" not in cause


def test_optimized_moves_to_meet_the_surfaces_limit():
    free = solve(Scenario(max_gain_db=20), "optimized", uavs=FLEET)
    limited = free.scenario.replace(surface_max_power_dbm=free.surface_power_dbm - 3)
    moved = solve(limited, "optimized", uavs=FLEET)
    assert moved.feasible and not solve(limited, uavs=FLEET).feasible
    assert moved.ris_position_m[0] > free.ris_position_m[0] + 100


@pytest.mark.parametrize(
    ("settings", "site"),
    [
        ({"bandwidth_mhz": 0.1}, {"uavs": [(900, 0, 40, 1e12), (950, 9, 40, 1e-6)]}),
        ({"geometry": "full_3d", "element_aperture": True, "height_m": 20}, {}),
        (HERE, {"buildings": town((box(-9, 60, 1, 50), 500), (box(5, 60, -50, 50), 500))}),
        ({"elements": 1, "surface_max_power_dbm": -100, "noise_figure_db": 60}, {}),
    ],
    ids=["absurd", "blind", "indoors", "tiny"],
)
@pytest.mark.parametrize("method", ["paper", "optimized"])
def test_extremes_are_results(settings, site, method):
    result = solve(Scenario(max_gain_db=80, **settings), method, **site)
    assert not math.isnan(result.total_power_dbm - result.margin_db)
    assert result.feasible or result.infeasibility.cause
    assert json.dumps(result.to_dict(), allow_nan=False) and report.facts(result)


@pytest.mark.parametrize("method", ["paper", "exhaustive", "optimized"])
def test_a_batch_is_its_drops(method):
    batch = solve_batch(REAL, draw_fleets(REAL, range(4)), find_method(method))
    alone = [solve(REAL.replace(drop=drop), method) for drop in range(4)]
    assert batch.total_dbm == pytest.approx([r.total_power_dbm for r in alone], abs=1e-3)


def test_searches_studies_the_map_and_exports_count_the_amplifier():
    scenario = Scenario(max_gain_db=20)
    result = solve(scenario)
    assert find_limit("elements", scenario, budget_dbm=result.total_power_dbm).value == 300
    costs = hardware_costs(scenario.replace(phase_bits=1))["waterfall"]
    assert costs[0]["total_power_dbm"] == result.total_power_dbm
    rows = study("sweep", drops=1, sweep={"max_gain_db": [10, 20]}, methods=["paper"]).rows
    assert rows[1]["median_dbm"] == pytest.approx(result.total_power_dbm)
    found = power_map(result.solution, (-100, -100, 100, 100))
    assert found.power_dbm.min() == pytest.approx(
        solve(scenario, "optimized").total_power_dbm, abs=0.5
    )
    assert b"amplifier_gain_db" in exports.design_mat(result)
    assert b"max_gain_db=20" in exports.python_script(result)
    assert "Those built" in result.warnings[-1]
    assert not solve(Scenario(max_gain_db=10)).warnings


@pytest.mark.parametrize("method", ["optimized", "manual"])
def test_more_bandwidth_never_costs_a_method_that_may_leave_some_unused(method):
    scenarios = [REAL.replace(bandwidth_mhz=mhz, elements=200) for mhz in (150, 400, 2000)]
    *_, paper = steered = [solve(scenario) for scenario in scenarios]
    assert paper.total_power_dbm > steered[1].total_power_dbm + 0.5
    assert "Half of this bandwidth would need" in " ".join(paper.warnings)
    *_, widest = results = [solve(scenario, method) for scenario in scenarios]
    assert np.diff([result.total_power_dbm for result in results]).max() < 0.05
    assert sum(uav.bandwidth_mhz for uav in widest.uavs) < 1000
    assert "of 2,000 MHz" in " ".join(widest.warnings)
    [sources], [output] = by_matrices(widest, [widest.amplifier_gain_db])
    assert 10 * np.log10(sources.sum() + output) == pytest.approx(widest.total_power_dbm)
