"""The Studies page."""

from pathlib import Path
from typing import Any

from dash import dcc, html

from components import controls
from components.controls import button, choice, field, menu
from components.pages.parts import card, graph, live, slot
from components.panels.studies import CHARTS, MAX_DROPS
from ris_core.methods import REGISTRY
from ris_core.scenario import SETTINGS, Scenario
from ris_core.studies.catalog import KINDS
from ris_core.studies.kinds import STATISTICS
from ris_core.studies.spec import MAX_POINTS, SWEEPABLE

OPTIONS: dict[str, Any] = {
    "study": "elements",
    "study-drops": "1000",
    "study-methods": [],
    "study-statistic": "median",
    "sweep-x": "height_m",
    "sweep-x-values": "50:400:8",
    "sweep-y": "",
    "sweep-y-values": "100:600:6",
}
LINKED = {"study": KINDS}


def layout(scenario: Scenario, _method: str, options: dict[str, Any]) -> html.Div:
    scenario_controls = html.Details([html.Summary("Scenario"), *controls.main_controls(scenario)])
    sidebar = html.Aside(
        [_form(options), scenario_controls, *controls.folded_controls(scenario)],
        className="sidebar card",
        **controls.aria(label="Study"),
    )
    claims = card(
        "Which of the paper's claims hold?",
        html.Div(dcc.Markdown(_claims(), className="prose"), className="wide", tabIndex=0),
    )
    return html.Div(
        [sidebar, html.Div([_results(options), claims], className="stack")],
        className="with-sidebar",
    )


def _form(options: dict[str, Any]) -> html.Div:
    titles = {name: SETTINGS[name].title for name in SWEEPABLE}
    sweep = [
        menu("sweep-x", titles, "Setting"),
        field("sweep-x-values", options["sweep-x-values"], "Its values"),
        menu("sweep-y", {"": "None", **titles}, "Second setting, for a heat map"),
        field("sweep-y-values", options["sweep-y-values"], "Its values"),
        html.P(f"FIRST:LAST:COUNT, or a list. {MAX_POINTS} points at most.", className="help"),
    ]
    labels: Any = {name: method.label for name, method in REGISTRY.items()}
    methods = [
        html.Legend("Methods"),
        dcc.Checklist(labels, [], id="study-methods", inline=True, className="segments"),
        html.P("With none chosen, the study uses its own.", className="help"),
    ]
    return html.Div(
        [
            menu(
                "study",
                {name: kind.title for name, kind in KINDS.items()},
                "Study",
            ),
            html.Div(sweep, id="sweep-fields", hidden=True, className="stack"),
            field("study-drops", options["study-drops"], f"Drops (up to {MAX_DROPS:,})"),
            html.Fieldset(methods, id="method-fields"),
            button("Run study", "runStudy", className="primary"),
            html.Div(id="study-start-error", className="bad", role="alert"),
            slot("study-plan"),
        ],
        className="stack form",
        **live("study-form", leads=True),
    )


def _results(options: dict[str, Any]) -> html.Section:
    charts = [
        html.Div(
            [slot(f"study-title-{i}", "note"), graph(f"study-chart-{i}")],
            id=f"study-box-{i}",
            hidden=True,
        )
        for i in range(CHARTS)
    ]
    stop = button("Cancel", "cancelStudy", id="study-cancel", hidden=True)
    statistic = choice("study-statistic", STATISTICS, options["study-statistic"], "Statistic")
    return card(
        "Results",
        html.Div([slot("study-bar", "row"), stop], className="row", **live("study-progress")),
        html.Div(charts, className="charts"),
        slot("study-files", "row"),
        slot("study-table"),
        tools=html.Div(statistic, id="statistic-fields", hidden=True),
        kind="stack",
    )


def _claims() -> str:
    """The manual's page on the claims, without its title. A wheel holds it in the package."""
    package = Path(__file__).parents[1]
    paths = (package / "claims.md", package.parent / "docs" / "claims.md")
    return next(filter(Path.is_file, paths)).read_text(encoding="utf-8").partition("\n")[2]
