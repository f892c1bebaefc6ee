"""Writing files that are whole or absent, and tables that are safe in a spreadsheet."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ris_core.base.errors import InputError


def make_folder(path: str | os.PathLike[str]) -> Path:
    """Create a folder and return its path, checking before any long work that it is writable."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
        if not os.access(path, os.W_OK):
            raise PermissionError(0, "Permission denied")
    except OSError as error:
        raise InputError(
            f"Cannot write to {str(path)!r}: {error.strerror}. Choose another folder."
        ) from None
    return Path(path)


def write_whole(path: Path, data: bytes) -> None:
    """Write beside `path` and rename, so that an interruption leaves nothing half-written there."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {str(path)!r}: {error.strerror}. Choose another place."
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def to_json(data: Any) -> str:
    """Return `data` as strict JSON, which has no NaN or infinity."""
    return json.dumps(data, allow_nan=False, indent=2)


def to_csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """Return `rows` as CSV in UTF-8.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    lines = [list(rows[0]), *([_escape_formula(row.get(key)) for key in rows[0]] for row in rows)]
    text = "".join(",".join(map(_quoted, cells)) + "\r\n" for cells in lines)
    # Excel needs the byte-order mark to read anything but ASCII.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _quoted(value: Any) -> str:
    """Quote a cell for any separator: the csv module knows one, but a spreadsheet may use any."""
    text = "" if value is None else str(value)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[\s,;|"=]', text) else text


def _escape_formula(value: Any) -> Any:
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + value if risky else value


def unescape_formula(text: str) -> str:
    """Return a cell without the apostrophe that `to_csv` gave it."""
    return text[1:] if text and _escape_formula(text[1:]) == text else text
