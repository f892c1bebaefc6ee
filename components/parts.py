"""Pieces that the panels share."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html

from ris_core.views.report import Table, markdown

from . import state
from .request import Request

ERROR, WORKING, NOTICES, NOTICE, DISMISS = "error", "working", "notices", "notice", "dismiss"


def attributes(**values: Any) -> dict[str, Any]:
    """Return HTML attributes as keywords, with `aria_label` spelled `aria-label`."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def card(*children: Any, kind: str = "") -> html.Section:
    return html.Section(list(children), className=f"card {kind}")


def heading(title: str, *tools: Any) -> html.Div:
    """Return a card's title, with `tools` beside it."""
    return html.Div([html.H2(title), *tools], className="card-head")


def row(*children: Any) -> html.Div:
    return html.Div(list(children), className="row")


def note(text: str) -> html.P:
    return html.P(text, className="note")


def choice(name: str, options: Mapping[Any, str], value: Any, label: str) -> html.Div:
    """Return a row of buttons, of which one is pressed, or any number if `value` is a list."""
    listed: Any = [{"label": text, "value": key} for key, text in options.items()]
    kind = dcc.Checklist if isinstance(value, list) else dcc.RadioItems
    buttons = kind(listed, value, id=name, className="segments")
    return html.Div(buttons, role="group", **attributes(aria_label=label))


def menu(name: str, options: Mapping[str, str], value: str | None, **more: Any) -> dcc.Dropdown:
    listed: Any = [{"label": text, "value": key} for key, text in options.items()]
    return dcc.Dropdown(
        listed, value, id=name, clearable=False, searchable=False, maxHeight=420, **more
    )


def field(label: str, control: Any) -> html.Div:
    """Return a control under its label."""
    return html.Div([html.Label(label, htmlFor=control.id), control], className="field")


def text_box(name: str, /, value: object = "", **more: Any) -> dcc.Input:
    """Return an input for text, even for a number, so that the server can explain a bad entry."""
    return dcc.Input(id=name, value=str(value), type="text", autoComplete="off", **more)


def table(
    content: Table, caption: str, *, words: bool = False, colors: Sequence[str] = ()
) -> html.Div:
    """Return a table as one component, since a component for each cell would slow a drag.

    `words` aligns it left, and `colors` puts a dot before each row.
    """

    rows = [list(map(_escape_markdown, cells)) for cells in content.rows]
    tints = list(dict.fromkeys(colors))
    for cells, color in zip(rows, colors, strict=False):  # Markdown has no color; base.css adds it
        cells[0] = f"![](assets/dot.svg#{tints.index(color)}) {cells[0]}"
    style: Any = {f"--tint-{index}": color for index, color in enumerate(tints)}
    text = markdown(Table(list(map(_escape_markdown, content.headings)), rows))
    return html.Div(
        dcc.Markdown(text, className="words" if words else ""),
        className="scroll",
        style=style,
        tabIndex=0,
        role="region",
        **attributes(aria_label=caption),
    )


def _escape_markdown(text: str) -> str:
    """Return Markdown that shows `text` literally.

    Addresses become links even when they are escaped, but never in a span of code.
    """
    text = " ".join(text.split())
    if not re.search(r"www\.|://|@", text, re.IGNORECASE):
        return re.sub(r"[^\w ,()−-]|_", lambda match: f"&#{ord(match[0])};", text)
    # What would end a span or a cell goes between the spans.
    pieces = re.split(r"([`|\\]+)", text)
    return "".join(
        _escape_markdown(piece) if index % 2 else f"`{piece}`"
        for index, piece in enumerate(pieces)
        if piece
    )


def swatch(text: str, color: str, shape: str = "dot") -> html.Span:
    """Return a legend entry: `text` beside a "dot", a "line" or "dashes" of its color."""
    style: Any = {"--swatch": color}
    return html.Span(text, className=f"swatch {shape}", style=style)


def formula(text: str) -> list[Any]:
    """Return our own text with `d_G`, `x_{long}` and `2^{R}` set as sub- and superscripts."""
    pieces = re.split(r"([_^](?:\{[^}]*\}|[A-Za-z0-9]+))", text)
    children: list[Any] = []
    for index, piece in enumerate(pieces):
        if index % 2:  # the split puts its matches at the odd indices
            script = html.Sub if piece[0] == "_" else html.Sup
            children.append(script(piece[1:].strip("{}")))
        elif piece:
            children.append(piece)
    return children


def message_lines(*leading: Any) -> html.Div:
    """Return the lines that assets/messages.js fills. A page puts them where they cover no plot.

    `leading` is the layout of the page's main gate, whose errors show here too.
    """
    dismiss = html.Button("Dismiss", DISMISS, disable_n_clicks=True)
    lines = [
        html.P(id=ERROR, role="alert"),
        html.P(id=WORKING, role="status"),
        html.Div([html.Div(id=NOTICE), dismiss], NOTICES, role="status"),
    ]
    return html.Div([*leading, *lines], className="messages", tabIndex=0)


class Fold:
    """A section that is on the page only while it is open, so it costs nothing until then."""

    def __init__(self, name: str, title: str, body: Callable[[Request], list[Any]]) -> None:
        self._button, self._body, self._title = f"{name}-fold", f"{name}-body", title

        @callback(
            Output(self._body, "children"),
            Output(self._button, "aria-expanded"),
            Input(self._button, "n_clicks"),
            State(state.STATE, "data"),
            prevent_initial_call=True,
        )
        def toggle(clicks: int | None, now: state.Data | None) -> tuple[list[Any], str]:
            request = Request((now or {}) | {"files": None})  # its gate asks for the files
            is_open = (clicks or 0) % 2 == 1
            return (body(request), "true") if is_open else ([], "false")

        clientside_callback(
            ClientsideFunction("controls", "mounted"),
            Input(self._button, "aria-expanded"),
            prevent_initial_call=True,
        )

    def layout(self, kind: str = "card") -> html.Section:
        button = html.Button(self._title, self._button, **attributes(aria_expanded="false"))
        return html.Section([button, html.Div(id=self._body)], className=f"fold {kind}")

    def reply_to_open(self) -> dict[str, Any]:
        """Return the part of a step's reply that opens this section and scrolls to it."""
        return {"props": {self._button: {"n_clicks": 1}}, "reveal": self._button}
