"""What the page is about, and ways to start: three pictures, and a city."""

from typing import Any

from dash import Input, Output, clientside_callback, get_asset_url, html

from ris_core.base.scenario import SETTINGS

from .. import state
from ..actions import Step, action, takes, use
from ..manual import TERMS, definitions
from ..parts import Fold, attributes
from ..shell import page_link

OPEN, BUILT, LOW = "site-open", "site-built", "site-low"
GLOSSARY_FOLD = Fold("words", "What the words mean", lambda _: [definitions(TERMS)])


def layout() -> html.Section:
    words = [
        html.H1("A mirror in the sky"),
        html.P(
            "Flying base stations (UAVs) get their data from a source on the ground, by way of a "
            "reconfigurable intelligent surface (RIS). How little power will do?"
        ),
    ]
    return html.Section(words, className="intro")


def start_links() -> html.Nav:
    def tile(name: str, title: str, about: str) -> list[Any]:
        picture = html.Img(src=get_asset_url(f"pictures/{name}.webp"), alt="")
        return [picture, html.Strong(title), about]

    wave = tile("wave", "What an RIS does", "Steer a wave")
    city = tile("city", "Why it flies", "Climb over the roofs")
    town = tile("town", "Your own town", "Open a file of buildings")
    links = [
        page_link(wave, "learn", "lesson=wave", scenario="", files=""),
        page_link(city, "learn", "lesson=city", scenario="", files=""),
        html.Button(town, "open-town", disable_n_clicks=True),
    ]
    return html.Nav(links, className="starts", **attributes(aria_label="Ways to start"))


def city_buttons() -> list[html.Div]:
    towers = html.Span(use("Add towers", environment="high_rise"), LOW)
    remove = html.Button("Remove the city", **takes("remove_city"))
    add = html.Button("Add a city", **takes("add_city"))
    return [
        html.Div(add, OPEN, title="Puts made-up buildings in the way"),
        html.Div([towers, remove], BUILT, hidden=True),
    ]


@action
def add_city(step: Step) -> None:
    step.change(city="generated")
    step.turn_on_reflections()


@action
def remove_city(step: Step) -> None:
    """Remove the city and its towers, since that environment also sets how high the UAVs fly."""
    step.change(city="none", reflections=False)
    if step.subject.scenario.environment == "high_rise":
        step.change(environment=SETTINGS["environment"].default)


clientside_callback(
    """({ settings, files }) => [
        Boolean(files.buildings) || settings.city === "generated",
        Boolean(files.buildings) || settings.city !== "generated",
        settings.environment === "high_rise",
    ]""",
    *(Output(name, "hidden") for name in (OPEN, BUILT, LOW)),
    Input(state.SETTLED, "data"),
    prevent_initial_call=True,
)
