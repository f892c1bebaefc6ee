"""Inverse questions: how far can one setting go within a power budget?

Power is not monotonic in N or d_G. So a scan starts from the most ambitious end of the range,
stops at the first value that works, and only then narrows the last step.
"""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from ris_core.base.errors import InputError, quote, unknown_name_error
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.units import format_db
from ris_core.files.buildings import BuildingsLike
from ris_core.files.read import PointsLike
from ris_core.methods import find_method
from ris_core.methods.custom import Designer
from ris_core.methods.method import Method
from ris_core.physics.sites.site import uses_distance
from ris_core.solver.searches.probe import Probe, probing


class Question(NamedTuple):
    title: str
    wants_least: bool
    resolution: float


QUESTIONS = {
    "elements": Question("Fewest elements", True, 1),
    "bandwidth_mhz": Question("Least bandwidth", True, 0.01),
    "distance_m": Question("Farthest distance", False, 1),
    "height_m": Question("Greatest height", False, 1),
}


@dataclass(frozen=True)
class Limit:
    """The answer of `find_limit`.

    Attributes
    ----------
    setting : str
        The setting that was searched.
    value : float or None
        Its most ambitious value that works; None if none does, or the question does not apply.
    total_power_dbm : float or None
        At that value.
    searched : tuple of float or None
        The least and the greatest value that were tried.
    text : str
        The answer and any warnings, for a person.

    Examples
    --------
    >>> from ris_core import find_limit
    >>> find_limit("elements", method="direct").text
    'Does not apply: this method has no RIS.'
    """

    setting: str
    value: float | None
    total_power_dbm: float | None
    searched: tuple[float, float] | None
    text: str

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as plain data.

        Returns
        -------
        dict
            Every attribute.

        Examples
        --------
        >>> from ris_core import find_limit
        >>> find_limit("elements", budget_dbm=45).to_dict()["value"]
        117
        """
        return asdict(self)


def find_limit(
    setting: str,
    scenario: Scenario | None = None,
    method: str | Designer = "paper",
    *,
    budget_dbm: float | None = None,
    users: PointsLike | None = None,
    uavs: PointsLike | None = None,
    buildings: BuildingsLike | None = None,
) -> Limit:
    """Find how far one setting can go within a power budget, with the others held.

    Parameters
    ----------
    setting : {"elements", "bandwidth_mhz", "distance_m", "height_m"}
        The fewest elements and least bandwidth are sought, and the greatest distance and height.
    scenario, method
        As for `solve`.
    budget_dbm : float, optional
        The most total power. By default, the design must be feasible.
    users, uavs, buildings
        As for `solve`.

    Returns
    -------
    Limit
        To one element, 0.01 MHz or 1 m. docs/optimized.md says how fine the search is.

    Examples
    --------
    >>> from ris_core import find_limit
    >>> find_limit("bandwidth_mhz").value
    20.68
    """
    with probing(scenario, users, uavs, buildings) as probe:
        return search_limit(probe, find_method(method), setting, read_budget(budget_dbm))


def read_budget(value: object) -> float | None:
    """Return a budget in dBm from a number or text; None if it is empty."""
    text = "" if value is None else str(value).strip().replace("−", "-")
    try:
        if not text or abs(float(text)) <= 1000:
            return float(text) if text else None
    except ValueError:
        pass
    raise InputError(f"The budget must be a number from -1,000 to 1,000 dBm, not {quote(value)}.")


def search_limit(probe: Probe, method: Method, setting: str, budget_dbm: float | None) -> Limit:
    """Return `find_limit`'s answer for a probe's site."""
    if not isinstance(setting, str) or setting not in QUESTIONS:
        raise unknown_name_error("question", setting, QUESTIONS)
    probe.site(probe.scenario)  # a probe would read a bad site as no link
    if reason := _why_not(probe, method, setting):
        return Limit(setting, None, None, None, f"Does not apply: {reason}.")
    resolution, unit = QUESTIONS[setting].resolution, SETTINGS[setting].unit

    def value(ticks: int) -> float:
        return round(ticks * resolution, 2)

    def works(ticks: int) -> bool:
        reading = probe.read(method, **{setting: value(ticks)})
        return reading.margin_db >= 0 if budget_dbm is None else reading.total_dbm <= budget_dbm

    grid = _grid(probe, method, setting)
    low, high = value(min(grid)), value(max(grid))
    first = next((index for index, ticks in enumerate(grid) if works(ticks)), None)
    if first is None:
        text = f"Nothing from {low:,g} to {high:,g} {unit or setting} works."
        return Limit(setting, None, None, (low, high), text)
    good, bad = grid[first], grid[max(first - 1, 0)]
    while abs(good - bad) > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    power = probe.read(method, **{setting: value(good)}).total_dbm
    edge = ", the end of the range" if first == 0 else ""
    text = f"{value(good):,g} {unit or setting}{edge}, at {format_db(power, 2)} dBm."
    text = " ".join([text, *probe.warnings(method, **{setting: value(good)})])
    return Limit(setting, value(good), power, (low, high), text)


def _why_not(probe: Probe, method: Method, setting: str) -> str | None:
    if setting == "elements" and not method.has_ris:
        return "this method has no RIS"
    if setting == "height_m" and not method.flies:
        return "the direct link has no platform"
    if setting == "distance_m" and not uses_distance(probe.scenario, probe.points):
        return "the file's own coordinates place the points"
    return None


def _grid(probe: Probe, method: Method, setting: str) -> list[int]:
    """Return the values to scan, in units of the resolution, the most ambitious first.

    Steps are 1% and, within the slider's range, no more than the slider's; 8% for slow methods.
    """
    spec, question = SETTINGS[setting], QUESTIONS[setting]
    assert spec.limits and spec.slider
    top = probe.most_elements(method) if setting == "elements" else spec.limits[1]
    ratio = 1.08 if probe.is_slow(method) else 1.01
    bottom = max(spec.limits[0], question.resolution)
    steps = np.geomspace(bottom, top, 2 + int(math.log(top / bottom, ratio)))
    values = [spec.limits[0], getattr(probe.scenario, setting), *steps]
    if not probe.is_slow(method):
        values += [value for value in np.arange(*spec.slider) if value <= top]
    ticks = {round(float(value) / question.resolution) for value in values}
    return sorted(ticks, reverse=not question.wants_least)
