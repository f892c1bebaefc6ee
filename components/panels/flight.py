"""The button that plans a site, and the flight plan that results.

Planning solves first and changes the settings last, so Cancel leaves the page as it was.
"""

import math
from dataclasses import replace
from typing import Any

from dash import Input, Output, callback, clientside_callback, dcc, html, no_update

from ris_core.base.scenario import Scenario
from ris_core.base.units import format_db
from ris_core.methods import DIRECT, find_method
from ris_core.physics.sites.surroundings import has_city
from ris_core.solver.diagnosis import describe_direct
from ris_core.solver.result import Result
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.solver.searches.roofs import roof_method
from ris_core.views import report
from ris_core.views.brief import uav_table
from ris_core.views.flight import PERMIT_HEIGHT_M, needs_no_platform, pilot_notes
from ris_core.views.slide import TONES

from .. import state
from ..actions import Step, action, takes, use
from ..gate import Gate
from ..parts import Fold, attributes, note, row, table
from ..request import Request, solved
from ..words import in_page_words
from . import save

BUTTON, HOLDER, CANCEL = "plan-site", "planning", "planning-cancel"
STAGE, BAR, DONE, PLAN = "planning-stage", "planning-bar", "planning-done", "flight-plan"
PLANNING, GATE = Gate("planning", when="afterDrag"), Gate("flight", when="afterDrag")
SHIFT_M, CEILING_M, TOP_M = 60, PERMIT_HEIGHT_M, 300
_STAGES = ("Placing the platform and the UAVs…", "Trying the same without a platform…")
_MISSION = "mission.plan"
_FILES = ("report.html", "site.kml", "site.geojson", _MISSION)
_SETTINGS_NOTE = (
    "Under More settings, Flight plan has the UAVs' limits, and Users and cells has Most UAVs."
)


def button() -> html.Button:
    about = "Places the RIS and the UAVs together, and writes a plan for a pilot"
    return html.Button("Plan this site", BUTTON, title=about)


def progress_holder() -> html.Div:
    return html.Div(id=HOLDER)


def planned(subject: ScenarioFile) -> ScenarioFile:
    """Return `subject` with what a plan needs. Limits that the visitor has set stay."""
    scenario = subject.scenario
    changes: dict[str, Any] = {"geometry": "full_3d", "free_height": True, "one_sided": True}
    if not scenario.uavs_may_move:
        changes |= {"uav_shift_m": SHIFT_M, "uav_ceiling_m": CEILING_M}
    if has_city(scenario, subject.buildings) and "height_m" not in scenario.changes():
        changes["height_m"] = TOP_M
    method = roof_method(find_method(subject.method))
    return replace(subject, scenario=scenario.replace(**changes), method=method.name)


@callback(Output(HOLDER, "children"), Input(BUTTON, "n_clicks"), prevent_initial_call=True)
def begin(_clicks: int) -> list[Any]:
    bar = html.Progress(id=BAR, max=str(len(_STAGES)), **attributes(aria_label="Progress"))
    return [
        html.P(_STAGES[0], STAGE, role="status"),
        *PLANNING.layout(),
        row(bar, html.Button("Cancel", CANCEL)),
        dcc.Store(DONE),
    ]


@callback(
    Output(STAGE, "children"),
    Output(BAR, "value"),
    Output(DONE, "data"),
    PLANNING.input,
    running=PLANNING.running,
    prevent_initial_call=True,
)
def advance(data: state.Data) -> tuple[Any, ...]:
    """Take one stage. The answer's own queue does it, and so has the result when it is asked."""
    request = Request(data)
    request.answer(_solve_stage, quick=False)
    if request.get("more", bool, False):
        return no_update, str(len(_STAGES)), True
    PLANNING.again(data, more=True)
    return _STAGES[1], "1", no_update


def _solve_stage(request: Request) -> None:
    result = solved(planned(request.subject))
    if request.get("more", bool, False):
        result.solution.by(DIRECT)


for _input, _then in (
    (Input(CANCEL, "n_clicks"), "dash.messages.notify('Canceled. Nothing has changed.');"),
    (Input(DONE, "data"), "dash.state.act({ action: 'plan_site' });"),
):
    clientside_callback(
        f"""(is) => {{
            const dash = window.dash_clientside;
            if (is) {{ dash.set_props("{HOLDER}", {{ children: [] }}); {_then} }}
        }}""",
        _input,
        prevent_initial_call=True,
    )


@action
def plan_site(step: Step) -> None:
    before, after = step.subject, planned(step.subject)
    changes = {
        name: value
        for name, value in after.scenario.model_dump().items()
        if value != getattr(before.scenario, name)
    }
    step.change(**changes)
    step.choose_method(after.method)
    step.reply |= FOLD.reply_to_open()
    if changes:
        step.notify(f"{_limits_text(after.scenario)} Back undoes the plan.")


def _limits_text(scenario: Scenario) -> str:
    climb = f"climb to {scenario.uav_ceiling_m:g} m" if scenario.uav_ceiling_m else "not climb"
    return (
        f"The platform may fly up to {scenario.height_m:g} m high, and the UAVs may move "
        f"{scenario.uav_shift_m:g} m and {climb}."
    )


def _body(_request: Request) -> list[Any]:
    return [*GATE.layout(), html.Div(id=PLAN, className="stack")]


FOLD = Fold("flight", "Flight plan", _body)


@callback(Output(PLAN, "children"), GATE.input, running=GATE.running, prevent_initial_call=True)
def show(data: state.Data) -> list[Any]:
    return Request(data).answer(_plan)


def _plan(request: Request) -> list[Any]:
    result = request.result
    places = {
        "source": report.source_place(result),
        result.solution.link.noun: report.platform_place(result),
    }
    where = [f"The {name} is at {place}." for name, place in places.items() if place]
    verdict = f"{format_db(result.total_power_dbm)} dBm. {report.verdict(result)}."
    files = [name for name in _FILES if result.solution.method.flies or name != _MISSION]
    downloads = [html.Button(save.TITLES[name], **takes("save", name=name)) for name in files]
    notes = [*filter(None, [report.outage(result)]), *pilot_notes(result)]
    return [
        html.P([html.Strong(verdict, className=TONES[result.verdict]), " ", _unmoved(result)]),
        *_without_platform(result),
        html.P(" ".join(filter(None, [*where, report.attitude_text(result)]))),
        html.P(report.moves_text(result) or "The UAVs stay where they are."),
        table(uav_table(result), "UAVs"),
        html.Ul([html.Li(in_page_words(text)) for text in notes]),
        row(*downloads),
        note(_SETTINGS_NOTE),
    ]


def _unmoved(result: Result) -> str:
    """Return a sentence on what `optimized` needed before it moved the UAVs."""
    if not (result.steps and result.solution.moved.any()):
        return ""
    dbm = result.steps[-2].total_power_dbm
    needs = f"would need {format_db(dbm)} dBm" if math.isfinite(dbm) else "would have no link"
    return f"Without the UAVs' moves, the RIS {needs}."


def _without_platform(result: Result) -> list[html.P]:
    """Return what the direct link needs with the same freedom, and a way to it if it suffices."""
    if not result.solution.method.flies:
        return []
    direct = result.solution.by(DIRECT)
    lines: list[Any] = [describe_direct(direct)]
    if direct.moved.any():
        lines.append(" That is with the UAVs moved to suit it.")
    if needs_no_platform(result):
        enough = f" It is within the limit, so no {result.solution.link.noun} is needed. "
        lines += [html.Strong(enough), use("Show the direct link", method=DIRECT.name)]
    return [html.P(lines)]
