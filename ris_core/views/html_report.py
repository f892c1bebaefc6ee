"""A result as one HTML file that opens offline: a brief that prints, and the details under it."""

from typing import Any

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import format_db
from ris_core.base.version import __version__
from ris_core.methods import DIRECT
from ris_core.solver.diagnosis import describe_direct
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.brief import STYLE, brief
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.figures.beam import beam_figure, phase_chart
from ris_core.views.figures.flat import top_and_side_views
from ris_core.views.figures.scene.figure import scene_figure
from ris_core.views.html import document, table, tag

_PRINT = "@media print{body:not(:has(#print-all:checked)) .brief~*,label{display:none}}"


def html_report(result: Result) -> bytes:
    """Return a page with the brief, and then the facts, figures, link budget and settings."""
    scene, note = scene_figure(result)
    powers = [
        [m.label, "n/a" if p is None else format_db(p, 2)]
        for m, p in report.benchmark_powers(result).items()
    ]
    values = result.scenario.model_dump()
    settings = [
        [name, spec.show(values[name]), spec.unit, spec.help] for name, spec in SETTINGS.items()
    ]
    parts: list[Any] = [
        brief(result),
        tag("h2", "Details"),
        tag("label", tag("input", type="checkbox", id="print-all"), " Print these too"),
        table(
            report.Table(["Result", "Value"], [list(fact) for fact in report.facts(result)]),
            "Result",
            words=True,
        ),
        table(report.Table(["Method", "Total power (dBm)"], powers), "Benchmarks"),
        tag("p", describe_direct(result.solution.by(DIRECT))),
        *(tag("h2", "Scene"), scene, tag("p", note), top_and_side_views(scene, result)),
    ]
    if result.phases_rad is not None:
        parts += [
            tag("h2", "Beam pattern"),
            beam_figure(result),
            tag("h2", "Element phases"),
            to_plotly(phase_chart(result)),
        ]
    parts += [
        *(tag("h2", "Link budget"), table(report.budget_table(result), "Link budget")),
        *(
            tag("h2", "Scenario"),
            tag("p", result.points.summary if result.points else "Random users."),
            tag("p", result.buildings.summary if result.buildings else None),
        ),
        table(
            report.Table(["Setting", "Value", "Unit", "Meaning"], settings), "Settings", words=True
        ),
        tag("p", f"ris-backhaul {__version__}"),
    ]
    return document("Flight brief", parts, STYLE + _PRINT)
