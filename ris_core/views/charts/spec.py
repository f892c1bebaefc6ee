"""The description of a chart, apart from any renderer, with its colors and power limits.

A color of None is the theme's text color.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ris_core.methods.method import Method

GRAY = "#858d97"
PINNED = "#a1785c"
DETOUR = "#c026d3"
CLEAR, BLOCKED, BEAM = "#1f83c9", "#e5303a", "#f5b014"
# After Tol's palettes, which color-blind readers can tell apart. None is red, or a method's.
PARTS = ("#7a66d9", "#3aa394", "#d98ccb", "#b3a92c", "#7cc4ec", "#5c7391")
_SAME_DB = 0.05
"""Power limits that are closer than this are drawn as one."""


@dataclass(frozen=True)
class Axis:
    label: str
    range: tuple[float, float] | None = None
    log: bool = False

    def typeset(self, subscript: str) -> str:
        """Return the label, with the G of d_G put in the regex template `subscript`."""
        return re.sub(r"_(\w+)", subscript, self.label)


@dataclass(frozen=True)
class Series:
    """One curve, set of markers or set of bars."""

    name: str
    """Its name in the legend; empty to stay out of it."""
    x: ArrayLike
    y: ArrayLike
    color: str | None = None
    dash: str = "solid"
    kind: Literal["lines", "markers", "lines+markers", "bars"] = "lines"
    width: float = 2
    symbol: str = "circle"
    band: tuple[ArrayLike, ArrayLike] | None = None
    base: ArrayLike | None = None
    """Where bars start."""
    labels: Sequence[str] | None = None
    label_side: str = "top center"
    hover: Sequence[str] | None = None
    links: Sequence[str] | None = None
    """The Explore query behind each point."""


@dataclass(frozen=True)
class Rule:
    """A straight reference line."""

    axis: Literal["x", "y"]
    value: float
    label: str


@dataclass(frozen=True)
class Span:
    """A shaded range of x."""

    low: float
    high: float
    color: str = GRAY


@dataclass(frozen=True)
class Veil:
    """A range of x in which the curves are grayed out, and why."""

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Heat:
    """Values (len(y), len(x)) on a grid, with an optional line where `boundary` is zero."""

    label: str
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    cyclic: bool = False
    range: tuple[float, float] | None = None
    boundary: ArrayLike | None = None
    boundary_label: str = ""
    links: Sequence[Sequence[str]] | None = None


@dataclass(frozen=True)
class Chart:
    """Two axes, and all that is drawn on them."""

    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    rules: Sequence[Rule] = ()
    spans: Sequence[Span] = ()
    heat: Heat | None = None
    title: str = ""
    equal_scales: bool = False
    veils: Sequence[Veil] = ()


def rough_walls_series(method: Method, x: ArrayLike, y: ArrayLike) -> Series:
    """Return the low end of the direct link's range among buildings, as a thin line."""
    return Series(f"{method.label}, rough walls", x, y, method.color, "solid", width=1)


def method_series(method: Method, x: ArrayLike, y: ArrayLike, **more: Any) -> Series:
    """Return a series with the name, color and line style that `method` has everywhere."""
    own: dict[str, Any] = {"name": method.label, "color": method.color, "dash": method.dash}
    return Series(x=x, y=y, **(own | more))


def part_color(index: int) -> str:
    """Return the color of the sub-array `index`, counted from 0."""
    return PARTS[index % len(PARTS)]


def with_limits(chart: Chart, limits: Sequence[tuple[Series, ArrayLike]]) -> Chart:
    """Return the chart with the limit, in dBm, at each point of each series whose y is a power."""
    lines = [
        Series("", one.x, np.array(dbm, dtype=float), one.color, "dot", width=1)
        for one, dbm in limits
    ]
    return _add_limit_lines(chart, "y", lines)


def with_cdf_limits(chart: Chart, limits: Sequence[tuple[Series, float | None]]) -> Chart:
    """Return the chart with the one limit, in dBm, of each series whose x is a power."""
    assert chart.y.range
    lines = [
        Series("", np.full(2, dbm, dtype=float), chart.y.range, one.color, "dot", width=1)
        for one, dbm in limits
    ]
    return _add_limit_lines(chart, "x", lines)


def _add_limit_lines(chart: Chart, axis: Literal["x", "y"], lines: list[Series]) -> Chart:
    """Add one rule where all limits agree, or else a thin line in the color of each series."""
    levels = np.ma.masked_invalid([getattr(line, axis) for line in lines])
    if not levels.count():
        return chart
    if np.ptp(levels.compressed()) < _SAME_DB:
        return replace(chart, rules=[*chart.rules, Rule(axis, float(levels.mean()), "limit")])
    if np.ptp(levels.filled(1e6), axis=0).max() < _SAME_DB:
        return replace(chart, series=[*chart.series, replace(lines[0], name="limit", color=None)])
    key = Series("Each one's limit", [np.nan], [np.nan], GRAY, "dot", width=1)
    return replace(chart, series=[*chart.series, *lines, key])
