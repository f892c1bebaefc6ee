"""Sending a user's function to workers, which cannot import a notebook or a file beside it."""

import io
import sys
from contextlib import ExitStack
from functools import cached_property, lru_cache
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from ris_core.methods.custom import RAISED_IN, Design, Designer, Problem, custom_method, name_of
from ris_core.methods.custom_checks import MethodError
from ris_core.methods.custom_version import is_users
from ris_core.methods.method import Method

_CACHED_FUNCTION = type(lru_cache(len))


def shipped(method: Method) -> Method:
    """`method`, fit to be sent to a worker."""
    return custom_method(_Parcel(method.function)) if method.function else method


class _Parcel:
    """A function as bytes, which only the worker that calls it unpacks.

    So a Dask scheduler needs none of its libraries, and what a worker lacks is a plain error.
    """

    def __init__(self, function: Designer) -> None:
        self.__name__ = name_of(function)
        try:
            self._data = _pack(function, with_modules=True)
        except Exception:  # a module may hold what cannot be sent, and workers may import it
            try:
                self._data = _pack(function, with_modules=False)
            except Exception as error:
                raise MethodError(
                    f"{self.__name__} cannot be sent to workers ({error}); make that object inside "
                    "the function, or use one worker."
                ) from error

    @cached_property
    def _function(self) -> Any:
        try:
            return cloudpickle.loads(self._data)
        except Exception as error:
            raise MethodError(
                f"a worker cannot load it ({error}); install the same Python and libraries there."
            ) from error

    def __call__(self, problem: Problem) -> Design:
        try:
            design: Design = self._function(problem)
        except Exception as error:
            if _travels(error):
                raise
            raise RuntimeError(f"{type(error).__name__}: {error}") from error
        return design


def is_functions_own(error: BaseException) -> bool:
    """Whether a user's function raised it, here or on a worker."""
    return any(note.startswith(RAISED_IN) for note in getattr(error, "__notes__", ()))


def _travels(error: Exception) -> bool:
    """Whether it can come back from a worker: one that cannot would break the pool."""
    try:
        cloudpickle.loads(cloudpickle.dumps(error))
    except Exception:
        return False
    return True


def _pack(function: Designer, *, with_modules: bool) -> bytes:
    file = io.BytesIO()
    with ExitStack() as undo:
        _Packer(file, undo if with_modules else None).dump(function)
    return file.getvalue()


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Takes the user's own modules along, as they are in memory and not as they are on disk."""

    def __init__(self, file: io.BytesIO, undo: ExitStack | None) -> None:
        super().__init__(file)
        self._undo = undo

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self._take_along(value.__name__)
        elif isinstance(value, FunctionType | type):
            self._take_along(value.__module__)
        elif isinstance(value, _CACHED_FUNCTION) and is_users(value.__module__):
            limits = value.cache_parameters()
            return _cache_again, (value.__wrapped__, limits["maxsize"], limits["typed"])
        return super().reducer_override(value)

    def _take_along(self, name: str) -> None:
        module = sys.modules.get(name)
        compiled = not str(getattr(module, "__file__", None) or ".py").endswith(".py")
        if self._undo is None or module is None or compiled or not is_users(name):
            return
        if name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self._undo.callback(cloudpickle.unregister_pickle_by_value, module)


def _cache_again(function: Any, most: int | None, typed: bool) -> Any:
    return lru_cache(most, typed)(function)
