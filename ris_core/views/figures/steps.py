"""The waterfall chart, which shows how each step changes the total power."""

from collections.abc import Sequence

import numpy as np

from ris_core.base.units import format_db
from ris_core.methods.method import Method
from ris_core.solver.result import Step
from ris_core.views.charts.spec import GRAY, Axis, Chart, Rule, Series


def waterfall_chart(
    steps: Sequence[Step], method: Method, last: str, rules: Sequence[Rule] = (), first: str = GRAY
) -> Chart:
    """Return a waterfall: a bar in the color `first`, one for each change, and one named `last`."""
    names = [step.name[0].upper() + step.name[1:] for step in steps]
    levels = np.array([step.total_power_dbm for step in steps])
    levels[~np.isfinite(levels)] = np.nan
    known = [*levels[~np.isnan(levels)], *(rule.value for rule in rules)] or [0]
    pad = max(0.3 * (max(known) - min(known)), 0.5)
    floor = min(known) - pad

    def level(name: str, dbm: float, color: str) -> Series:
        label = f"{format_db(dbm, 2)} dBm" if np.isfinite(dbm) else "no link"
        height = np.nan_to_num(dbm - floor)
        return Series(
            "", [name], [height], color, kind="bars", base=[floor], labels=[label], hover=[label]
        )

    moves = np.diff(levels)
    labels = [
        f"{format_db(move, 2, signed=True)} dB" if np.isfinite(move) else "no link"
        for move in moves
    ]
    changes = [
        Series(
            "",
            [name],
            [np.nan_to_num(change)],
            "#d9606f" if change > 0 else "#3aa394",
            kind="bars",
            base=[np.nan_to_num(before, nan=floor)],
            labels=[label],
            hover=[label],
        )
        for name, before, change, label in zip(names[1:], levels, moves, labels, strict=False)
    ]
    series = [
        level(names[0], levels[0], first),
        *changes,
        level(last, levels[-1], method.color),
    ]
    return Chart(Axis(""), Axis("Total power (dBm)", (floor, max(known) + pad)), series, rules)
