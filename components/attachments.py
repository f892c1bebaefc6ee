"""Users' files, as the browser holds them: {"digest", "text"}.

A request names them by digest alone. If this worker's cache lacks one, the browser sends the same
request again with the text. So a drag uploads nothing, and any worker can answer.
"""

import hashlib
import json
import threading
from collections.abc import Callable
from typing import Any

from cachetools import LRUCache

from ris_core.base.buildings import buildings_from_dict
from ris_core.base.errors import InputError
from ris_core.base.points import points_from_dict
from ris_core.files.buildings.text_formats import MAX_BUILDING_BYTES
from ris_core.files.text import MAX_BYTES, parse_json

READERS: dict[str, Callable[[object], Any]] = {
    "points": points_from_dict,
    "buildings": buildings_from_dict,
}
"""The readers, by the field of `ScenarioFile` that each fills."""
_cache = LRUCache[tuple[str, str], tuple[Any, int]](60 * 2**20, getsizeof=lambda entry: entry[1])
_lock = threading.Lock()


class MissingError(Exception):
    """This worker does not have an attachment."""


def attach(contents: Any) -> dict[str, str] | None:
    """Return points or buildings as the digest and text that the browser holds, or None."""
    if contents is None:
        return None
    text = json.dumps(contents.to_dict(), separators=(",", ":"), ensure_ascii=False)
    return {"digest": _digest(text), "text": text}


def read(kind: str, attachment: object) -> Any:
    """Return an attachment's points or buildings, from the cache or by checking its text again."""
    if not isinstance(attachment, dict) or not isinstance(attachment.get("text", ""), str):
        raise InputError(f"The page's {kind} are damaged; open their file again.")
    text = attachment.get("text")
    digest = str(attachment.get("digest")) if text is None else _digest(text)
    key = kind, digest
    with _lock:
        if entry := _cache.get(key):
            return entry[0]
    if text is None:
        raise MissingError
    max_bytes = MAX_BYTES if kind == "points" else MAX_BUILDING_BYTES
    if len(text) > max_bytes:
        raise InputError(f"The page's {kind} are over the {max_bytes >> 20} MB limit; open fewer.")
    contents = READERS[kind](parse_json(text))
    with _lock:
        _cache[key] = contents, len(text) + 10_000
    return contents


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
