"""Array tools: a cache for small arrays, deferral of large ones, and statistics by group.

Groups may be of unequal size. A group's result never depends on the other groups, not even by
rounding. That is what makes a drop the same in a batch of any size.
"""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TypeVarTuple

import numpy as np

from ris_core.base.units import Floats, Ints, frozen

Arguments = TypeVarTuple("Arguments")
MOST_ENTRIES = 150


def cached(function: Callable[[*Arguments], Floats]) -> Callable[[*Arguments], Floats]:
    """Cache a pure function of numbers and arrays of floats, while those are small.

    One drop's solve and figures ask for the same ones many times. A result that comes from
    the cache is read-only.
    """
    plain: Callable[..., Floats] = function

    @lru_cache(maxsize=512)
    def recall(*keys: tuple[bytes, tuple[int, ...]]) -> Floats:
        return frozen(plain(*(np.frombuffer(data).reshape(shape) for data, shape in keys)))

    @wraps(function)
    def call(*args: *Arguments) -> Floats:
        keys = []
        for value in args:
            array = np.asarray(value, float)
            if array.size > MOST_ENTRIES:
                return plain(*args)
            keys.append((array.tobytes(), array.shape))
        return recall(*keys)

    return call


class Deferred:
    """A dataclass's field for an array, or for a function that gives it when it is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Floats | Callable[[], Floats]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type | None = None) -> Floats:
        if instance is None:
            raise AttributeError(self._name)  # which tells the dataclass that there is no default
        if callable(value := vars(instance)[self._name]):
            value = vars(instance)[self._name] = value()
        return np.asarray(value)


def starts_of(sizes: Ints) -> Ints:
    """Return the index at which each group begins, when groups lie one after another."""
    return np.cumsum(sizes) - sizes


def expand(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Return (which range, index) for each entry of the ranges `start … start + size − 1`."""
    which = np.repeat(np.arange(len(sizes)), sizes)
    return which, np.arange(len(which)) + (starts - starts_of(sizes))[which]


def mean_by(group: Ints, values: Floats, count: int, weights: Floats | None = None) -> Floats:
    """Return the mean (count,) of each group's `values`; 0 for an empty group."""
    if weights is not None:
        totals = np.maximum(np.bincount(group, weights, count), 1e-300)
        return np.asarray(np.bincount(group, values * weights, count) / totals)
    sizes = np.maximum(np.bincount(group, minlength=count), 1)
    return np.asarray(np.bincount(group, values, count) / sizes)


def argmax_by(values: Floats, starts: Ints, group: Ints) -> Ints:
    """Return the index of the first maximum of each contiguous, non-empty group."""
    is_peak = values == np.maximum.reduceat(values, starts)[group]
    return np.minimum.reduceat(np.where(is_peak, np.arange(len(values)), len(values)), starts)


def principal_frame(
    points: Floats, group: Ints, count: int, weights: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """Return each group's mean and principal axis, and each point's coordinates in that frame.

    The shapes are (count, 2), (count,) in radians from +x, and (points, 2).
    """
    mean = np.stack([mean_by(group, points[:, axis], count, weights) for axis in (0, 1)], axis=-1)
    x, y = (points - mean[group]).T
    skew, stretch = (mean_by(group, v, count, weights) for v in (2 * x * y, x * x - y * y))
    angle = 0.5 * np.arctan2(skew, stretch)
    cos, sin = np.cos(angle)[group], np.sin(angle)[group]
    return mean, angle, np.stack([x * cos + y * sin, y * cos - x * sin], axis=-1)
