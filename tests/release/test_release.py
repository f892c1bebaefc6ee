"""Programs and files made for a release keep working. Change a pin only if it was wrong."""

import csv
import json
from functools import cache
from pathlib import Path

import observe
import pytest

import ris_core
from ris_core import Scenario, read_buildings, read_points, read_scenario, solve

FOLDER = Path(__file__).parent
PINS = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(FOLDER.glob("*/pins.json"))
}
# What two releases both pin is observed once.
flags, keys, numbers, searches = map(
    cache, (observe.flags, observe.keys, observe.numbers, observe.searches)
)


def each_pin(section):
    """Run a test on each `name` of a section, with what a release `pinned`."""
    cases = [case for pins in PINS.values() for case in pins.get(section, {}).items()]
    cases.sort(key=lambda case: case[0])  # so that one process gets both of a pair
    return pytest.mark.parametrize(("name", "pinned"), cases, ids=[name for name, _ in cases])


@pytest.mark.parametrize("release", PINS)
def test_names_and_defaults_stay(release):
    names = PINS[release]["names"]
    assert all(hasattr(ris_core, name) and name in ris_core.__all__ for name in names["__all__"])
    for name in ("METHODS", "STUDIES"):
        assert list(getattr(ris_core, name)[: len(names[name])]) == names[name]
    assert list(solve().to_frame())[: len(names["columns"])] == names["columns"]
    assert Scenario().model_dump().items() >= PINS[release]["defaults"].items()


@each_pin("signatures")
def test_arguments_stay_and_new_ones_are_optional(name, pinned):
    now = observe.signatures()[name]
    positional = [argument for argument in pinned if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert all(argument in now for argument in pinned)
    for _, kind, default in (argument for argument in now if argument not in pinned):
        assert default != "required" or kind.startswith("VAR_")


@each_pin("members")
def test_attributes_stay(name, pinned):
    assert set(observe.members()[name]) >= set(pinned)


@each_pin("flags")
def test_flags_stay(name, pinned):
    assert set(flags(name)) >= set(pinned)


@each_pin("keys")
def test_json_keys_stay(name, pinned, monkeypatch):
    if name.startswith("reproduce"):  # its figures are slow, and tests/studies draws them
        monkeypatch.setattr("ris_core.Study.save", lambda *_: [])
    assert set(keys(name)) >= set(pinned)


@each_pin("results")
def test_results_stay(name, pinned):
    site, method = name.split(": ")
    now = numbers(site, method)
    # An iterative search stops a little elsewhere with another build of BLAS.
    levels, meters = (0.01, 1) if method in ("optimized", "manual") else (1e-4, 1e-3)
    assert now[:3] == pytest.approx(pinned[:3], abs=levels, rel=levels / 100)
    assert now[3:] == pytest.approx(pinned[3:], abs=meters)


@each_pin("workbench")
def test_own_methods_and_their_channels_stay(name, pinned):
    assert observe.workbench(name) == pytest.approx(pinned, abs=1e-4)


@each_pin("searches")
def test_studies_and_searches_stay(name, pinned):
    assert searches()[name] == pytest.approx(pinned, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "total_dbm"),
    [
        ("6c57a95/scenario-with-uavs.json", pytest.approx(40.384713, abs=1e-5)),
        ("6c57a95/scenario-with-users.json", pytest.approx(22.661456, abs=1e-5)),
        ("850909d/scenario-with-buildings.json", pytest.approx(66.936, abs=0.01)),
    ],
)
def test_a_saved_scenario_opens_whole(name, total_dbm, tmp_path):
    path = FOLDER / name
    stored, opened = json.loads(path.read_text(encoding="utf-8")), read_scenario(path)
    assert opened.scenario.model_dump().items() >= stored["scenario"].items()
    assert (opened.method, opened.points.kind) == (stored["method"], stored["points"]["kind"])
    assert {k: list(v) for k, v in opened.points.columns.items()} == stored["points"]["columns"]
    assert list(opened.points.labels) == stored["points"]["labels"]
    if stored["format"] == 2:
        assert opened.buildings == read_buildings(path.with_name("town.geojson"))
        assert opened.buildings.to_dict().items() >= stored["buildings"].items()
    assert opened.solve().total_power_dbm == total_dbm
    opened.save(tmp_path / "again.json")
    assert read_scenario(tmp_path / "again.json") == opened


def budget_rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_an_exported_link_budget_opens_as_its_uavs():
    path = FOLDER / "6c57a95/link-budget.csv"
    points = read_points(path, "uavs")
    assert points.labels == ("Süd", "=1+1", "a;=1+1;", '<b>"East", 2</b>')
    assert [uav.power_dbm for uav in solve(uavs=points).uavs] == pytest.approx(
        [float(row["power_dbm"]) for row in budget_rows(path)], abs=1e-6
    )


def test_a_link_budget_among_buildings_opens_as_its_uavs():
    path = FOLDER / "850909d/link-budget.csv"
    saved, points = read_scenario(path.with_name("scenario-with-buildings.json")), read_points(path)
    assert points.labels == saved.points.labels
    result = solve(saved.scenario, saved.method, uavs=points, buildings=saved.buildings)
    for uav, row in zip(result.uavs, budget_rows(path), strict=True):
        assert uav.position_m == tuple(float(row[key]) for key in ("x_m", "y_m", "height_m"))
        assert uav.demand_mbps == pytest.approx(float(row["demand_mbps"]))
