"""Array types, physical constants and decibel arithmetic."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

NOISE_DBM_PER_HZ = -174.0
LIGHT_M_PER_S = 299_792_458.0
# An exact null would otherwise need infinite power.
_SMALLEST_RATIO = 1e-30


def to_db(ratio: ArrayLike) -> Floats:
    """Return a power ratio in decibels, never below −300."""
    return np.asarray(np.log(np.maximum(ratio, _SMALLEST_RATIO)) * (10 / math.log(10)))


def from_db(decibels: ArrayLike) -> Floats:
    """Return decibels as a power ratio."""
    return np.asarray(np.exp(np.multiply(decibels, math.log(10) / 10)))


def relative_power(levels_db: Floats) -> Floats:
    """Return powers as shares of the largest along the last axis, never below 1e-30."""
    return np.maximum(from_db(levels_db - levels_db.max(axis=-1, keepdims=True)), _SMALLEST_RATIO)


def row_sums(values: Floats) -> Floats:
    """Return sums over the last axis, which is kept. On short rows `sum` is much slower."""
    return np.asarray(np.einsum("...i->...", values))[..., None]


def sum_db(decibels: Floats, mask: Bools | bool = True) -> Floats:
    """Return the sum of powers over the last axis, in decibels. It cannot overflow."""
    masked = np.where(mask, decibels, -np.inf)
    peak = masked.max(axis=-1, keepdims=True)
    return np.asarray((peak + to_db(row_sums(from_db(masked - peak))))[..., 0])


def add_db(first: Floats, second: Floats) -> Floats:
    """Return the sum of two powers, in decibels."""
    nepers = math.log(10) / 10
    return np.asarray(np.logaddexp(first * nepers, second * nepers) / nepers)


def length(vectors: Floats) -> Floats:
    """Return the Euclidean length over the last axis."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def squared(values: Complexes) -> Floats:
    """Return |x|², kept off zero so that one can divide by it."""
    return np.asarray(values.real**2 + values.imag**2 + 1e-20)


def frozen(values: ArrayLike) -> NDArray[Any]:
    """Return a read-only copy, for arrays that are cached or handed to users."""
    array = np.array(values)
    array.flags.writeable = False
    return array


def plural(count: int, noun: str) -> str:
    """Return a count with its noun: "1 UAV" or "2 UAVs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def format_db(decibels: float, digits: int = 1, *, signed: bool = False) -> str:
    """Return a level as text that stays short however absurd the level is."""
    if not math.isfinite(decibels):
        return "n/a" if math.isnan(decibels) else "∞" if decibels > 0 else "−∞"
    sign = "+" if signed else ""
    text = f"{decibels:{sign}z.{digits}f}" if abs(decibels) < 1e5 else f"{decibels:{sign}.2e}"
    return text.replace("-", "−")


def format_watts(power_dbm: float) -> str:
    """Return a power in dBm as watts with three digits and an SI prefix."""
    exponent = (power_dbm - 30) / 10
    if exponent == math.inf:
        return "no link"
    if not -9 <= exponent < 11.999:
        return f"10^{exponent:.4g} W"
    watts = float(f"{10**exponent:.3g}")
    step = math.floor(math.log10(watts) / 3)
    return f"{watts / 1000.0**step:.3g} {('n', 'µ', 'm', '', 'k', 'M', 'G')[step + 3]}W"


def format_ratio(decibels: float) -> str:
    """Return a ratio of 1 or more, to two digits: "450", "22 million" or "10^17"."""
    if decibels >= 149.9:
        return f"10^{decibels / 10:.4g}" if decibels >= 1e4 else f"10^{decibels / 10:.0f}"
    ratio = float(f"{10 ** (decibels / 10):.2g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if ratio >= size:
            return f"{ratio / size:g} {word}"
    return f"{ratio:,g}"
