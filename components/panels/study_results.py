"""Running a study: its progress, its charts and its downloads."""

from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    no_update,
)

from ris_core.base.errors import InputError
from ris_core.methods import REGISTRY
from ris_core.physics.sites.surroundings import has_city
from ris_core.studies.catalog import KINDS
from ris_core.studies.kinds import STATISTICS
from ris_core.studies.result import Study
from ris_core.studies.spec import Spec
from ris_core.studies.summary import full_table

from .. import state
from ..actions import Step, action, takes
from ..gate import Gate
from ..parts import attributes, card, choice, heading, note, row, table
from ..plot import Plot
from ..request import Request, reflects
from ..server import jobs, pool
from ..words import in_page_words
from . import study_form, study_gallery
from .study_answers import answer
from .study_form import JOB, STATISTIC

BAR, CANCEL, RESULTS = "study-bar", "study-cancel", "study-results"
STATISTIC_BOX, SECTION = "statistic-fields", "study-section"
PLOTS = [Plot(f"study-chart-{index}") for index in range(len(REGISTRY))]
GATE = Gate("study", Input(JOB, "data"), fields=[STATISTIC], when="withoutScenario")
_REFLECTING_DROPS = 5
_QUICK_WORK = 150_000
"""The most work that a link starts by itself, in drops of the paper's method: about 10 s."""
_FORMATS = {"curves.csv": "Curves as CSV", "tex": "LaTeX"}


def layout() -> html.Div:
    buttons = choice(STATISTIC.control, STATISTICS, STATISTIC.default, "Statistic")
    results = card(
        heading("Results", html.Div(buttons, STATISTIC_BOX, hidden=True)),
        *GATE.layout(),
        html.P(id=study_form.STALE, role="alert", className="warning strong"),
        row(html.Div(id=BAR, className="row"), html.Button("Cancel", CANCEL, hidden=True)),
        html.Div(id=RESULTS, className="stack"),
        dcc.Store(JOB),  # {"token", "digest"} of this tab's study
        kind="stack results",
    )
    return html.Div(results, SECTION, hidden=True)


def _token(job: object) -> str:
    return str(job.get("token")) if isinstance(job, dict) else ""


@action
def run_study(step: Step) -> None:
    """Replace this tab's `job` with the form's study or a `card`'s; if `linked`, only if quick."""
    form, job = study_form.form_of(step), step.get("job", dict, {})
    page = {"study": form["study"]}
    if name := step.get("card", str, ""):
        drops = study_gallery.card_of(study_form.STUDY.read(name)).drops
        if reflects(step.subject):  # a drop then takes some 50 times as long
            drops = min(drops, _REFLECTING_DROPS)
        page = {"study": name, "drops": str(drops), "methods": []}
    scenario, buildings = step.subject.scenario, step.subject.buildings
    arguments, spec = study_form.read_form(form | page, scenario, buildings)
    step.reply["page"], digest = page, study_form.digest(arguments)
    if step.get("linked", bool, False):
        if job.get("digest") == digest and "ended" not in jobs.status(_token(job)):
            return
        if not _is_quick(spec):
            step.notify("The study in this link takes a while. Press Run study to start it.")
            return
    jobs.cancel(_token(job))
    try:
        step.reply["job"] = {"token": jobs.start(arguments), "digest": digest}
        step.reply["props"] = {RESULTS: {"children": []}, study_form.REFUSAL: {"children": ""}}
    except InputError as error:
        step.reply["props"] = {study_form.REFUSAL: {"children": str(error)}}


def _is_quick(spec: Spec) -> bool:
    work = 0.0
    for scenario, method in KINDS[spec.name].cases(spec):
        size = max(1, scenario.total_elements / 1000, scenario.users / 100)
        work += size * method.effort_in(scenario, has_city(scenario, spec.buildings))
    return work * spec.drops <= _QUICK_WORK


@action
def watch_study(step: Step) -> None:
    """Mark this tab's study as still wanted, so that it goes on while another page is open."""
    jobs.status(_token(step.get("job", dict, {})))


clientside_callback("(job) => !job", Output(SECTION, "hidden"), Input(JOB, "data"))


@callback(Input(CANCEL, "n_clicks"), State(JOB, "data"), prevent_initial_call=True)
def cancel(_clicks: int, job: object) -> None:
    jobs.cancel(_token(job))


@callback(
    Output(BAR, "children"),
    Output(CANCEL, "hidden"),
    Output(RESULTS, "children"),
    Output(STATISTIC_BOX, "hidden"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[Any, ...]:
    """Show the progress bar while the job runs, and then its results."""
    request = Request(data)
    token = _token(request.option(JOB))
    status: dict[str, Any] = jobs.status(token) if token else {"ended": ""}
    if "share" in status:
        GATE.again(data, pause_ms=400)
        bar = html.Progress(value=str(status["share"]), **attributes(aria_label="Progress"))
        return [bar, html.Span(status["text"])], False, no_update, no_update
    if "ended" in status:
        return in_page_words(status["ended"]), True, no_update, no_update
    result = Study._from_dict(status["result"])
    statistic = study_form.statistic_of(result.spec, request.field(STATISTIC))
    linked = any(c.heat or any(s.links for s in c.series) for c in result.charts(statistic))
    about = in_page_words(result.caption)
    if linked:
        about += " Click a point to open one drop of it in Explore."
    question = html.Strong(study_gallery.card_of(result.spec.name).question)
    caption = html.Div([question, html.P(answer(result), "study-answer"), note(about)])
    sweeps_power = "median_dbm" in result.findings.rows[0] and result.spec.sweep
    one_statistic = not sweeps_power or result.spec.metric is not None
    return caption, True, _results(result, statistic, token), one_statistic


def _results(result: Study, statistic: str, token: str) -> list[Any]:
    pairs = zip(result.charts(statistic), PLOTS, strict=False)
    charts = [html.Div([note(chart.title), plot.layout(chart)]) for chart, plot in pairs]
    buttons = [
        html.Button(_FORMATS.get(kind, kind.upper()), **takes("save_study", token=token, kind=kind))
        for kind in result.formats
    ]
    return [
        html.Div(charts, className="charts tall"),
        row("Download", *buttons),
        table(full_table(result.spec, result.findings.rows), "Results"),
    ]


@action
def save_study(step: Step) -> None:
    arguments = step.get("token", str, ""), step.get("kind", str, ""), step.field(STATISTIC)
    step.download(*pool.SEARCH_QUEUE.run(export, *arguments))


def export(token: str, kind: str, statistic: str) -> tuple[bytes, str]:
    """Return the contents and the name of one file of a finished study."""
    status = jobs.status(token)
    if "result" not in status:
        raise InputError(status.get("ended", "The study is still running."))
    result = Study._from_dict(status["result"])
    statistic = study_form.statistic_of(result.spec, statistic)
    return result.export(kind, statistic), f"{result.spec.name}.{kind}"


for _plot in PLOTS:
    clientside_callback(
        ClientsideFunction("studies", "openPoint"),
        Input(_plot.name, "clickData"),
        prevent_initial_call=True,
    )
