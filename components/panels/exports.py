"""Downloads of what is on the page."""

from collections.abc import Callable
from typing import Any

from components.request import Reply, Request, download
from ris_core.base.errors import unknown
from ris_core.base.scenario import SETTINGS
from ris_core.base.units import format_db
from ris_core.base.version import __version__
from ris_core.solver.diagnosis import luck
from ris_core.solver.result import Result
from ris_core.views import exports, report
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.charts.standalone import document
from ris_core.views.figures.beam import beam_figure
from ris_core.views.figures.flat import flatten
from ris_core.views.figures.phases import phase_chart
from ris_core.views.figures.scene import scene_figure
from ris_core.views.markup import table, tag

_USERS = b"""name,latitude,longitude
North gate,37.5672,126.9779
Library,37.5663,126.9786
Park,37.5651,126.9765
"""
_UAVS = b"""name,x_m,y_m,height_m,demand_mbps
West,850,-120,45,40
Middle,1000,60,60,55
East,1190,110,50,35
"""


def _report(result: Result) -> bytes:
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
        table(
            report.Table(["Result", "Value"], [list(fact) for fact in report.facts(result)]),
            "Result",
            words=True,
        ),
        table(report.Table(["Method", "Total power (dBm)"], powers), "Benchmarks"),
        tag("p", luck(report.direct_spread_dbm(result))),
        *(tag("h2", "Scene"), scene, tag("p", note), flatten(scene)),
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
        ),
        table(
            report.Table(["Setting", "Value", "Unit", "Meaning"], settings), "Settings", words=True
        ),
        tag("p", f"ris-backhaul {__version__}"),
    ]
    return document("Backhaul design", parts)


def _of_result(write: Callable[[Result], bytes]) -> Callable[[Request], bytes]:
    return lambda request: write(request.result)


# file name → menu entry, writer
EXPORTS: dict[str, tuple[str, Callable[[Request], bytes]]] = {
    "scenario.json": ("Scenario, with its points", lambda r: r.subject.to_json().encode()),
    "link-budget.csv": ("Link budget (CSV)", _of_result(exports.budget_csv)),
    "phases.csv": ("Phases (CSV)", _of_result(exports.phases_csv)),
    "design.mat": ("Design (MATLAB)", _of_result(exports.design_mat)),
    "reproduce.py": ("Python snippet", _of_result(exports.snippet)),
    "report.html": ("Report (HTML)", _of_result(_report)),
    "users.csv": ("Template for users", lambda _: _USERS),
    "uavs.csv": ("Template for UAVs", lambda _: _UAVS),
}


def export(request: Request) -> Reply:
    name = request.get("name", str, "")
    if name not in EXPORTS:
        raise unknown("export", name, EXPORTS)
    return download(name, EXPORTS[name][1](request))
