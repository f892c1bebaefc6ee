"""The explicit channels against the link budget, which never forms them."""

import io

import numpy as np
import pytest
from own_methods import uneven
from scipy.io import loadmat

from ris_core import InputError, Scenario, solve
from ris_core.views.exports import channels_file

REAL = {"geometry": "full_3d"}
PLANAR = REAL | {"elements": 24, "rows": 5, "spacing_wavelengths": 0.5}
SETTINGS = [
    {},
    REAL | {"elements": 600, "drop": 2},
    {"source_antennas": 1, "carrier_ghz": 28, "elements": 1},
    {"source_pointing": "fixed", "boresight_elevation_deg": 50},
    {"phase_bits": 2, "phase_amplitude": True},
    {"beam_squint": True, "bandwidth_mhz": 400},
    PLANAR | {"element_aperture": True, "tilt_deg": 40, "heading_deg": 5},
    PLANAR | {"beam_squint": True, "sway_deg": 1, "phase_bits": 1},
    PLANAR | {"source_height_m": 60, "source_pointing": "fixed", "element_aperture": True},
    {"city": "generated", "height_m": 90, "environment": "dense_urban"},
    {"atmosphere": True, "rain_mm_h": 25, "carrier_ghz": 60},
    {"max_gain_db": 20},
    PLANAR | {"max_gain_db": 60, "element_aperture": True, "phase_bits": 2},
]
NORTH = [(-120, 850, 45, 70), (160, 950, 60, 80), (-40, 1080, 35, 75)]


def carried_mbps(links, phases_rad, amplitudes, power_dbm, noise_dbm, bandwidth_mhz):
    weights = amplitudes * np.exp(1j * phases_rad)
    gain = abs((links["ris_to_uavs"] * weights) @ links["source_to_ris"] @ links["precoder"]) ** 2
    return bandwidth_mhz * np.log2(1 + gain * 10 ** ((power_dbm - noise_dbm) / 10))


def check(result):
    frame, links = result.to_frame(), result.channels()
    budget = (frame[name].to_numpy() for name in ("power_dbm", "noise_dbm", "bandwidth_mhz"))
    carried = carried_mbps(links._asdict(), result.phases_rad, result.amplitudes, *budget)
    assert carried == pytest.approx(frame["demand_mbps"].to_numpy(), rel=1e-8)
    scenario = result.scenario
    assert links.source_to_ris.shape == (scenario.total_elements, scenario.source_antennas)
    assert np.linalg.norm(links.precoder) == pytest.approx(1)


@pytest.mark.parametrize("method", ["paper", "optimized", uneven])
@pytest.mark.parametrize("settings", SETTINGS, ids=lambda settings: ",".join(settings))
def test_each_uav_gets_exactly_its_demand(settings, method):
    check(solve(Scenario(**settings), method))


@pytest.mark.parametrize("method", ["paper", uneven])
def test_and_on_a_site_with_a_bearing(method):
    check(solve(method=method, uavs=NORTH))


def test_the_hops_are_free_space_and_no_precoder_is_better():
    result = solve(Scenario(**REAL), uavs=NORTH)
    links, ris_m = result.channels(), np.array(result.ris_position_m)
    friis = 299_792_458 / 3.5e9 / (4 * np.pi)
    second = friis / np.linalg.norm(np.array(NORTH)[:, :3] - ris_m, axis=1)
    assert abs(links.ris_to_uavs) == pytest.approx(np.tile(second[:, None], 300), rel=1e-3)
    first = friis / np.linalg.norm(ris_m) * 10**0.4
    assert abs(links.source_to_ris) == pytest.approx(first, rel=1e-3)
    best = np.linalg.svd(links.source_to_ris, compute_uv=False)[0]
    assert np.linalg.norm(links.source_to_ris @ links.precoder) == pytest.approx(best)


def test_a_uav_behind_the_surface_has_no_channel():
    result = solve(Scenario(**REAL, element_aperture=True), uavs=[*NORTH, (0, 900, 400, 10)])
    assert list(abs(result.channels().ris_to_uavs).max(axis=1) > 1e-30) == [True] * 3 + [False]


def test_nor_has_a_surface_inside_a_building():
    scenario = Scenario(city="generated", environment="high_rise", height_m=10)
    results = [solve(scenario.replace(ris_x_m=x_m), "manual") for x_m in range(20, 120, 20)]
    indoors = [result.total_power_dbm == np.inf for result in results]
    assert indoors == [not result.channels().source_to_ris.any() for result in results]
    assert any(indoors) and not all(indoors)


@pytest.mark.parametrize("kind", ["mat", "npz"])
def test_files_hold_the_same_matrices(kind, tmp_path):
    def load(file):
        return loadmat(file, squeeze_me=True) if kind == "mat" else np.load(file)

    result = solve(Scenario(**PLANAR))
    result.channels().save(tmp_path / f"links.{kind}")
    saved = load(tmp_path / f"links.{kind}")
    assert all(np.array_equal(saved[k], v) for k, v in result.channels()._asdict().items())
    whole = load(io.BytesIO(channels_file(result, kind)))
    names = ("phases_rad", "amplitudes", "power_dbm", "noise_dbm", "bandwidth_mhz")
    carried = carried_mbps(whole, *(whole[name] for name in names))
    assert carried == pytest.approx(whole["demand_mbps"])


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="direct has no RIS"):
        solve(method="direct").channels()
    with pytest.raises(InputError, match="up to 40,000,000"):
        solve(Scenario(elements=65_536, source_antennas=1024)).channels()
    with pytest.raises(InputError, match=r"\.mat for MATLAB or \.npz"):
        solve().channels().save(tmp_path / "links.csv")
