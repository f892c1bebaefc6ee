"""Programs and files made for a release keep working. Change a pin only if it was wrong."""

import csv
import json
from pathlib import Path

import observe
import pytest

import ris_core
from ris_core import Scenario, read_points, read_scenario, solve

FOLDER = Path(__file__).with_name("6c57a95")
PINS = json.loads((FOLDER / "pins.json").read_text(encoding="utf-8"))


def test_names_and_defaults_stay():
    names = PINS["names"]
    assert all(hasattr(ris_core, name) and name in ris_core.__all__ for name in names["__all__"])
    for name in ("METHODS", "STUDIES"):
        assert list(getattr(ris_core, name)[: len(names[name])]) == names[name]
    assert list(solve().to_frame())[: len(names["columns"])] == names["columns"]
    assert Scenario().model_dump().items() >= PINS["defaults"].items()


@pytest.mark.parametrize("name", PINS["signatures"])
def test_arguments_stay_and_new_ones_are_optional(name):
    pinned, now = PINS["signatures"][name], observe.signatures()[name]
    positional = [argument for argument in pinned if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert all(argument in now for argument in pinned)
    for _, kind, default in (argument for argument in now if argument not in pinned):
        assert default != "required" or kind.startswith("VAR_")


@pytest.mark.parametrize("command", PINS["flags"])
def test_flags_stay(command):
    assert set(observe.flags(command)) >= set(PINS["flags"][command])


@pytest.mark.parametrize("command", PINS["keys"])
def test_json_keys_stay(command):
    assert set(observe.keys(command)) >= set(PINS["keys"][command])


@pytest.mark.parametrize("case", PINS["results"])
def test_results_stay(case):
    site, method = case.split(": ")
    now, pinned = observe.numbers(site, method), PINS["results"][case]
    # An iterative search stops a little elsewhere with another build of BLAS.
    levels, meters = (0.01, 1) if method == "optimized" else (1e-4, 1e-3)
    assert now[:3] == pytest.approx(pinned[:3], abs=levels, rel=levels / 100)
    assert now[3:] == pytest.approx(pinned[3:], abs=meters)


def test_studies_and_searches_stay():
    for name, values in observe.searches().items():
        assert values == pytest.approx(PINS["searches"][name], abs=1e-4)


@pytest.mark.parametrize(("kind", "total_dbm"), [("uavs", 40.384713), ("users", 22.661456)])
def test_a_saved_scenario_opens_whole(kind, total_dbm, tmp_path):
    path = FOLDER / f"scenario-with-{kind}.json"
    stored, opened = json.loads(path.read_text(encoding="utf-8")), read_scenario(path)
    assert opened.scenario.model_dump().items() >= stored["scenario"].items()
    assert (opened.method, opened.points.kind) == (stored["method"], kind)
    assert {k: list(v) for k, v in opened.points.columns.items()} == stored["points"]["columns"]
    assert list(opened.points.labels) == stored["points"]["labels"]
    assert opened.solve().total_power_dbm == pytest.approx(total_dbm, abs=1e-5)
    opened.save(tmp_path / "again.json")
    assert read_scenario(tmp_path / "again.json") == opened


def test_an_exported_link_budget_opens_as_its_uavs():
    path = FOLDER / "link-budget.csv"
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    points = read_points(path, "uavs")
    assert points.labels == ("Süd", "=1+1", "a;=1+1;", '<b>"East", 2</b>')
    assert [uav.power_dbm for uav in solve(uavs=points).uavs] == pytest.approx(
        [float(row["power_dbm"]) for row in rows], abs=1e-6
    )
