"""From the paper's design to the optimized one."""

from dataclasses import replace
from typing import Any

from dash import Output, callback, html

from ris_core.methods import OPTIMIZED, PAPER
from ris_core.views import report
from ris_core.views.charts.spec import Rule
from ris_core.views.figures.steps import waterfall_chart

from .. import state
from ..actions import use
from ..gate import Gate
from ..parts import Fold, note
from ..plot import Plot, packed
from ..request import Request, solved

PLOT, TEXT = Plot("savings"), "savings-text"
GATE = Gate("savings", when="afterDrag")


def _body(_request: Request) -> list[Any]:
    about = "Optimized frees every phase, then shares the bandwidth unequally, then moves the RIS."
    return [*GATE.layout(), note(about), PLOT.layout(), html.Div(id=TEXT, className="row")]


FOLD = Fold("savings", "Beating the paper: where the decibels come from", _body)


@callback(
    PLOT.output,
    Output(TEXT, "children"),
    GATE.input,
    running=GATE.running,
    prevent_initial_call=True,
)
def show(data: state.Data) -> tuple[str, list[Any]]:
    return Request(data).extra(_outputs)


def _outputs(request: Request) -> tuple[str, list[Any]]:
    subject = request.subject
    result = solved(replace(subject, method=OPTIMIZED.name))
    assert result.steps
    rules = [] if result.lower_bound_dbm is None else [Rule("y", result.lower_bound_dbm, "bound")]
    chart = waterfall_chart(result.steps, OPTIMIZED, OPTIMIZED.label, rules, PAPER.color)
    footer: list[Any] = [html.P(report.lower_bound_text(result))]
    if subject.method != result.method:
        footer.append(use("Show this design", method=OPTIMIZED.name))
    return packed(chart), footer
