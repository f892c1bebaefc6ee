"""The verdict, the place on the Earth and the limit are the same wherever they are told."""

import csv
import html
import io
import json

import numpy as np
import pytest
from calls import ask, figure, text
from pyproj import Geod
from reference import FLEET
from scipy.io import loadmat
from towns import HERE, box, degrees, town

from ris_core import (
    Design,
    Scenario,
    ScenarioFile,
    compare,
    find_limit,
    read_points,
    solve,
    study,
)
from ris_core.base.points import make_points
from ris_core.base.units import format_ratio
from ris_core.views import exports, report
from ris_core.views.exports import channels_file
from ris_core.views.html_report import html_report

REAL = Scenario(geometry="full_3d")
WALL = town((box(300, 700, 1, 80), 400))
FAR = [(90_000, 0, 30, 0.001)]
# The words of the caveat → a design that it overturns
OVERTURNED = {
    "on a real array, these phases need": (Scenario(), "paper", {"uavs": FLEET}),
    "a real array": (Scenario(**HERE), "paper", {"buildings": town((box(0, 9, 400, 420), 9))}),
    "a drift of 3 m can cost": (
        REAL.replace(**HERE),
        "manual",
        {"uavs": [(1000, -10, 50, 80)], "buildings": town((box(20, 60, 1, 80), 400))},
    ),
    "with 2° of sway, the link is out": (REAL.replace(sway_deg=2), "paper", {}),
    "the near field costs": (Scenario(elements=3000), "paper", {}),
    "radio horizon": (REAL, "paper", {"uavs": FAR}),
    "the air would absorb": (REAL.replace(carrier_ghz=60, max_power_dbm=105), "paper", {}),
    "1 draw of the shadowing in 10": (Scenario(), "direct", {}),
}


def from_csv(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


@pytest.mark.parametrize("words", OVERTURNED)
def test_what_overturns_a_design_is_in_its_verdict_everywhere(words, cli, tmp_path):
    scenario, method, site = OVERTURNED[words]
    result = solve(scenario, method, **site)
    assert result.feasible and result.verdict == "feasible_in_model"
    [caveat] = [caveat for caveat in result.caveats if words in caveat]
    number = [word for word in caveat.split() if word[0].isdigit()][-1]
    assert any(number in warning for warning in result.warnings)

    saved = ScenarioFile(scenario, method, result.points, result.buildings)
    saved.save(tmp_path / "site.json")
    files = {
        kind: {"text": json.dumps(contents.to_dict())}
        for kind in ("points", "buildings")
        if (contents := getattr(saved, kind))
    }
    card = ask("instrument", settings=scenario.changes(), method=method, files=files)["power"]
    sentence = report.verdict(result)
    assert sentence.startswith("Feasible only in this model: ") and caveat in sentence
    assert sentence in text(card) and "'warning'" in str(card) and "'good'" not in str(card)
    assert sentence in cli("solve", tmp_path / "site.json")
    assert sentence in html.unescape(html_report(result).decode())


@pytest.mark.parametrize(
    ("scenario", "site"),
    [
        (Scenario(), {}),
        (Scenario(city="generated", height_m=200), {}),
        (REAL, {"uavs": FLEET}),
        (REAL.replace(sway_deg=0.05), {}),
        (Scenario(elements=600), {}),  # the near field costs under 1 dB of a wide margin
    ],
)
def test_a_sound_design_is_plainly_feasible(scenario, site):
    result = solve(scenario, "optimized", **site)
    assert (result.verdict, result.caveats) == ("feasible", ())


def test_one_uav_has_no_azimuth_to_ignore():
    result = solve(uavs=[(300, 800, 50, 40)])
    assert result.verdict == "feasible"
    assert result.full_3d_power_dbm == pytest.approx(result.total_power_dbm)


def test_a_relay_has_no_azimuth_to_ignore():
    result = solve(None, "df_relay", uavs=FLEET)
    assert result.verdict == "feasible" and result.full_3d_power_dbm is None


def test_a_thin_margin_is_overturned_by_less():
    def with_margin(scenario, margin_db):
        limit_dbm = scenario.max_power_dbm - solve(scenario).margin_db + margin_db
        return solve(scenario.replace(max_power_dbm=limit_dbm))

    near, swaying = Scenario(elements=600), REAL.replace(sway_deg=0.05)
    assert with_margin(near, 0.9).verdict == "feasible"
    assert with_margin(near, 0.5).caveats == ("the near field costs 0.7 dB",)
    assert with_margin(swaying, 4).verdict == "feasible"
    thin = with_margin(swaying, 0.2)
    assert thin.outage_probability < 0.05 and "sway" in thin.caveats[0]
    over = with_margin(REAL.replace(sway_deg=2), -0.1)
    assert (over.verdict, over.caveats) == ("infeasible", ()) and "outage" in over.warnings[-1]


def test_searches_do_not_flatter_either():
    scenario = REAL.replace(sway_deg=2, elements=200, users=20)
    assert "in outage" in find_limit("bandwidth_mhz", scenario).text
    found = compare(Scenario(elements=100), uavs=FLEET[:2])
    for rows in (found["rows"], found["technologies"]["rows"]):
        verdicts = [row["verdict"] for row in rows]
        assert verdicts[0] == "feasible_in_model" and verdicts[2] == "feasible"


@pytest.mark.parametrize("turn_deg", [0, 100])
def test_the_power_on_a_real_array_is_that_of_the_exported_phases(turn_deg):
    turn = np.exp(1j * np.radians(turn_deg))
    uavs = [((z := (x + 1j * y) * turn).real, z.imag, *rest) for x, y, *rest in FLEET]
    result = solve(uavs=uavs)
    rows = from_csv(exports.phases_csv(result))
    design = Design(result.ris_position_m, [float(row["phase_rad"]) for row in rows])
    heading_deg = float(result.warnings[-1].split("heading_deg=")[1].split(",")[0])
    real = solve(REAL.replace(heading_deg=heading_deg), lambda _: design, uavs=uavs)
    assert real.full_3d_power_dbm is None
    carried = [
        result.to_dict()["full_3d_power_dbm"],
        float(rows[-1]["full_3d_power_dbm"]),
        loadmat(io.BytesIO(exports.design_mat(result)))["full_3d_power_dbm"].item(),
        loadmat(io.BytesIO(channels_file(result, "mat")))["full_3d_power_dbm"].item(),
        np.load(io.BytesIO(channels_file(result, "npz")))["full_3d_power_dbm"].item(),
    ]
    assert carried == pytest.approx([real.total_power_dbm] * 5, abs=0.01)
    assert f"{carried[0]:.2f} dBm" in html_report(result).decode()


def geographic_fleet():
    longitude, latitude = np.transpose([degrees(x, y) for x, y, *_ in FLEET])
    _, _, height_m, demand_mbps = np.transpose(FLEET)
    columns = {"longitude": longitude, "latitude": latitude}
    return make_points("uavs", columns | {"height_m": height_m, "demand_mbps": demand_mbps})


@pytest.mark.parametrize("method", ["midpoint", "df_relay"])
@pytest.mark.parametrize(
    ("settings", "site"),
    [
        (HERE, {}),
        (HERE, {"uavs": FLEET}),
        (HERE, {"uavs": geographic_fleet()}),
        ({}, {"uavs": geographic_fleet()}),
        ({}, {"buildings": WALL}),
        ({"source_latitude_deg": -16.8, "source_longitude_deg": 179.999}, {}),
    ],
)
def test_every_place_is_where_a_geodesic_puts_it(settings, site, method):
    result = solve(Scenario(**settings), method, **site)
    data, kind = result.to_dict(), "ris" if result.ris_position_m else "relay"
    source = data["source_longitude_deg"], data["source_latitude_deg"]
    if settings:
        assert source == (settings["source_longitude_deg"], settings["source_latitude_deg"])
    platform = [data[f"{kind}_{key}"] for key in ("position_m", "longitude_deg", "latitude_deg")]
    places = [(u["position_m"], u["longitude_deg"], u["latitude_deg"]) for u in data["uavs"]]
    for (east, north, _), *place in [platform, *places]:
        *_, apart_m = Geod(ellps="WGS84").inv(*degrees(east, north, source), *place)
        assert apart_m < 0.3  # north turns a little from the source to the site's middle
    if result.points and result.points.geographic:
        given = result.points.columns["latitude"]
        assert [uav.latitude_deg for uav in result.uavs] == pytest.approx(given, abs=1e-8)

    [row, *_] = from_csv(exports.budget_csv(result))
    assert float(row["latitude_deg"]) == result.uavs[0].latitude_deg
    assert float(row[f"{kind}_longitude_deg"]) == platform[1]
    assert float(row[f"{kind}_height_m"]) == platform[0][2]
    facts = dict(report.facts(result))
    assert f"{abs(platform[2]):.6f}° " in facts["RIS" if kind == "ris" else "Relay"]
    assert ("assumed" in facts["Source"]) == (not settings)


def test_a_building_is_where_the_answer_says_it_is():
    tower = town((box(300, 340, 100, 140), 400))
    result = solve(Scenario(ris_x_m=500), "manual", buildings=tower)
    assert "inside a building" in result.infeasibility.cause
    place = result.ris_longitude_deg, result.ris_latitude_deg
    assert place == pytest.approx(degrees(320, 120), abs=1e-5)


def test_a_site_in_meters_is_nowhere_on_the_earth():
    result = solve(Scenario(source_latitude_deg=48), uavs=FLEET)
    assert result.ris_latitude_deg is result.source_latitude_deg is None
    assert result.uavs[0].latitude_deg is None and "latitude_deg" not in result.to_frame()
    assert report.place_text((152.2, -5.1, 150)) == "152 m east, 5 m south, 150 m above the ground"


def test_a_link_budget_with_degrees_opens_as_the_same_uavs(tmp_path):
    result = solve(Scenario(**HERE), uavs=geographic_fleet())
    (tmp_path / "budget.csv").write_bytes(exports.budget_csv(result))
    for again in (read_points(tmp_path / "budget.csv"), result.to_frame()):
        assert solve(uavs=again).total_power_dbm == pytest.approx(result.total_power_dbm)


def test_an_absurd_power_is_told_as_out_of_reach():
    facts = dict(report.facts(result := solve(Scenario(bandwidth_mhz=7))))
    assert facts["Verdict"].startswith("Infeasible: out of reach")
    assert f"({format_ratio(-result.margin_db)} times the limit)" in facts["Total power"]
    assert "W)" in dict(report.facts(solve(Scenario(max_power_dbm=40))))["Total power"]
    assert [format_ratio(db) for db in (20, 43, 59.99, 73.5, 200)] == [
        *("100", "20,000", "1 million", "22 million", "10^20")
    ]


LIMITS = [
    {},
    {"source_pointing": "fixed", "max_power_dbm": 50},
    {"max_gain_db": 40, "surface_max_power_dbm": -22},
]


def limit_of(chart, series, axis):
    """The limit that a reader sees for a series: the rule, or the thin line of its color."""
    if chart.rules:
        return chart.rules[0].value
    [line] = [one for one in chart.series if (one.color, one.width) == (series.color, 1)]
    return np.asarray(getattr(line, axis))


@pytest.mark.parametrize("settings", LIMITS)
def test_a_studys_limit_lines_agree_with_its_table(settings):
    scenario = Scenario(**settings)
    cdf = study("power-cdf", scenario, drops=60)
    [chart] = cdf.charts()
    for series, row in zip(chart.series, cdf.rows, strict=False):
        under = np.mean(series.x <= np.max(limit_of(chart, series, "x")))
        assert under == pytest.approx(row["feasible_share"])
    sweep = study("distance", scenario, drops=21, sweep={"distance_m": [500, 1500, 3000]})
    [chart] = sweep.charts()
    for series, method in zip(chart.series, sweep.spec.methods, strict=False):
        most = [row["feasible_share"] > 0.5 for row in sweep.rows if row["method"] == method.name]
        assert list(series.y <= limit_of(chart, series, "y")) == most


def test_the_pages_limit_follows_fixed_antennas():
    settings = {"source_pointing": "fixed"}
    result = solve(Scenario(**settings))
    limit_dbm = result.total_power_dbm + result.margin_db
    assert result.feasible and 52 < result.total_power_dbm < limit_dbm
    assert f"the limit is {limit_dbm:.1f} dBm" in text(
        ask("instrument", settings=settings)["advice"]
    )
    plot = figure(ask("cdf", settings=settings), "cdf")
    color = result.solution.method.color
    [line] = [
        t for t in plot["data"] if t.get("line") == {"color": color, "dash": "dot", "width": 1}
    ]
    assert not plot["layout"]["shapes"] and line["x"][0] == pytest.approx(limit_dbm, abs=1)


def test_a_real_site_is_warned_of_its_ideal_elements():
    result = solve(REAL, uavs=FLEET)
    real = solve(REAL.replace(element_aperture=True), uavs=FLEET)
    [warning] = result.warnings
    assert not real.feasible and f"needs {real.total_power_dbm:.1f} dBm" in warning
    assert not solve(REAL.replace(max_power_dbm=120), uavs=FLEET).warnings
