"""The page for an unknown address: Explore, with a notice."""

from typing import Any

from dash import register_page

from .. import shell
from . import explore


def layout(search: str = "", fragment: str = "", **_query: Any) -> list[Any]:
    opened = shell.open_link(search or fragment, explore.FIELDS)
    opened.notices.insert(0, "There is no such page; this is Explore.")
    return explore.page(opened)


register_page(__name__, "/not-found", title="ris-backhaul", layout=layout)
