"""A slide. It is the one page that other sites may frame."""

from typing import Any

from dash import html, register_page

from ris_core.views.slide import TITLES

from .. import appearance, shell
from ..manual import lecture_slides
from ..panels import cdf, instrument, slide, slide_editor, wave
from ..parts import attributes, message_lines


def layout(search: str = "", fragment: str = "", **_query: Any) -> list[Any]:
    opened = slide.open_slide(search or fragment, slide_editor.SWEEPS)
    view, place = opened.value(slide.VIEW), opened.value(slide.LECTURE)
    words = [  # assets/slide.js fills them
        html.H1(id="slide-title", **attributes(data_usual=TITLES[view])),
        html.P(id="slide-note"),
    ]
    tools = [
        *(_lecture_links(int(place) - 1) if place.isdigit() else ()),
        slide_editor.layout(opened),
        *appearance.layout(large=False),
        html.A("Close", href="./lecture", className="button") if place else _close_link(view),
    ]
    parts = [
        html.Div(words, className="slide-words"),
        *slide.layout(opened, message_lines(*slide.GATE.layout("leading"))),
        html.Div(tools, className="row slide-tools"),
    ]
    return [html.Main(parts, className="slide"), *shell.stores("slide", opened)]


def _close_link(view: str) -> html.A:
    """Return a link back to the view's panel, with the sliders as they are now."""
    if view == "wave":
        return shell.page_link("Close", "learn", "lesson=wave", wave.FIELDS, className="button")
    fields = [instrument.BEAM_VIEW, cdf.VIEW]
    return shell.page_link(
        "Close", "", "view=map" if view == "map" else "", fields, className="button"
    )


def _lecture_links(index: int) -> list[Any]:
    """Return the links around the lecture's slide at `index`."""
    queries = lecture_slides()
    links = [
        html.A(f"{index + 1} of {len(queries)}", href="./lecture", title="The speaker's notes")
    ]
    if index > 0:
        links.insert(0, _slide_button("Previous", queries[index - 1]))
    if index + 1 < len(queries):
        links.append(_slide_button("Next", queries[index + 1]))
    return links


def _slide_button(text: str, query: str) -> html.A:
    return html.A(text, f"slide-{text.lower()}", href=f"./slide?{query}", className="button")


register_page(__name__, "/slide", title="Slide · ris-backhaul", layout=layout)
