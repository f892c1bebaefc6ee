"""The dark theme and large type, cached in this browser."""

from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

LOOK, DARK, LARGE = "look", "dark", "large-type"


def layout(*, large: bool = True) -> list[Any]:
    buttons = [html.Button("Dark", id=DARK), html.Button("Large type", id=LARGE, hidden=not large)]
    return [*buttons, dcc.Store(LOOK)]


clientside_callback(
    ClientsideFunction("plots", "look"),
    Output(LOOK, "data"),
    Output(DARK, "aria-pressed"),
    Output(LARGE, "aria-pressed"),
    Input(DARK, "n_clicks"),
    Input(LARGE, "n_clicks"),
)
