"""Printing for people and for programs, and signs of life from a long search."""

import codecs
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ris_core.base.buildings import Buildings
from ris_core.base.points import Points
from ris_core.files.write import to_json
from ris_core.views.report import Table

_STAND_INS = {"−": "-", "–": "-", "×": "x"}


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return _STAND_INS.get(error.object[error.start], "?"), error.start + 1


def suit_legacy_consoles() -> None:
    """Where the console lacks δ or a true minus, print on, and keep every number's sign."""
    codecs.register_error("ris-stand-in", _stand_in)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="ris-stand-in")


def print_reading(*files: Points | Buildings | None, warnings: bool = True) -> None:
    """How files were read, on standard error."""
    for file in filter(None, files):
        doubts = [f"Warning: {text}" for text in file.warnings if warnings]
        print(file.summary, *doubts, sep="\n", file=sys.stderr)


def print_json(data: Any) -> None:
    print(to_json(data))


def print_table(table: Table, *, left: int = 1) -> None:
    """The first `left` columns align left. A heading's unit goes on a line of its own."""
    split = [heading.partition(" (") for heading in table.headings]
    lines = [[name for name, _, _ in split], [f"({unit}" if unit else "" for _, _, unit in split]]
    # A label from a file must not be able to move the cursor.
    lines += [
        ["".join(c if c.isprintable() else " " for c in t) for t in row] for row in table.rows
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in filter(any, lines):
        cells = zip(line, widths, strict=True)
        padded = (t.ljust(w) if i < left else t.rjust(w) for i, (t, w) in enumerate(cells))
        print("  ".join(padded).rstrip())


QUIET_S = 1.0
"""A search that ends sooner says nothing."""


@contextmanager
def heartbeat(task: str) -> Iterator[Callable[[], None]]:
    """Report on standard error until the block ends. Call what it yields after each solve.

    A thread does the reporting, because one solve of a large fleet can take many seconds.
    """
    began, over, live = time.monotonic(), threading.Event(), sys.stderr.isatty()
    solves = 0

    def count() -> None:
        nonlocal solves
        solves += 1

    def report() -> None:
        pause_s, line = QUIET_S, ""
        while not over.wait(pause_s):
            line = f"{task}: {solves:,} designs tried in {time.monotonic() - began:.0f} s"
            print(line, end="\r" if live else "\n", file=sys.stderr, flush=True)
            pause_s = 0.2 if live else 3
        if live and line:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield count
    finally:
        over.set()
        reporter.join()
