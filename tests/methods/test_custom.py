"""A user's function as a method."""

import traceback
from dataclasses import FrozenInstanceError, replace
from functools import partial

import numpy as np
import pytest
from own_methods import blend, uneven

import ris_core
from ris_core import Design, InputError, Scenario, ScenarioFile, find_limit, solve

HARDWARE = {"geometry": "full_3d", "elements": 40, "rows": 3, "phase_bits": 2, "beam_squint": True}
CITY = {"city": "generated", "environment": "high_rise", "source_height_m": 2}
NORTH = [(-120, 850, 45, 70), (160, 950, 60, 80)]


def copycat(problem):
    ours = solve(problem.scenario.replace(phase_bits=None, phase_amplitude=False))
    return Design(ours.ris_position_m, ours.phases_rad, ours.amplitudes)


@pytest.mark.parametrize(
    "settings", [{}, HARDWARE, {"phase_amplitude": True, "drop": 3}, CITY, {"max_gain_db": 30}]
)
def test_the_papers_design_scores_as_the_papers(settings):
    ours, theirs = (solve(Scenario(**settings), method) for method in ("paper", copycat))
    assert theirs.method == theirs.to_dict()["method"] == "copycat"
    assert theirs.total_power_dbm == pytest.approx(ours.total_power_dbm, abs=1e-9)
    assert theirs.amplitudes == pytest.approx(ours.amplitudes)


def test_a_problem_is_read_only_and_in_the_users_terms():
    seen = []
    solve(method=lambda problem: seen.append(problem) or blend(problem), uavs=NORTH)
    [problem] = seen
    assert problem.scenario == Scenario()
    assert np.array_equal(np.c_[problem.uav_positions_m, problem.demands_mbps], NORTH)
    for array in (problem.uav_positions_m, problem.demands_mbps):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(FrozenInstanceError):
        problem.scenario = Scenario()


@pytest.mark.parametrize(
    ("field", "value", "said"),
    [
        ("ris_position_m", (1, 2), r"shape \(3,\)"),
        ("ris_position_m", (1, 2, -3), "above the ground"),
        ("ris_position_m", (1e300, 2, 3), "within 200 km"),
        ("ris_position_m", (160, 950, 60.5), "on UAV 2"),
        ("ris_position_m", (0, 0, 0.5), "on the source"),
        ("phases_rad", np.zeros(299), r"shape \(300,\).*not \(299,\)"),
        ("phases_rad", np.ones(300, complex), "real"),
        ("phases_rad", [0] * 299 + [np.nan], r"\[299\] must be finite"),
        ("phases_rad", None, "numbers"),
        ("phases_rad", [[1], [2, 3]], "numbers"),
        ("amplitudes", np.full(300, 1.001), "from 0 to 1"),
        ("amplitudes", -np.ones(300), "from 0 to 1"),
        ("amplitudes", np.zeros(300), "all 0"),
        ("bandwidths_mhz", [25, 25.1], "add up to 50 MHz"),
        ("bandwidths_mhz", [50, 0], r"\[1\] must be from"),
        ("bandwidths_mhz", [25e6, 25e6], "to 50 MHz"),
        ("bandwidths_mhz", [50], "one for each UAV"),
    ],
)
def test_a_bad_design_names_the_method_the_drop_and_the_field(field, value, said):
    def faulty(problem):
        return replace(blend(problem), **{field: value})

    with pytest.raises(InputError, match=f"^faulty, on drop 7: {field}.*{said}"):
        solve(Scenario(drop=7), faulty, uavs=NORTH)


def test_only_a_design_will_do():
    with pytest.raises(InputError, match=r"<lambda>, on drop 0: return a ris_core\.Design"):
        solve(method=lambda problem: np.zeros((300, 1)))


def test_rounding_past_a_limit_is_forgiven_and_gains_nothing():
    def generous(problem):
        more = {"amplitudes": np.full(300, 1 + 1e-7), "bandwidths_mhz": [25 + 1e-5] * 2}
        return replace(blend(problem), **more)

    fair, given = (solve(method=one, uavs=NORTH).total_power_dbm for one in (blend, generous))
    assert given == pytest.approx(fair, abs=1e-10)


def test_its_own_exception_keeps_its_traceback():
    def broken(problem):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        solve(Scenario(drop=2), broken)
    shown = "".join(traceback.format_exception(caught.value))
    assert "return 1 / 0" in shown and "broken, on drop 2" in shown


def test_names():
    class Tuned:
        def __call__(self, problem):
            return blend(problem)

    def paper(problem):
        return blend(problem)

    assert [solve(method=one).method for one in (partial(blend), Tuned())] == ["blend", "Tuned"]
    with pytest.raises(InputError, match="rename your function"):
        solve(method=paper)


def test_another_height_is_pointed_out():
    def low(problem):
        return replace(blend(problem), ris_position_m=(0, 0, 80))

    assert "flies at 80 m, not at height_m = 150" in solve(method=low).warnings[0]
    assert not solve(method=blend).warnings


def test_every_question_takes_a_function():
    limit = find_limit("elements", method=blend, budget_dbm=45)
    powers = [solve(Scenario(elements=limit.value - k), blend).total_power_dbm for k in (0, 1)]
    assert powers[0] <= 45 < powers[1]
    row = ris_core.compare(method=blend)["rows"][0]
    assert (row["method"], row["total_power_dbm"]) == ("blend", solve(method=blend).total_power_dbm)
    ideal, real = ris_core.hardware_costs(Scenario(phase_bits=1), blend)["waterfall"]
    # One bit keeps (2/π)² of a steered beam.
    assert real["total_power_dbm"] - ideal["total_power_dbm"] == pytest.approx(3.92, abs=0.3)


@pytest.mark.parametrize(
    "fixed",
    [
        lambda problem: Design((0, 0, 150), np.zeros(300)),
        lambda problem: problem.scenario.replace(rows=0),
    ],
)
def test_a_search_does_not_take_a_fault_for_no_link(fixed):
    with pytest.raises(InputError, match="<lambda>, on drop 0"):
        find_limit("elements", method=fixed)


def test_a_scenario_file_solves_with_one_but_never_holds_code(tmp_path):
    assert ScenarioFile(method=uneven).solve().to_dict() == solve(method=uneven).to_dict()
    with pytest.raises(InputError, match="holds no code"):
        ScenarioFile(method=uneven).save(tmp_path / "s.json")
