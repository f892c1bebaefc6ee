"""The options for reading points: facts that a file may not state."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

from ris_core.base.errors import OptionError, quote
from ris_core.base.points import LIMITS
from ris_core.files.numbers import typed_number

FLAGS = {
    "ground_elevation_m": "--ground-elevation",
    "crs": "--crs",
    "encoding": "--encoding",
    "demand_mbps": "--demand",
    "weight": "--weight",
}
_RANGES = {"ground_elevation_m": (-500, 9000, "m"), "demand_mbps": LIMITS["demand_mbps"]}
# Python's codecs that are no character set; some take quadratic time.
_NOT_CHARSETS = {"idna", "punycode", "undefined", "unicode-escape", "raw-unicode-escape", "charmap"}


@dataclass(frozen=True, init=False)
class ReadOptions:
    """Checked options. Each may also be given as text, in which "" is None."""

    ground_elevation_m: float | None
    crs: str | None
    encoding: str | None
    demand_mbps: float | None
    weight: str | None
    """The header of the column that says how many users a row stands for."""

    def __init__(
        self,
        ground_elevation_m: float | str | None = None,
        crs: int | str | None = None,
        encoding: str | None = None,
        demand_mbps: float | str | None = None,
        weight: str | None = None,
    ) -> None:
        values = (ground_elevation_m, crs, encoding, demand_mbps, weight)
        checks = (_number, _crs, _encoding, _number, _header)
        for field, value, check in zip(fields(self), values, checks, strict=True):
            blank = value is None or (isinstance(value, str) and not value.strip())
            object.__setattr__(self, field.name, None if blank else check(field.name, value))

    @property
    def given(self) -> list[str]:
        """The names of the options that are set."""
        return [name for name in FLAGS if getattr(self, name) is not None]


def _bad(name: str, wanted: str, value: Any) -> OptionError:
    return OptionError(f"{FLAGS[name]} ({name}) must be {wanted}, not {quote(value)}.", name)


def _number(name: str, value: Any) -> float:
    low, high, unit = _RANGES[name]
    number = typed_number(str(value), unit)
    if number is None or not low <= number <= high:
        raise _bad(name, f"a number from {low:,g} to {high:,g} {unit}", value)
    return number


def _crs(name: str, value: Any) -> str:
    # Only a code: PROJ would take other text as the name of a file or a URL.
    code = re.fullmatch(r"(?:EPSG[: ]{0,3})?([0-9]{4,6})", str(value).strip(), re.IGNORECASE)
    if not code:
        raise _bad(name, "an EPSG code, such as EPSG:32632", value)
    return f"EPSG:{int(code[1])}"


def _encoding(name: str, value: Any) -> str:
    if isinstance(value, str) and re.fullmatch(r"[\w :-]{1,40}", value.strip(), re.ASCII):
        spelling = re.sub(r"^windows[-_ ]?", "cp", value.strip().lower())
        with suppress(LookupError):
            codec = codecs.lookup(spelling).name
            if codec not in _NOT_CHARSETS:
                "a".encode(codec)  # refuses hex, zlib and the like
                return codec
    raise _bad(name, "the name of an encoding, such as utf-8 or cp1250", value)


def _header(name: str, value: Any) -> str:
    if not isinstance(value, str) or len(value) > 200:
        raise _bad(name, "the name of a column", value)
    return value.strip()


NO_OPTIONS = ReadOptions()
