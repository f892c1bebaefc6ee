"""Reading a file's bytes, and decoding them as text or JSON in whatever encoding they have."""

import codecs
import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from ris_core.base.errors import InputError, OptionError, quote

MAX_BYTES = 5 * 2**20

_MARKS = [
    (codecs.BOM_UTF8, "utf-8"),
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


def read_bytes(path: str | PathLike[str], limit: int = MAX_BYTES) -> bytes:
    """Return a file's contents, cut just past `limit` so that a huge file is never loaded."""
    try:
        with Path(path).open("rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}. Check the path.") from None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, and its encoding if that was guessed, or else "".

    A byte-order mark outranks `encoding`.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    likely, guess = "utf-8", ""
    if data[:200].count(0) > len(data[:200]) // 4:
        likely = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(marked or encoding or likely)
    except UnicodeError as error:
        if encoding and not marked:
            line = data[: getattr(error, "start", 0)].count(b"\n") + 1
            refusal = f"Line {line} is not {encoding} text; try another --encoding."
            raise OptionError(refusal, "encoding") from None
        guess = _guess_encoding(data)
        text = data.decode(guess, errors="replace")
    if "\0" in text:
        raise InputError("This is not a text file; save the table as CSV.")
    return text.lstrip("\ufeff").rstrip("\x1a"), guess


def _guess_encoding(data: bytes) -> str:
    telling = b"\n".join(line for line in data.splitlines() if not line.isascii())[:20_000]
    wide = [letter for letter in telling.decode(errors="replace") if not letter.isascii()]
    if 4 * wide.count("\ufffd") < len(wide):  # UTF-8 with a stray byte
        return "utf-8"
    western = telling.decode("cp1252", errors="replace")
    letters = [letter.isascii() for letter in western if letter.isalpha()]
    # A few accents among plain letters are too little for a detector, and nearly always Western.
    if sum(letters) >= 0.6 * len(letters) and "\ufffd" not in western:
        central = telling.decode("cp1250", errors="replace")
        return (
            "cp1250"
            if _count_misread_letters(central) < _count_misread_letters(western)
            else "cp1252"
        )
    best = from_bytes(telling, cp_isolation=[*_CODE_PAGES, "gb18030"]).best()
    return best.encoding if best else "cp1252"


def _count_misread_letters(text: str) -> int:
    """Count the signs and capitals inside words, which Polish has when it is read as Western."""
    return len(re.findall(r"[£¥¹³¾¼¯\ufffd](?=[^\W\d_])|(?<=[a-z])[ŸŒ]", text))


def parse_json(text: str) -> Any:
    """Return a parsed JSON document; raise `InputError` that says where a bad one breaks."""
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
