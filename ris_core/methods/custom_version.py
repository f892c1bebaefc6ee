"""A digest that changes whenever a user's function may give other answers.

It covers the code, the defaults, the closure, and the globals and helpers that the code names, as
they are in memory. It is the same in a new process, and whatever the file or line. A pickle would
not do: it holds paths, leaves out what can be imported, and orders sets by chance.
"""

import copyreg
import dis
import hashlib
import logging
import sys
import sysconfig
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_ATOMS = (type(None), type(...), bool, int, float, complex, str, bytes)
_BOOKKEEPING = {"_abc_impl", "__slotnames__", "__dataclass_fields__", "__firstlineno__", "__doc__"}
_BOOKKEEPING |= {"__dict__", "__weakref__", "__module__", "__annotations__"}


def version_of(function: object) -> str:
    """If some part of `function` cannot be read, a digest that nothing will ever match."""
    try:
        return _Reader(function).digest(function)
    except Exception:  # any object's own `__reduce__` may refuse in its own way
        return uuid.uuid4().hex


def is_users(module_name: str | None) -> bool:
    """Whether a module is someone's work in progress, and not installed or part of ours."""
    top = (module_name or "__main__").partition(".")[0]
    if top == "__main__" or top not in sys.modules:
        return top not in sys.stdlib_module_names
    module = sys.modules[top]
    place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
    if top == "ris_core" or not place:
        return False
    installed = {"site-packages", "dist-packages"} & set(Path(place).parts)
    return not (installed or Path(place).is_relative_to(sysconfig.get_path("stdlib")))


class _Reader:
    def __init__(self, root: object) -> None:
        while isinstance(root, partial):
            root = root.func
        # The function's own package is read through even if it is installed.
        self._home = str(getattr(root, "__module__", "")).partition(".")[0]
        self._open: list[int] = []
        self._done: dict[int, tuple[object, str]] = {}

    def digest(self, value: Any) -> str:
        if type(value) in _ATOMS:
            return repr(value)
        if id(value) in self._open:
            return f"cycle {self._open.index(id(value))}"
        if id(value) not in self._done:
            self._open.append(id(value))
            text = repr([type(value).__name__, *map(self.digest, self._parts(value))])
            self._open.pop()
            # The value is kept so that no other takes its id.
            self._done[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._done[id(value)][1]

    def _reads(self, module_name: str | None) -> bool:
        return str(module_name).partition(".")[0] == self._home or is_users(module_name)

    def _parts(self, value: Any) -> list[Any]:
        """All that `value` is made of."""
        if type(value) in (tuple, list):
            return list(value)
        if type(value) in (set, frozenset):
            return sorted(map(self.digest, value))
        if type(value) in (dict, type(vars(object))):
            return list(value.items())
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()]
        if isinstance(value, CodeType):
            counts = [value.co_argcount, value.co_kwonlyargcount, value.co_exceptiontable]
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames, *counts]
        if isinstance(value, FunctionType | type | ModuleType):
            return self._definition(value)
        return _state(value)

    def _definition(self, value: FunctionType | type | ModuleType) -> list[Any]:
        if isinstance(value, ModuleType):
            if not self._reads(value.__name__):
                return _release(value.__name__)
            return sorted((k, v) for k, v in vars(value).items() if not k.startswith("__"))
        if isinstance(value, type):
            if not self._reads(value.__module__):
                return [*_release(value.__module__), value.__qualname__]
            return [
                value.__bases__,
                {k: v for k, v in vars(value).items() if k not in _BOOKKEEPING},
            ]
        # A library's decorator takes the `__module__` of what it wraps, but keeps its own globals.
        module_name = value.__globals__.get("__name__")
        if not self._reads(module_name):
            made_here = "<locals>" in value.__code__.co_qualname
            return [*_release(str(module_name)), value.__qualname__, *_closure(value) * made_here]
        defaults = [value.__defaults__, value.__kwdefaults__, vars(value)]
        named = _named(value.__code__, value.__globals__)
        return [value.__code__, *defaults, *_closure(value), *named]


def _release(module_name: str) -> list[Any]:
    package = sys.modules.get(module_name.partition(".")[0])
    return [module_name, str(getattr(package, "__dict__", {}).get("__version__"))]


def _closure(function: FunctionType) -> list[Any]:
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that is not yet set
            values.append(cell.cell_contents)
    return values


def _named(code: CodeType, names: Mapping[str, Any]) -> Iterator[Any]:
    """The globals that `code` reads, and the modules that it imports."""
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


def _state(value: Any) -> list[Any]:
    """An object by what it wraps, or else by what pickle would keep of it."""
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, logging.Logger) or type(value).__name__ == "member_descriptor":
        return []
    if hasattr(value, "__wrapped__"):  # such as a cached, static or compiled function
        return [value.__wrapped__]
    reduce = copyreg.dispatch_table.get(type(value))
    reduced: Any = reduce(value) if reduce else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return [type(value), *reduced[:3], *(list(items or ()) for items in reduced[3:5])]
