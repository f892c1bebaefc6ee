"""Algorithm 2 on the current scenario, one step at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ris_core.base.units import Floats, format_db
from ris_core.methods import PAPER
from ris_core.methods.paper import choose_pose, fleet_xi, median_beam
from ris_core.solver.batch import half_beamwidth
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.studies.partition import split_rows
from ris_core.views import report
from ris_core.views.charts.spec import GRAY, Axis, Chart, Series, Span, method_series
from ris_core.views.figures.beam import beam_chart, phase_chart

from ..manual import TERMS
from ..request import solved
from .beam import SPLIT_EQUATION
from .lesson import (
    GROUND_AXES,
    Equation,
    Lesson,
    Steps,
    View,
    positions,
    power_axis,
    uav_dots,
)

Part = tuple[list[str], Chart]


def _bars(result: Result, values: list[float], label: str) -> Chart:
    numbers = np.arange(1, len(result.uavs) + 1)
    return Chart(
        Axis("UAV"), Axis(label), [method_series(PAPER, numbers, values, name="", kind="bars")]
    )


def _position_text(place: Floats) -> str:
    return f"({', '.join(format_db(value) for value in place.tolist())}) m"


def _demands(result: Result) -> Part:
    first = result.uavs[0]
    lines = [
        f"Each UAV gets {first.bandwidth_mhz:.3g} of the {result.scenario.bandwidth_mhz:g} MHz.",
        f"For its {first.demand_mbps:.3g} Mbit/s, the first needs an SNR of "
        f"{format_db(first.snr_db)} dB.",
    ]
    return lines, _bars(result, [uav.demand_mbps for uav in result.uavs], "Demand C_m (Mbit/s)")


def _place(result: Result) -> Part:
    shares = fleet_xi(result.scenario.height_m, result.solution.fleet)[0]
    ris = np.array(result.ris_position_m)
    preferred_m = shares[:, None] * positions(result)[:, :2]
    lines = [
        f"Alone, each UAV would want the RIS {shares.min():.1%} to {shares.max():.1%} of the way "
        "toward it.",
        f"The geometric median of those wishes is {_position_text(ris[:2])}.",
    ]
    series = [
        Series("Source", [0], [0], kind="markers", symbol="square", width=3),
        Series(
            "Each UAV's wish", preferred_m[:, 0], preferred_m[:, 1], GRAY, kind="markers", width=2.5
        ),
        method_series(
            PAPER, ris[:1], ris[1:2], name="RIS", kind="markers", symbol="diamond", width=4
        ),
    ]
    return lines, Chart(*GROUND_AXES, series, equal_scales=True)


def _align(result: Result) -> Part:
    fleet = result.solution.fleet
    aim = median_beam(result.scenario, fleet, choose_pose(result.scenario, fleet)).align_m[0, 0]
    lines = [f"The beam aims at {_position_text(aim)}: east, north and up."]
    mark = method_series(
        PAPER, aim[:1], aim[1:2], name="Aim", kind="markers", symbol="diamond", width=4
    )
    return lines, Chart(*GROUND_AXES, [uav_dots(result), mark], equal_scales=True)


def _test_beam(result: Result) -> Part:
    assert result.solution.link.beams
    deviation, half = result.solution.link.beams.deviation[0], half_beamwidth(result.scenario)
    widest = float(np.abs(deviation).max())
    lines = [
        f"The farthest UAV is {widest:.4f} off the aim, and the beam reaches {half:.4f}.",
        "Some UAV is outside the shaded beam."
        if widest > half
        else "Every UAV is inside the shaded beam.",
    ]
    dots = Series("UAVs", deviation, np.arange(1, len(deviation) + 1), kind="markers", width=3)
    reach = 1.2 * max(widest, half)
    return lines, Chart(
        Axis("sin-AoD deviation Δφ_m", (-reach, reach)),
        Axis("UAV"),
        [dots],
        spans=[Span(-half, half)],
    )


def _split(result: Result) -> Part:
    if result.full_array:
        line = "Here the RIS stays whole: its beam holds every UAV, or splitting is forbidden."
        return [line], beam_chart(result)
    rows = split_rows(result.scenario, result.solution.fleet)
    [best] = [row for row in rows if row["chosen"]]
    lines = [
        f"The paper picks L = {best['subarrays']} groups by an estimate in which each UAV hears "
        f"only its own sub-array, aimed exactly. kN is then {best['cap']:,.0f}.",
        f"That gives {report.partition_text(result).lower()}, which need "
        f"{format_db(result.total_power_dbm)} dBm.",
    ]
    names = [f"L = {row['subarrays']}" + (" ★" if row["chosen"] else "") for row in rows]
    powers = np.array([row["total_power_dbm"] for row in rows], dtype=float)
    labels = [f"{format_db(power)} dBm" for power in powers]
    dots = method_series(PAPER, names, powers, name="", kind="markers", width=4, labels=labels)
    return lines, Chart(Axis("Number of groups L (★ chosen)"), power_axis(powers), [dots])


def _phases(result: Result) -> Part:
    assert result.phases_rad is not None
    first_two_rad = result.phases_rad[:2]  # only one, if N = 1
    turn_deg = np.degrees(np.angle(np.exp(1j * (first_two_rad[-1] - first_two_rad[0]))))
    lines = [
        f"From the first element to the second, the phase turns by {format_db(float(turn_deg))}°."
    ]
    return lines, phase_chart(result)


def _powers(result: Result) -> Part:
    lines = [
        f"The powers add up to {format_db(result.total_power_dbm, 2)} dBm.",
        f"{report.verdict(result)}.",
    ]
    return lines, _bars(result, [uav.power_dbm for uav in result.uavs], "Power P_m (dBm)")


class Stage(NamedTuple):
    title: str
    why: str
    equation: Equation
    show: Callable[[Result], Part]


STEPS = (
    Stage(
        "Share the bandwidth",
        "UAVs on one band would drown each other, so each gets an equal slice. Its demand then "
        "fixes the SNR that it needs.",
        Equation(
            r"\Gamma_m = 2^{\,C_m M_0 / B_b} - 1",
            {
                r"\Gamma_m": "the SNR that UAV $m$ needs",
                "C_m": "its demand",
                "M_0": "the number of UAVs",
                "B_b": "the whole bandwidth",
            },
        ),
        _demands,
    ),
    Stage(
        "Place the RIS",
        "The two hops' losses multiply, so each UAV wishes for one place near the source. The RIS "
        "takes the median of the wishes, which no stray UAV can drag far.",
        Equation(
            r"\mathbf q = \text{median of the } \xi_m \mathbf w_m",
            {
                r"\mathbf q": "the RIS's place over the ground",
                r"\mathbf w_m": "that of UAV $m$",
                r"\xi_m": "the share of the way that it wishes for",
            },
        ),
        _place,
    ),
    Stage(
        "Aim the beam",
        "One beam must serve all UAVs, so it aims at their median. A UAV counts less where a shift "
        "of the aim barely changes its sin-AoD.",
        Equation(
            r"\bar\rho = \arg\min_\rho \sum_m |\cos\varphi_m| \, \|\rho_m - \rho\|",
            {
                r"\bar\rho": r"the aim: the best of all points $\rho$",
                r"\rho_m": "the place of UAV $m$",
                r"\varphi_m": "its angle of departure",
            },
        ),
        _align,
    ),
    Stage(
        "Test the beam",
        "A UAV outside the beam gets under half of the peak's gain, and perhaps almost none. If "
        "every UAV is inside, one beam will do.",
        Equation(
            r"\max_m |\Delta\varphi_m| \le \tfrac12 \Delta\varphi_\text{HPBW}",
            {
                r"\Delta\varphi_m": "how far UAV $m$ is off the aim, in sin-AoD",
                r"\Delta\varphi_\text{HPBW}": "the beam's width at half its peak power",
            },
        ),
        _test_beam,
    ),
    Stage(
        "Split the RIS if it must be",
        "If the test fails, the UAVs are grouped by direction. Each group gets a sub-array, whose "
        "beam is wider since it is shorter.",
        SPLIT_EQUATION,
        _split,
    ),
    Stage(
        "Set the phases",
        "Each element makes up for its own longer or shorter way, so that its wave reaches the aim "
        "in step with its neighbors'.",
        Equation(
            r"\theta_n = -2\pi n \bar d \, (u_\text{aim} - u_\text{in})",
            {
                r"\theta_n": "an element's phase",
                "n": "its number, from 0",
                r"\bar d": "the spacing in wavelengths",
                r"u_\text{aim}": "the aim's sin-AoD",
                r"u_\text{in}": "the same for the arriving wave",
            },
        ),
        _phases,
    ),
    Stage(
        "Set the powers",
        "Every gain is now known, so the source sends each UAV just enough to reach its SNR. Any "
        "more would be waste.",
        Equation(
            r"P_m = A_m / g_m",
            {
                "P_m": "the power for UAV $m$",
                "A_m": "what it would need with a gain of 1",
                "g_m": "the gain toward it",
            },
        ),
        _powers,
    ),
)


def walk(subject: ScenarioFile, step: int) -> View:
    """Return the view of one step of the algorithm, counted from 1."""
    stage = STEPS[step - 1]
    subject = replace(subject, method=PAPER.name)
    lines, chart = stage.show(solved(subject))
    lead = f"Step {step} of {len(STEPS)}: {stage.title}. {stage.why}"
    return View(stage.equation, [lead, " ".join(lines)], chart, subject)


def _answer() -> str:
    return (
        "Step 3. The demands and the place do not depend on the geometry; the angles, and so the "
        "weights that set the aim, do."
    )


ALGORITHM = Lesson(
    "Algorithm",
    "The whole design, step by step",
    "The paper's Algorithm 2 puts the earlier lessons together, one decision at a time. Use the "
    "arrow keys on the slider, or play it.",
    "Switch the geometry. Which is the first step whose outcome can change?",
    _answer,
    tuple(term for term in TERMS if term != "CDF"),
    ("elements", "geometry"),
    walk,
    Steps("Step", 1, len(STEPS), 1, 3000),
)
