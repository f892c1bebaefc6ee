"""Lessons on the beam."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, format_db, to_db
from ris_core.methods import PAPER
from ris_core.physics.beamforming import half_power_width
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import chunk_size, solve_batch
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.spec import GRAY, Axis, Chart, Rule, Series, method_series
from ris_core.views.figures.beam import Overlay, beam_chart
from ris_core.views.report import partition_text

from ..request import solved
from .lesson import (
    DEFAULTS,
    Equation,
    Lesson,
    View,
    changed,
    ideal,
    more_or_less,
    power_axis,
    power_dbm,
)

COUNTS = np.array([50, 100, 150, 200, 250, 300, 400, 500, 600, 700, 800, 1000])
SPLIT_EQUATION = Equation(
    r"N_i = \min\left(kN,\ \sqrt[3]{2 A_i / \mu}\right)",
    {
        "N_i": "the elements of sub-array $i$",
        "A_i": "the power that its UAVs would need with a gain of 1",
        "kN": "the most elements whose beam still holds a group",
        r"\mu": "chosen so that the sub-arrays share all $N$ elements",
    },
)
_PEAK_AND_WIDTH = Equation(
    r"g_\text{peak} = N^2, \qquad \Delta\varphi_\text{HPBW} = \frac{0.8858}{N \bar d}",
    {
        r"g_\text{peak}": "the most gain",
        "N": "elements",
        r"\bar d": "their spacing in wavelengths",
        r"\Delta\varphi_\text{HPBW}": "the beam's width at half its peak power, in sin-AoD",
    },
)
_DROPS = 100


def _width(subject: ScenarioFile, _: int) -> View:
    subject = ideal(subject, max_subarrays=1)
    result = solved(subject)
    count, spacing = subject.scenario.elements, subject.scenario.spacing_wavelengths
    half = solved(changed(subject, elements=max(count // 2, 1)))
    width = float(half_power_width(count, spacing))
    assert result.solution.link.beams
    inside = int((np.abs(result.solution.link.beams.deviation) <= width / 2).sum())
    lines = [
        f"With N = {count:,}, the peak is {2 * float(to_db(count)):.1f} dB and the shaded band is "
        f"{width:.4f} wide. It holds {inside} of {len(result.uavs)} UAVs.",
        f"They need {format_db(result.total_power_dbm)} dBm, which is "
        f"{more_or_less(result.total_power_dbm - half.total_power_dbm)} than with "
        f"N = {half.scenario.elements:,}.",
    ]
    chart = beam_chart(result, [Overlay(f"N = {half.scenario.elements:,}", half, GRAY)])
    named = [
        replace(s, name=f"N = {count:,}") if s.name == PAPER.label else s for s in chart.series
    ]
    return View(_PEAK_AND_WIDTH, lines, replace(chart, series=named), subject)


def _width_answer() -> str:
    flat, real = (
        more_or_less(power_dbm(changed(whole, elements=600)) - power_dbm(whole))
        for whole in (ideal(DEFAULTS, max_subarrays=1, geometry=g) for g in ("in_plane", "full_3d"))
    )
    return (
        f"In-plane they need {flat}, but in full 3D {real}. Only a UAV at the peak is sure to get "
        "all 6 dB; the others land wherever the narrower beam puts them."
    )


def _median_dbm(scenario: Scenario) -> float:
    drops = range(min(_DROPS, chunk_size(scenario, [PAPER])))
    return float(np.median(solve_batch(scenario, draw_fleets(scenario, drops), PAPER).total_dbm))


@lru_cache(maxsize=16)
def _medians_against_elements_dbm(scenario: Scenario) -> Floats:
    return np.array([_median_dbm(scenario.replace(elements=int(count))) for count in COUNTS])


def _partition(subject: ScenarioFile, _: int) -> View:
    subject = replace(ideal(subject, geometry="full_3d"), points=None)
    scenario = subject.scenario
    both = scenario, scenario.replace(max_subarrays=1)
    split, whole = (_medians_against_elements_dbm(one.replace(elements=1, drop=0)) for one in both)
    result = solved(subject)
    unlit = scenario.elements - sum(part.elements for part in result.subarrays or ())
    now, unsplit = map(_median_dbm, both)
    lines = [
        f"At N = {scenario.elements:,}, the median drop needs {format_db(now)} dBm with splitting, "
        f"and {format_db(unsplit)} dBm with one beam.",
        f"In drop {scenario.drop}: {partition_text(result).lower()}.",
    ]
    if unlit:
        lines[-1] += f" The other {unlit:,} elements are off, since each sub-array is at kN."
    series = [
        Series("One beam", COUNTS, whole, GRAY, "dash", "lines+markers"),
        method_series(PAPER, COUNTS, split, name="Split by the paper's rule", kind="lines+markers"),
    ]
    y = power_axis(whole, split, label="Median total power (dBm)")
    chart = Chart(Axis("Elements N"), y, series, [Rule("x", scenario.elements, "your N")])
    return View(SPLIT_EQUATION, lines, chart, subject)


def _partition_answer() -> str:
    real = DEFAULTS.scenario.replace(geometry="full_3d", elements=1)
    saved = _medians_against_elements_dbm(
        real.replace(max_subarrays=1)
    ) - _medians_against_elements_dbm(real)
    return (
        f"At N = {COUNTS[saved.argmax()]:,}, where it saves {format_db(saved.max())} dB. At "
        f"N = {COUNTS[saved.argmin()]:,} it needs {more_or_less(-saved.min())} than one beam."
    )


WIDTH = Lesson(
    "Beam",
    "More elements, narrower beam",
    "When all N waves arrive in step, the gain is N². But they stay in step over a range of "
    "directions that shrinks as 1/N. So twice the elements give a peak that is 6 dB higher and "
    "half as wide. This lesson never splits the RIS.",
    "Double N from 300 to 600. Do the UAVs then need 6 dB less, in each geometry?",
    _width_answer,
    ("RIS", "gain", "dB", "UAV", "dBm", "beam", "geometry", "sin-AoD"),
    ("elements", "geometry"),
    _width,
)
PARTITION = Lesson(
    "Splitting",
    "Splitting the RIS",
    "Once the beam is narrower than the UAVs' spread, some UAV is likely to fall where there is "
    "almost no gain. The paper then groups the UAVs by direction, and gives each group a "
    "sub-array, whose beam is wider but weaker. Splitting pays only once the whole beam is far too "
    "narrow. This lesson's geometry is full 3D.",
    "With up to 5 sub-arrays, at which N does splitting save the most? Does it ever cost?",
    _partition_answer,
    ("RIS", "gain", "dB", "UAV", "drop", "dBm", "the paper", "beam", "geometry", "sub-array"),
    ("elements", "max_subarrays"),
    _partition,
)
