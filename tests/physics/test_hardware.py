import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import FLEET
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation
from scipy.stats import norm

from ris_core import InputError, Scenario, hardware_costs, solve, study

REAL = Scenario(geometry="full_3d")
ONE = [(913, 47, 52, 40)]
EFFECTS = {
    "phase_bits": 2,
    "phase_amplitude": True,
    "rows": 5,
    "element_aperture": True,
    "tilt_deg": 35,
    "heading_deg": -12,
    "beam_squint": True,
}


def brute_force_dbm(result, weights=None, spherical=False, sway=None):
    """Each UAV's power from a sum over the elements' places in meters."""
    s, ris = result.scenario, np.array(result.ris_position_m)
    turn = Rotation.from_euler("yz", [-s.tilt_deg, s.heading_deg], degrees=True)
    turn = turn if sway is None else sway * turn
    wavelength = 0.299792458 / s.carrier_ghz
    pitch = s.spacing_wavelengths * wavelength
    grid = np.array([(n, r, 0) for r in range(s.rows) for n in range(s.elements)])
    places, facing = turn.apply((grid - grid.mean(axis=0)) * pitch), turn.apply([0, 0, -1])
    weights = result.amplitudes * np.exp(1j * result.phases_rad) if weights is None else weights
    powers, edge_mhz = [], -s.bandwidth_mhz / 2
    for uav in result.uavs:
        ends = np.array([-ris, uav.position_m - ris])
        far = np.linalg.norm(ends, axis=1)
        paths = far[:, None] - (ends / far[:, None]) @ places.T
        loss = far.prod()
        if spherical:
            paths = np.linalg.norm(ends[:, None] - places, axis=2)
            loss = paths.prod(axis=0)
        shift = s.beam_squint * (edge_mhz + uav.bandwidth_mhz / 2) / (1000 * s.carrier_ghz)
        edge_mhz += uav.bandwidth_mhz
        field = (
            weights * np.exp(-2j * np.pi * (1 + shift) / wavelength * paths.sum(axis=0)) / loss
        ).sum()
        gain = abs(field) ** 2 * (10**-3.245 / s.carrier_ghz**2) ** 2 * 16 * 10**0.8
        if s.element_aperture:
            gain *= (4 * np.pi * pitch**2 / wavelength**2) ** 2 * (ends @ facing / far).prod()
        snr = 2 ** (uav.demand_mbps / uav.bandwidth_mhz) - 1
        powers.append(10 * np.log10(snr * 10**-17.4 * uav.bandwidth_mhz * 1e6 / gain))
    return np.array(powers)


def total(powers_dbm):
    return 10 * np.log10((10 ** (powers_dbm / 10)).sum())


def extra_db(**changes):
    return (
        solve(REAL.replace(**changes), uavs=ONE).total_power_dbm
        - solve(REAL, uavs=ONE).total_power_dbm
    )


@pytest.mark.parametrize("method", ["paper", "exhaustive", "optimized"])
@pytest.mark.parametrize("on", [*([name] for name in EFFECTS), list(EFFECTS)], ids="+".join)
def test_each_effect_against_a_brute_force_sum(method, on):
    scenario = REAL.replace(elements=500, **{name: EFFECTS[name] for name in on})
    result = solve(scenario, method, uavs=FLEET)
    assert [uav.power_dbm for uav in result.uavs] == pytest.approx(
        brute_force_dbm(result), abs=1e-6
    )
    exact = total(brute_force_dbm(result, spherical=True)) - result.total_power_dbm
    assert result.near_field_loss_db == pytest.approx(exact, abs=1e-6)
    if "phase_bits" in on:
        assert set(np.round(result.phases_rad / (np.pi / 2), 9)) <= {0, 1, 2, 3}
    if method == "optimized":
        assert result.lower_bound_dbm <= result.total_power_dbm


def test_the_papers_count_hears_only_the_own_sub_array():
    result = solve(REAL.replace(elements=900, **EFFECTS), uavs=FLEET)
    columns, powers = np.tile(np.arange(900), 5), np.zeros(4)
    for part in result.subarrays:
        own = (columns >= part.first_element) & (columns < part.first_element + part.elements)
        alone = brute_force_dbm(result, own * result.amplitudes * np.exp(1j * result.phases_rad))
        powers[list(part.uavs)] = alone[list(part.uavs)]
    assert len(result.subarrays) > 1 and result.paper_estimate_dbm == pytest.approx(total(powers))


@pytest.mark.parametrize(("bits", "loss_db"), [(1, 3.9), (2, 0.9), (3, 0.2)])
def test_rounding_loss(bits, loss_db):
    assert extra_db(phase_bits=bits) == pytest.approx(loss_db, abs=0.06)


def test_evenly_spread_phases_lose_amplitude():
    assert extra_db(phase_amplitude=True) == pytest.approx(5.5, abs=0.1)


def test_rows_are_steered_too():
    assert extra_db(rows=8) == pytest.approx(-20 * np.log10(8))


@pytest.mark.parametrize(("spacing", "gain_db"), [(0.1, -18.0), (0.5, 9.9)])
def test_aperture_before_the_cosines(spacing, gain_db):
    scenario = REAL.replace(element_aperture=True, spacing_wavelengths=spacing)
    assert solve(scenario, "overhead", uavs=[(0, 0, 50, 40)]).uavs[0].aperture_db == pytest.approx(
        gain_db, abs=0.05
    )


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(1, 4), st.booleans(), st.integers(1, 400))
def test_optimized_is_never_worse_than_plain_rounding(drop, bits, lossy, elements):
    smooth = REAL.replace(drop=drop, phase_amplitude=lossy, elements=elements)
    design, step = solve(smooth, "optimized"), 2 * np.pi / 2**bits
    rounded = np.rint(design.phases_rad / step) * step
    amplitude = 0.8 * ((np.sin(rounded - 0.43 * np.pi) + 1) / 2) ** 1.6 + 0.2 if lossy else 1
    plain = total(brute_force_dbm(design, amplitude * np.exp(1j * rounded)))
    coarse = smooth.replace(phase_bits=bits)
    assert (
        solve(coarse, "optimized").total_power_dbm
        <= min(plain, solve(coarse).total_power_dbm) + 1e-6
    )


@pytest.mark.parametrize(
    ("changes", "uavs", "words"),
    [
        ({}, [ONE[0], (900, 0, 200, 40)], "cannot see UAV 2"),
        ({"tilt_deg": 88}, ONE, "cannot see the source"),
    ],
)
def test_a_blind_surface_is_infeasible(changes, uavs, words):
    result = solve(REAL.replace(element_aperture=True, sway_deg=1, **changes), uavs=uavs)
    assert not result.feasible and words in result.infeasibility.cause
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["total_power_dbm"] is None


def test_studies_carry_blind_drops(tmp_path):
    scenario = REAL.replace(element_aperture=True)
    seen, blind = study(
        "sweep", scenario, drops=9, methods=["paper"], sweep={"tilt_deg": [30, 90]}, out=tmp_path
    ).rows
    assert seen["median_dbm"] > 0 and (blind["median_dbm"], blind["feasible_share"]) == (None, 0)


def test_outage_for_one_uav_is_a_normal_tail():
    # Only pitch matters straight below a level array, where the two rays' shifts add.
    result = solve(REAL.replace(sway_deg=0.3), "overhead", uavs=[(0, 0, 50, 40)])
    edge = brentq(lambda u: 20 * np.log10(np.sinc(30 * u) / np.sinc(0.1 * u)) + 3, 0, 0.03)
    assert result.outage_probability == pytest.approx(
        2 * norm.sf(edge / 2 / np.radians(0.3)), abs=0.01
    )


def test_outage_against_turning_the_surface_at_random():
    result = solve(REAL.replace(elements=200, sway_deg=1, sway_margin_db=2, **EFFECTS), uavs=FLEET)
    turns = Rotation.from_rotvec(np.random.default_rng(0).normal(0, np.radians(1), (1000, 3)))
    still = brute_force_dbm(result)
    share = np.mean([(brute_force_dbm(result, sway=turn) - still > 2).any() for turn in turns])
    assert 0.1 < share < 0.9 and result.outage_probability == pytest.approx(share, abs=0.05)


def test_warnings_come_only_when_they_matter():
    default = solve()
    assert default.surface_size_m[0] == pytest.approx(2.57, abs=0.005)
    assert 0 < default.near_field_loss_db < 0.1
    assert not solve(Scenario(geometry="full_3d", max_power_dbm=99), uavs=FLEET).warnings
    assert "2D²/λ = 1,713 m" in solve(Scenario(elements=1000), uavs=ONE).warnings[-1]
    assert (
        "grating lobe at sine −0.26"
        in solve(Scenario(spacing_wavelengths=0.8, elements=20), uavs=ONE).warnings[0]
    )
    assert not solve(Scenario(spacing_wavelengths=0.5, elements=20), uavs=ONE).warnings


def test_the_waterfall_runs_from_ideal_to_real_and_finds_the_periscope():
    scenario = REAL.replace(**EFFECTS)
    steps = hardware_costs(scenario, uavs=FLEET)["waterfall"]
    ends = [solve(one, uavs=FLEET).total_power_dbm for one in (REAL, scenario)]
    assert len(steps) == 7 and [steps[i]["total_power_dbm"] for i in (0, -1)] == ends
    # A mirror's normal bisects the two rays: here straight down, and 45° from it.
    costs = hardware_costs(
        REAL.replace(element_aperture=True, elements=1), "overhead", uavs=[(1000, 0, 150, 40)]
    )
    assert costs["best_tilt_deg"] == 45


@pytest.mark.parametrize(
    "name", ["rows", "element_aperture", "tilt_deg", "heading_deg", "sway_deg"]
)
def test_the_command_stops_where_full_3d_is_needed(cli, name):
    value = "true" if name == "element_aperture" else 2
    assert f"{name} needs geometry=full_3d" in cli("solve", "--set", f"{name}={value}", code=2)


def test_limits():
    with pytest.raises(InputError, match="65,536"):
        REAL.replace(elements=300, rows=219)
    assert Scenario(phase_bits="continuous") == Scenario()


@pytest.mark.parametrize("method", ["paper", "midpoint", "overhead", "exhaustive"])
def test_a_planar_surface_is_the_same_in_a_mirror(method):
    scenario = REAL.replace(elements=500, rows=16, phase_bits=2, phase_amplitude=True)
    one, other = (solve(scenario, method, uavs=np.array(FLEET) * [1, y, 1, 1]) for y in (1, -1))
    assert one.total_power_dbm == pytest.approx(other.total_power_dbm, abs=1e-3)


@pytest.mark.parametrize("more", [{}, {"phase_bits": 1}, {"geometry": "full_3d", "rows": 3}])
def test_exhaustive_search_allows_for_squint(more):
    savings = []
    for drop in range(20, 28):
        scenario = Scenario(beam_squint=True, elements=600, bandwidth_mhz=200, drop=drop, **more)
        whole = solve(scenario.replace(max_subarrays=1)).total_power_dbm
        savings.append(whole - solve(scenario, "exhaustive").total_power_dbm)
    assert min(savings) > -1e-9 and np.median(savings) > 0.5


def test_a_one_sided_surface_costs_nothing_in_front_and_has_no_link_behind():
    sided, low = Scenario(geometry="full_3d", one_sided=True), [(600, 0, 50, 40)]
    ideal = sided.replace(one_sided=False)
    assert solve(sided, uavs=low).total_power_dbm == solve(ideal, uavs=low).total_power_dbm
    high = [*low, (600, 90, 170, 40)]
    assert "cannot see UAV 2" in solve(sided, uavs=high).infeasibility.cause
    assert any("1 of 2 UAVs behind it" in text for text in solve(ideal, uavs=high).warnings)
