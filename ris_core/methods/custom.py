"""A user's own function as a method: what it is given, what it returns, and the checks on that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.errors import InputError, quote
from ris_core.base.points import printable
from ris_core.base.scenario import MAX_RANGE_M, Scenario
from ris_core.base.units import Bools, Floats, frozen, length
from ris_core.methods.method import Method, MethodReport
from ris_core.physics.beamforming import wrapped
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.hops import pose_at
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


_ROUNDING = 1e-6
"""How far past a limit a value may be, as single precision leaves it. It is then cut back."""
_LEAST_BAND_MHZ = 1e-9


class MethodError(InputError):
    """A fault in a user's function, which a search must not take for a site with no link."""


def read_place(name: str, value: Any) -> Floats:
    """Return the checked x, y and z of a platform."""
    place = _numbers(name, value, [(3,)], "x, y and z")
    if place[2] <= 0 or np.abs(place).max() > 2 * MAX_RANGE_M:
        raise MethodError(
            f"{name} must be above the ground and within {MAX_RANGE_M // 500} km of the source, "
            f"not at ({', '.join(f'{meters:g}' for meters in place)}) m."
        )
    return place


def read_phases(scenario: Scenario, value: Any) -> Floats:
    return _per_element("phases_rad", scenario, value)


def read_amplitudes(scenario: Scenario, value: Any) -> Floats:
    if value is None:
        return np.ones(scenario.total_elements)
    amplitudes = _per_element("amplitudes", scenario, value)
    if (at := _first((amplitudes < 0) | (amplitudes > 1 + _ROUNDING))) is not None:
        raise MethodError(f"amplitudes[{at}] must be from 0 to 1, not {amplitudes[at]:.9g}.")
    if not amplitudes.any():
        raise MethodError("amplitudes are all 0; turn at least one element on.")
    return np.asarray(np.minimum(amplitudes, 1))


def read_bandwidths_hz(scenario: Scenario, uavs: int, value: Any) -> Floats:
    whole_mhz = scenario.bandwidth_mhz
    if value is None:
        return np.full(uavs, whole_mhz * 1e6 / uavs)
    bands_mhz = _numbers("bandwidths_mhz", value, [(uavs,)], "one for each UAV")
    if (at := _first((bands_mhz < _LEAST_BAND_MHZ) | (bands_mhz > 2 * whole_mhz))) is not None:
        raise MethodError(
            f"bandwidths_mhz[{at}] must be from {_LEAST_BAND_MHZ:g} to {whole_mhz:g} MHz, not "
            f"{bands_mhz[at]:.9g}."
        )
    if (used_mhz := bands_mhz.sum()) > whole_mhz * (1 + _ROUNDING):
        raise MethodError(
            f"bandwidths_mhz must add up to {whole_mhz:g} MHz at most, not {used_mhz:.9g}."
        )
    return np.asarray(bands_mhz * 1e6 * min(1, whole_mhz / used_mhz))


def _per_element(name: str, scenario: Scenario, value: Any) -> Floats:
    shapes = [(scenario.total_elements,), (scenario.rows, scenario.elements)]
    return _numbers(name, value, shapes, "one for each element")


def _numbers(name: str, value: Any, shapes: list[tuple[int, ...]], meaning: str) -> Floats:
    """Return a flat copy, since the function may reuse its array for the next drop."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind == "c":
        raise MethodError(f"{name} must be real, not complex; use np.angle or np.abs.")
    if array.dtype.kind not in "biuf":
        raise MethodError(f"{name} must be numbers, {meaning}, not {shown(value)}.")
    if array.shape not in shapes:
        raise MethodError(f"{name} must have the shape {shapes[0]}, {meaning}, not {array.shape}.")
    numbers = array.astype(float).ravel()
    if (at := _first(~np.isfinite(numbers))) is not None:
        raise MethodError(f"{name}[{at}] must be finite, not {numbers[at]}.")
    return numbers


def _first(marked: Bools) -> int | None:
    return int(marked.argmax()) if marked.any() else None


def shown(value: object) -> str:
    """Return `quote` on one line, which an array's repr is not."""
    return " ".join(quote(value).split())
