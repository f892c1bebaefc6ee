"""The link budget and the phases."""

from typing import Any

from dash import Output, callback, html

from ris_core.views.figures.beam import message_figure, phase_chart
from ris_core.views.figures.frame import uav_colors
from ris_core.views.report import budget_table, partition_text

from .. import state
from ..gate import Gate
from ..parts import Fold, heading, note, table
from ..plot import Plot, packed
from ..request import Request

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
    return Request(data).answer(_draw)


def _draw(request: Request) -> tuple[Any, ...]:
    result = request.result
    bare = result.phases_rad is None
    phases = message_figure("This method has no RIS.") if bare else phase_chart(result)
    budget = table(budget_table(result), "Link budget", colors=uav_colors(result))
    return budget, partition_text(result), packed(phases)
