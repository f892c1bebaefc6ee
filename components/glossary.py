"""The field's words, each with one name and one meaning."""

from collections.abc import Iterable

from dash import html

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


def definitions(terms: Iterable[str]) -> html.Dl:
    pairs = [html.Div([html.Dt(term), html.Dd(TERMS[term])]) for term in terms]
    return html.Dl(pairs, className="terms")
