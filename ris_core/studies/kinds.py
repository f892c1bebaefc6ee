"""`Kind`, the definition of a study, and `Findings`, the numbers that a study gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ris_core.methods import BASELINES
from ris_core.methods.method import Method
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.views.charts.spec import Chart

STATISTICS = {
    "median": "Median, 10–90% band",
    "mean": "Mean of watts",
    "paper": "Median, as the paper counts",
}


class Findings(NamedTuple):
    """A study's numbers."""

    rows: list[Row]
    curves: list[Row] | None = None
    """Points of a CDF, where `rows` only summarizes it."""
    note: str = ""


def every_case(spec: Spec) -> list[Case]:
    """Return a case for each method at each point of the sweep."""
    return [Case(scenario, method) for _, scenario in spec.points() for method in spec.methods]


@dataclass(frozen=True)
class Kind:
    """A study: the cases it needs, the numbers it takes from them, and its charts."""

    title: str
    findings: Callable[[Spec, Samples], Findings]
    charts: Callable[[Spec, Findings, str], list[Chart]]
    """The last argument is one of `STATISTICS`."""
    cases: Callable[[Spec], list[Case]] = every_case
    sweep: Mapping[str, Any] = field(default_factory=dict)
    """The settings it sweeps, and their default values."""
    methods: tuple[Method, ...] = BASELINES
    takes_methods: bool = True
    elements: int | None = None
    """The paper's N for this figure, used unless the scenario sets its own."""
    drops: int = 1000
    """The number of drops that the command and the page suggest."""
    in_paper: bool = True
    """True if it is a figure of the paper, which `reproduce` draws."""

    def report(self, spec: Spec, samples: Samples) -> Findings:
        """Return the study's findings, with a note on any file of buildings."""
        found = self.findings(spec, samples)
        if spec.buildings is None:
            return found
        return found._replace(note=f"{found.note} Among {spec.buildings.summary}".strip())
