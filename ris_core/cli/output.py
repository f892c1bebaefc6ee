"""Printing for people and for programs."""

import codecs
import sys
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
