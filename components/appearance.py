"""The dark theme and large type, remembered in this browser, and whether it has WebGL."""

from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

LOOK, FLAT, DARK, LARGE = "look", "flat", "dark", "large-type"


def layout() -> list[Any]:
    buttons = [html.Button("Dark", id=DARK), html.Button("Large type", id=LARGE)]
    return [*buttons, dcc.Store(LOOK), dcc.Store(FLAT)]


clientside_callback(
    ClientsideFunction("plots", "look"),
    Output(LOOK, "data"),
    Output(DARK, "aria-pressed"),
    Output(LARGE, "aria-pressed"),
    Input(DARK, "n_clicks"),
    Input(LARGE, "n_clicks"),
)
clientside_callback(
    ClientsideFunction("plots", "lacksWebGl"), Output(FLAT, "data"), Input(FLAT, "id")
)
