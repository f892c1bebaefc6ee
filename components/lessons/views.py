"""Each lesson's equation and plot, from the live model."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from components.request import solved
from ris_core.base.scenario import SETTINGS, SURFACE, Scenario
from ris_core.base.units import Floats, format_db, length, to_db
from ris_core.methods import DIRECT, MIDPOINT, PAPER
from ris_core.methods.algorithm.placement import xi
from ris_core.methods.algorithm.weiszfeld import geometric_median, weiszfeld_step
from ris_core.physics.channel import direct
from ris_core.physics.channel.beam import half_power_width
from ris_core.physics.channel.propagation import free_space_gain_db
from ris_core.physics.sites.drops import draw_fleets
from ris_core.solver.batch import chunk_size, solve_batch
from ris_core.solver.result import Result, Step
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.studies.partition import split_chart, split_rows
from ris_core.views.charts.spec import GRAY, Axis, Chart, Series, method_series
from ris_core.views.figures.beam import beam_chart
from ris_core.views.figures.steps import waterfall_chart
from ris_core.views.report import structure

GROUND_AXES = Axis("x, east (m)"), Axis("y, north (m)")


class View(NamedTuple):
    """`lines` take the markup of `markup.formula`; `subject` is what to open in Explore."""

    lines: list[str]
    chart: Chart
    subject: ScenarioFile


def positions(result: Result) -> Floats:
    return np.array([uav.position_m for uav in result.uavs])


def uav_dots(result: Result) -> Series:
    x, y, _ = positions(result).T
    return Series(
        "UAVs", x, y, kind="markers", width=3, labels=[uav.label for uav in result.uavs[:30]]
    )


def changed(subject: ScenarioFile, method: str = "paper", **settings: object) -> ScenarioFile:
    return replace(subject, scenario=subject.scenario.replace(**settings), method=method)


def _luck(scenario: Scenario) -> str:
    """One drop proves little about a link that depends on luck."""
    scenario = scenario.replace(sway_deg=0)  # slow, and changes no power
    fleet = draw_fleets(scenario, range(chunk_size(scenario, [PAPER])))
    own, ris = ((solve_batch(scenario, fleet, m).margin_db < 0).mean() for m in (DIRECT, PAPER))
    return f"Of {len(fleet)} random drops, direct fails in {own:.0%} and the RIS in {ris:.0%}."


def _direct(subject: ScenarioFile, _: int) -> View:
    subject = changed(subject, "direct")
    result, environment = solved(subject), subject.scenario.environment
    own, angles = direct.elevation_deg(positions(result)), np.linspace(0, 60, 121)
    middle = np.array([np.median(own)])
    chance = 100 * direct.sight_probability(middle, environment)[0]
    loss = direct.shadow_db(middle, subject.scenario.carrier_ghz)[0][0]
    low, high = (format_db(level, 0) for level in (result.spread_dbm or ())[::2])
    lines = [
        f"θ = arctan(h / d) = {middle[0]:.1f}° for the middle UAV",
        f"P_{{LoS}}(θ) = {chance:.0f}%, and a blocked path loses μ(θ) = {loss:.0f} dB more on "
        "average",
        f"Direct: {format_db(result.total_power_dbm)} dBm in this random draw, and {low} to {high} "
        "in 8 draws of 10. Through the RIS: "
        f"{format_db(solved(changed(subject)).total_power_dbm)} dBm.",
        _luck(subject.scenario),
    ]
    series = [
        method_series(
            DIRECT,
            angles,
            100 * direct.sight_probability(angles, environment),
            name="",
            dash="solid",
        ),
        Series(
            "UAVs", own, 100 * direct.sight_probability(own, environment), kind="markers", width=3
        ),
    ]
    return View(
        lines,
        Chart(
            Axis("Elevation θ from the source (°)", (0, 60)),
            Axis("Chance of a line of sight (%)", (0, 102)),
            series,
        ),
        subject,
    )


def _placement(subject: ScenarioFile, _: int) -> View:
    subject = changed(subject)
    uavs, height = positions(solved(subject)), subject.scenario.height_m
    ground, rise = float(length(uavs[:, :2]).mean()), float(uavs[:, 2].mean())
    shares = np.append(np.linspace(0, 1, 201), best := float(xi(height, ground, rise)))
    first, second = (
        np.hypot(shares * ground, height),
        np.hypot((1 - shares) * ground, height - rise),
    )
    loss = -(
        free_space_gain_db(first, subject.scenario.carrier_ghz)
        + free_space_gain_db(second, subject.scenario.carrier_ghz)
    )
    lines = [
        f"Loss = d_1^{{2}} · d_2^{{2}} / β_0^{{2}} = ({first[-1]:,.0f} m)^{{2}} · "
        f"({second[-1]:,.0f} m)^{{2}} / β_0^{{2}} = {loss[-1]:.1f} dB",
        f"at ξ = {best:.3f} of the way to an average UAV. Halfway, it is {loss[100]:.1f} dB.",
    ]
    series = [
        Series("", shares[:-1], loss[:-1]),
        method_series(PAPER, [best], loss[-1:], kind="markers", width=4),
        method_series(MIDPOINT, [0.5], loss[100:101], kind="markers", width=4),
    ]
    bounds = (min(170, loss.min() - 2), max(222, loss.max() + 2))
    return View(
        lines,
        Chart(
            Axis("ξ: share of the way from the source to the UAV", (-0.02, 1.02)),
            Axis("Loss of both hops (dB)", bounds),
            series,
        ),
        subject,
    )


def _median(subject: ScenarioFile, step: int) -> View:
    result = solved(subject := changed(subject))
    points = positions(result)[:, :2]
    weights, path = np.ones(len(points)), [points.min(axis=0) - 60]
    for _ in range(step):
        path.append(weiszfeld_step(points, weights, path[-1]))
    best, trail = geometric_median(points[None], weights[None])[0], np.array(path)
    lines = [
        "x_{k+1} = Σ (w_m / ‖w_m − x_k‖) / Σ (1 / ‖w_m − x_k‖)",
        f"x_{{{step}}} = ({format_db(path[-1][0])}, {format_db(path[-1][1])}) m",
        f"Σ ‖w_m − x_{{{step}}}‖ = {length(points - path[-1]).sum():,.1f} m; the least is "
        f"{length(points - best).sum():,.1f} m",
    ]
    spokes = np.concatenate([[path[-1], point, [np.nan] * 2] for point in points])
    series = [
        Series("", spokes[:, 0], spokes[:, 1], GRAY, width=0.7),
        uav_dots(result),
        Series(
            "Average",
            [points[:, 0].mean()],
            [points[:, 1].mean()],
            GRAY,
            kind="markers",
            symbol="x",
            width=3,
        ),
        Series("Median", best[:1], best[1:], kind="markers", symbol="diamond-open", width=4.5),
        method_series(
            PAPER, trail[:, 0], trail[:, 1], name="Weiszfeld's steps", kind="lines+markers"
        ),
    ]
    x, y = (
        replace(axis, range=(low - 90, high + 50))
        for axis, low, high in zip(GROUND_AXES, points.min(axis=0), points.max(axis=0), strict=True)
    )
    return View(lines, Chart(x, y, series, equal_scales=True), subject)


def _beamwidth(subject: ScenarioFile, _: int) -> View:
    result = solved(subject := changed(subject, max_subarrays=1))
    count, spacing = subject.scenario.elements, subject.scenario.spacing_wavelengths
    lines = [
        f"Δφ_{{HPBW}} = 0.8858 / (N d̄) = 0.8858 / ({count} × {spacing:g}) = "
        f"{float(half_power_width(count, spacing)):.4f}",
        f"Peak gain of a row = N^{{2}} = {2 * float(to_db(count)):.1f} dB",
        f"The UAVs span {np.ptp([uav.sin_aod or 0 for uav in result.uavs]):.4f}, and need "
        f"{format_db(result.total_power_dbm)} dBm.",
    ]
    return View(lines, beam_chart(result), subject)


def split_view(subject: ScenarioFile) -> View:
    """The search over L, or the beam that makes it needless."""
    result = solved(subject)
    if result.full_array:
        why = "The array stays whole: its beam holds every UAV, or L_{max} is 1."
        return View(["N_i = min(kN, ∛(2 Σ A_m / μ))", why], beam_chart(result), subject)
    rows = split_rows(result.solution.scenario, result.solution.fleet)
    [best] = [row for row in rows if row["chosen"]]
    lines = [
        f"N_i = min(kN, ∛(2 Σ A_m / μ)), with μ set so that Σ N_i ≤ {subject.scenario.elements}",
        f"kN = L · N · (Δφ_{{HPBW}} / 2) / Δφ_{{max}} = {best['cap']:,.0f} at L = "
        f"{best['subarrays']}, the cheapest",
        f"{structure(result)}, at {format_db(result.total_power_dbm)} dBm."
        + " Bins without a UAV get no elements."
        * (len(result.subarrays or ()) < best["subarrays"]),
    ]
    return View(lines, split_chart(rows), subject)


def _reality(subject: ScenarioFile, _: int) -> View:
    bits, lossy = subject.scenario.phase_bits, subject.scenario.phase_amplitude
    ideal = {name: spec.default for name, spec in SETTINGS.items() if spec.group == SURFACE}
    stages = {
        "in-plane": {**ideal, "geometry": "in_plane"},
        "full 3D": {"geometry": "full_3d"},
        "phase bits": {"phase_bits": bits},
        "amplitude": {"phase_amplitude": lossy},
    }
    steps = []
    for name, settings in stages.items():
        subject = changed(subject, "paper", **settings)
        steps.append(Step(name, solved(subject).total_power_dbm))
    expected = -2 * float(to_db(np.sinc(2.0**-bits))) if bits else 0
    lines = [
        f"Rounding loss = (π/2^{{b}})^{{2}} / sin^{{2}}(π/2^{{b}}) = {expected:.2f} dB at b = "
        f"{bits or '∞'}",
        "α(θ) = 0.8 ((sin(θ − 0.43π) + 1) / 2)^{1.6} + 0.2" if lossy else "α(θ) = 1",
        "In all: "
        f"{format_db(steps[-1].total_power_dbm - steps[0].total_power_dbm, signed=True)} dB "
        "over the in-plane ideal.",
    ]
    return View(lines, waterfall_chart(steps, PAPER, "Real"), subject)


VIEWS: dict[str, Callable[[ScenarioFile, int], View]] = {
    "direct": _direct,
    "placement": _placement,
    "median": _median,
    "beamwidth": _beamwidth,
    "partition": lambda subject, _: split_view(changed(subject, geometry="full_3d")),
    "reality": _reality,
}
