"""Ways to work out an array only once, or not at all."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TypeVarTuple

import numpy as np

from ris_core.base.units import Floats, frozen

Arguments = TypeVarTuple("Arguments")
MOST_ENTRIES = 150


def remembered(function: Callable[[*Arguments], Floats]) -> Callable[[*Arguments], Floats]:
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
