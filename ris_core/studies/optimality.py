"""How far Algorithm 2 is from the subspace search, over d_G at each H."""

from ris_core.base.scenario import SETTINGS
from ris_core.methods import EXHAUSTIVE
from ris_core.studies import sweeps
from ris_core.studies.kinds import Findings, every_case
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Spec
from ris_core.studies.statistics import column, number, quantiles
from ris_core.views.charts.spec import Axis, Chart, method_series, with_limits

_DASHES = ("solid", "dash", "dot", "dashdot")


def findings(spec: Spec, samples: Samples) -> Findings:
    """Return the rows of a sweep, each with its median gap to exhaustive search in dB."""
    found = sweeps.findings(spec, samples)
    for row, (scenario, method) in zip(found.rows, every_case(spec), strict=True):
        own, best = (
            samples[Case(scenario, m)]["total_dbm"].clip(max=1e300) for m in (method, EXHAUSTIVE)
        )
        row["median_gap_db"] = (
            None if row["median_dbm"] is None else number(quantiles(own - best, 0.5))
        )
    return found._replace(
        note="The gap is the median, drop by drop, of the power over the exhaustive search's."
    )


def charts(spec: Spec, found: Findings, statistic: str) -> list[Chart]:
    """Return two charts against d_G: the power, and the gap to exhaustive search."""
    powers, limits, gaps = [], [], []
    for index, height in enumerate(spec.sweep["height_m"]):
        for method in spec.methods:
            rows = [r for r in found.rows if (r["height_m"], r["method"]) == (height, method.name)]
            style = {
                "name": f"{method.label}, H = {height:g} m",
                "dash": _DASHES[index % 4],
            }
            powers.append(sweeps.power_series(spec, method, rows, "distance_m", statistic, **style))
            limits.append((powers[-1], column(rows, "limit_dbm")))
            if method != EXHAUSTIVE:
                x, y = column(rows, "distance_m"), column(rows, "median_gap_db")
                gaps.append(
                    method_series(
                        method,
                        x,
                        y,
                        kind="lines+markers",
                        links=sweeps.links(spec, method, rows),
                        **style,
                    )
                )
    distance = Axis(SETTINGS["distance_m"].title)
    return [
        with_limits(Chart(distance, sweeps.power_axis(statistic), powers), limits),
        Chart(distance, Axis("Median gap to exhaustive (dB)"), gaps),
    ]
