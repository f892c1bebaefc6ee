"""The Studies page."""

import json
from pathlib import Path
from typing import Any

from dash import dcc, html
from markupsafe import Markup

from components import controls
from components.controls import choice, field, menu
from components.pages.parts import alert, card, graph, heading, live, mixed, sidebar, slot
from components.panels import study_form
from components.panels.studies import CHARTS
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.methods import REGISTRY
from ris_core.studies.catalog import KINDS
from ris_core.studies.kinds import STATISTICS
from ris_core.studies.spec import MAX_POINTS, SWEEPABLE
from ris_core.views.markup import action, tag

OPTIONS, LINKED = study_form.OPTIONS, study_form.LINKED


def layout(scenario: Scenario, _options: dict[str, Any]) -> html.Div:
    scenario_controls = html.Details([html.Summary("Scenario"), *controls.main_controls(scenario)])
    side = sidebar("Study", _form(), scenario_controls, controls.folded_controls())
    text = html.Div(dcc.Markdown(_claims(), className="prose"), className="wide", tabIndex=0)
    claims = card(heading("Which of the paper's claims hold?"), text)
    return html.Div(
        [side, html.Div([_results(), claims], className="stack")], className="with-sidebar"
    )


def _form() -> Markup:
    titles = {name: SETTINGS[name].title for name in SWEEPABLE}
    values = {name: study_form.suggested_values(SETTINGS[name]) for name in SWEEPABLE}
    sweep = [
        menu("sweep-x", titles, "Setting"),
        field("sweep-x-values", "Its values"),
        menu("sweep-y", {"": "None", **titles}, "Second setting, for a heat map"),
        field("sweep-y-values", "Its values"),
        tag("p.help", f"FIRST:LAST:COUNT, or a list. {MAX_POINTS} points at most."),
    ]
    methods = [
        tag("span.strong", "Methods"),
        choice(
            "study-methods",
            {name: method.label for name, method in REGISTRY.items()},
            "Methods",
            many=True,
        ),
        tag("p.help", "With none chosen, the study uses its own."),
    ]
    return tag(
        "div.stack.form",
        menu("study", {name: kind.title for name, kind in KINDS.items()}, "Study"),
        tag("div.stack", *sweep, id="sweep-fields", hidden="", data_values=json.dumps(values)),
        field("study-drops", f"Drops (up to {study_form.MAX_DROPS:,})"),
        tag("div", *methods, id="method-fields"),
        action("Run study", "runStudy", id="run-study"),
        alert("study-start"),
        slot("study-plan"),
        **live("study-form", leads=True),
    )


def _results() -> html.Section:
    charts = [
        html.Div(
            mixed(slot(f"study-title-{i}", "note"), graph(f"study-chart-{i}")),
            id=f"study-box-{i}",
            hidden=True,
        )
        for i in range(CHARTS)
    ]
    statistic = tag(
        "div", choice("study-statistic", STATISTICS, "Statistic"), id="statistic-fields", hidden=""
    )
    stop = action("Cancel", "cancelStudy", id="study-cancel", hidden="")
    return card(
        heading("Results", statistic),
        tag("div.row", slot("study-bar", "row"), stop, **live("study-progress")),
        html.Div(charts, className="charts"),
        slot("study-files", "row"),
        slot("study-table"),
        kind="stack",
    )


def _claims() -> str:
    """The manual's page on the claims, without its title. A wheel holds it in the package."""
    package = Path(__file__).parents[1]
    paths = (package / "claims.md", package.parent / "docs" / "claims.md")
    return next(filter(Path.is_file, paths)).read_text(encoding="utf-8").partition("\n")[2]
