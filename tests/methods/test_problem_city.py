"""What a user's own method sees of the city."""

import math

import numpy as np
import pytest
from towns import HERE, box, plain_loss, town

from ris_core import Design, InputError, Scenario, solve
from ris_core.physics.propagation import wavelength_m

TOWN = town((box(300, 340), 120), (box(250, 500, 90, 120), 150), (box(5000, 5010), 9))
UAVS, PLACE = [(600, 0, 50, 40), (600, 40, 70, 40), (100, -300, 50, 40)], (20, 10, 60)


def seen(ask, **changes):
    """The result of a method that only asks, and the answer that it got."""
    answers = []

    def look(problem):
        answers.append(ask(problem))
        return Design(PLACE, np.zeros(300))

    return solve(Scenario(**HERE, **changes), look, uavs=UAVS, buildings=TOWN), answers[0]


@pytest.mark.parametrize("changes", [{}, {"reflections": True, "rain_mm_h": 50}])
def test_the_loss_of_a_hop_is_the_one_that_the_budget_counts(changes):
    def both_hops(problem):
        ends = np.vstack([problem.source_position_m, problem.uav_positions_m])
        return problem.path_loss_db(PLACE, ends), problem.building_loss_db(PLACE, ends)

    result, (path_db, building_db) = seen(both_hops, **changes)
    assert building_db[1] > 2 and building_db[3] == 0
    assert path_db[0] + path_db[1:] == pytest.approx([uav.path_loss_db for uav in result.uavs])
    assert building_db[1:] == pytest.approx([uav.building_loss_db for uav in result.uavs])


def test_the_buildings_explain_the_loss_of_any_hop():
    starts = np.random.default_rng(0).uniform([0, -99, 0], [240, 200, 200], (5, 1, 3))
    _, (prisms, loss_db) = seen(
        lambda problem: (problem.buildings, problem.building_loss_db(starts, [u[:3] for u in UAVS]))
    )
    assert sorted(prism.height_m for prism in prisms) == [9, 120, 150]
    expected = [
        [plain_loss(prisms, a, b[:3], wavelength_m(3.5))[0] for b in UAVS] for [a] in starts
    ]
    assert loss_db == pytest.approx(np.array(expected), abs=1e-6)


def test_no_hop_ends_in_a_building():
    _, loss_db = seen(lambda problem: problem.path_loss_db((0, 0, 0), (320, 0, 100)))
    assert loss_db == math.inf


def test_open_ground_has_no_buildings():
    def look(problem):
        assert problem.buildings == () and problem.building_loss_db((0, 0, 0), PLACE) == 0
        return Design(PLACE, np.zeros(300))

    assert solve(method=look).ris_position_m == PLACE


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ((0, 0), r"start must have the shape \(3,\)"),
        ((0, 0, -1), "start must be on or above the ground"),
        ((0, math.nan, 5), r"start\[1\] must be finite"),
        ([(0, 0, 5)] * 2, "must broadcast"),
        ("roof", "start must be numbers"),
    ],
)
def test_a_bad_hop_names_the_method_and_the_argument(start, words):
    with pytest.raises(InputError, match=f"look, on drop 0: .*{words}"):
        seen(lambda problem: problem.path_loss_db(start, problem.uav_positions_m))
