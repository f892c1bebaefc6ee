"""The checks on what a user's function returns, or asks of its `Problem`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import MAX_RANGE_M, Scenario
from ris_core.base.units import Bools, Floats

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


def read_hops(start: Any, end: Any) -> tuple[Floats, Floats]:
    """Return the checked ends of some hops, in one shape (..., 3)."""
    ends_m = []
    for name, value in (("start", start), ("end", end)):
        shape = (*_as_array(value).shape[:-1], 3)
        points_m = _numbers(name, value, [shape], "x, y and z").reshape(shape)
        if (points_m[..., 2] < 0).any() or (np.abs(points_m) > 2 * MAX_RANGE_M).any():
            raise MethodError(
                f"{name} must be on or above the ground, and within {MAX_RANGE_M // 500} km of "
                "the source."
            )
        ends_m.append(points_m)
    try:
        start_m, end_m = np.broadcast_arrays(*ends_m)
    except ValueError:
        shapes = " and ".join(str(points_m.shape) for points_m in ends_m)
        raise MethodError(f"start and end must broadcast, which {shapes} do not.") from None
    return start_m, end_m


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
    array = _as_array(value)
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


def _as_array(value: Any) -> NDArray[Any]:
    try:
        return np.asarray(value)
    except (TypeError, ValueError):
        return np.array(None)


def _first(marked: Bools) -> int | None:
    return int(marked.argmax()) if marked.any() else None


def shown(value: object) -> str:
    """Return `quote` on one line, which an array's repr is not."""
    return " ".join(quote(value).split())
