"""How the early layers' objects show and save themselves, and a notebook's line of progress."""

import itertools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import singledispatch
from typing import Any

QUIET_S = 1.0
"""Work that ends sooner shows no progress."""
_REPAINT_S = 0.25


@singledispatch
def to_html(value: object) -> str | None:
    """Return the HTML for `_repr_html_`, or None for a type that has none.

    `views.notebook` registers each type, since the layers before it cannot import it.
    """
    return None


@singledispatch
def to_file(value: object, name: str) -> bytes:
    """Return the contents of a file called `name`. `views.exports` registers each type."""
    raise TypeError(f"{type(value).__name__} cannot be saved as {name}")


def _notebook_display() -> Any:
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return ipython.display.display
    return None


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that rewrites one line of a notebook's output, cleared at the end."""
    display, due = _notebook_display(), time.monotonic() + QUIET_S
    handle: Any = None

    def show(text: str) -> None:
        nonlocal due, handle
        if display and time.monotonic() >= due:
            due = time.monotonic() + _REPAINT_S
            if handle:
                handle.update({"text/plain": text}, raw=True)
            else:
                handle = display({"text/plain": text}, raw=True, display_id=True)

    try:
        yield show
    finally:
        if handle:
            handle.update({"text/plain": ""}, raw=True)


@contextmanager
def search_progress(task: str) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each solve, to show a search of unknown length advancing."""
    solves = itertools.count(1)
    with status_line() as show:
        yield lambda: show(f"{task}: {next(solves):,} designs tried")
