"""The Studies page's progress, results and downloads."""

from typing import Any

from components import jobs
from components.panels.study_form import read_form
from components.request import Reply, Request, download
from ris_core.base.errors import InputError
from ris_core.methods import REGISTRY
from ris_core.studies.kinds import STATISTICS
from ris_core.studies.result import Study
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.markup import action, join, table, tag
from ris_core.views.report import rows_table

CHARTS = len(REGISTRY)
_FORMATS = {
    "csv": "CSV",
    "curves.csv": "Curves as CSV",
    "json": "JSON",
    "svg": "SVG",
    "png": "PNG",
    "html": "HTML",
}


def start(request: Request) -> Reply:
    """Replace this visitor's job with a new one."""
    arguments, _ = read_form(request)
    jobs.cancel(request.get("job", str, ""))
    return Reply(adopt={"job": jobs.start(arguments)})


def cancel(request: Request) -> Reply:
    jobs.cancel(request.get("job", str, ""))
    return Reply()


def progress(request: Request) -> Reply:
    """The bar while the job runs, and then its results."""
    token = request.get("job", str, "")
    idle: dict[str, Any] = {"ended": "Choose a study, and run it."}
    status = jobs.status(token) if token else idle
    if "share" in status:
        bar = tag("progress", value=status["share"], aria_label="Progress")
        return Reply(
            html={"study-bar": join([bar, tag("span", status["text"])])},
            props={"study-cancel": {"hidden": False}},
            more=True,
            pause_ms=400,
        )
    reply = Reply(
        html={"study-bar": status.get("ended", "")}, props={"study-cancel": {"hidden": True}}
    )
    if "result" in status:
        _show(
            reply,
            Study._from_dict(status["result"]),
            request.option("study-statistic", "median"),
            token,
        )
    return reply


def _show(reply: Reply, result: Study, statistic: str, token: str) -> None:
    charts = result.charts(statistic)
    for index, chart in enumerate(charts):
        reply.figures[f"study-chart-{index}"] = to_plotly(chart)
        reply.html[f"study-title-{index}"] = chart.title
    reply.props |= {f"study-box-{i}": {"hidden": i >= len(charts)} for i in range(CHARTS)}
    has_statistic = "median_dbm" in result.findings.rows[0] and bool(result.spec.sweep)
    reply.props["statistic-fields"] = {"hidden": not has_statistic}
    buttons = [action(_FORMATS[kind], "saveStudy", kind, data_job=token) for kind in result.formats]
    reply.html |= {
        "study-bar": f"{result.caption} Click a point to open one drop of it in Explore.",
        "study-files": join([tag("span", "Download"), *buttons]),
        "study-table": table(rows_table(result.findings.rows), "Results"),
    }


def export(request: Request) -> Reply:
    """One file of a finished study."""
    status = jobs.status(request.get("job", str, ""))
    if "result" not in status:
        raise InputError(status.get("ended", "The study is still running."))
    result, kind = Study._from_dict(status["result"]), request.get("format", str, "csv")
    statistic = request.option("study-statistic", next(iter(STATISTICS)))
    return download(f"{result.spec.name}.{kind}", result.export(kind, statistic))
