"""The link budget and the phases."""

from typing import Any

from dash import Output, callback, html

from components import state
from components.gate import Gate
from components.parts import Fold, heading, note, table
from components.plot import Plot, packed
from components.request import Request
from ris_core.views.figures.beam import message_figure
from ris_core.views.figures.colors import uav_colors
from ris_core.views.figures.phases import phase_chart
from ris_core.views.report import budget_table, structure

BUDGET, STRUCTURE, PHASES = "budget", "phases-note", Plot("phases")
GATE = Gate("details", when="afterDrag")


def _body(_request: Request) -> list[Any]:
    return [
        *GATE.layout(),
        html.Div(id=BUDGET),
        note("Power = SNR + noise + path loss − the gains."),
        heading("Element phases", html.P(id=STRUCTURE, className="note")),
        PHASES.layout(),
    ]


FOLD = Fold("details", "Link budget and phases", _body)


@callback(
    Output(BUDGET, "children"),
    Output(STRUCTURE, "children"),
    PHASES.output,
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[Any, ...]:
    result = Request(data).result
    bare = result.phases_rad is None
    phases = message_figure("This method has no RIS.") if bare else phase_chart(result)
    budget = table(budget_table(result), "Link budget", colors=uav_colors(result))
    return budget, structure(result), packed(phases)
