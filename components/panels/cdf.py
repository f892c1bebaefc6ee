"""The CDF over random drops."""

from dash import Input, Output, callback, html

from components import state
from components.gate import Gate
from components.panels.cdf_slices import refine
from components.parts import card, choice, heading, note
from components.plot import Plot, packed
from components.request import Request
from components.server.background import run_aside

PLOT, NOTE, VIEW = Plot("cdf"), "cdf-note", "cdf-view"
GATE = Gate("cdf", Input(VIEW, "value"), when="unhurried")


def layout() -> html.Section:
    views = choice(VIEW, {"power": "Power", "deviation": "Deviation"}, "power", "CDF of")
    title = heading("CDF", html.P(id=NOTE, className="note"), views)
    about = note("A drop is one random crowd of users. The further left a curve, the better.")
    return card(title, about, *GATE.layout(), PLOT.layout(), kind="cdf")


@callback(
    PLOT.output,
    Output(NOTE, "children"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[str, str]:
    request = Request(data)
    by_power, more = request.option(VIEW) != "deviation", request.get("more", dict, {})
    figure, count, tallies = run_aside(refine, request.subject, request.pinned, by_power, more)
    if tallies:
        GATE.again(data, more=tallies)
    return packed(figure), count
