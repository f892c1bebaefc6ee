"""What Explore shows below the instrument."""

from typing import Any

from dash import html

from components.controls import field
from components.pages.parts import alert, card, fold, graph, heading, live, note, raw, slot
from ris_core.views.markup import action, tag


def _pair(first: str, second: str) -> html.Div:
    return html.Div([graph(first), graph(second)], className="charts")


def sections() -> list[Any]:
    details = [
        card(
            heading("Link budget"),
            slot("budget"),
            note("Power = SNR + noise + path loss − the gains."),
        ),
        card(heading("Element phases", slot("phases-note", "note")), graph("phases")),
    ]
    return [
        raw(slot("comparison", "card")),
        html.Div(details, className="stack", **live("details")),
        fold(
            "editor",
            "Add, move and remove UAVs",
            note(
                "An edit turns the UAVs into your own list, in meters from the source, "
                "without their users. The region's center, which Midpoint and Overhead use, "
                "becomes the middle of the list."
            ),
            slot("editor"),
            alert("edit"),
            tag(
                "div.row",
                action("Add a UAV", "addUav", id="add-uav"),
                action("Undo my edits", "undoEdits"),
            ),
        ),
        fold(
            "savings",
            "Beating the paper: where the decibels come from",
            note(
                "Optimized frees every phase, then shares the bandwidth unequally, then "
                "moves the RIS."
            ),
            graph("savings"),
            slot("savings-text", "row"),
        ),
        fold(
            "inverse",
            "What would it take?",
            tag("div.row", field("budget-dbm", "Total power budget (dBm)", "the power limit")),
            slot("inverse-answers"),
            note(
                "Each answer changes one setting. Power is not monotonic, so values short of "
                "an answer may still fail."
            ),
        ),
        fold(
            "hardware",
            "What does real hardware lose?",
            tag(
                "div.row",
                note(
                    "From one ideal row, each effect that is on under Surface hardware adds a "
                    "bar. Some are gains."
                ),
                action("Realistic hardware", "preset", "realistic"),
            ),
            _pair("waterfall", "tilt"),
            slot("tilt-text", "row"),
            slot("hardware-text"),
        ),
        fold(
            "relays",
            "Would a relay be better?",
            _pair("alternatives", "efficiency"),
            slot("alternatives-table"),
            slot("efficiency-text", "row"),
        ),
    ]
