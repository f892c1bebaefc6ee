"""What a study can measure on each drop besides the power: its names, and how it is found."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np

from ris_core.base.errors import InputError, unknown_name_error
from ris_core.base.scenario import SETTINGS
from ris_core.base.units import Floats
from ris_core.methods.custom import name_of
from ris_core.methods.custom_checks import shown
from ris_core.methods.custom_pickling import RAISED_IN_METRIC
from ris_core.solver.batch import Measure, Scored
from ris_core.solver.result import Result

MetricFunction = Callable[[Result], float]
POWER = "power"
"""The name of the default, which is no `Metric`: every study keeps the power."""
_UNITS = {
    "db": "dB",
    "dbm": "dBm",
    "m": "m",
    "mhz": "MHz",
    "mbps": "Mbit/s",
    "bps_hz": "bit/s/Hz",
    "deg": "°",
    "bit_per_j": "Mbit/J",
}
_TAKEN = ("method", "feasible", "total_power_dbm", "margin_db", "dbm", "efficiency_bit_per_j",
          "share")  # fmt: skip
"""As a key, each would replace a column of the rows, the curves or the samples."""


@dataclass(frozen=True, eq=False)
class Metric:
    """A number for each drop. It has a `measure` of batches, or a user's `function`."""

    name: str
    key: str
    """Its column in the samples. In a row, it follows the statistic: `median_rate_mbps`."""
    noun: str
    unit: str = ""
    measure: Measure | None = None
    function: MetricFunction | None = None
    best: Literal["least", "greatest"] | None = None
    is_chance: bool = False
    """It is a probability, which is drawn on a log axis."""
    enough: tuple[float, str] | None = None
    """A value to mark in charts, and its label."""
    is_at_limit: bool = False
    """It is what the power limit allows, so a chart states that limit."""

    @property
    def scale(self) -> float:
        """What turns a value into `unit`."""
        return 1e-6 if self.unit == "Mbit/J" else 1

    def label(self, lead: str = "") -> str:
        """Return its words and unit after `lead`, such as "Median sum rate (Mbit/s)"."""
        words = f"{lead} {self.noun}".strip()
        return words[0].upper() + words[1:] + (f" ({self.unit})" if self.unit else "")

    def of_result(self, result: Result) -> float:
        """Return what the user's function makes of `result`, checked."""
        assert self.function
        where = f"{self.name}, on drop {result.scenario.drop} with {result.method}"
        try:
            value: object = self.function(result)
        except InputError as error:
            raise InputError(f"The metric {where}: {error}") from error
        except Exception as error:
            error.add_note(
                f"{RAISED_IN_METRIC} {where} of Scenario(**{result.scenario.changes()})."
            )
            raise
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"The metric {where}: return one real number, not {shown(value)}.")
        return float(value)


def _served_share(scored: Scored) -> Floats:
    return scored.link.served_share(scored.scenario, scored.fleet, scored.budget)


def _rate_mbps(scored: Scored) -> Floats:
    demand_bps = scored.fleet.demand_bps.sum(axis=1, where=scored.fleet.mask)
    return np.asarray(_served_share(scored) * demand_bps / 1e6)


def _outage(scored: Scored) -> Floats:
    if scored.outage is None:
        return np.full(len(scored.fleet), np.nan)
    return scored.outage.probability(scored.scenario.sway_margin_db)


def _efficiency_bit_per_j(scored: Scored) -> Floats:
    return scored.link.efficiency_bit_per_j(scored.scenario, scored.fleet, scored.budget)


def outage_at_limit(scored: Scored, raised_db: float = 0) -> Floats:
    """Return (drops,) the chance that some UAV misses its demand at the limit plus `raised_db`."""
    spare_db = scored.budget.margin_db + raised_db
    if scored.outage is None:
        return (spare_db < 0).astype(np.float64)
    return scored.outage.probability(spare_db)


# fmt: off
RATE = Metric(
    "rate", "rate_mbps", "sum rate", "Mbit/s", _rate_mbps, best="greatest", is_at_limit=True)
SERVED_SHARE = Metric(
    "served_share", "served_share", "served share", "", _served_share, best="greatest",
    enough=(1, "the whole demand"), is_at_limit=True)
OUTAGE = Metric(
    "outage", "outage_probability", "outage probability", "", _outage, best="least", is_chance=True)
EFFICIENCY = Metric(
    "efficiency", "efficiency_bit_per_j", "efficiency", "Mbit/J", _efficiency_bit_per_j,
    best="greatest")
OUTAGE_AT_LIMIT = Metric(
    "outage", "outage_at_limit", "outage probability", "", outage_at_limit, best="least",
    is_chance=True)
"""The study `outage` has it in place of `OUTAGE`."""
# fmt: on
METRICS = {POWER: None} | {one.name: one for one in (RATE, SERVED_SHARE, OUTAGE, EFFICIENCY)}
_ALIASES = {"total_power_dbm": None} | {one.key: one for one in METRICS.values() if one}


def find_metric(name: object) -> Metric | None:
    """Return the metric for a name or a user's function, or None for the power."""
    if callable(name):
        return _own_metric(name)
    known = METRICS | _ALIASES
    if not isinstance(name, str) or name not in known:
        raise unknown_name_error("metric", name, METRICS)
    return known[name]


def _own_metric(function: MetricFunction) -> Metric:
    name = name_of(function)
    # Only an identifier reaches a column or an axis, so there is no markup to escape.
    words = name.strip("_") if name.isidentifier() and name.strip("_") else "metric"
    key = "metric" if words in _TAKEN or words in SETTINGS else words
    suffix = next((one for one in _UNITS if key.endswith(f"_{one}")), "")
    noun = words.removesuffix(f"_{suffix}").replace("_", " ")
    return Metric(name, key, noun, _UNITS.get(suffix, ""), function=function)
