"""What a lesson is, and what lessons share."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.scenario import AMPLIFIER, CITY, FADING, FLIGHT, SETTINGS, SURFACE
from ris_core.base.units import Floats, format_db
from ris_core.files.tables import SOURCE_MOVE
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.spec import Axis, Chart, Series
from ris_core.views.figures.frame import round_out

from ..request import solved

GROUND_AXES = Axis("East of the source (m)"), Axis("North (m)")
_IDEAL = {
    n: spec.default
    for n, spec in SETTINGS.items()
    if spec.group in (SURFACE, FADING, CITY, FLIGHT, AMPLIFIER) or n in SOURCE_MOVE
}
DEFAULTS = ScenarioFile()
"""Every lesson starts from the defaults, and asks its question of them."""


class Equation(NamedTuple):
    tex: str
    symbols: dict[str, str]
    """The meaning of each, by its TeX."""


class View(NamedTuple):
    """What a lesson shows for one scenario."""

    equation: Equation
    lines: list[str]
    """What the chart shows, in the markup of `parts.formula`."""
    chart: Chart
    subject: ScenarioFile
    """What to open in Explore."""


class Steps(NamedTuple):
    """A lesson's own slider, for a value that is not a setting."""

    label: str
    first: int
    last: int
    start: int
    pause_ms: int = 300


class Lesson(NamedTuple):
    topic: str
    """Its name in the table of contents."""
    title: str
    text: str
    """The explanation, which must be true wherever the lesson's controls stand."""
    question: str
    answer: Callable[[], str]
    """Computes the answer for `DEFAULTS`, so that trying the question cannot change it."""
    terms: tuple[str, ...]
    """The terms of the glossary that it uses."""
    controls: tuple[str, ...]
    view: Callable[[ScenarioFile, int], View] | None
    """None for the wave, which is not drawn as a chart."""
    steps: Steps | None = None
    is_slow: bool = False
    """It traces reflections, so it is worked out in the pool."""


def power_axis(*curves_dbm: ArrayLike, label: str = "Total power (dBm)") -> Axis:
    """Return an axis in dBm that holds every curve, with round ends so that it seldom moves."""
    levels = np.concatenate([np.ravel(curve) for curve in curves_dbm])
    levels = levels[np.isfinite(levels)]
    return Axis(label, round_out(levels.min() - 1, levels.max() + 1, 10) if len(levels) else None)


def changed(subject: ScenarioFile, **settings: object) -> ScenarioFile:
    return replace(subject, scenario=subject.scenario.replace(**settings))


def ideal(subject: ScenarioFile, **settings: object) -> ScenarioFile:
    """Return the paper's method with an ideal passive surface on open ground, plus `settings`."""
    return replace(changed(subject, **_IDEAL | settings), method="paper", buildings=None)


def power_dbm(subject: ScenarioFile) -> float:
    return solved(subject).total_power_dbm


def more_or_less(change_db: float) -> str:
    """Return a change in words, such as "3.0 dB less"."""
    return f"{format_db(abs(change_db))} dB {'less' if change_db < 0 else 'more'}"


def positions(result: Result) -> Floats:
    return np.array([uav.position_m for uav in result.uavs])


def uav_dots(result: Result) -> Series:
    x, y, _ = positions(result).T
    labels = [uav.label for uav in result.uavs[:30]]
    return Series("UAVs", x, y, kind="markers", width=3, labels=labels)
