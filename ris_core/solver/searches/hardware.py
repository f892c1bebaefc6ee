"""What real hardware costs, effect by effect, and the tilt that costs least."""

import math
from typing import NamedTuple

from ris_core.base.scenario import SETTINGS
from ris_core.methods.method import Method
from ris_core.solver.result import Step
from ris_core.solver.searches.probe import Probe, best_on_grid

_EFFECTS = {
    "rows": ("rows",),
    "tilt, heading": ("tilt_deg", "heading_deg"),
    "aperture": ("element_aperture",),
    "phase bits": ("phase_bits",),
    "amplitude": ("phase_amplitude",),
    "squint": ("beam_squint",),
}


class Tilt(NamedTuple):
    best_deg: int | None
    """None if the surface is blind at every tilt."""
    total_power_dbm: float
    curve: dict[int, float]


def waterfall(probe: Probe, method: Method) -> list[Step]:
    """The ideal power, then the power as each effect that is on joins those before it.

    The method designs anew at each step, and the last is the scenario's own power.
    """
    changed = probe.scenario.changes()
    off = {
        name: SETTINGS[name].default
        for names in _EFFECTS.values()
        for name in names
        if name in changed
    }
    steps = [Step("ideal", probe.read(method, **off).total_dbm)]
    for effect, names in _EFFECTS.items():
        if off.keys() & names:
            off = {name: value for name, value in off.items() if name not in names}
            steps.append(Step(effect, probe.read(method, **off).total_dbm))
    return steps


def best_tilt(probe: Probe, method: Method) -> Tilt:
    """The whole degree of tilt that needs the least power, in `full_3d` at the same heading."""
    curve = {}

    def power(tilt_deg: int) -> float:
        curve[tilt_deg] = probe.read(method, geometry="full_3d", tilt_deg=tilt_deg).total_dbm
        return curve[tilt_deg]

    best = best_on_grid(range(-90, 91, 10 if probe.is_slow(method) else 1), power)
    return Tilt(
        best if math.isfinite(curve[best]) else None, curve[best], dict(sorted(curve.items()))
    )
