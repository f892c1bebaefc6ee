"""How a scenario, a result and a study show themselves in a notebook. All text is escaped."""

from collections.abc import Iterable

from ris_core.base.display import to_html
from ris_core.base.scenario import MAIN, SETTINGS, Scenario
from ris_core.solver.result import Result
from ris_core.views import report
from ris_core.views.html import tag
from ris_core.views.report import Table

MOST_ROWS = 12
_LEFT = "text-align:left"
_BRIEF_FACTS = ("Total power", "Verdict", "Cause", "Remedy", "RIS", "Relay", "Spread", "Warning")
_BRIEF_COLUMNS = ("UAV", "Users", "Demand", "Band", "Path loss", "RIS gain", "Power")


def card(title: str, facts: Iterable[tuple[str, str]], table: Table | None, more: str) -> str:
    """Return HTML with a title, named lines and a table's top. `more` says where the rest is."""
    lines = [tag("div", tag("b", f"{name}: ") if name else None, text) for name, text in facts]
    parts = [tag("div", tag("b", title)), *lines]
    if table:
        head = tag("tr", *(tag("th", heading) for heading in table.headings))
        rows = [tag("tr", *(tag("td", cell) for cell in row)) for row in table.rows[:MOST_ROWS]]
        parts.append(tag("table", tag("thead", head), tag("tbody", *rows)))
        if len(table.rows) > MOST_ROWS:
            more = f"The first {MOST_ROWS} of {len(table.rows):,} rows. {more}"
    # The classes keep a notebook from reading a label's dollar signs as mathematics.
    whole = tag("div.tex2jax_ignore.mathjax_ignore", *parts, tag("small", more), style=_LEFT)
    return str(whole)


@to_html.register
def _scenario(scenario: Scenario) -> str:
    changed = scenario.changes()
    facts = [
        (name, f"{spec.show(getattr(scenario, name))} {spec.unit}".strip())
        for name, spec in SETTINGS.items()
        if spec.group == MAIN or name in changed
    ]
    return card("Scenario", facts, None, "The other settings have their defaults.")


@to_html.register
def _result(result: Result) -> str:
    facts = [fact for fact in report.facts(result) if fact[0] in _BRIEF_FACTS]
    headings, rows = report.budget_table(result)
    kept = [at for at, text in enumerate(headings) if text.partition(" (")[0] in _BRIEF_COLUMNS]
    table = Table([headings[at] for at in kept], [[row[at] for at in kept] for row in rows])
    title = f"{result.method}, {result.scenario.geometry}"
    return card(title, facts, table, "to_frame() has the whole link budget.")
