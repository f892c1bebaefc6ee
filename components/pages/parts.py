"""Pieces that the pages share."""

from typing import Any

from dash import dcc, html

from ris_core.charts.interactive import CONFIG

_BLANK = {
    "layout": {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
}


def graph(name: str) -> html.Div:
    """An empty plot that fills its box. It stays mounted, and only its figure changes."""
    config: Any = {
        **CONFIG,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
        "plotGlPixelRatio": 1,
    }
    plot = dcc.Graph(id=name, figure=_BLANK, config=config, style={"height": "100%"})
    return html.Div(plot, className="plot")


def card(title: str, *children: Any, tools: Any = None, kind: str = "") -> html.Section:
    """A titled box, with `tools` beside the title."""
    extras = tools if isinstance(tools, list) else [tools]
    head = html.Div([html.H2(title), *extras], className="card-head")
    return html.Section([head, *children], className=f"card {kind}")


def slot(name: str, kind: str = "") -> html.Div:
    """An element that replies fill with HTML."""
    return html.Div(id=name, className=kind)


def live(panel: str, *, leads: bool = False) -> dict[str, Any]:
    """Attributes that keep `panel` up to date while this element is on the page and unfolded.

    One panel of each page `leads`: it reports bad settings, and its reply gives the URL.
    """
    return {"data-panel": panel, **({"data-leads": ""} if leads else {})}


def note(text: str) -> html.P:
    return html.P(text, className="note")


def fold(panel: str, title: str, *children: Any) -> html.Details:
    """A section whose panel is computed only while it is open."""
    error = html.Div(id=f"{panel}-error", className="bad", role="alert")
    body = html.Div([error, *children], className="stack", **live(panel))
    return html.Details(
        [html.Summary(html.H2(title)), body], id=f"{panel}-fold", className="card fold"
    )
