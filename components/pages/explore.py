"""The Explore page."""

from typing import Any

from dash import html

from components import controls
from components.controls import button, choice
from components.pages.parts import card, graph, live, slot
from components.pages.sections import sections
from ris_core.scenario import Scenario

OPTIONS = {"beam-view": "sine", "cdf-view": "power", "budget-dbm": ""}
LINKED: dict[str, Any] = {}


def layout(scenario: Scenario, method: str, options: dict[str, Any]) -> html.Div:
    sidebar = html.Aside(
        [
            *controls.main_controls(scenario),
            controls.method_control(method),
            html.Div([button("New drop", "newDrop"), button("Reset", "reset")], className="row"),
            slot("upload"),
            slot("points-summary"),
            *controls.folded_controls(scenario),
        ],
        className="sidebar card",
        **controls.aria(label="Controls"),
    )
    content = html.Div(
        [_instrument(), *sections(options)], className="content", **live("view", leads=True)
    )
    return html.Div([sidebar, content], className="with-sidebar")


def _instrument() -> html.Div:
    cameras = [button(name.capitalize(), "camera", name) for name in ("oblique", "top", "side")]
    beam_views = {"sine": "sin-AoD", "polar": "Polar", "map": "2D"}
    cdf_views = {"power": "Power", "deviation": "Deviation"}
    return html.Div(
        [
            html.Section(
                [
                    html.Div([html.H2("Total power"), slot("total-power"), slot("verdict")]),
                    slot("design"),
                    slot("benchmarks"),
                    slot("advice"),
                ],
                className="card answer",
            ),
            card(
                "Scene",
                graph("scene"),
                slot("scene-note", "note"),
                tools=html.Div(cameras, className="row cameras"),
                kind="scene",
            ),
            card(
                "Beam pattern",
                graph("beam"),
                tools=choice("beam-view", beam_views, OPTIONS["beam-view"], "Beam view"),
            ),
            card(
                "CDF",
                graph("cdf"),
                tools=[
                    html.Div(id="cdf-note", className="note", **live("cdf")),
                    choice("cdf-view", cdf_views, OPTIONS["cdf-view"], "CDF of"),
                ],
            ),
        ],
        className="instrument",
    )
