"""Controls, built from the settings' declarations. A control's id is its setting's name.

Only sliders are Dash components, because each component on the page slows every move of a drag.
The rest are the browser's own, and assets/controls.js keeps their values.
"""

import json
from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from markupsafe import Markup

from components.pages.parts import raw
from ris_core.base.scenario import MAIN, SETTINGS, Scenario
from ris_core.base.settings import Setting
from ris_core.methods import REGISTRY
from ris_core.views.markup import action, formula, join, tag

_WORDS = {"in_plane": "In-plane", "full_3d": "Full 3D", False: "Off", True: "On"}


def choice(name: str, options: Mapping[Any, str], label: str, *, many: bool = False) -> Markup:
    """A row of buttons, of which one is pressed, or any number."""
    kind = "checkbox" if many else "radio"
    buttons = (
        tag("label", tag("input", type=kind, name=name, value=json.dumps(key)), text)
        for key, text in options.items()
    )
    return tag("div.segments", *buttons, id=name, role="group", aria_label=label)


def menu(name: str, options: Mapping[str, str], label: str) -> Markup:
    """A drop-down list under its label."""
    listing = tag(
        "select",
        *(tag("option", text, value=key) for key, text in options.items()),
        id=name,
        name=name,
    )
    return tag("div.field", _label(name, label), listing)


def field(name: str, label: str, placeholder: str | None = None) -> Markup:
    """A text box under its label."""
    return tag("div.field", _label(name, label), _box(name, placeholder))


def _label(name: str, *content: object) -> Markup:
    return tag("label", *content, **{"for": name})


def _box(name: str, placeholder: str | None, **more: object) -> Markup:
    # Text, not a number, so that the server can say what is wrong with any entry.
    return tag(
        "input",
        type="text",
        id=name,
        name=name,
        placeholder=placeholder,
        autocomplete="off",
        **more,
    )


def slider(
    name: str, span: tuple[float, float, float], value: float, label: str, pause_ms: int = 130
) -> html.Div:
    """A slider over (low, high, step), and a button that sweeps it, pausing between moves."""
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
    play = action(
        "", "play", sweep, title="Play", aria_label=f"Play: {label}", aria_pressed="false"
    )
    return html.Div([html.Div(track, **data), raw(play)], className="track")


def _parts(spec: Setting) -> tuple[Markup, Markup]:
    """A setting's symbol, unit and input; and its help."""
    name, help_id = join([spec.label, " ", tag("var", formula(spec.symbol))]), f"{spec.name}-help"
    if spec.choices:
        words = {c: _WORDS.get(c) or c.replace("_", " ").capitalize() for c in spec.choices}
        entry = join([tag("span.name", name), choice(spec.name, words, spec.label)])
    else:
        box_id = f"{spec.name}-box" if spec.slider else spec.name
        box = _box(box_id, None if spec.empty == "empty" else spec.empty, aria_describedby=help_id)
        entry = tag("div.head", _label(box_id, name), box, tag("span.unit", spec.unit))
    return entry, tag("p.help", spec.help, id=help_id)


def setting_control(spec: Setting, scenario: Scenario) -> html.Div:
    """A setting's control, with a slider if it has one."""
    entry, help_line = _parts(spec)
    if not spec.slider:
        return raw(tag("div.control", entry, help_line))
    track = slider(
        spec.name, spec.slider, getattr(scenario, spec.name), spec.title.replace("_", " ")
    )
    return html.Div([raw(entry), track, raw(help_line)], className="control")


def method_control() -> Markup:
    labels = {name: style.label for name, style in REGISTRY.items()}
    return tag("div.control", menu("method", labels, "Method"), tag("p.help", id="method-help"))


def main_controls(scenario: Scenario) -> list[html.Div]:
    """The sliders and the geometry."""
    return [setting_control(spec, scenario) for spec in SETTINGS.values() if spec.group == MAIN]


def folded_controls() -> Markup:
    """Every other setting, by group."""
    groups: dict[str, list[Markup]] = {}
    for spec in SETTINGS.values():
        if spec.group != MAIN:
            groups.setdefault(spec.group, []).append(tag("div.control", *_parts(spec)))
    return join(
        tag("details", tag("summary", group), *controls) for group, controls in groups.items()
    )
