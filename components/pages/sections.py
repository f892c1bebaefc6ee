"""What Explore shows below the instrument."""

from typing import Any

from dash import html

from components.controls import button, field
from components.pages.parts import card, fold, graph, live, note, slot


def sections(options: dict[str, Any]) -> list[Any]:
    terms = "Power = SNR + noise + path loss − the gains."
    details = [
        card("Link budget", slot("budget"), note(terms)),
        card("Element phases", graph("phases"), slot("phases-note", "note")),
    ]
    return [
        slot("comparison", "card"),
        html.Div(details, className="stack", **live("details")),
        fold(
            "editor",
            "Add, move and remove UAVs",
            note(
                "An edit turns the UAVs into your own list, in meters from the source, "
                "without their users."
            ),
            slot("editor"),
            html.Div(id="edit-error", className="bad", role="alert"),
            html.Div(
                [button("Add a UAV", "addUav", id="add-uav"), button("Undo my edits", "undoEdits")],
                className="row",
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
            html.Div(
                field(
                    "budget-dbm",
                    options["budget-dbm"],
                    "Total power budget (dBm)",
                    "the power limit",
                ),
                className="row",
            ),
            slot("inverse-answers"),
            note(
                "Each answer changes one setting. Power is not monotonic, so values short of "
                "an answer may still fail."
            ),
        ),
        fold(
            "hardware",
            "What does real hardware lose?",
            html.Div(
                [
                    note("Each effect that is on under Surface hardware adds a bar."),
                    button("Realistic hardware", "preset", "realistic"),
                ],
                className="row",
            ),
            html.Div([graph("waterfall"), graph("tilt")], className="charts"),
            slot("tilt-text", "row"),
            slot("hardware-text"),
        ),
        fold(
            "relays",
            "Would a relay be better?",
            html.Div([graph("alternatives"), graph("efficiency")], className="charts"),
            slot("alternatives-table"),
            slot("efficiency-text", "row"),
        ),
    ]
