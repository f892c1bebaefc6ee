"""The studies as questions. One click runs a quick version; `study_results` starts it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dash import get_asset_url, html

from ris_core.studies.catalog import KINDS

from ..parts import heading, note


class Card(NamedTuple):
    question: str
    drops: int = 100
    """Few enough for a first result within seconds."""
    sweep: Mapping[str, str] | None = None
    """Where the study's own values would end before the answer."""


_TO_THE_END_M = "400,700,1000,1500,2000,3000,5000,7000,10000,15000,20000,30000,50000"
CARDS = {
    "city-height": Card("How high should the RIS fly in each kind of city?", 20),
    "rivals": Card(
        "Once walls reflect, does the RIS still beat the direct link?",
        1,
        {"distance_m": "500,1000"},
    ),
    "winners": Card("RIS, amplifier or relay: which wins where?", 1),
    "power-cdf": Card("How much does the power vary from one drop to the next?", 250),
    "elements": Card("Do more elements always help?"),
    "rate": Card("At a fixed power, how much more do more elements carry?"),
    "outage": Card("How much power keeps outages rare?", 50),
    "height": Card("What does height cost?"),
    "distance": Card("How far can the link reach?", sweep={"distance_m": _TO_THE_END_M}),
    "bandwidth": Card("How much power does more spectrum save?"),
    "optimality": Card("How near is the paper's method to the best steered beam?", 20),
    "deviation-cdf": Card("How many UAVs fit into one beam?", 250),
    "partition": Card("Into how many pieces should the RIS be split?"),
    "xi": Card("How far toward a UAV does the RIS belong?", 1000),
    "sweep": Card("What happens if I change any setting?"),
}


def card_of(name: str) -> Card:
    return CARDS.get(name, Card(KINDS[name].title))


def run_properties(card: str = "") -> dict[str, Any]:
    """Return the properties of a button that runs a `card`'s or the form's study.

    assets/studies.js handles the click.
    """
    return {"data-study": card, "disable_n_clicks": True}


def _button(name: str) -> html.Button:
    parts: list[Any] = [html.Strong(card_of(name).question), html.Span(KINDS[name].title)]
    if name in CARDS:
        parts.insert(0, html.Img(src=get_asset_url(f"pictures/{name}.svg"), alt=""))
    return html.Button(parts, **run_properties(name))


def layout() -> html.Section:
    buttons = [_button(name) for name in dict.fromkeys([*CARDS, *KINDS])]
    about = note("The pictures are of the defaults. A click runs a quick study of your scenario.")
    return html.Section([heading("Ask a question", about), html.Div(buttons, className="gallery")])
