"""Outage against the power limit: the chance, over drops and fading, that some UAV falls short."""

from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.units import plural
from ris_core.studies import metric_charts, sweeps
from ris_core.studies.kinds import Findings
from ris_core.studies.metrics import OUTAGE_AT_LIMIT
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Spec
from ris_core.studies.statistics import column
from ris_core.views.charts.spec import Axis, Chart, method_series

RICIAN_K_DB = 10.0
"""The fading of a scenario in which nothing varies."""
KEY = OUTAGE_AT_LIMIT.key


def with_fading(scenario: Scenario) -> Scenario:
    return scenario if scenario.has_outage else scenario.replace(rician_k_db=RICIAN_K_DB)


def findings(spec: Spec, samples: Samples) -> Findings:
    """Return each method's outage at each limit, and its share of drops that are feasible."""
    rows = []
    for change, scenario in spec.points():
        for method in spec.methods:
            columns = samples[Case(scenario, method)]
            outage, feasible = columns["metric"].mean(), (columns["margin_db"] >= 0).mean()
            shares = {KEY: float(outage), "feasible_share": float(feasible)}
            rows.append({**change, "method": method.name, **shares})
    note = (
        "An outage is when some UAV misses its demand at that limit; the mean is over the drops. "
        "The limit includes the antenna's gain, which the total transmit power does not."
    )
    if not all(Case(spec.scenario, method).has_outage for method in spec.methods):
        note += " Nothing fades, so a method without an RIS varies only from drop to drop."
    return Findings(rows, note=note)


def charts(spec: Spec, found: Findings, _: str) -> list[Chart]:
    """Return the chart of outage against the limit, on a log axis."""
    series = []
    for method in spec.methods:
        rows = [row for row in found.rows if row["method"] == method.name]
        x, y = column(rows, "max_power_dbm"), metric_charts.drawn(OUTAGE_AT_LIMIT, rows, KEY)
        links = sweeps.links(spec, method, rows)
        series.append(method_series(method, x, y, kind="lines+markers", links=links))
    limit = Axis(SETTINGS["max_power_dbm"].title, _limits_in_view(spec, found))
    title = f"{_causes(spec.scenario)}; {plural(spec.drops, 'drop')}"
    return [Chart(limit, metric_charts.axis(OUTAGE_AT_LIMIT), series, title=title)]


def _limits_in_view(spec: Spec, found: Findings) -> tuple[float, float] | None:
    """Return the range of limits up to where the last curve has left the axis, if one does."""
    limits_dbm = spec.sweep["max_power_dbm"]
    seen = [row["max_power_dbm"] for row in found.rows if row[KEY] >= metric_charts.LEAST_CHANCE]
    beyond = [dbm for dbm in limits_dbm if seen and dbm > max(seen)]
    return (min(limits_dbm) - 1, min(beyond) + 1) if beyond else None


def _causes(scenario: Scenario) -> str:
    causes = [] if scenario.rician_k_db is None else [f"Rician K = {scenario.rician_k_db:g} dB"]
    for words, rms_deg in (("phase error", scenario.phase_error_deg), ("sway", scenario.sway_deg)):
        if rms_deg:
            causes.append(f"{rms_deg:g}° {words}")
    return ", ".join(causes)
