"""The Studies page."""

from functools import partial
from typing import Any

from dash import dcc, html, register_page

from ris_core.base.scenario import MAIN

from .. import controls, shell
from ..manual import manual_page
from ..panels import study_form, study_gallery, study_results
from ..parts import Fold, attributes, card, message_lines

SCENARIO_FOLD = Fold("main", "Scenario", partial(controls.group_controls, MAIN))


def layout(search: str = "", fragment: str = "", **_query: Any) -> list[Any]:
    opened = study_form.open_form(search or fragment)
    side = [
        study_form.layout(opened),
        SCENARIO_FOLD.layout(""),
        controls.MORE_FOLD.layout(""),
    ]
    text = html.Div(
        dcc.Markdown(manual_page("claims.md"), className="prose"), className="wide", tabIndex=0
    )
    claims = card(html.Details([html.Summary("Which of the papers' claims hold?"), text]))
    form = html.Aside(side, className="sidebar card", **attributes(aria_label="Study"))
    columns = [
        html.Div([form, message_lines()], className="side"),
        html.Div([study_results.layout(), study_gallery.layout(), claims], className="stack"),
    ]
    return shell.frame("studies", opened, html.Div(columns, className="with-sidebar"))


register_page(__name__, "/studies", title="Studies · ris-backhaul", layout=layout)
