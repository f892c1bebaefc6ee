"""Studies of a metric, of a user's own points, and their samples, each against `solve`."""

import re

import numpy as np
import pandas as pd
import pytest
from own_methods import uneven

from ris_core import InputError, Scenario, ScenarioFile, plot, read_points, solve, study
from ris_core.solver import batch
from ris_core.studies import plan, sample_table

FLEET = [(850, -120, 45, 70), (950, 160, 60, 80)]
FADING = Scenario(users=20, rician_k_db=3, sway_margin_db=2)
READERS = {
    "rate_mbps": lambda result: sum(uav.rate_mbps for uav in result.uavs),
    "served_share": lambda result: result.served_share,
    "outage_probability": lambda result: result.outage_probability,
    "efficiency_bit_per_j": lambda result: result.efficiency_bit_per_j,
}


def highest_m(result):
    """Reads the settings that a built-in metric lets cases share."""
    scenario = result.scenario
    return result.uavs[0].position_m[2] + scenario.height_m + scenario.elements + scenario.drop


def assert_samples_are_solves(found, key, read, **site):
    samples = found.samples()
    assert len(samples) == len(found.rows) * found.drops
    for row in samples.to_dict("records"):
        changes = {name: row[name] for name in (*found.to_dict()["sweep"], "drop")}
        method = uneven if row["method"] == "uneven" else row["method"]
        result = solve(found.scenario.replace(**changes), method, **site)
        expected = [result.total_power_dbm, result.margin_db, result.feasible, read(result)]
        got = [row[name] for name in ("total_power_dbm", "margin_db", "feasible", key)]
        assert got == pytest.approx(expected, rel=1e-6), row


@pytest.mark.parametrize("name", ["rate", "served_share", "outage", "efficiency"])
def test_a_metric_is_sampled_summarized_and_drawn(name):
    methods, sweep = ["paper", "af_relay"], {"elements": [50, 400]}
    found = study("elements", FADING, drops=3, methods=methods, sweep=sweep, metric=name)
    key = found.samples().columns[-1]
    assert key.startswith(name)
    assert_samples_are_solves(found, key, READERS[key])
    groups = found.samples().groupby(["elements", "method"], sort=False)[key]
    table = found.to_frame()
    for lead, values in (("mean", groups.mean()), ("p10", groups.quantile(0.1))):
        assert table[f"{lead}_{key}"].tolist() == pytest.approx(values.tolist())
    [chart] = found.charts()
    medians = groups.median().xs("af_relay", level=1) / (1e6 if "Mbit/J" in chart.y.label else 1)
    assert chart.series[1].y == pytest.approx(medians.tolist())
    assert chart.y.log == (name == "outage") and "limit" not in [r.label for r in chart.rules]
    noun = chart.y.label.removeprefix("Median ").partition(" (")[0]
    assert found.caption.lower().startswith(f"{noun} against elements")
    assert chart.y.label in found.export("tex").decode()


def test_a_function_sees_each_drops_own_result():
    sweep = {"height_m": [100, 200], "elements": [10, 20]}
    found = study("sweep", drops=2, methods="direct", sweep=sweep, metric=highest_m)
    assert_samples_are_solves(found, "highest_m", highest_m)
    heat = found.charts("mean")[0].heat
    assert heat.label == "Mean highest (m)"
    assert heat.z[0, 1] == found.rows[2]["mean_highest_m"]


def test_a_cdf_draws_the_metric_however_small():
    found = study("power-cdf", drops=4, methods="paper", metric=lambda r: r.served_share * 1e-12)
    [line] = plot(found).data
    assert line.x == pytest.approx(sorted(found.samples().metric), rel=1e-3, abs=0)
    assert found.caption.startswith("CDF of the metric") and line.y == (0.25, 0.5, 0.75, 1)


def test_an_outage_of_zero_runs_off_the_log_axis_in_words():
    sweep = {"sway_margin_db": [1, 30]}
    found = study("sweep", FADING, drops=2, methods="paper", sweep=sweep, metric="outage")
    [chart] = found.charts()
    assert [row["median_outage_probability"] > 0 for row in found.rows] == [True, False]
    some, none = chart.series[0].y
    assert 0 < none < chart.y.range[0] < some and "off the axis" in chart.title


def test_the_best_height_for_a_rate_is_where_it_is_greatest():
    found = study("city-height", drops=1, sweep={"height_m": [20, 200]}, uavs=[(900, 0, 300, 50)],
                  metric="rate")  # fmt: skip
    best = found.samples().sort_values("rate_mbps").groupby("environment").last().height_m
    assert "sum rate is greatest" in found.caption
    assert all(f" {name.replace('_', ' ')} {m:g} m" in found.caption for name, m in best.items())


def test_a_functions_name_replaces_no_column():
    def margin_db(result):
        return True

    found = study("power-cdf", drops=1, methods="paper", metric=margin_db)
    assert found.rows[0]["median_metric"] == found.samples().metric[0] == 1
    assert found.samples().margin_db[0] == solve().margin_db


def test_the_power_alone_seeks_no_rate(monkeypatch):
    monkeypatch.setattr("ris_core.physics.links.link.largest_share", pytest.fail)
    assert study("power-cdf", drops=2).rows == study("power-cdf", drops=2, metric="power").rows


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("height", {"metric": "rates"}, "Unknown metric 'rates' (did you mean rate?)"),
        ("height", {"metric": 3}, "Unknown metric 3"),
        ("optimality", {"metric": "rate"}, "optimality takes no other metric"),
        ("rate", {"metric": "power"}, "rate takes no other metric"),
        ("height", {"metric": "outage"}, "set rician_k_db"),
        ("height", {"metric": "outage", "scenario": Scenario(phase_error_deg=9)}, "that varies"),
        ("rate", {"statistic": "paper"}, "use median or mean"),
        ("height", {"metric": READERS["outage_probability"]}, "<lambda>, on drop 0 with direct"),
        ("height", {"metric": lambda result: np.ones((2, 2))}, "return one real number"),
        ("height", {"metric": lambda result: np.nan}, "not nan"),
        ("height", {"metric": lambda result: result.channels()}, "on drop 0 with direct: direct"),
        ("distance", {"uavs": FLEET}, "Your UAVs override distance_m"),
        ("sweep", {"uavs": FLEET, "sweep": {"max_uavs": 3}}, "override max_uavs"),
        ("sweep", {"users": [(900, 0)], "sweep": {"hotspots": 3}}, "override hotspots"),
        ("xi", {"uavs": FLEET, "methods": None}, "xi cannot use your UAVs"),
        ("height", {"samples": True}, "give --out"),
        ("height", {"samples": "mine.csv"}, "True or False"),
        ("xi", {"samples": True, "methods": None}, "xi has no samples"),
    ],
)
def test_what_makes_no_sense_is_refused_in_one_line(name, options, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        study(name, **{"drops": 1, "methods": "direct"} | options)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("kind", ["uavs", "users", "town"])
def test_with_own_points_each_drop_is_a_solve(kind, examples):
    site = {"users": read_points(examples / "users.csv")} if kind == "users" else {"uavs": FLEET}
    if kind == "town":
        site = {"uavs": [(700, 90, 120, 70)], "buildings": examples / "town.geojson"}
    methods = ["paper", "direct", "random", uneven]
    found = study("power-cdf", drops=2, methods=methods, metric="rate", **site)
    assert_samples_are_solves(found, "rate_mbps", READERS["rate_mbps"], **site)
    distinct = found.samples().groupby("method", sort=False).rate_mbps.nunique().tolist()
    assert distinct == [1, 1 if kind == "town" else 2, 2, 2]


def calls_of(monkeypatch, module, name):
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or real(*given))
    return calls


def test_what_no_drop_changes_is_solved_once(monkeypatch):
    sites, results = (calls_of(monkeypatch, batch, name) for name in ("solve_site", "solve_points"))
    [row] = study("deviation-cdf", drops=3000, methods="paper", uavs=FLEET).rows
    assert len(sites) == 1 and row["uavs"] == 3000 * len(FLEET)
    found = study("power-cdf", drops=50, methods="paper", uavs=FLEET, metric=highest_m)
    assert len(results) == 1 and found.samples().highest_m.nunique() == 50


@pytest.mark.parametrize(
    ("settings", "method", "designs"),
    [
        ({}, "paper", 1),
        ({"rician_k_db": 0}, "af_relay", 1),
        ({"phase_error_deg": 20}, "df_relay", 1),
        ({"max_gain_db": 30}, "paper", 3),
    ],
)
def test_outage_is_the_solvers_at_each_limit(monkeypatch, settings, method, designs):
    def outage(result):
        chance = result.solution.outage_at(result.margin_db)
        return float(not result.feasible) if chance is None else chance

    scenario = Scenario(users=20, **settings)
    middle_dbm = 60 - solve(scenario, method).margin_db
    sweep = {"max_power_dbm": middle_dbm + np.array([-9, 0.5, 6])}
    solved = calls_of(monkeypatch, plan, "solve_drops")
    found = study("outage", scenario, drops=2, methods=method, sweep=sweep)
    assert len(solved) == designs
    assert found.scenario.rician_k_db == settings.get(
        "rician_k_db", None if scenario.has_outage else 10
    )
    assert_samples_are_solves(found, "outage_at_limit", outage)
    means = found.samples().groupby("max_power_dbm").outage_at_limit.mean().tolist()
    assert [row["outage_at_limit"] for row in found.rows] == pytest.approx(means)
    assert means[0] > means[-1]


def test_the_manual_has_the_findings_of_both_studies(examples):
    manual = (examples.parent / "docs/studies.md").read_text(encoding="utf-8")
    rates = study("rate", drops=50, sweep={"elements": [100, 300, 400, 1000]}).to_frame()
    outages = study("outage", drops=50)
    rare = outages.to_frame().query("outage_at_limit <= 0.01")
    for method, own in rates.groupby("method"):
        cells = [f"{rate:.0f}" for rate in own.median_rate_mbps]
        least_dbm = rare[rare.method == method].max_power_dbm.min()
        assert f"| `{method}` | {' | '.join(cells)} | {least_dbm:g} |" in manual
    assert "K = 10 dB" in outages.charts()[0].title


def test_a_study_resumes_only_with_the_same_metric_and_points(tmp_path, monkeypatch):
    monkeypatch.setattr("ris_core.Study.save", lambda *_: None)  # figures are slow

    def scaled(factor):
        return lambda result: factor * result.served_share

    def stop(done, _total):
        if done:
            raise KeyboardInterrupt

    def run(progress, **changes):
        options = {"metric": scaled(2), "uavs": FLEET, "out": tmp_path} | changes
        return study("power-cdf", drops=2, methods="paper,random", progress=progress, **options)

    def resumed(**changes):
        counts = []
        samples = run(lambda done, _: counts.append(done), **changes).samples()
        assert samples.equals(run(None, **changes, out=None).samples())
        return counts[0]

    with pytest.raises(KeyboardInterrupt):
        run(stop)
    assert [resumed(metric=scaled(3)), resumed(uavs=FLEET[:1]), resumed()] == [0, 0, 1]


def test_samples_too_many_to_keep_go_to_a_file(tmp_path, monkeypatch):
    def formula(problem):
        return uneven(problem)

    formula.__name__ = "=nan,é"
    options = {"drops": 5, "methods": [formula, "direct"], "metric": "outage", "uavs": FLEET}
    options |= {"scenario": Scenario(phase_error_deg=50), "sweep": {"elements": 20}}
    kept = study("elements", **options).samples()
    monkeypatch.setattr("ris_core.Study.save", lambda *_: None)
    monkeypatch.setattr(sample_table, "MAX_KEPT_ROWS", 9)
    monkeypatch.setattr(sample_table, "_ROWS_PER_WRITE", 2)
    with pytest.raises(InputError, match="samples=True"):
        study("elements", **options, out=tmp_path, samples=True).samples()
    written = pd.read_csv(tmp_path / "elements.samples.csv")
    assert written.outage_probability.isna().sum() == 5
    pd.testing.assert_frame_equal(written, kept.replace("=nan,é", "'=nan,é"))


def test_the_command_takes_a_metric_and_points(cli, examples, tmp_path):
    uavs, saved = examples / "uavs.csv", tmp_path / "saved.json"
    ScenarioFile(points=read_points(uavs)).save(saved)
    quick = ["--drops", 2, "--methods", "paper", "--metric", "served_share"]
    printed = cli("study", "power-cdf", "--uavs", uavs, *quick, "--out", tmp_path, "--samples")
    share = solve(uavs=uavs).served_share
    assert "Median served share" in printed and "uavs.csv" in printed
    written = pd.read_csv(tmp_path / "power-cdf.samples.csv")
    assert written.served_share.tolist() == pytest.approx([share] * 2)
    # A scenario file's own points stay out, as they always have.
    as_json = [*quick, "--json"]
    assert cli("study", "power-cdf", saved, *as_json) == cli("study", "power-cdf", *as_json)
    assert "override distance_m" in cli("study", "distance", "--uavs", uavs, code=2)


@pytest.mark.parametrize("metric", ["power", "rate", "efficiency", "outage"])
def test_a_figure_that_fading_does_not_change_says_so(metric):
    options = {"drops": 2, "methods": "df_relay", "metric": metric, "uavs": FLEET}
    found = study("sweep", sweep={"rician_k_db": [0, 10]}, **options)
    [chart] = found.charts()
    is_flat = np.ptp(chart.series[0].y) == 0
    assert ("without fading" in found.caption) == is_flat == (metric != "outage")
    assert ("Steady link" in chart.title) == (metric == "rate")


def test_the_outage_figure_ends_with_its_last_curve_and_says_what_varies():
    found = study("outage", Scenario(phase_error_deg=20), drops=2, methods="paper,df_relay")
    [chart] = found.charts()
    last_dbm = found.to_frame().query("outage_at_limit >= 0.001").max_power_dbm.max()
    assert last_dbm + 2 < chart.x.range[1] < last_dbm + 4
    assert chart.title == "20° phase error; 2 drops" and "Nothing fades" in found.caption
