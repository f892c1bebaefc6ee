"""A user's function as bytes: to send it to workers, and to tell whether it has changed."""

import dis
import hashlib
import io
import pickle
import sys
import sysconfig
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import cached_property, lru_cache, partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from ris_core.methods.custom import RAISED_IN, custom_method, name_of
from ris_core.methods.custom_checks import MethodError
from ris_core.methods.method import Method

RAISED_IN_METRIC = "Raised in the metric"
"""As `RAISED_IN`, for a function that a study measures with."""
_CACHED_FUNCTION = type(lru_cache(len))
_CODE_PARTS = (
    "code",
    "consts",
    "names",
    "varnames",
    "argcount",
    "kwonlyargcount",
    "exceptiontable",
)
_HOLDERS = {CellType: "cell_contents", property: "fget", cached_property: "func"}
_BOOKKEEPING = ("_abc_impl", "__slotnames__", "__dataclass_fields__", "__firstlineno__", "__doc__",
                "__dict__", "__weakref__", "__module__", "__annotations__")  # fmt: skip


def shipped(method: Method) -> Method:
    """Return `method` in a form that can be sent to a worker."""
    return custom_method(PickledFunction(method.function)) if method.function else method


class PickledFunction:
    """A function as bytes, which only the worker that calls it unpacks.

    So a Dask scheduler needs none of its libraries, and what a worker lacks is a plain error.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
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

    def __call__(self, argument: Any) -> Any:
        try:
            return self._function(argument)
        except Exception as error:
            if _is_picklable(error):
                raise
            raise RuntimeError(f"{type(error).__name__}: {error}") from error


def is_functions_own(error: BaseException) -> bool:
    """Return whether a user's function raised it, here or on a worker."""
    notes = getattr(error, "__notes__", ())
    return any(note.startswith((RAISED_IN, RAISED_IN_METRIC)) for note in notes)


def _is_picklable(error: Exception) -> bool:
    """Return whether it can be pickled. One that cannot would break the pool on its way back."""
    try:
        cloudpickle.loads(cloudpickle.dumps(error))
    except Exception:
        return False
    return True


def _pack(function: object, *, with_modules: bool) -> bytes:
    file = io.BytesIO()
    with ExitStack() as undo:
        _ModulePickler(file, undo if with_modules else None).dump(function)
    return file.getvalue()


class _ModulePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Takes the user's own modules along, as they are in memory and not as they are on disk."""

    def __init__(self, file: io.BytesIO, undo: ExitStack | None) -> None:
        super().__init__(file)
        self._undo = undo

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self._include_module(value.__name__)
        elif isinstance(value, FunctionType | type):
            self._include_module(value.__module__)
        elif isinstance(value, _CACHED_FUNCTION) and is_users(value.__module__):
            limits = value.cache_parameters()
            return _cache_again, (value.__wrapped__, limits["maxsize"], limits["typed"])
        return super().reducer_override(value)

    def _include_module(self, name: str) -> None:
        module = sys.modules.get(name)
        compiled = not str(getattr(module, "__file__", None) or ".py").endswith(".py")
        if self._undo is None or module is None or compiled or not is_users(name):
            return
        if name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self._undo.callback(cloudpickle.unregister_pickle_by_value, module)


def _cache_again(function: Any, most: int | None, typed: bool) -> Any:
    return lru_cache(most, typed)(function)


def is_users(module_name: str | None) -> bool:
    """Return whether a module is someone's work in progress, and not installed or part of ours."""
    top = (module_name or "__main__").partition(".")[0]
    if top == "__main__" or top not in sys.modules:
        return top not in sys.stdlib_module_names
    module = sys.modules[top]
    place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
    if top == "ris_core" or not place:
        return False
    installed = {"site-packages", "dist-packages"} & set(Path(place).parts)
    return not (installed or Path(place).is_relative_to(sysconfig.get_path("stdlib")))


def version_of(function: object) -> str:
    """Return a digest that changes whenever `function` may give other answers.

    It is the hash of a pickle, which follows all that the function holds or names. If some part
    cannot be pickled, it is a digest that nothing will ever match.
    """
    root = function
    while isinstance(root, partial):
        root = root.func
    try:
        return _digest(function, home=str(getattr(root, "__module__", "")).partition(".")[0])
    except Exception:  # any object's own `__reduce__` may refuse in its own way
        return uuid.uuid4().hex


def _digest(value: object, home: str) -> str:
    file = io.BytesIO()
    _Describer(file, home).dump(value)
    return hashlib.sha256(file.getvalue()).hexdigest()


class _Describer(pickle.Pickler):
    """Writes a pickle that is never loaded, and is the same in every process.

    Pickle stores a function, class or module by name. This stores a library's by name and version,
    and the user's by contents. `home`, the function's own package, counts as the user's.
    """

    def __init__(self, file: io.BytesIO, home: str) -> None:
        super().__init__(file)
        self._home = home

    def persistent_id(self, value: Any) -> Any:
        """Keep chance out: the order of a set, and whether equal values are one object."""
        if type(value) in (set, frozenset):
            return ["set", *sorted(_digest(item, self._home) for item in value)]
        if type(value) is tuple:
            return ["tuple", *value]
        return ascii(value) if type(value) in (str, bytes) else None

    def reducer_override(self, value: Any) -> Any:
        parts = None if value is list else self._parts(value)
        return NotImplemented if parts is None else (list, (), None, iter(parts))

    def _parts(self, value: Any) -> list[Any] | None:
        """Return what stands for `value`, or None if pickle's own way will do."""
        if isinstance(value, FunctionType):
            # A library's decorator takes the `__module__` of what it wraps, but keeps its globals.
            module, closure = value.__globals__.get("__name__"), value.__closure__
            if library := self._library(module):
                is_wrapper = "<locals>" in value.__code__.co_qualname
                return [library, value.__qualname__, closure if is_wrapper else None]
            defaults = value.__defaults__, value.__kwdefaults__, vars(value)
            return [value.__code__, defaults, closure, *_named(value.__code__, value.__globals__)]
        if isinstance(value, CodeType):  # without its file and lines
            return [getattr(value, f"co_{part}") for part in _CODE_PARTS]
        if isinstance(value, ModuleType):
            return [self._library(value.__name__) or _members(value, skip="__")]
        if isinstance(value, type):
            if library := self._library(value.__module__):
                return [library, value.__qualname__]
            return [value.__bases__, _members(value, skip=_BOOKKEEPING)]
        if isinstance(value, MappingProxyType):
            return list(value.items())
        for kind, name in _HOLDERS.items():
            if isinstance(value, kind):
                return [getattr(value, name, None)]
        # Such as a cached, static or compiled function.
        return [value.__wrapped__] if hasattr(value, "__wrapped__") else None

    def _library(self, module_name: str | None) -> str | None:
        """Return the name and version of an installed module, or None for the user's own."""
        top = str(module_name).partition(".")[0]
        if top == self._home or is_users(module_name):
            return None
        return f"{module_name} {getattr(sys.modules.get(top), '__dict__', {}).get('__version__')}"


def _members(owner: object, skip: str | tuple[str, ...]) -> list[tuple[str, Any]]:
    return sorted(item for item in vars(owner).items() if not item[0].startswith(skip))


def _named(code: CodeType, names: Mapping[str, Any]) -> Iterator[Any]:
    """Yield the globals that `code` reads, and the modules that it imports."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for at, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
            yield names[step.argval]
        elif step.opname == "IMPORT_NAME":
            level, wanted = steps[at - 2].argval, steps[at - 1].argval
            with suppress(ImportError):
                yield __import__(step.argval, names, None, wanted, level)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _named(constant, names)
