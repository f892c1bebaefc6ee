"""The lecture: its slides, the speaker's notes and the homework, as the manual has them."""

from typing import Any

from dash import dcc, html, register_page

from .. import shell
from ..manual import manual_page
from ..parts import card, message_lines


def layout(**_query: Any) -> list[Any]:
    talk, _, answers = manual_page("lecture.md").partition("## Answers")
    folded = html.Details([html.Summary("Answers"), dcc.Markdown(answers, className="prose")])
    text = card(dcc.Markdown(talk, className="prose"), folded, message_lines(), kind="lecture")
    return shell.frame("lecture", shell.open_link(""), text)


register_page(__name__, "/lecture", title="Lecture · ris-backhaul", layout=layout)
