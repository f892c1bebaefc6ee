"""Pieces that the pages share."""

from itertools import groupby
from typing import Any

from dash import dcc, html
from markupsafe import Markup

from ris_core.views.charts.interactive import CONFIG
from ris_core.views.markup import join, tag

_BLANK = {
    "layout": {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
}


def raw(*fragments: Markup) -> html.Div:
    """Plain HTML as one component, which takes no part in the layout itself."""
    data: dict[str, Any] = {"data-html": str(join(fragments))}
    return html.Div(**data)


def graph(name: str) -> html.Div:
    """An empty plot that fills its box. It stays mounted, and only its figure changes."""
    unused = ["select2d", "lasso2d", "autoScale2d"]
    config: Any = {**CONFIG, "modeBarButtonsToRemove": unused, "plotGlPixelRatio": 1}
    plot = dcc.Graph(id=name, figure=_BLANK, config=config, style={"height": "100%"})
    return html.Div(plot, className="plot")


def heading(title: str, *tools: Markup) -> Markup:
    """A card's title, with `tools` beside it."""
    return tag("div.card-head", tag("h2", title), *tools)


def card(*children: Any, kind: str = "", **more: Any) -> html.Section:
    """A box of components and HTML fragments."""
    return html.Section(mixed(*children), className=f"card {kind}", **more)


def mixed(*children: Any) -> list[Any]:
    """Children for a component, with each run of HTML fragments as one `raw`."""
    runs = groupby(children, lambda child: isinstance(child, Markup))
    return [part for is_html, run in runs for part in ([raw(*run)] if is_html else run)]


def slot(name: str, kind: str = "") -> Markup:
    """An element that replies fill with HTML."""
    return tag("div", id=name, **{"class": kind or None})


def alert(panel: str) -> Markup:
    """Where a panel's errors go, in place of the page's error line."""
    return tag("div.bad", id=f"{panel}-error", role="alert")


def note(text: str) -> Markup:
    return tag("p.note", text)


def live(panel: str, *, leads: bool = False) -> dict[str, Any]:
    """Attributes that keep `panel` up to date while this element is on the page and unfolded.

    One panel of each page `leads`: it reports bad settings, and its reply gives the URL.
    """
    return {"data-panel": panel, **({"data-leads": ""} if leads else {})}


def sidebar(label: str, *children: Any) -> html.Aside:
    named: dict[str, Any] = {"aria-label": label}
    return html.Aside(mixed(*children), className="sidebar card", **named)


def fold(panel: str, title: str, *children: Any) -> html.Details:
    """A section whose panel is computed only while it is open."""
    body = html.Div(mixed(alert(panel), *children), className="stack", **live(panel))
    return html.Details(
        [html.Summary(html.H2(title)), body], id=f"{panel}-fold", className="card fold"
    )
