"""The Explore page."""

from typing import Any

from dash import html

from components import controls
from components.controls import choice
from components.pages import toolbar
from components.pages.parts import card, graph, heading, live, raw, sidebar, slot
from components.pages.sections import sections
from ris_core.base.scenario import Scenario
from ris_core.views.markup import action, tag

OPTIONS = {"beam-view": "sine", "cdf-view": "power", "budget-dbm": ""}
LINKED: dict[str, Any] = {}


def layout(scenario: Scenario, _options: dict[str, Any]) -> html.Div:
    side = sidebar(
        "Controls",
        *controls.main_controls(scenario),
        controls.method_control(),
        tag("div.row", action("New drop", "newDrop"), action("Reset", "reset")),
        toolbar.upload(),
        slot("points-summary"),
        controls.folded_controls(),
    )
    content = html.Div(
        [_instrument(), *sections()], className="content", **live("view", leads=True)
    )
    return html.Div([side, content], className="with-sidebar")


def _instrument() -> html.Div:
    power = tag("div", tag("h2", "Total power"), slot("total-power"), slot("verdict"))
    answer = tag("section.card.answer", power, slot("design"), slot("benchmarks"), slot("advice"))
    cameras = (action(name.capitalize(), "camera", name) for name in ("oblique", "top", "side"))
    beam_views = choice(
        "beam-view", {"sine": "sin-AoD", "polar": "Polar", "map": "2D"}, "Beam view"
    )
    cdf_views = choice("cdf-view", {"power": "Power", "deviation": "Deviation"}, "CDF of")
    return html.Div(
        [
            raw(answer),
            card(
                heading("Scene", tag("div.row.cameras", *cameras)),
                graph("scene"),
                slot("scene-note", "note"),
                kind="scene",
            ),
            card(heading("Beam pattern", beam_views), graph("beam")),
            card(heading("CDF", slot("cdf-note", "note"), cdf_views), graph("cdf"), **live("cdf")),
        ],
        className="instrument",
    )
