"""The text that the page shows from the manual, and its glossary."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from dash import html

_LOCAL = "http://127.0.0.1:8050/"
"""Where the manual's links find a dashboard."""
TERMS = {
    "RIS": "Reconfigurable intelligent surface: a row of small reflectors, its elements, each of "
    "which delays the wave by a phase that we set.",
    "source": "The transmitter on the ground.",
    "gain": "The power received, over what one element would give.",
    "dB": "A ratio of powers: 3 dB is twice, 6 dB four times, and 10 dB ten times.",
    "UAV": "Unmanned aerial vehicle. Here it is a flying base station, which serves the users "
    "under it and needs their data from the source.",
    "hop": "One straight leg of a signal's way.",
    "drop": "One random layout of users, and of the UAVs that serve them.",
    "dBm": "Power on the scale of dB: 0 dBm is 1 mW, and 30 dBm is 1 W.",
    "limit": "The most power that the source may send. A design within it is feasible.",
    "the paper": "Jeon et al. (IEEE Trans. Wireless Commun., 2022), whose design we follow.",
    "beam": "The narrow range of directions in which the gain is high.",
    "geometry": "In-plane counts only a ray's angle from the vertical. Full 3D counts left and "
    "right too, as a real RIS does.",
    "sin-AoD": "The sine of the angle of departure from the RIS: 0 is straight down, and 1 is "
    "level with the horizon.",
    "sub-array": "A run of neighboring elements that forms a beam of its own.",
    "SNR": "Signal-to-noise ratio, which sets the data rate that a band can carry.",
    "CDF": "Cumulative distribution: for each power, the share of drops that need no more.",
}
"""The glossary: the field's words, each with one name and one meaning."""


@cache
def manual_page(name: str) -> str:
    """Return a page of the manual as Markdown, without its title."""
    package = Path(__file__).parent
    # A wheel holds the manual inside the package; a clone holds it beside it.
    paths = (package / "docs" / name, package.parent / "docs" / name)
    text = next(filter(Path.is_file, paths)).read_text(encoding="utf-8").partition("\n")[2]
    # The rest of the manual is not served.
    return re.sub(rf"\[([^\]]*)\]\((?!{_LOCAL})[^)]*\)", r"\1", text).replace(_LOCAL, "./")


def lecture_slides() -> list[str]:
    """Return the query of each slide of the lecture, in order."""
    talk = manual_page("lecture.md").partition("## Homework")[0]
    return re.findall(r"\]\(\./slide\?([^)]*)\)", talk)


def definitions(terms: Iterable[str]) -> html.Dl:
    """Return a list of these terms with their meanings."""
    pairs = [html.Div([html.Dt(term), html.Dd(TERMS[term])]) for term in terms]
    return html.Dl(pairs, className="terms")
