"""Controls, built from the settings' declarations. A control's id is its setting's name."""

import json
from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from ris_core.methods import REGISTRY
from ris_core.scenario import MAIN, SETTINGS, Scenario
from ris_core.settings import Setting

_WORDS = {"in_plane": "In-plane", "full_3d": "Full 3D", False: "Off", True: "On"}


def setting_ids() -> list[str]:
    """The ids of every control that holds a setting."""
    return [*SETTINGS, *(f"{n}-box" for n, spec in SETTINGS.items() if spec.slider)]


def choice(name: str, options: Mapping[Any, str], value: Any, label: str) -> html.Div:
    """A row of buttons, one of them pressed."""
    items: Any = [{"label": text, "value": key} for key, text in options.items()]
    buttons = dcc.RadioItems(items, value, id=name, inline=True, className="segments")
    return html.Div(buttons, role="group", **aria(label=label))


def menu(name: str, options: Mapping[str, str], label: str) -> html.Div:
    """A drop-down list under its label. It is the browser's own: Dash's fails axe-core's checks.

    assets/controls.js sets its value.
    """
    listing = html.Select([html.Option(text, value=key) for key, text in options.items()], id=name)
    return html.Div([html.Label(label, htmlFor=name), listing], className="field")


def box(name: str, value: object, placeholder: str = "") -> dcc.Input:
    """Text, so that the server can say what is wrong with any entry."""
    text = Setting.show(value)
    return dcc.Input(text, id=name, debounce=True, placeholder=placeholder, autoComplete="off")


def field(name: str, value: object, label: str, placeholder: str = "") -> html.Div:
    """A text box under its label."""
    return html.Div(
        [html.Label(label, htmlFor=name), box(name, value, placeholder)], className="field"
    )


def button(text: str, action: str, value: str = "", **more: Any) -> html.Button:
    """A button that runs `ris.actions[action]` in the browser."""
    data: dict[str, Any] = {"data-action": action, "data-value": value}
    return html.Button(text, type="button", **data, **more)


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{key}": value for key, value in attributes.items()}


def slider(
    name: str, span: tuple[float, float, float], value: float, label: str, pause_ms: int = 130
) -> html.Div:
    """A slider over (low, high, step), and a button that sweeps it with `pause_ms` between
    moves.
    """
    low, high, step = span
    track = dcc.Slider(
        low,
        high,
        step,
        value=min(max(value, low), high),
        id=name,
        marks=None,
        updatemode="drag",
        allow_direct_input=False,
    )
    data: dict[str, Any] = {"data-slider": name, "data-label": label}
    sweep = json.dumps({"name": name, "low": low, "high": high, "step": step, "pause_ms": pause_ms})
    play = button("", "play", sweep, title="Play", **aria(label=f"Play: {label}", pressed="false"))
    return html.Div([html.Div(track, **data), play], className="track")


def setting_control(spec: Setting, value: Any) -> html.Div:
    """A setting with its symbol, unit and help."""
    base, _, index = spec.symbol.partition("_")
    name: list[Any] = [spec.label + " ", html.Var([base, html.Sub(index)])]
    entry = f"{spec.name}-box" if spec.slider else spec.name
    head: list[Any] = [html.Label(name, htmlFor=entry)]
    body: list[Any] = []
    if spec.choices:
        words = {c: _WORDS.get(c) or c.replace("_", " ").capitalize() for c in spec.choices}
        head = [html.Span(name, className="name")]
        body = [choice(spec.name, words, value, spec.label)]
    else:
        head += [
            box(entry, value, spec.empty * (spec.empty != "empty")),
            html.Span(spec.unit, className="unit"),
        ]
    if spec.slider:
        body = [slider(spec.name, spec.slider, value, spec.title.replace("_", " "))]
    help_line = html.P(spec.help, id=f"{spec.name}-help", className="help")
    return html.Div([html.Div(head, className="head"), *body, help_line], className="control")


def method_control(method: str) -> html.Div:
    labels = {name: style.label for name, style in REGISTRY.items()}
    help_line = html.P(REGISTRY[method].help, id="method-help", className="help")
    return html.Div([menu("method", labels, "Method"), help_line], className="control")


def main_controls(scenario: Scenario) -> list[html.Div]:
    """The sliders and the geometry."""
    return _group(scenario, MAIN)


def folded_controls(scenario: Scenario) -> list[html.Details]:
    """Every other setting, by group."""
    groups = dict.fromkeys(spec.group for spec in SETTINGS.values() if spec.group != MAIN)
    return [html.Details([html.Summary(group), *_group(scenario, group)]) for group in groups]


def _group(scenario: Scenario, group: str) -> list[html.Div]:
    specs = [spec for spec in SETTINGS.values() if spec.group == group]
    return [setting_control(spec, getattr(scenario, spec.name)) for spec in specs]
