"""A user's own function as a method: what it is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.errors import InputError
from ris_core.base.points import printable
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, frozen, length
from ris_core.methods.custom_checks import (
    MethodError,
    read_amplitudes,
    read_bandwidths_hz,
    read_hops,
    read_phases,
    read_place,
    shown,
)
from ris_core.methods.method import Method, MethodReport
from ris_core.physics.beamforming import wrapped
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.city.city import Prism
from ris_core.physics.hops import any_hop_loss_db, open_air_gain_db, pose_at
from ris_core.physics.links.amplified import surface_kind
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.matrices import Channels, channels_at
from ris_core.physics.propagation import REFERENCE_M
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
    """What your own method decides. Element n of row r is entry r · elements + n.

    The solver checks it, and raises an `InputError` that names the method, the drop and the field.

    Parameters
    ----------
    ris_position_m : array_like
        x, y and z: above the ground, and 1 m or more from the source and every UAV.
    phases_rad : array_like
        θ_n for each element, flat or as (rows, elements), before the hardware rounds them.
    amplitudes : array_like, optional
        α_n from 0 to 1, in the same shape. By default, all are 1.
    bandwidths_mhz : array_like, optional
        B_m for each UAV: positive, and `bandwidth_mhz` at most together. By default, equal.

    Examples
    --------
    >>> from ris_core import Design, solve
    >>> def mirror(problem):
    ...     return Design((0, 0, 150), phases_rad=[0.0] * problem.scenario.total_elements)
    >>> solve(method=mirror).feasible
    False
    """

    ris_position_m: ArrayLike
    phases_rad: ArrayLike
    amplitudes: ArrayLike | None = None
    bandwidths_mhz: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """One drop, as your own method is given it. It is read-only.

    Attributes
    ----------
    scenario : Scenario
        The settings, with `drop` saying which drop this is.
    source_position_m : ndarray
        (3,) x, y and z: over the origin.
    uav_positions_m : ndarray
        (uavs, 3) ρ_m: east, north and up.
    demands_mbps : ndarray
        (uavs,) C_m.
    buildings : tuple of Prism
        All of a file's; of a generated city, those within a kilometer of the site. Empty without
        a city.

    Examples
    --------
    >>> from ris_core import Design, solve
    >>> def look(problem):
    ...     print(problem.uav_positions_m.shape)
    ...     return Design((0, 0, 150), [0.0] * 300)
    >>> result = solve(method=look)
    (6, 3)
    """

    scenario: Scenario
    source_position_m: Floats
    uav_positions_m: Floats
    demands_mbps: Floats
    _fleet: Fleet = field(repr=False)

    @cached_property
    def buildings(self) -> tuple[Prism, ...]:
        if self._fleet.city is None:
            return ()
        ground_m = np.vstack([self.source_position_m, self.uav_positions_m])[:, :2]
        return tuple(self._fleet.city.prisms_around(ground_m))

    def building_loss_db(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """Return what the buildings add to the loss of any hops, as the link budget counts it.

        With `reflections`, each blocked hop takes some 10 ms.

        Parameters
        ----------
        start, end : array_like
            (..., 3) x, y and z in meters. The two broadcast against each other.

        Returns
        -------
        ndarray
            (...) in dB: 0 for a clear hop, and infinite if an end is inside a building.

        Examples
        --------
        >>> from ris_core import Design, Scenario, solve
        >>> def look(problem):
        ...     places = [(0, 0, 10), (0, 0, 300)]
        ...     print(problem.building_loss_db(places, problem.uav_positions_m[0]) > 0)
        ...     return Design(places[1], [0.0] * 300)
        >>> result = solve(Scenario(city="generated"), look)
        [ True False]
        """
        start_m, end_m = read_hops(start, end)
        flat_m = start_m.reshape(-1, 3), end_m.reshape(-1, 3)
        return any_hop_loss_db(self.scenario, self._fleet, *flat_m).reshape(start_m.shape[:-1])

    def path_loss_db(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """Return the whole loss 1/β of any hops: in free space, the air and the buildings.

        Parameters
        ----------
        start, end : array_like
            As for `building_loss_db`.

        Returns
        -------
        ndarray
            (...) in dB, without any antenna's gain.

        Examples
        --------
        >>> from ris_core import Design, solve
        >>> def look(problem):
        ...     print(problem.path_loss_db((0, 0, 0), (0, 0, 100)).round(1))
        ...     return Design((0, 0, 150), [0.0] * 300)
        >>> result = solve(method=look)
        83.3
        """
        start_m, end_m = read_hops(start, end)
        open_db = open_air_gain_db(self.scenario, end_m - start_m)
        return np.asarray(self.building_loss_db(start_m, end_m) - open_db)

    def channels(self, place: ArrayLike) -> Channels:
        """Return the channels by way of an RIS at `place`, with the band split equally.

        Parameters
        ----------
        place : array_like
            x, y and z in meters.

        Returns
        -------
        Channels
            Without any amplifier's gain, which the link budget chooses for your design.

        Examples
        --------
        >>> import numpy as np
        >>> from ris_core import Design, solve
        >>> def aim_at_first(problem):
        ...     links = problem.channels((0, 0, 150))
        ...     cascade = links.ris_to_uavs[0] * (links.source_to_ris @ links.precoder)
        ...     return Design((0, 0, 150), -np.angle(cascade))
        >>> round(solve(method=aim_at_first).uavs[0].gain_db, 1)
        49.5
        """
        scenario, fleet = self.scenario, self._fleet
        pose = pose_at(scenario, fleet, read_place("place", place)[None])
        return channels_at(scenario, fleet, pose, equal_bands_hz(scenario, fleet)[0])


Designer = Callable[[Problem], Design]


def custom_method(function: Designer) -> Method:
    """Return `function` as a method. Its speed is unknown, so searches take it as slow."""
    name = name_of(function)
    return Method(
        name,
        partial(_design, function),
        name,
        "Your own function.",
        *STYLES[0],
        _report,
        aligns=False,
        effort=25,
        function=function,
    )


def name_of(function: object) -> str:
    """Return `__name__`, or else that of a partial's function or of an object's class."""
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    return printable(str(getattr(function, "__name__", type(function).__name__)))


def _design(function: Designer, scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    decided = [_decide(function, scenario, fleet.one(row)) for row in range(len(fleet))]
    bands_hz, *rest = zip(*decided, strict=True)
    padded_hz = [np.pad(hz, (0, fleet.mask.shape[1] - len(hz)), "edge") for hz in bands_hz]
    ris_m, phases_rad, amplitudes = map(np.array, rest)
    pose = pose_at(scenario, fleet, ris_m)
    return surface_kind(scenario)(np.array(padded_hz), pose, wrapped(phases_rad), amplitudes)


def _decide(
    function: Designer, scenario: Scenario, fleet: Fleet
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return one drop's checked bandwidths, place, phases and amplitudes."""
    problem = _problem(scenario, fleet)
    where = f"{name_of(function)}, on drop {problem.scenario.drop}"
    try:
        design = function(problem)
    except InputError as error:
        raise MethodError(f"{where}: {error}") from error
    except Exception as error:
        error.add_note(f"{RAISED_IN} {where} of Scenario(**{problem.scenario.changes()}).")
        raise
    if not isinstance(design, Design):
        raise MethodError(f"{where}: return a ris_core.Design, not {shown(design)}.")
    try:
        ris_m = read_place("ris_position_m", design.ris_position_m)
        phases_rad = read_phases(scenario, design.phases_rad)
        amplitudes = read_amplitudes(scenario, design.amplitudes)
        uavs = len(problem.demands_mbps)
        bands_hz = read_bandwidths_hz(scenario, uavs, design.bandwidths_mhz)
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


def _problem(scenario: Scenario, fleet: Fleet) -> Problem:
    own = Scenario(**scenario.changes() | {"drop": int(fleet.drop[0])})
    positions_m, demands_mbps = frozen(fleet.position_m[0]), frozen(fleet.demand_bps[0] / 1e6)
    return Problem(own, frozen(fleet.source_m), positions_m, demands_mbps, fleet)


def _report(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> MethodReport:
    height_m = float(link.platform_m[0, 2])
    lowest_m = 0 if scenario.free_height else scenario.height_m
    if lowest_m - 0.01 < height_m < scenario.height_m + 0.01:
        return MethodReport()
    remark = (
        f"This RIS flies at {height_m:,.5g} m, not at height_m = {scenario.height_m:,g}; compare "
        "it with other methods at its own height."
    )
    return MethodReport((remark,))
