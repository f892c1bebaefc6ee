"""Units and datums as people spell them, in a header or in a cell."""

import re
import unicodedata
from typing import Literal, NamedTuple

Datum = Literal["ground", "sea"]

LENGTH = dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 1.0)
LENGTH |= {"km": 1000.0, "cm": 0.01, "mm": 0.001} | dict.fromkeys(["ft", "feet", "foot"], 0.3048)
ANGLE = dict.fromkeys(["deg", "degree", "degrees", "dd", "dms", "decimaldegrees", "wgs84"], 1.0)
RATE = {
    prefix + spelling: scale
    for prefix, scale in (("", 1e-6), ("k", 1e-3), ("m", 1.0), ("g", 1e3))
    for spelling in ("bps", "bits", "bit", "bitps", "bs", "bitsec")
}
_GROUND = (
    "agl|ato|ahl|rel(?:ative)?(?:to(?:ground|home|takeoff|launch))?"
    "|(?:above|over)(?:the)?(?:ground|takeoff|home|launch|terrain)(?:level|point|atdronelocation)?"
)
_SEA = "a?msl|asl|hae|abs(?:olute)?|(?:above)?(?:mean)?sea(?:level)?|orthometric|ellipsoid(?:al)?"
DATUM = f"{_GROUND}|{_SEA}"
_LENGTH = "|".join(LENGTH)
_HEIGHT_UNIT = re.compile(f"(?:(?:in)?({_LENGTH}))?({DATUM})?(?:(?:in)?({_LENGTH}))?")


class Unit(NamedTuple):
    scale: float | None = None
    """To meters, degrees or Mbit/s; None if only a datum is named."""
    datum: Datum | None = None
    angle: bool = False


def normalize_name(text: str) -> str:
    """Return `text` in lower case, without spaces and punctuation."""
    text = unicodedata.normalize("NFKC", text[:100].replace("º", "°")).lower()
    return re.sub(r"[\W_]", "", text.replace("°", "deg"))


def datum_of(word: str | None) -> Datum | None:
    if not word:
        return None
    return "ground" if re.fullmatch(_GROUND, word) else "sea"


def read_unit(text: str, role: str) -> Unit | None:
    """Return the unit that `text` names, or None if it does not suit a column of `role`.

    Empty text gives `Unit()`.
    """
    if re.search("B/s", text):  # bytes, or bits spelled as bytes
        return None
    word = "ft" if text in ("'", "′") else normalize_name(text)
    if not word:
        return Unit()
    if role == "weight":
        return None
    if role == "demand_mbps":
        return Unit(RATE[word]) if word in RATE else None
    if role == "height_m":
        found = _HEIGHT_UNIT.fullmatch(word)
        if not found or (found[1] and found[3]):
            return None
        return Unit(LENGTH.get(found[1] or found[3]), datum_of(found[2]))
    if word in LENGTH and role in ("x_m", "y_m"):
        return Unit(LENGTH[word])
    sides = "e(?:ast)?|(w)(?:est)?" if role in ("x_m", "longitude") else "n(?:orth)?|(s)(?:outh)?"
    # After x or y, a bare letter is more likely part of another word.
    unit = "(?:{}){}".format("|".join(ANGLE), "" if role in ("x_m", "y_m") else "{0,2}")
    found = re.fullmatch(f"{unit}(?:{sides})?", word)
    return found and Unit(-1.0 if found[1] else 1.0, angle=True)
