"""The specification of a study: its scenario, methods and sweep, checked before any work starts."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError, quote, unknown_name_error
from ris_core.base.points import Points
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.methods import RANDOM, find_method
from ris_core.methods.custom import STYLES, Designer
from ris_core.methods.method import Method
from ris_core.studies.metrics import Metric

MAX_DROPS = 1_000_000
MAX_POINTS = 400
SWEEPABLE = [
    name
    for name, spec in SETTINGS.items()
    if spec.limits and name not in ("drop", "source_latitude_deg", "source_longitude_deg")
]
Row = dict[str, Any]
Methods = Iterable[str | Designer] | str | Designer | None


@dataclass(frozen=True)
class Spec:
    """A study with all of its defaults filled in."""

    name: str
    scenario: Scenario
    drops: int
    methods: tuple[Method, ...]
    sweep: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    buildings: Buildings | None = None
    own_points: Points | None = None
    """The user's own users or UAVs, in place of random ones."""
    metric: Metric | None = None
    """What the charts draw in place of the power."""

    @property
    def has_outage(self) -> bool:
        """Whether fading, phase errors or sway are set at any point."""
        return any(scenario.has_outage for _, scenario in self.points())

    def points(self) -> list[tuple[Row, Scenario]]:
        """Return each combination of swept values, with its scenario. The last varies fastest."""
        grid = itertools.product(*self.sweep.values())
        changes = [dict(zip(self.sweep, values, strict=True)) for values in grid]
        return [(change, self.scenario.replace(**change)) for change in changes]


def read_methods(methods: Methods) -> list[Method]:
    """Return each method once, giving each of a user's functions a line style of its own."""
    if isinstance(methods, str):
        methods = methods.replace(",", " ").split()
    chosen: dict[str, Method] = {}
    found = list(map(find_method, [methods] if callable(methods) else methods or ()))
    styles = itertools.cycle(STYLES[1:] if RANDOM in found else STYLES)  # both would be purple
    for method in found:
        if method.name not in chosen:
            color, dash = next(styles) if method.function else (method.color, method.dash)
            chosen[method.name] = replace(method, color=color, dash=dash)
        elif chosen[method.name].function != method.function:
            raise InputError(
                f"Two functions are called {quote(method.name)}; give each its own __name__."
            )
    return list(chosen.values())


def _check_points(count: int) -> None:
    if not 1 <= count <= MAX_POINTS:
        raise InputError(
            f"A sweep takes 1 to {MAX_POINTS} points in all, not {count:,}; change its values."
        )


def read_sweep(
    sweep: Mapping[str, Any], check_count: Callable[[int], None] = _check_points
) -> dict[str, tuple[Any, ...]]:
    """Return sorted, checked values for one or two settings.

    `check_count` is given the number of points, and raises if there are too many.
    """
    if not isinstance(sweep, Mapping) or len(sweep) > 2:
        raise InputError("Sweep one setting or two, such as height_m=50:400:8.")
    checked = {name: _read_values(name, values, check_count) for name, values in sweep.items()}
    check_count(math.prod(len(values) for values in checked.values()))
    return checked


def _read_values(name: str, values: Any, check_count: Callable[[int], None]) -> tuple[Any, ...]:
    if name not in SWEEPABLE:
        raise unknown_name_error("numeric setting", name, SWEEPABLE)
    if isinstance(values, str):
        is_span = ":" in values
        values = _spaced(name, values, check_count) if is_span else values.replace(",", " ").split()
    if not isinstance(values, Iterable):
        values = [values]
    listed = list(itertools.islice(values, 100 * MAX_POINTS))
    check_count(len(listed))
    # NumPy's scalars become Python's.
    read = {Scenario.read_value(name, v.item() if hasattr(v, "item") else v) for v in listed}
    if None in read:
        raise InputError(f"The values of {name} in a sweep must be numbers.")
    return tuple(sorted(read))


def _spaced(name: str, text: str, check_count: Callable[[int], None]) -> list[float]:
    """Return the evenly spaced values that `text`, "FIRST:LAST:COUNT", stands for."""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) != 3 or not all(parts) or not parts[2].isdecimal() or len(parts[2]) > 18:
        raise InputError(f"Give {name} as FIRST:LAST:COUNT or as a list, not {quote(text)}.")
    check_count(int(parts[2]))
    first, last = (Scenario.read_value(name, part) or 0 for part in parts[:2])
    values = np.linspace(first, last, int(parts[2])).round(0 if SETTINGS[name].whole else 9)
    return list(values.tolist())
