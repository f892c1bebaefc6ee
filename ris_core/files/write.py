"""Writing files that are whole or absent, and tables that are safe in a spreadsheet."""

import csv
import io
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ris_core.errors import InputError


def make_folder(path: str | os.PathLike[str]) -> Path:
    """A folder to write in, checked before any long work starts."""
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
    """Strict JSON."""
    return json.dumps(data, allow_nan=False, indent=2)


def to_csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """UTF-8. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    file = io.StringIO()
    writer = csv.DictWriter(file, list(rows[0]))
    writer.writeheader()
    writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
    # Excel needs the byte-order mark to read anything but ASCII.
    return file.getvalue().encode("utf-8" if file.getvalue().isascii() else "utf-8-sig")


def _inert(value: Any) -> Any:
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + value if risky else value


def from_inert(text: str) -> str:
    """A cell without the apostrophe that `to_csv` gave it."""
    return text[1:] if text and _inert(text[1:]) == text else text
