"""What is cached or deferred is what would have been worked out."""

import pickle
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest

from ris_core.base.arrays import MOST_ENTRIES, Deferred, cached


def counted():
    calls = []

    @cached
    def sums(values, factor):
        calls.append(values.shape)
        return values.sum(axis=-1) * factor

    return sums, calls


def test_every_value_and_the_shape_tell_calls_apart():
    (sums, calls), values = counted(), np.arange(6.0).reshape(2, 3)
    asked = [(values, 1), (values, 2), (values.reshape(3, 2), 1), (values.T, 1), (values + 1e-9, 1)]
    for array, factor in asked * 2:
        assert sums(array, factor).tolist() == (array.sum(axis=-1) * factor).tolist()
    assert len(calls) == len(asked)


def test_a_caller_cannot_spoil_what_is_remembered():
    (sums, _), values = counted(), np.ones((2, 3))
    with pytest.raises(ValueError, match="read-only"):
        sums(values, 1)[0] = 9
    values[0] = 2
    assert sums(values, 1).tolist() == [6, 3] and sums(np.ones((2, 3)), 1).tolist() == [3, 3]


def test_large_arrays_are_not_kept():
    sums, calls = counted()
    for _ in range(2):
        assert sums(np.ones(MOST_ENTRIES + 1), 1) == MOST_ENTRIES + 1
    assert len(calls) == 2


@dataclass(frozen=True)
class Holder:
    values: Deferred = Deferred()


def test_a_deferred_field_is_worked_out_once_and_only_if_read():
    calls = []
    holder = Holder(lambda: calls.append(1) or np.ones(2))
    assert not calls
    assert holder.values.tolist() == replace(holder).values.tolist() == [1, 1] and len(calls) == 1
    assert pickle.loads(pickle.dumps(Holder(partial(np.zeros, 1)))).values.tolist() == [0]
    with pytest.raises(TypeError):
        Holder()
