"""The Explore page."""

from typing import Any

from dash import html, register_page

from .. import controls, shell
from ..panels import (
    answer,
    cdf,
    comparison,
    contest,
    details,
    editor,
    flight,
    hardware,
    instrument,
    intro,
    inverse,
    place,
    presets,
    relays,
    roofs,
    save,
    savings,
    upload,
)
from ..parts import attributes, message_lines, row

FIELDS = [*instrument.FIELDS, presets.CHOSEN]
FOLDS = [
    flight.FOLD,
    roofs.FOLD,
    details.FOLD,
    editor.FOLD,
    savings.FOLD,
    inverse.FOLD,
    hardware.FOLD,
    contest.FOLD,
    relays.FOLD,
]


def layout(search: str = "", fragment: str = "", **_query: Any) -> list[Any]:
    return page(shell.open_link(search or fragment, FIELDS))


def page(opened: shell.Opened) -> list[Any]:
    settings = [
        html.Div([controls.control(name, opened.scenario) for name in controls.SLIDERS], "sliders"),
        row(*intro.city_buttons(), controls.reset_button()),
        flight.button(),
        upload.layout(),
        upload.status(),
        controls.METHOD_FOLD.layout(""),
        intro.GLOSSARY_FOLD.layout(""),
        controls.MORE_FOLD.layout(""),
    ]
    side = [
        intro.layout(),
        presets.point_box(),
        html.Aside(settings, className="sidebar card", **attributes(aria_label="Controls")),
        message_lines(flight.progress_holder(), *instrument.GATE.layout("leading")),
    ]
    beside = html.Div([answer.layout(), intro.start_links()], className="beside")
    first_screen = [place.layout(), beside, instrument.beam_card(), cdf.layout()]
    content = [
        html.Div(first_screen, className="instrument"),
        comparison.layout(),
        *(fold.layout() for fold in FOLDS),
    ]
    columns = [html.Div(side, className="side"), html.Div(content, className="content")]
    tools = presets.layout(), comparison.pin_button(), *save.layout()
    return shell.frame("", opened, html.Div(columns, "explore", className="with-sidebar"), *tools)


register_page(__name__, "/", title="ris-backhaul", layout=layout)
