"""A user's own function as a method: what it is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.errors import InputError
from ris_core.base.points import printable
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, frozen, length
from ris_core.methods import custom_checks as checks
from ris_core.methods.custom_checks import MethodError
from ris_core.methods.method import Account, Method
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.channel.beam import wrapped
from ris_core.physics.channel.matrices import Channels, channels_at
from ris_core.physics.channel.propagation import REFERENCE_M
from ris_core.physics.links.kinds import surface_kind
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

STYLES = (
    ("#7a3fc4", "longdash"),
    ("#8c510a", "dashdot"),
    ("#01858f", "dot"),
    ("#c51b7d", "longdashdot"),
    ("#5a7d12", "dash"),
)
"""Colors and line styles for the functions of one figure, in turn."""
RAISED_IN = "Raised in the method"
"""How the note on a function's own exception begins."""


@dataclass(frozen=True, eq=False)
class Design:
    """What your own method decides. Element n of row r is entry r · elements + n."""

    ris_position_m: ArrayLike
    """x, y and z, with the source over the origin."""
    phases_rad: ArrayLike
    """One for each element, before the hardware rounds them."""
    amplitudes: ArrayLike | None = None
    """From 0 to 1 for each element; by default, all are 1."""
    bandwidths_mhz: ArrayLike | None = None
    """One for each UAV, within `bandwidth_mhz` together; by default, an equal split."""


@dataclass(frozen=True, eq=False)
class Problem:
    """One drop, as your own method is given it. Read-only."""

    scenario: Scenario
    """The settings, with `drop` saying which drop this is."""
    source_position_m: Floats
    """(3,) over the origin."""
    uav_positions_m: Floats
    """(uavs, 3)"""
    demands_mbps: Floats
    """(uavs,)"""
    _aimed: Scenario = field(repr=False)
    _fleet: Fleet = field(repr=False)

    def channels(self, place: ArrayLike) -> Channels:
        """The channels by way of an RIS at x, y and z, with the band split equally."""
        bands_hz = equal_bands_hz(self._aimed, self._fleet)[0]
        return channels_at(self._aimed, self._fleet, checks.read_place("place", place), bands_hz)


Designer = Callable[[Problem], Design]


def custom_method(function: Designer) -> Method:
    """`function` as a method. Its speed is unknown, so searches and studies take it as slow."""
    name = name_of(function)
    return Method(
        name,
        partial(_design, function),
        name,
        "Your own function.",
        *STYLES[0],
        _account,
        aligns=False,
        effort=25,
        function=function,
    )


def name_of(function: object) -> str:
    """`__name__`, or else that of a partial's function or of an object's class."""
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    return printable(str(getattr(function, "__name__", type(function).__name__)))


def _design(function: Designer, scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    decided = [_decide(function, scenario, fleet.one(row)) for row in range(len(fleet))]
    bands_hz, *rest = zip(*decided, strict=True)
    padded_hz = [np.pad(hz, (0, fleet.mask.shape[1] - len(hz)), "edge") for hz in bands_hz]
    ris_m, phases_rad, amplitudes = map(np.array, rest)
    return surface_kind(scenario)(np.array(padded_hz), ris_m, wrapped(phases_rad), amplitudes)


def _decide(
    function: Designer, scenario: Scenario, fleet: Fleet
) -> tuple[Floats, Floats, Floats, Floats]:
    """One drop's checked bandwidths, place, phases and amplitudes."""
    problem = _pose(scenario, fleet)
    where = f"{name_of(function)}, on drop {problem.scenario.drop}"
    try:
        design = function(problem)
    except InputError as error:
        raise MethodError(f"{where}: {error}") from error
    except Exception as error:
        error.add_note(f"{RAISED_IN} {where} of Scenario(**{problem.scenario.changes()}).")
        raise
    if not isinstance(design, Design):
        raise MethodError(f"{where}: return a ris_core.Design, not {checks.shown(design)}.")
    try:
        ris_m = checks.read_place("ris_position_m", design.ris_position_m)
        phases_rad = checks.read_phases(scenario, design.phases_rad)
        amplitudes = checks.read_amplitudes(scenario, design.amplitudes)
        uavs = len(problem.demands_mbps)
        bands_hz = checks.read_bandwidths_hz(scenario, uavs, design.bandwidths_mhz)
    except MethodError as error:
        raise MethodError(f"{where}: {error}") from None
    gaps_m = length(np.vstack([problem.source_position_m, problem.uav_positions_m]) - ris_m)
    if gaps_m.min() < REFERENCE_M:
        # Not a `MethodError`: a search over the height may well pass through a UAV's.
        nearest = f"UAV {gaps_m.argmin()}" if gaps_m.argmin() else "the source"
        raise InputError(
            f"{where}: ris_position_m is on {nearest}; keep them at least {REFERENCE_M:g} m apart."
        )
    return bands_hz, ris_m, phases_rad, amplitudes


def _pose(scenario: Scenario, fleet: Fleet) -> Problem:
    settings = scenario.changes() | {"drop": int(fleet.drop[0])}
    if scenario.geometry == "in_plane":
        settings.pop("heading_deg", None)  # the site's bearing, which no user can set
    positions_m, demands_mbps = frozen(fleet.position_m[0]), frozen(fleet.demand_bps[0] / 1e6)
    return Problem(
        Scenario(**settings), frozen(fleet.source_m), positions_m, demands_mbps, scenario, fleet
    )


def _account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    height_m = float(link.ris_m[0, 2])
    lowest_m = 0 if scenario.free_height else scenario.height_m
    if lowest_m - 0.01 < height_m < scenario.height_m + 0.01:
        return Account()
    remark = (
        f"This RIS flies at {height_m:,.5g} m, not at height_m = {scenario.height_m:,g}; compare "
        "it with other methods at its own height."
    )
    return Account((remark,))
