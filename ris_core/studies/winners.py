"""Which technology wins at each distance and gain cap, by the medians over drops."""

from collections.abc import Iterator

from ris_core.methods.technologies import TECHNOLOGIES
from ris_core.studies.kinds import Findings
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import number, quantiles
from ris_core.views.charts.spec import Chart
from ris_core.views.contest import winners_charts


def _entries(spec: Spec) -> Iterator[tuple[Row, Case]]:
    for change, scenario in spec.points():
        for technology in TECHNOLOGIES:
            own = scenario.replace(**technology.changes(change["max_gain_db"]))
            yield {**change, "technology": technology.name}, Case(own, technology.method)


def entries(spec: Spec) -> list[tuple[Row, Case]]:
    """Return every technology's case at every point, after its labels."""
    return [(row | {"method": case.method.name}, case) for row, case in _entries(spec)]


def cases(spec: Spec) -> list[Case]:
    """Return the distinct cases of every technology at every point."""
    return list(dict.fromkeys(case for _, case in _entries(spec)))


def findings(spec: Spec, samples: Samples) -> Findings:
    """Return each technology's median radiated and drawn power, in dBm, at each point."""
    rows = []
    for row, case in _entries(spec):
        columns = samples[case]
        share = float((columns["margin_db"] >= 0).mean())
        radiated, drawn = (number(quantiles(columns[k], 0.5)) for k in ("total_dbm", "drawn_dbm"))
        medians = {"radiated_dbm": radiated, "drawn_dbm": drawn}
        rows.append(row | medians | {"feasible_share": share, "feasible": share > 0.5})
    note = (
        f"Medians, with each platform at its own best place up to {spec.scenario.height_m:g} m. To "
        "win, a technology must be feasible in most drops. Relays and the direct link split the "
        "band as suits them here, and equally as methods of their own."
    )
    return Findings(rows, note=note)


def charts(spec: Spec, found: Findings, _: str) -> list[Chart]:
    """Return the maps of the winning technology, by radiated and by drawn power."""
    return winners_charts(found.rows, spec.scenario)
