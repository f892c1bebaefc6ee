"""Summaries of a case's drops. What does not apply, or needs infinite power, is None."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import Floats, sum_db, to_db
from ris_core.solver.batch import typical_limit_dbm
from ris_core.studies.metrics import Metric
from ris_core.studies.samples import Columns
from ris_core.studies.spec import Row

_HUGE = 1e300


def number(value: Any) -> float | None:
    """Return `value` as a float that strict JSON can hold, or None if it is infinite or NaN.

    The huge stand-in for infinity that `quantiles` uses counts as infinite.
    """
    return float(value) if math.isfinite(value) and abs(value) < 1e280 else None


def quantiles(values: Floats, shares: ArrayLike) -> Floats:
    """Return the quantiles at `shares`, from 0 to 1, along the last axis.

    Infinity is replaced by a huge number, since it cannot be interpolated.
    """
    return np.asarray(np.quantile(np.clip(values, -_HUGE, _HUGE), np.asarray(shares), axis=-1))


def mean_dbm(powers_dbm: Floats) -> Floats:
    """Return the mean of the powers in watts along the last axis, in dBm."""
    return sum_db(np.minimum(powers_dbm, _HUGE)) - to_db(powers_dbm.shape[-1])


def power_row(columns: Columns) -> Row:
    """Return the statistics over the drops of one method at one point."""
    total = columns["total_dbm"]
    others = [columns[name] for name in ("margin_db", "paper_estimate_dbm", "efficiency_bit_per_j")]
    # One call, on sorted rows, takes a third of the time of four.
    (low, *_), middles, (high, *_) = quantiles(np.sort([total, *others]), [0.1, 0.5, 0.9])
    median, margin, estimate, efficiency = middles
    values = {
        "median_dbm": median,
        "mean_dbm": mean_dbm(total),
        "p10_dbm": low,
        "p90_dbm": high,
        "feasible_share": (columns["margin_db"] >= 0).mean(),
        "full_array_share": columns["full_array"].mean(),
        "median_margin_db": margin,
        "paper_estimate_median_dbm": estimate,
        "median_efficiency_bit_per_j": efficiency,
        "outage_probability": columns["outage"].mean(),
        "limit_dbm": typical_limit_dbm(total, columns["margin_db"]),
    }
    row = {name: number(value) for name, value in values.items()}
    rough_dbm = columns["rough_walls_dbm"]
    is_ranged = not np.isnan(rough_dbm[0])
    return row | {
        "rough_walls_median_dbm": number(quantiles(rough_dbm, 0.5)) if is_ranged else None
    }


def statistics_row(columns: Columns, metric: Metric | None) -> Row:
    """Return `power_row`, after the statistics of any `metric`."""
    if metric is None:
        return power_row(columns)
    values = columns["metric"]
    low, median, high = quantiles(values, [0.1, 0.5, 0.9])
    mean = values.mean() if np.isfinite(values).all() else math.nan
    own = {"median": median, "mean": mean, "p10": low, "p90": high}
    return {f"{name}_{metric.key}": number(one) for name, one in own.items()} | power_row(columns)


def column(rows: list[Row], key: str) -> Floats:
    """Return one key of each row as an array (rows,), with NaN for None."""
    return np.array([row[key] for row in rows], dtype=float)
