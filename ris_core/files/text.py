"""Bytes → text → rows of cells, however the file was saved."""

import codecs
import csv
import io
import json
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from ris_core.errors import InputError, quote

MAX_BYTES = 5 * 2**20
DELIMITERS = (",", ";", "\t", "|", " ")
Row = tuple[int, list[str]]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 949, 950)]


def check_size(size: int, what: str = "The file") -> None:
    """Refuse more than 5 MB."""
    if size > MAX_BYTES:
        raise InputError(f"{what} is over the 5 MB limit; remove rows or unused columns.")


def read_bytes(path: str | PathLike[str]) -> bytes:
    """A file's contents, cut just past the limit so that a huge file is never loaded."""
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}. Check the path.") from None


def decode(data: bytes) -> tuple[str, str]:
    """The text, and a note for the user if its encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    note = ""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        guess = _guess_encoding(data)
        text, note = data.decode(guess, errors="replace"), f"text taken as {guess}"
    if "\0" in text:
        raise InputError("This is not a text file; save the table as CSV.")
    return text.lstrip("\ufeff").rstrip("\x1a"), note


def _guess_encoding(data: bytes) -> str:
    telling = b"\n".join(line for line in data.splitlines() if not line.isascii())[:20_000]
    wide = [letter for letter in telling.decode(errors="replace") if not letter.isascii()]
    if 4 * wide.count("\ufffd") < len(wide):  # UTF-8 with a stray byte
        return "utf-8"
    western = telling.decode("cp1252", errors="replace")
    letters = [letter.isascii() for letter in western if letter.isalpha()]
    # A few accents among plain letters are too little for a detector, and nearly always Western.
    if sum(letters) >= 0.6 * len(letters) and "\ufffd" not in western:
        return "cp1252"
    best = from_bytes(telling, cp_isolation=[*_CODE_PAGES, "gb18030"]).best()
    return best.encoding if best else "cp1252"


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """(line number, trimmed cells) for each row that is not blank."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                if any("\n" in cell for cell in cells):
                    _check_quotes(cells, delimiter, line)
                yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Row {line} cannot be read; look for an unclosed quote.") from None


def _check_quotes(cells: list[str], delimiter: str, line: int) -> None:
    """An unclosed quote silently swallows the rows below it into one cell."""
    swallowed = (row for cell in cells for row in cell.split("\n")[1:])
    if any(row.count(delimiter) >= max(len(cells) - 1, 2) for row in swallowed):
        raise csv.Error


def parse_json(text: str) -> Any:
    """A JSON document, or an error that says where it breaks."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("The JSON is nested too deeply, or holds an endless number.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"The key {quote(key)} appears twice; remove one.")
        found[key] = value
    return found
