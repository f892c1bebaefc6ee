"""What `study` returns, and its files."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ris_core.base.errors import unknown
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.version import __version__
from ris_core.files.write import make_folder, to_csv, to_json, write_whole
from ris_core.methods import find_method
from ris_core.studies.catalog import KINDS
from ris_core.studies.kinds import STATISTICS, Findings
from ris_core.studies.spec import Row, Spec
from ris_core.studies.summary import full_table, summary
from ris_core.views.charts import standalone, static
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.charts.spec import Chart
from ris_core.views.latex import latex_table
from ris_core.views.markup import table, tag
from ris_core.views.notebook import card
from ris_core.views.report import changed_settings

if TYPE_CHECKING:
    import pandas as pd

FORMATS = ("csv", "curves.csv", "json", "pdf", "svg", "png", "tex", "html")


@dataclass(frozen=True, repr=False)
class Study:
    """A finished study. `spec`, `findings`, `charts` and `export` are not public API."""

    spec: Spec
    findings: Findings

    @property
    def scenario(self) -> Scenario:
        return self.spec.scenario

    @property
    def drops(self) -> int:
        return self.spec.drops

    @property
    def rows(self) -> list[Row]:
        """Tidy rows of plain data."""
        return [dict(row) for row in self.findings.rows]

    def to_frame(self) -> "pd.DataFrame":
        """`rows` as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.rows)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `ris-backhaul study --json` prints it."""
        spec = self.spec
        return {
            "version": __version__,
            "study": spec.name,
            "scenario": spec.scenario.model_dump(),
            "drops": spec.drops,
            "methods": [method.name for method in spec.methods],
            "sweep": {name: list(values) for name, values in spec.sweep.items()},
            **self.findings._asdict(),
        }

    def __repr__(self) -> str:
        return f"<Study: {self.caption}>"

    def _repr_html_(self) -> str:
        brief, meaning = summary(self.spec, self.findings.rows, "median")
        title, _, rest = self.caption.partition(": ")
        return card(title, [("", f"{rest} {meaning}")], brief, "to_frame() has every statistic.")

    @classmethod
    def _from_dict(cls, data: dict[str, Any]) -> Self:
        scenario, methods = Scenario(**data["scenario"]), tuple(map(find_method, data["methods"]))
        spec = Spec(data["study"], scenario, data["drops"], methods, data["sweep"])
        return cls(spec, Findings(*(data[name] for name in Findings._fields)))

    def save(self, folder: str | os.PathLike[str], statistic: str = "median") -> list[Path]:
        """Write the data, the figure and a LaTeX table, named after the study."""
        check_statistic(statistic)
        paths = [make_folder(folder) / f"{self.spec.name}.{kind}" for kind in self.formats]
        for path, kind in zip(paths, self.formats, strict=True):
            write_whole(path, self.export(kind, statistic))
        return paths

    @property
    def formats(self) -> list[str]:
        return [kind for kind in FORMATS if kind != "curves.csv" or self.findings.curves]

    @property
    def caption(self) -> str:
        """What was run, in one line."""
        settings = "; ".join(changed_settings(self.scenario, self.spec.sweep)) or "default settings"
        drops = f"{self.drops:,} drop{'s' * (self.drops > 1)}, " * (self.spec.name != "xi")
        title = KINDS[self.spec.name].title
        if self.spec.name == "sweep":
            title = "Power against " + " and ".join(SETTINGS[n].label for n in self.spec.sweep)
        return f"{title}: {drops}{settings}. {self.findings.note}".strip()

    def charts(self, statistic: str = "median") -> list[Chart]:
        return KINDS[self.spec.name].charts(self.spec, self.findings, check_statistic(statistic))

    def export(self, kind: str, statistic: str = "median") -> bytes:
        """One of `formats`. Each carries the scenario and the version."""
        if kind not in self.formats:
            raise unknown("format", kind, self.formats)
        if kind == "json":
            return to_json(self.to_dict()).encode()
        origin = provenance(self.scenario, self.drops)
        if kind.endswith("csv"):
            rows = self.findings.rows if kind == "csv" else self.findings.curves or []
            return to_csv([row | origin for row in rows])
        if kind == "tex":
            brief, meaning = summary(self.spec, self.findings.rows, check_statistic(statistic))
            floats = latex_table(
                brief, f"{self.caption} {meaning}".strip(), f"tab:{self.spec.name}"
            )
            return f"% Needs \\usepackage{{booktabs}}. {json.dumps(origin)}\n{floats}".encode()
        charts = self.charts(statistic)
        if kind != "html":
            return static.render(charts, kind, json.dumps(origin))
        plots = [part for chart in charts for part in (tag("p", chart.title), to_plotly(chart))]
        footer = tag("pre", f"ris-backhaul {__version__}; scenario: {origin['scenario']}")
        parts: Any = [
            tag("p", self.caption),
            *plots,
            table(full_table(self.spec, self.findings.rows), "Results"),
            footer,
        ]
        return standalone.document(KINDS[self.spec.name].title, parts)


def provenance(scenario: Scenario, drops: int) -> Row:
    """Columns that let a CSV row stand alone."""
    return {"drops": drops, "version": __version__, "scenario": json.dumps(scenario.model_dump())}


def check_statistic(statistic: object) -> str:
    if not isinstance(statistic, str) or statistic not in STATISTICS:
        raise unknown("statistic", statistic, STATISTICS)
    return statistic
