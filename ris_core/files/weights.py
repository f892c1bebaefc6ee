"""The column that says how many users each row stands for."""

import re

from ris_core.base.errors import OptionError, quote
from ris_core.files.cells import Body
from ris_core.files.columns import Column
from ris_core.files.spellings import Unit, squash

_MOST_NAMED, _MOST_TRIED = 12, 256


def weight_column(body: Body, pair: dict[str, Column], name: str) -> Column:
    """The column called `name`, which then fills no other role. `pair` gives the position."""
    spare = _spare_columns(body, pair)
    named = [column for column in spare if column.header == name]
    named = named or [column for column in spare if squash(column.header) == (squash(name) or None)]
    if len(named) > 1:
        raise OptionError(f"Two columns are called {quote(name)}; rename one.", "weight")
    if not named:
        headers = ", ".join(quote(column.header) for column in spare[:_MOST_NAMED])
        remedy = f"choose among {headers}" if spare else "add one"
        raise OptionError(
            f"Beside the coordinates, there is no column {quote(name)} for --weight; {remedy}.",
            "weight",
        )
    for role, columns in list(body.found.items()):
        body.found[role] = [column for column in columns if column.position != named[0].position]
        if not body.found[role]:
            del body.found[role]
    return named[0]


def could_weigh(body: Body, pair: dict[str, Column]) -> bool:
    """Whether a column with no role of its own starts with a number, and so might be a weight."""
    taken = {column.position for columns in body.found.values() for column in columns}
    return any(
        re.fullmatch(r"\d[\d.,' ]*", "".join(body.cells[0][column.position :][:1]))
        for column in _spare_columns(body, pair)[:_MOST_TRIED]
        if column.position not in taken
    )


def _spare_columns(body: Body, pair: dict[str, Column]) -> list[Column]:
    placing = {column.position for column in pair.values()}
    return [
        Column(at, header, Unit())
        for at, header in enumerate(body.sheet.headers)
        if header and at not in placing
    ]
