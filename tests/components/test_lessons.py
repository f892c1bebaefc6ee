"""The lessons draw, and their answers are true of the model."""

import numpy as np
import pytest
from calls import ask, figure, text

from components.lessons.texts import LESSONS
from components.lessons.views import VIEWS
from components.lessons.walk import walk
from ris_core import Scenario, ScenarioFile

SCENARIOS = [
    {},
    {"geometry": "full_3d", "elements": 700, "rows": 2, "phase_bits": 1},
    {"users": 1, "elements": 1, "distance_m": 0},
]


def view(name, step=0, **settings):
    return VIEWS[name](ScenarioFile(Scenario(**settings)), step)


@pytest.mark.parametrize("name", LESSONS)
@pytest.mark.parametrize("settings", SCENARIOS)
def test_every_step_of_every_lesson_draws(name, settings):
    for step in range(LESSONS[name].steps + 1):
        reply = ask("lesson", settings=settings, options={"lesson": name, "lesson-step": step})
        assert figure(reply, "lesson-plot")["data"] and "nan" not in text(reply["lesson-numbers"])


def test_sight_stays_unlikely_at_half_the_distance():
    def chance(environment):
        return np.median(view("direct", distance_m=500, environment=environment).chart.series[1].y)

    assert chance("urban") < chance("suburban") < 50


def test_a_higher_ris_moves_toward_the_uavs():
    low, high = (view("placement", height_m=height).chart.series[1].x[0] for height in (100, 200))
    assert low < high


def test_weiszfelds_steps_reach_the_median():
    *_, median, steps = view("median", 40).chart.series
    assert (steps.x[-1], steps.y[-1]) == pytest.approx((median.x[0], median.y[0]), abs=3)


def test_the_cap_does_not_depend_on_n():
    assert (
        view("partition", elements=600).chart.series[-1].labels
        == view("partition", elements=1000).chart.series[-1].labels
    )


def test_the_geometry_first_matters_in_step_3():
    def lines(geometry):
        return [walk(ScenarioFile(Scenario(geometry=geometry)), step).lines for step in (1, 2, 3)]

    assert [a == b for a, b in zip(lines("in_plane"), lines("full_3d"), strict=True)] == [
        True,
        True,
        False,
    ]
