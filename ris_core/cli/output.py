"""What the commands print: tables, JSON, notes on files, and the progress of a long search."""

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
QUIET_S = 1.0
"""A search that ends sooner says nothing."""


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return _STAND_INS.get(error.object[error.start], "?"), error.start + 1


def replace_unprintable_characters() -> None:
    """Make standard output print a stand-in where a legacy console lacks a character.

    A true minus becomes a hyphen, so every number keeps its sign; δ becomes a question mark.
    """
    codecs.register_error("ris-stand-in", _stand_in)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="ris-stand-in")


def print_file_summaries(*files: Points | Buildings | None, warnings: bool = True) -> None:
    """Print how each file was read, and its warnings if asked, on standard error."""
    for file in filter(None, files):
        doubts = [f"Warning: {text}" for text in file.warnings if warnings]
        print(file.summary, *doubts, sep="\n", file=sys.stderr)


def print_json(data: Any) -> None:
    print(to_json(data))


def print_table(table: Table, *, left: int = 1) -> None:
    """Print a table, with the first `left` columns aligned left and the others right.

    A heading's unit goes on a line of its own.
    """
    split = [heading.partition(" (") for heading in table.headings]
    lines = [[name for name, _, _ in split], [f"({unit}" if unit else "" for _, _, unit in split]]
    # A label from a file must not be able to move the cursor.
    for row in table.rows:
        lines.append(["".join(c if c.isprintable() else " " for c in text) for text in row])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in filter(any, lines):
        cells = zip(line, widths, strict=True)
        padded = (t.ljust(w) if i < left else t.rjust(w) for i, (t, w) in enumerate(cells))
        print("  ".join(padded).rstrip())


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
