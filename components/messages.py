"""The lines that assets/messages.js fills. A page puts them where they cover no plot."""

from typing import Any

from dash import html

ERROR, WORKING, NOTICES, NOTICE, DISMISS = "error", "working", "notices", "notice", "dismiss"


def layout(*leading: Any) -> html.Div:
    """`leading` is the layout of the page's main gate, whose errors show here too."""
    dismiss = html.Button("Dismiss", DISMISS, disable_n_clicks=True)
    lines = [
        html.P(id=ERROR, role="alert"),
        html.P(id=WORKING, role="status"),
        html.Div([html.Div(id=NOTICE), dismiss], NOTICES, role="status"),
    ]
    return html.Div([*leading, *lines], className="messages", tabIndex=0)
