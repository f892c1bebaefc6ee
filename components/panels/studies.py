"""The Studies page's form, progress, results and downloads."""

import shlex
from typing import Any

from components import jobs
from components.request import Reply, Request, download
from ris_core.charts.interactive import to_plotly
from ris_core.errors import InputError, check_whole
from ris_core.link import to_query
from ris_core.markup import action, join, table, tag
from ris_core.methods import REGISTRY
from ris_core.report import rows_table
from ris_core.settings import Setting
from ris_core.studies.catalog import KINDS, make_spec
from ris_core.studies.kinds import STATISTICS
from ris_core.studies.result import Study
from ris_core.studies.spec import Spec

MAX_DROPS = 10_000
MAX_SOLVES = 4_000_000
"""Points × methods × drops, which bounds a job's disk space."""
CHARTS = len(REGISTRY)
FORM = (
    "study",
    "study-drops",
    "study-methods",
    "sweep-x",
    "sweep-x-values",
    "sweep-y",
    "sweep-y-values",
)
_FORMATS = {
    "csv": "CSV",
    "curves.csv": "Curves as CSV",
    "json": "JSON",
    "svg": "SVG",
    "png": "PNG",
    "html": "HTML",
}


def _arguments(request: Request) -> tuple[dict[str, Any], Spec]:
    """The form as arguments of `study`, and what they come to."""
    name, text = str(request.option("study")), str(request.option("study-drops", 1000))
    digits = text.replace(",", "").strip()
    drops = check_whole(
        "drops", int(digits) if digits.isdecimal() and len(digits) < 20 else text, 1, MAX_DROPS
    )
    pairs = [
        (str(request.option(f"sweep-{a}", "")), str(request.option(f"sweep-{a}-values", "")))
        for a in "xy"
    ]
    if name == "sweep" and pairs[0][0] == pairs[1][0]:
        raise InputError("Choose two different settings for a heat map.")
    sweep = {key: values for key, values in pairs if key and name == "sweep"}
    methods = request.option("study-methods") if name in KINDS and KINDS[name].takes_methods else []
    methods = [str(method) for method in methods] if isinstance(methods, list) else []
    scenario = request.subject.scenario
    spec = make_spec(name, scenario, drops, methods, sweep)
    if (solves := len(KINDS[name].cases(spec)) * drops) > MAX_SOLVES:
        raise InputError(
            f"Points × methods × drops is {solves:,}, and the page allows {MAX_SOLVES:,}; "
            "lower one, or use the command line."
        )
    settings = scenario.model_dump(exclude_unset=True)
    return {
        "name": name,
        "scenario": settings,
        "drops": drops,
        "methods": methods,
        "sweep": sweep,
    }, spec


def form(request: Request) -> Reply:
    """What the form would run, and the same as a command."""
    subject, name = request.subject, str(request.option("study"))
    reply = Reply(query=to_query(subject.scenario, subject.method), page_query={"study": name})
    reply.props = {
        "sweep-fields": {"hidden": name != "sweep"},
        "method-fields": {"hidden": name not in KINDS or not KINDS[name].takes_methods},
    }
    try:
        arguments, spec = _arguments(request)
    except InputError as error:
        reply.html["study-plan"] = tag("p.bad", str(error))
        return reply
    words = ["ris-backhaul", "study", name, "--drops", str(spec.drops)]
    for flag, key in (("--set", "scenario"), ("--sweep", "sweep")):
        words += [w for k, v in arguments[key].items() for w in (flag, f"{k}={Setting.show(v)}")]
    if arguments["methods"]:
        words += ["--methods", ",".join(arguments["methods"])]
    note = tag("p.help", "Studies use random drops, not your points.") if subject.points else None
    reply.html["study-plan"] = join([note, tag("pre.help", shlex.join(words))])
    return reply


def start(request: Request) -> Reply:
    """Replace this visitor's job with a new one."""
    arguments, _ = _arguments(request)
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
        "study-bar": f"{result.caption} Click a point to open it in Explore.",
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
