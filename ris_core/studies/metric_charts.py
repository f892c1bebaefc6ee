"""How a metric is drawn: its axis, its values there, and the line that marks enough of it."""

from typing import Literal

import numpy as np

from ris_core.base.units import Floats
from ris_core.studies.metrics import Metric
from ris_core.studies.spec import Row, Spec
from ris_core.studies.statistics import column
from ris_core.views.charts.spec import Axis, Rule

LEAST_CHANCE = 1e-3
"""Where a log axis ends. A rarer outage rests on a handful of samples."""


def axis(metric: Metric, lead: str = "") -> Axis:
    """Return the metric's axis, whose label begins with `lead`."""
    if metric.is_chance:
        return Axis(metric.label(lead), (LEAST_CHANCE, 1.5), log=True)
    return Axis(metric.label(lead))


def drawn(metric: Metric, rows: list[Row], key: str) -> Floats:
    """Return one key of each row in the axis's unit.

    A log axis has no 0, so a rare chance is put past its end, and the curve is seen to leave.
    """
    values = column(rows, key) * metric.scale
    return np.maximum(values, LEAST_CHANCE / 10) if metric.is_chance else values


def band(metric: Metric, rows: list[Row]) -> tuple[Floats, Floats]:
    """Return the 10–90% range of each row."""
    return drawn(metric, rows, f"p10_{metric.key}"), drawn(metric, rows, f"p90_{metric.key}")


def rules(metric: Metric, along: Literal["x", "y"]) -> list[Rule]:
    return [Rule(along, *metric.enough)] if metric.enough else []


def title(spec: Spec, rows: list[Row], key: str, lead: str = "") -> str:
    """Return `lead`, with the power limit, or a word on values of `key` that are off the axis."""
    assert spec.metric
    parts = [lead]
    if spec.metric.is_at_limit and "max_power_dbm" not in spec.sweep:
        parts.append(f"Power limit: {spec.scenario.max_power_dbm:g} dBm")
    if spec.metric.is_at_limit and spec.has_outage:
        parts.append("Steady link")
    if spec.metric.is_chance and (column(rows, key) < LEAST_CHANCE).any():
        parts.append(f"Under {LEAST_CHANCE:g} is off the axis")
    return ". ".join(filter(None, parts))
