"""A control for each setting, built from its declaration. Its id is the setting's name."""

import json
from functools import partial
from typing import Any

from dash import Input, Output, clientside_callback, html

from ris_core.base.errors import SettingError
from ris_core.base.scenario import CITY, MAIN, NEED_3D, SETTINGS, Scenario
from ris_core.files.numbers import read_angle
from ris_core.methods import REGISTRY

from . import state, words
from .actions import SOURCE, Step, action, takes
from .parts import Fold, attributes, choice, field, formula, menu, note, text_box
from .request import Request
from .sliders import SPANS, Span, slider

METHOD, METHOD_HELP, NEW_DROP, RESET = "method", "method-help", "new-drop", "reset"
SLIDERS = [name for name, spec in SETTINGS.items() if spec.slider and spec.group == MAIN]
_HEMISPHERES = dict(zip(SOURCE, ("NS", "EW"), strict=True))


def box_id(name: str, span: Span | None = None) -> str:
    """Return the id of a setting's text box: its name, unless a slider has that id."""
    return f"{name}-box" if span or SETTINGS[name].slider else name


def help_id(name: str) -> str:
    return f"{name}-help"


def control(name: str, scenario: Scenario, span: Span | None = None) -> html.Div:
    """Return a setting's control, with a slider if it has one or is given a `span`."""
    spec, value = SETTINGS[name], getattr(scenario, name)
    span = span or spec.slider
    title: list[Any] = [f"{spec.label} "]
    if spec.symbol:
        title.append(html.Var(formula(spec.symbol)))
    if spec.choices:
        labels = {one: spec.in_words(one) for one in spec.choices}
        parts = [html.Span(title, className="name"), choice(name, labels, value, spec.label)]
    else:
        empty = None if spec.empty == "empty" else spec.empty
        box = text_box(box_id(name, span), spec.show(value), placeholder=empty)
        parts = [
            html.Label(title, htmlFor=box_id(name, span)),
            box,
            html.Span(spec.unit, className="unit"),
        ]
    if span:
        parts.append(slider(name, span, value or 0, spec.title.replace("_", " ")))
    about = html.P(words.in_page_words(spec.help), help_id(name), className="help")
    return html.Div([*parts, about], className="control", **attributes(data_setting=name))


def group_controls(group: str, request: Request) -> list[html.Div]:
    scenario = request.subject.scenario
    return [control(name, scenario) for name, spec in SETTINGS.items() if spec.group == group]


def _main_controls(request: Request) -> list[Any]:
    """Return the menu of methods, and the main group's controls that are not sliders."""
    labels = {method.name: method.label for method in REGISTRY.values()}
    method = field("Method", menu(METHOD, labels, request.method.name))
    names = [name for name, spec in SETTINGS.items() if spec.group == MAIN and not spec.slider]
    return [
        html.Div([method, html.P(id=METHOD_HELP, className="help")], className="method"),
        *(control(name, request.subject.scenario) for name in names),
        html.Div(
            [new_drop_button(), note("A drop is one random layout of users.")], className="method"
        ),
    ]


def new_drop_button() -> html.Button:
    return html.Button("New drop", NEW_DROP, **takes("new_drop"))


def reset_button() -> html.Button:
    return html.Button("Reset", RESET, **takes("reset"))


_GROUPS = dict.fromkeys([CITY, *(spec.group for spec in SETTINGS.values() if spec.group != MAIN)])
METHOD_FOLD = Fold("method", "Method and geometry", _main_controls)
GROUP_FOLDS = {
    group: Fold(group.split()[0].lower() + "-settings", group, partial(group_controls, group))
    for group in _GROUPS
}
MORE_FOLD = Fold(
    "more-settings", "More settings", lambda _: [fold.layout("") for fold in GROUP_FOLDS.values()]
)


@action
def choose(step: Step) -> None:
    """Apply `changes` to the settings, as they were typed, or to the method."""
    changes = dict(step.get("changes", dict, {}))
    if "method" in changes:
        step.choose_method(str(changes.pop("method")))
    for name in changes.keys() & _HEMISPHERES:
        changes[name] = _read_degrees(name, changes[name])
    if changes.get("geometry") == "in_plane":
        _refuse_in_plane(step.subject.scenario)
    step.change(**changes)


def _read_degrees(name: str, typed: Any) -> Any:
    """Return a typed angle in degrees, also from "35.68898 N" or from minutes and seconds."""
    try:
        angle = read_angle(str(typed), _HEMISPHERES[name])
    except ValueError as fault:
        why = str(fault).replace("columns", "boxes")
        raise SettingError(f"{name} {why}", name) from None
    return angle[0] if angle else typed


def _refuse_in_plane(scenario: Scenario) -> None:
    labels = [SETTINGS[name].label for name in scenario.changes() if name in NEED_3D]
    if labels:
        raise SettingError(
            f"In-plane has no {' or '.join(labels)}. Under More settings, set "
            f"{'them' if len(labels) > 1 else 'it'} back first."
        )


@action
def new_drop(step: Step) -> None:
    step.change(drop=(step.subject.scenario.drop + 1) % 1_000_000)


@action
def reset(step: Step) -> None:
    step.adopt({}, "paper")
    step.reply["page"] = {"preset": ""}


for _name in (METHOD, *SPANS, *(name for name, spec in SETTINGS.items() if spec.choices)):
    state.follow(_name)
clientside_callback(
    f"(name) => ({json.dumps({name: one.help for name, one in REGISTRY.items()})})[name]",
    Output(METHOD_HELP, "children"),
    Input(METHOD, "value"),
)
