"""ξ against H and the source–UAV distance. It needs no drops."""

import numpy as np

from ris_core.methods.paper import DELTA, xi
from ris_core.studies.kinds import Findings
from ris_core.studies.samples import Samples
from ris_core.studies.spec import Spec
from ris_core.studies.statistics import column
from ris_core.views.charts.spec import Axis, Chart, Rule, Series, part_color
from ris_core.views.query import to_query

UAV_HEIGHT_M = 45


def findings(spec: Spec, _: Samples) -> Findings:
    """Return ξ, the RIS's share of the way to one UAV, at each height and distance."""
    rows = [
        {**change, "xi": float(xi(scenario.height_m, scenario.distance_m, UAV_HEIGHT_M))}
        for change, scenario in spec.points()
    ]
    return Findings(rows, note=f"One UAV, {UAV_HEIGHT_M} m high, at that distance over the ground.")


def charts(spec: Spec, found: Findings, _: str) -> list[Chart]:
    """Return the chart of ξ against distance, with a curve for each height."""
    heights = spec.sweep["height_m"]
    values = column(found.rows, "xi").reshape(len(heights), -1)
    links = np.reshape([to_query(scenario) for _, scenario in spec.points()], values.shape).tolist()
    series = [
        Series(
            f"H = {height:g} m", spec.sweep["distance_m"], values[i], part_color(i), links=links[i]
        )
        for i, height in enumerate(heights)
    ]
    x, y = Axis("Source–UAV ground distance (m)"), Axis("The RIS's share of the way, ξ")
    return [Chart(x, y, series, [Rule("y", DELTA, "the most that the paper allows")])]
