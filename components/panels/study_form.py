"""The form of a study: what it asks for, as arguments, a command and a link."""

import hashlib
import json
import math
import re
import shlex
from typing import Any

from dash import Input, Output, callback, html

from ris_core.base.buildings import Buildings
from ris_core.base.errors import GeometryError, InputError, check_whole
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.settings import Setting
from ris_core.methods import REGISTRY
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.studies.catalog import KINDS, make_spec
from ris_core.studies.kinds import STATISTICS
from ris_core.studies.spec import MAX_POINTS, SWEEPABLE, Spec

from .. import state
from ..actions import Step, action
from ..gate import Gate
from ..parts import choice, field, menu, text_box
from ..request import Request
from ..shell import Opened, open_link
from ..words import in_page_words
from .study_gallery import CARDS, card_of, run_properties

MAX_SOLVES = 4_000_000
"""Points × methods × drops, which bounds a job's disk space."""
STUDY = state.Field("study", "study", "elements", KINDS, step="choose_study", always_linked=True)
DROPS = state.Field("drops", "study-drops", "1000")
STATISTIC = state.Field("statistic", "study-statistic", "median", STATISTICS)
FIELDS = (
    STUDY,
    DROPS,
    state.Field("methods", "study-methods", [], REGISTRY),
    state.Field("x", "sweep-x", "height_m", SWEEPABLE, step="choose_study"),
    state.Field("x_values", "sweep-x-values", "50:400:8"),
    state.Field("y", "sweep-y", "", ["", *SWEEPABLE], step="choose_study"),
    state.Field("y_values", "sweep-y-values", "100:600:6"),
    STATISTIC,
)
IDS = {one.key: one.control for one in FIELDS}
SWEEP, METHODS, REFUSAL = "sweep-fields", "method-fields", "study-start-error"
PLAN, JOB, STALE = "study-plan", "study-job", "study-stale"
GATE = Gate("study-form", Input(JOB, "data"), fields=FIELDS)
OUT_OF_DATE = "Out of date: the form or the scenario has changed since. Press Run study."
Form = dict[str, Any]

for _field in FIELDS:
    state.follow(_field.control)


def max_drops(name: object) -> int:
    return 10 * KINDS.get(str(name), KINDS["sweep"]).drops


def open_form(query: str) -> Opened:
    """Return the form that a link asks for, with the study's own drops if it gives none."""
    opened = open_link(query, FIELDS)
    opened.page.setdefault(DROPS.key, str(KINDS[opened.value(STUDY)].drops))
    return opened


def form_of(request: Request) -> Form:
    """Return the form's values from the state."""
    return {one.key: request.field(one) for one in FIELDS}


def layout(opened: Opened) -> html.Div:
    form = {one.key: opened.value(one) for one in FIELDS}
    titles = {name: SETTINGS[name].title for name in SWEEPABLE}

    def listing(key: str, label: str, options: dict[str, str]) -> html.Div:
        return field(label, menu(IDS[key], options, form[key]))

    def box(key: str, label: str) -> html.Div:
        return field(label, text_box(IDS[key], form[key]))

    sweep = [
        listing("x", "Setting", titles),
        box("x_values", "Its values"),
        listing("y", "Second setting, for a heat map", {"": "None", **titles}),
        box("y_values", "Its values"),
        html.P(f"FIRST:LAST:COUNT, or a list. {MAX_POINTS} points at most.", className="help"),
    ]
    labels = {name: method.label for name, method in REGISTRY.items()}
    methods = [
        html.Span("Methods", className="strong"),
        choice(IDS["methods"], labels, form["methods"], "Methods"),
        html.P("With none chosen, the study uses its own.", className="help"),
    ]
    return html.Div(
        [
            listing("study", "Study", {name: kind.title for name, kind in KINDS.items()}),
            html.Div(sweep, SWEEP, className="stack", hidden=True),
            box("drops", "Random drops"),
            html.Div(methods, METHODS),
            html.Button("Run study", "run-study", className="primary", **run_properties()),
            html.P(id=REFUSAL, role="alert", className="bad"),
            html.Div(id=PLAN),
            *GATE.layout(),
        ],
        className="stack form",
    )


def suggested_values(spec: Setting) -> str:
    """Return values for a first sweep of a setting, as FIRST:LAST:COUNT."""
    assert spec.limits
    (least, most), usual = spec.limits, spec.default or 0
    if spec.slider:
        first, last, _ = map(int, spec.slider)
        return f"{first}:{last}:{(last - first) // math.gcd(first, last) + 1}"
    if spec.whole and usual <= 1:
        low, high = least, least + 6
    elif spec.unit == "dBm":
        low, high = usual - 15, usual + 15
    elif not usual and spec.unit == "m" and least >= 0:
        low, high = (60, 180) if least else (0, 120)
    elif not usual:
        low, high = (-60, 60) if least < 0 else (0, 1.2)
    else:
        low, high = usual / 2, usual * 2
    low, high = (round(value) if spec.whole else value for value in (low, high))
    return f"{max(low, least):g}:{min(high, most):g}:7"


@action
def choose_study(step: Step) -> None:
    """Set the menu `key` to `value`, and reset the drops or values, which rarely still suit."""
    key, value, form = step.get("key", str, ""), step.get("value", str, ""), form_of(step)
    page = step.reply["page"] = {key: value}
    if key == STUDY.key:
        was, now = KINDS[form["study"]], KINDS[STUDY.read(value)]
        is_typed = form["drops"] not in (str(was.drops), str(card_of(form["study"]).drops))
        if not is_typed or was.drops != now.drops:
            page[DROPS.key] = str(now.drops)
    elif value in SWEEPABLE:
        page[f"{key}_values"] = suggested_values(SETTINGS[value])


def read_form(
    form: Form, scenario: Scenario, buildings: Buildings | None = None
) -> tuple[dict[str, Any], Spec]:
    """Return the form as arguments of `study`, and the `Spec` that they give."""
    name, text = str(form["study"]), str(form["drops"])
    is_grouped = re.fullmatch(r"\s*\d{1,3}(,\d{3})+\s*", text)  # but 2,5 is not 25
    digits = (text.replace(",", "") if is_grouped else text).strip()
    drops = check_whole(
        "drops",
        int(digits) if digits.isdecimal() and len(digits) < 20 else text,
        1,
        max_drops(name),
    )
    if name == "sweep" and form["x"] == form["y"]:
        raise InputError("Choose two different settings for a heat map.")
    axes = ("x", "y") if name == "sweep" else ()
    sweep = {str(form[axis]): str(form[f"{axis}_values"]) for axis in axes if form[axis]}
    if name in CARDS:
        sweep |= CARDS[name].sweep or {}
    takes_methods = (
        name in KINDS and KINDS[name].takes_methods and isinstance(form["methods"], list)
    )
    methods = [str(method) for method in form["methods"]] if takes_methods else []
    try:
        spec = make_spec(name, scenario, drops, methods, sweep, buildings)
    except GeometryError:
        scenario = scenario.replace(geometry="full_3d")
        spec = make_spec(name, scenario, drops, methods, sweep, buildings)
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
        "buildings": buildings and buildings.to_dict(),
    }, spec


def statistic_of(spec: Spec, chosen: str) -> str:
    """Return the statistic to show. The page's choice is among those of the power."""
    return "median" if spec.metric else chosen


def digest(arguments: dict[str, Any]) -> str:
    """Return a hash that is equal for all arguments that describe the same study."""
    elements = KINDS[arguments["name"]].elements
    defaults = {"elements": elements} if elements else {}
    settings = Scenario(**defaults | arguments["scenario"]).changes()
    text = json.dumps(arguments | {"scenario": settings}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


@callback(
    Output(PLAN, "children"),
    Output(STALE, "children"),
    Output(SWEEP, "hidden"),
    Output(METHODS, "hidden"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[Any, ...]:
    request = Request(data)
    form, subject = form_of(request), request.subject
    try:
        arguments, spec = read_form(form, subject.scenario, subject.buildings)
        plan, now = _command_preview(form, subject, arguments, spec), digest(arguments)
    except InputError as error:
        plan, now = [html.P(in_page_words(error), className="bad")], None
    job = request.option(JOB)
    stale = OUT_OF_DATE if isinstance(job, dict) and job.get("digest") != now else ""
    return plan, stale, form["study"] != "sweep", not KINDS[form["study"]].takes_methods


def _command_preview(
    form: Form, subject: ScenarioFile, arguments: dict[str, Any], spec: Spec
) -> list[Any]:
    """Return the command that the form would run, after any notes on it."""
    words = ["ris-backhaul", "study", spec.name, "--drops", str(spec.drops)]
    for flag, key in (("--set", "scenario"), ("--sweep", "sweep")):
        for name, value in arguments[key].items():
            words += [flag, f"{name}={Setting.show(value)}"]
    if arguments["methods"]:
        words += ["--methods", ",".join(arguments["methods"])]
    if statistic_of(spec, form["statistic"]) != STATISTIC.default:
        words += ["--statistic", form["statistic"]]
    if subject.buildings:
        words += ["--buildings", subject.buildings.name or "FILE"]
    notes = []
    if subject.points:
        flag = f"--{subject.points.kind} FILE"
        notes.append(f"On the page, studies use random drops. For yours, add {flag} to this.")
    if spec.scenario.elements != subject.scenario.elements:
        notes.append(f"This study takes N = {spec.scenario.elements}, unless you enter another.")
    if spec.scenario.rician_k_db != subject.scenario.rician_k_db:
        fading = f"Rician fading with K = {spec.scenario.rician_k_db:g} dB"
        notes.append(f"Nothing in your scenario varies, so this study takes {fading}.")
    if spec.scenario.geometry != subject.scenario.geometry:
        notes.append("This sweep needs the full 3D geometry, so the study switches to it.")
    return [
        *(html.P(note, className="help") for note in notes),
        html.Pre(shlex.join(words), className="help"),
    ]
