"""A slide. It is the one page that other sites may frame."""

from typing import Any

from dash import html, register_page

from ris_core.views.slide import TITLES

from .. import appearance, messages, shell
from ..manual import lecture_slides
from ..panels import cdf, instrument, slide, slide_editor, wave
from ..parts import attributes


def layout(search: str = "", fragment: str = "", **_query: Any) -> list[Any]:
    opened = slide.open_slide(search or fragment, slide_editor.SWEEPS)
    view = opened.value(slide.VIEW)
    words = [  # assets/slide.js fills them
        html.H1(id="slide-title", **attributes(data_usual=TITLES[view])),
        html.P(id="slide-note"),
    ]
    tools = [
        *_neighbors(opened.value(slide.TITLE)),
        slide_editor.layout(opened),
        *appearance.layout(large=False),
        _close(view),
    ]
    parts = [
        html.Div(words, className="slide-words"),
        *slide.layout(opened, messages.layout(*slide.GATE.layout("leading"))),
        html.Div(tools, className="row slide-tools"),
    ]
    return [html.Main(parts, className="slide"), *shell.stores("slide", opened)]


def _close(view: str) -> html.A:
    """Back to the panel, with the sliders as they are now."""
    if view == "wave":
        return shell.page_link("Close", "learn", "lesson=wave", wave.FIELDS, className="button")
    fields = [instrument.BEAM_VIEW, cdf.VIEW]
    return shell.page_link(
        "Close", "", "view=map" if view == "map" else "", fields, className="button"
    )


def _neighbors(title: str) -> list[Any]:
    """For a slide of the lecture, the way through it."""
    slides = lecture_slides()
    if title not in slides:
        return []
    at, queries = list(slides).index(title), list(slides.values())
    links = [html.A(f"{at + 1} of {len(queries)}", href="./lecture", title="The speaker's notes")]
    if at > 0:
        links.insert(0, _turn("Previous", queries[at - 1]))
    if at + 1 < len(queries):
        links.append(_turn("Next", queries[at + 1]))
    return links


def _turn(text: str, query: str) -> html.A:
    return html.A(text, f"slide-{text.lower()}", href=f"./slide?{query}", className="button")


register_page(__name__, "/slide", title="Slide · ris-backhaul", layout=layout)
