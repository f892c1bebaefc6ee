"""Algorithm 2 on the current scenario, one step at a time."""

import numpy as np

from components.lessons.views import GROUND_AXES, View, changed, positions, split_view, uav_dots
from components.request import solved
from ris_core.base.units import Floats, format_db
from ris_core.methods import PAPER
from ris_core.methods.algorithm.alignment import median_beam
from ris_core.methods.algorithm.placement import fleet_xi
from ris_core.solver import deviations
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views import report
from ris_core.views.charts.spec import GRAY, Axis, Chart, Series, Span, method_series
from ris_core.views.figures.phases import phase_chart

Part = tuple[list[str], Chart]


def _bars(result: Result, values: list[float], label: str) -> Chart:
    numbers = np.arange(1, len(result.uavs) + 1)
    return Chart(
        Axis("UAV"), Axis(label), [method_series(PAPER, numbers, values, name="", kind="bars")]
    )


def _point(place: Floats) -> str:
    return f"({', '.join(format_db(value) for value in place.tolist())}) m"


def _demands(result: Result) -> Part:
    first = result.uavs[0]
    lines = [
        f"B_b / M_0 = {result.scenario.bandwidth_mhz:g} MHz / {len(result.uavs)} = "
        f"{first.bandwidth_mhz:.3g} MHz each",
        f"UAV 1 needs an SNR of 2^{{{first.demand_mbps:.3g} / {first.bandwidth_mhz:.3g}}} − 1 "
        f"= {format_db(first.snr_db)} dB",
    ]
    return lines, _bars(result, [uav.demand_mbps for uav in result.uavs], "Demand C_m (Mbit/s)")


def _place(result: Result) -> Part:
    shares, ris = (
        fleet_xi(result.scenario.height_m, result.solution.fleet)[0],
        np.array(result.ris_position_m),
    )
    wishes = shares[:, None] * positions(result)[:, :2]
    lines = [
        f"Alone, UAV m would want the RIS at ξ_m w_m, with ξ_m from {shares.min():.4f} to "
        f"{shares.max():.4f}",
        f"q* = the geometric median of those points = {_point(ris[:2])}",
    ]
    series = [
        Series("Source", [0], [0], kind="markers", symbol="square", width=3),
        Series("Each UAV's wish", wishes[:, 0], wishes[:, 1], GRAY, kind="markers", width=2.5),
        method_series(
            PAPER, ris[:1], ris[1:2], name="RIS", kind="markers", symbol="diamond", width=4
        ),
    ]
    return lines, Chart(*GROUND_AXES, series, equal_scales=True)


def _align(result: Result) -> Part:
    aim = median_beam(
        result.solution.scenario, result.solution.fleet, np.array([result.ris_position_m])
    ).align_m[0, 0]
    lines = [
        f"ρ̄* = argmin Σ |cos φ_m| · ‖ρ_m − ρ̄‖ = {_point(aim)}",
        "The weights count a UAV less where a shift barely changes its sin-AoD.",
    ]
    mark = method_series(
        PAPER, aim[:1], aim[1:2], name="Align point", kind="markers", symbol="diamond", width=4
    )
    return lines, Chart(*GROUND_AXES, [uav_dots(result), mark], equal_scales=True)


def _decide(result: Result) -> Part:
    assert result.solution.link.beams
    deviation, half = result.solution.link.beams.deviation[0], deviations.threshold(result.scenario)
    widest = float(np.abs(deviation).max())
    lines = [
        f"max |Δφ_m| = {widest:.4f} {'>' if widest > half else '≤'} Δφ_{{HPBW}} / 2 = {half:.4f}",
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
    view = split_view(ScenarioFile(result.scenario, "paper", result.points))
    return view.lines, view.chart


def _phases(result: Result) -> Part:
    assert result.phases_rad is not None
    turn = np.degrees(np.angle(np.exp(1j * (result.phases_rad[:2][-1] - result.phases_rad[0]))))
    lines = [
        "θ_n = −2π n d̄ (sin φ(ρ̄) − sin φ_{in})",
        f"From the first element to the second: {format_db(float(turn))}°",
    ]
    return lines, phase_chart(result)


def _powers(result: Result) -> Part:
    lines = [
        f"P_m = A_m / g_m, and Σ P_m = {format_db(result.total_power_dbm, 2)} dBm",
        f"{report.verdict(result)}.",
    ]
    return lines, _bars(result, [uav.power_dbm for uav in result.uavs], "Power P_m (dBm)")


STEPS = {
    "Share the bandwidth": _demands,
    "Place the RIS": _place,
    "Find the align point": _align,
    "Test the beam": _decide,
    "Split the array if it must be": _split,
    "Set the phases": _phases,
    "Set the powers": _powers,
}


def walk(subject: ScenarioFile, step: int) -> View:
    """Step `step`, counted from 1."""
    step = min(max(step, 1), len(STEPS))
    title, show = list(STEPS.items())[step - 1]
    lines, chart = show(solved(subject := changed(subject)))
    return View([f"Step {step} of {len(STEPS)}: {title}", *lines], chart, subject)
