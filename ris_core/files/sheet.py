"""What every format is reduced to: headers over rows of text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ris_core.base.errors import InputError
from ris_core.base.points import MAX_POINTS

Row = tuple[int, list[str]]
"""The number that the user sees, and the cells."""
Feature = tuple[int, Sequence[Any], Mapping[str, Any]]
"""The number that the user sees, two or three coordinates, and the properties."""

THIRD_COORDINATE = "third coordinate"
UNSAVED = "\0formula"
"""Stands for a formula with no saved value; no real cell can hold it."""
_MOST_PROPERTIES = 256


@dataclass
class Sheet:
    """A file's table, and what is learned while it is read."""

    headers: list[str]
    rows: Iterator[Row]
    row_word: str = "row"
    point_is_usual: bool = True
    """Whether a lone 1.080 is one, and not a thousand."""
    geometry: bool = False
    """Whether the first two columns are the position, whatever other columns repeat."""
    crs: str | None = None
    """The coordinate system that the file declares."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    asks: list[str] = field(default_factory=list)
    """The options that could settle a warning."""

    def warn(self, text: str, option: str | None = None) -> None:
        self.warnings.append(text)
        if option:
            self.asks.append(option)


def feature_sheet(features: Iterable[Feature], row_word: str) -> Sheet:
    """Return the table of a format that has geometry, with a column for each property."""
    points = list(islice(features, MAX_POINTS["users"] + 1))
    keys = list(dict.fromkeys(key for _, _, properties in points for key in properties))
    if len(keys) > _MOST_PROPERTIES:
        raise InputError(
            f"The {row_word}s have more than {_MOST_PROPERTIES} kinds of property; remove some."
        )
    axes = ["longitude", "latitude"]
    if any(len(position) > 2 for _, position, _ in points):
        axes.append(THIRD_COORDINATE)

    def cells(position: Sequence[Any], properties: Mapping[str, Any]) -> list[str]:
        values = [*[*position, None][: len(axes)], *(properties.get(key) for key in keys)]
        return ["" if value is None else str(value).strip() for value in values]

    rows = ((number, cells(position, properties)) for number, position, properties in points)
    return Sheet([*axes, *keys], rows, row_word, geometry=True)
