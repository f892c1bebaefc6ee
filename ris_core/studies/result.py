"""`Study`, the result of a study, and the files that it writes."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ris_core.base.errors import InputError, unknown_name_error
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.units import plural
from ris_core.base.version import __version__
from ris_core.files.write import make_folder, to_csv, to_json, write_whole
from ris_core.methods import find_method
from ris_core.studies import sample_table
from ris_core.studies.catalog import KINDS, metric_name
from ris_core.studies.kinds import STATISTICS, Findings
from ris_core.studies.metrics import POWER, Metric, find_metric
from ris_core.studies.spec import Row, Spec
from ris_core.studies.summary import full_table, summary
from ris_core.views.charts import static
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.charts.spec import Chart
from ris_core.views.html import document, table, tag
from ris_core.views.latex import latex_table
from ris_core.views.notebook import card
from ris_core.views.report import changed_settings

if TYPE_CHECKING:
    import pandas as pd

FORMATS = ("csv", "curves.csv", "json", "pdf", "svg", "png", "tex", "html")


@dataclass(frozen=True, repr=False)
class Study:
    """A finished study, as `study` returns it.

    Only the attributes below, `to_dict`, `to_frame`, `samples` and `save` are public. `plot`
    draws it.

    Attributes
    ----------
    scenario : Scenario
        The settings that every point starts from.
    drops : int
        The number of random drops at each point.
    rows : list of dict
        The results as tidy rows, whose keys depend on the study and end in their units. A sweep
        has a row for each method at each point, with the swept settings, ``method``, and
        statistics over the drops such as ``median_dbm`` and ``feasible_share``; with a metric,
        also such as ``median_rate_mbps``. What does not apply, or is infinite, is None.

    Examples
    --------
    >>> from ris_core import study
    >>> heights = study("sweep", sweep={"height_m": [100, 200]}, methods="paper", drops=5)
    >>> heights.drops, len(heights.rows)
    (5, 2)
    """

    spec: Spec
    findings: Findings
    _blocks: tuple[sample_table.Block, ...] = field(default=(), compare=False)

    @property
    def scenario(self) -> Scenario:
        """The scenario that every point starts from."""
        return self.spec.scenario

    @property
    def drops(self) -> int:
        """The number of random drops at each point."""
        return self.spec.drops

    @property
    def rows(self) -> list[Row]:
        """The results as tidy rows of plain data."""
        return [dict(row) for row in self.findings.rows]

    def to_frame(self) -> "pd.DataFrame":
        """Return `rows` as a DataFrame.

        Returns
        -------
        pandas.DataFrame
            One row for each of `rows`, and one column for each of their keys.

        Examples
        --------
        >>> from ris_core import study
        >>> heights = study("sweep", sweep={"height_m": [100, 200]}, methods="paper", drops=5)
        >>> heights.to_frame()["height_m"].tolist()
        [100.0, 200.0]
        """
        import pandas as pd

        return pd.DataFrame(self.rows)

    def samples(self) -> "pd.DataFrame":
        """Return every drop of every method at every point, as a tidy table.

        A study keeps up to 2,000,000 such rows. For more, ``study(..., out=..., samples=True)``
        writes them to a file without holding them in memory.

        Returns
        -------
        pandas.DataFrame
            The columns are the swept settings, ``method``, ``drop``, ``total_power_dbm``,
            ``margin_db``, ``feasible``, and any metric, such as ``rate_mbps``. Each row is what
            `solve` gives for that drop, with NaN for None.

        Raises
        ------
        InputError
            If there are too many rows, or the study is "xi" or "partition", which have none.

        Examples
        --------
        >>> from ris_core import study
        >>> rates = study("height", methods="paper", drops=5, metric="rate").samples()
        >>> len(rates), rates.columns[-1]
        (40, 'rate_mbps')
        """
        if self._blocks:
            return sample_table.to_frame(self._blocks)
        check_has_samples(self.spec)
        raise InputError(
            f"A study keeps {sample_table.MAX_KEPT_ROWS:,} samples at most; use fewer drops, or "
            "run it with out=FOLDER and samples=True, which writes them all to a file."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the study as plain data, as ``ris-backhaul study --json`` prints it.

        Returns
        -------
        dict
            The keys are ``version``, ``study`` (its name), ``scenario`` (every setting), ``drops``,
            ``methods``, ``metric`` (its name), ``sweep``, ``rows``, ``curves`` (the points of a
            CDF, or else None) and ``note``.

        Examples
        --------
        >>> from ris_core import study
        >>> heights = study("sweep", sweep={"height_m": [100, 200]}, methods="paper", drops=5)
        >>> heights.to_dict()["sweep"]
        {'height_m': [100.0, 200.0]}
        """
        spec = self.spec
        return {
            "version": __version__,
            "study": spec.name,
            "scenario": spec.scenario.model_dump(),
            "drops": spec.drops,
            "methods": [method.name for method in spec.methods],
            "metric": metric_name(spec.metric),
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
        metric = KINDS[data["study"]].metric or find_metric(data.get("metric", POWER))
        spec = Spec(data["study"], scenario, data["drops"], methods, data["sweep"], metric=metric)
        return cls(spec, Findings(*(data[name] for name in Findings._fields)))

    def save(self, folder: str | os.PathLike[str], statistic: str = "median") -> list[Path]:
        """Write the data, the figure and a LaTeX table, in files named after the study.

        Parameters
        ----------
        folder : str or path-like
            Where to write. It is made if need be.
        statistic : {"median", "mean", "paper"}, default "median"
            What the figure and the LaTeX table show: the median power, the mean of watts, or the
            median as the paper counts it. The data always holds all three. A metric has a median
            and a plain mean.

        Returns
        -------
        list of pathlib.Path
            The files NAME.csv, .json, .pdf, .svg, .png, .tex and .html, and NAME.curves.csv for a
            CDF. Each carries the scenario and the version.

        Raises
        ------
        InputError
            If `statistic` is unknown, or the files cannot be written.

        Examples
        --------
        >>> from ris_core import study
        >>> heights = study("sweep", sweep={"height_m": [100, 200]}, methods="paper", drops=5)
        >>> [path.name for path in heights.save("results")][:3]
        ['sweep.csv', 'sweep.json', 'sweep.pdf']
        """
        check_statistic(statistic, self.spec.metric)
        paths = [make_folder(folder) / f"{self.spec.name}.{kind}" for kind in self.formats]
        for path, kind in zip(paths, self.formats, strict=True):
            write_whole(path, self.export(kind, statistic))
        return paths

    @property
    def formats(self) -> list[str]:
        """The file suffixes that `export` accepts for this study."""
        return [kind for kind in FORMATS if kind != "curves.csv" or self.findings.curves]

    @property
    def title(self) -> str:
        """What the charts show."""
        kind, metric = KINDS[self.spec.name], self.spec.metric
        if metric is kind.metric:
            return kind.title
        return _retitled(kind.title, metric)

    @property
    def caption(self) -> str:
        """What was run, in one line."""
        settings = "; ".join(changed_settings(self.scenario, self.spec.sweep)) or "default settings"
        drops = "" if self.spec.name == "xi" else f"{plural(self.drops, 'drop')}, "
        title = self.title
        if self.spec.name == "sweep":
            swept = " and ".join(SETTINGS[name].label for name in self.spec.sweep)
            title = _retitled(f"Power against {swept}", self.spec.metric)
        return f"{title}: {drops}{settings}. {self.findings.note}".strip()

    def charts(self, statistic: str = "median") -> list[Chart]:
        """Return the study's charts, showing `statistic`."""
        check_statistic(statistic, self.spec.metric)
        return KINDS[self.spec.name].charts(self.spec, self.findings, statistic)

    def export(self, kind: str, statistic: str = "median") -> bytes:
        """Return the contents of a file in one of `formats`, with the scenario and the version."""
        if kind not in self.formats:
            raise unknown_name_error("format", kind, self.formats)
        if kind == "json":
            return to_json(self.to_dict()).encode()
        origin = provenance(self.scenario, self.drops)
        if kind.endswith("csv"):
            rows = self.findings.rows if kind == "csv" else self.findings.curves or []
            return to_csv([row | origin for row in rows])
        if kind == "tex":
            check_statistic(statistic, self.spec.metric)
            brief, meaning = summary(self.spec, self.findings.rows, statistic)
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
        return document(self.title, parts)


def _retitled(title: str, metric: Metric | None) -> str:
    """Return a title about the power as one about `metric`."""
    if metric is None:
        return title
    if title.startswith("Power"):
        return metric.noun[0].upper() + metric.noun[1:] + title.removeprefix("Power")
    return title.replace("total power", metric.noun)


def provenance(scenario: Scenario, drops: int) -> Row:
    """Return the columns that let a CSV row stand alone: drops, version and scenario."""
    return {"drops": drops, "version": __version__, "scenario": json.dumps(scenario.model_dump())}


def check_statistic(statistic: object, metric: Metric | None = None) -> None:
    """Raise `InputError` unless `statistic` is one of `STATISTICS`, and suits any `metric`."""
    if not isinstance(statistic, str) or statistic not in STATISTICS:
        raise unknown_name_error("statistic", statistic, STATISTICS)
    if metric and statistic == "paper":
        raise InputError(
            f"The statistic paper is of the power, not of {metric.name}; use median or mean."
        )


def check_has_samples(spec: Spec) -> None:
    """Refuse to give the samples of a study that solves no series of drops."""
    if not KINDS[spec.name].cases(spec):
        raise InputError(f"The study {spec.name} has no samples; use its rows.")
