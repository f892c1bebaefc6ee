"""CSV and its relatives."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress

from ris_core.base.errors import InputError
from ris_core.files.formats.xml import is_xml
from ris_core.files.sheet import Row, Sheet
from ris_core.files.tables import NO_HEADER, find_table

_DELIMITERS = (",", ";", "\t", "|", " ")


def read_delimited(text: str) -> Sheet | None:
    """Return the table under the first delimiter that shows coordinates, or None for XML."""
    if is_xml(text):
        return None
    sheets: list[Sheet] = []
    for delimiter in _DELIMITERS:
        if sheets and delimiter == " ":
            break
        sheet = None
        with suppress(InputError):
            sheet = find_table(_split_rows(text, delimiter))
        if sheet:
            if delimiter == " " and sheet.headers[0] == "#":  # as NumPy and gnuplot write it
                del sheet.headers[0]
            sheet.point_is_usual = delimiter != ";"
            sheets.append(sheet)
            # Under the wrong delimiter, a row that starts with WKT is one long cell.
            if len(sheet.headers) > 1:
                return sheet
    if not sheets:
        raise InputError(NO_HEADER)
    return sheets[0]


def _split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Yield (line number, trimmed cells) for each row that is not blank."""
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
    """Raise for an unclosed quote, which would silently swallow the rows below into one cell."""
    swallowed = (row for cell in cells for row in cell.split("\n")[1:])
    if any(row.count(delimiter) >= max(len(cells) - 1, 2) for row in swallowed):
        raise csv.Error
