"""A column of well-known text, such as POINT Z (11 48 60), as columns of coordinates."""

import re

from ris_core.base.errors import InputError, quote
from ris_core.files.cells import SAVE_FORMULAS, Body
from ris_core.files.columns import Column
from ris_core.files.sheet import THIRD_COORDINATE, UNSAVED
from ris_core.files.spellings import Unit

_SRID = r"(?:SRID=(\d{1,6}) ?; ?)?"
_SHAPE = re.compile(rf"{_SRID}(?:MULTI)?(?:POINT|LINESTRING|POLYGON) ?Z?M? ?(?:\(|EMPTY)", re.I)
_POINT = re.compile(rf"{_SRID}(?:MULTI)?POINT ?(Z?M?) ?\( ?\(?([^(),]+)\)? ?\)", re.I)


def is_wkt(text: str) -> bool:
    return bool(_SHAPE.match(text))


def unpack_wkt(body: Body) -> tuple[Column, Column] | None:
    """The x and y of the first column that holds geometry. Any z becomes a height."""
    for at, header in enumerate(body.sheet.headers):
        texts = body.texts(Column(at, header, Unit()))
        if any(map(is_wkt, texts[:5])):
            break
    else:
        return None
    points, systems = [], set()
    for text, place in zip(texts, body.places, strict=True):
        found = _POINT.fullmatch(" ".join(text[:300].split()))
        numbers = found[3].split() if found else []
        if text == UNSAVED:
            raise InputError(f"In {place} is a formula with no saved value; {SAVE_FORMULAS}")
        if not found or not 2 <= len(numbers) <= 4:
            raise InputError(
                f"In {place}, {quote(header)} is {quote(text)}; give one point, as POINT (11 48)."
            )
        points.append([*numbers[: 2 if found[2].upper() == "M" else 3], ""][:3])
        systems.add(found[1])
    if len(systems - {None}) > 1:
        raise InputError(f"The points of {quote(header)} have different SRIDs; use one.")
    body.sheet.crs = next((f"EPSG:{code}" for code in systems if code), None)
    body.sheet.point_is_usual = True
    x, y, z = (list(values) for values in zip(*points, strict=True))
    if any(z):
        lifted = Column(body.add("", z), THIRD_COORDINATE, Unit(), sort=THIRD_COORDINATE)
        body.found.setdefault("height_m", []).append(lifted)
    body.sheet.headers[at] = ""
    first, second = (Column(body.add("", v), header, Unit(), plain=False) for v in (x, y))
    return first, second
