"""`Kind`, the definition of a study, and `Findings`, the numbers that a study gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ris_core.base.scenario import Scenario
from ris_core.methods import BASELINES
from ris_core.methods.method import Method
from ris_core.studies.metrics import Metric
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
    metric: Metric | None = None
    """What it measures unless asked otherwise; None for the power."""
    takes_metric: bool = False
    takes_points: bool = True
    prepare: Callable[[Scenario], Scenario] | None = None
    """Fills in what the study cannot do without."""
    varies: tuple[str, ...] = ()
    """The settings in which its cases differ, besides the swept ones."""
    own_entries: Callable[[Spec], list[tuple[Row, Case]]] | None = None
    """Its `entries`, if settings and methods do not tell its cases apart."""

    def entries(self, spec: Spec) -> list[tuple[Row, Case]]:
        """Return each case, after the columns that label it in the table of samples."""
        if self.own_entries:
            return self.own_entries(spec)
        names = (*self.varies, *spec.sweep)
        return [
            ({n: getattr(case.scenario, n) for n in names} | {"method": case.method.name}, case)
            for case in self.cases(spec)
        ]

    def report(self, spec: Spec, samples: Samples) -> Findings:
        """Return the study's findings, with a note on what they leave out and on any files."""
        found = self.findings(spec, samples)
        files = (("For", spec.own_points), ("Among", spec.buildings))
        said = [
            f"{word} {file.summary.removesuffix('.')}." for word, file in files if file is not None
        ]
        is_steady = not spec.metric or not (spec.metric.is_chance or spec.metric.function)
        if is_steady and spec.has_outage:
            said.insert(0, "The figure is of a steady link, without fading, phase errors or sway.")
        return found._replace(note=" ".join([found.note, *said]).strip())
