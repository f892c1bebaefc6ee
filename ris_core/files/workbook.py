"""Points from an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ris_core.errors import InputError, quote
from ris_core.files.tables import NO_HEADER, find_header, table_points
from ris_core.files.text import Row, check_size
from ris_core.points import Kind, Points

_MOST_ROWS, _MOST_COLUMNS, _MOST_SHEETS = 1_048_576, 256, 30


def workbook_points(data: bytes, name: str, kind: Kind | None) -> Points:
    """The one sheet that has coordinates."""
    import openpyxl  # slow to import, and few runs need it

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the file")
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions that we skip
            closing(
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            ) as book,
        ):
            return _from_sheets(book.worksheets, name, kind)
    except InputError:
        raise
    except Exception:  # a damaged workbook can fail in any of openpyxl's many parsers
        raise InputError(
            "This is not a readable xlsx workbook; save it again, or as CSV."
        ) from None


def _from_sheets(sheets: list[Any], name: str, kind: Kind | None) -> Points:
    if len(sheets) > _MOST_SHEETS:
        raise InputError(
            f"There are more than {_MOST_SHEETS} sheets; keep the one with the points."
        )
    tables = [
        (sheet.title, headers, rows)
        for sheet in sheets
        if (headers := find_header(rows := _rows(sheet)))
    ]
    if len(tables) > 1:
        raise InputError(
            f"Sheets {quote(tables[0][0])} and {quote(tables[1][0])} both have coordinates; "
            "keep one."
        )
    if not tables:
        raise InputError(NO_HEADER)
    title, headers, rows = tables[0]
    return table_points(headers, rows, kind, name=name, note=f"sheet {quote(title)}")


def _rows(sheet: Any) -> Iterator[Row]:
    blank = None
    # Explicit limits, because the size that a sheet declares is often wrong.
    for number, values in enumerate(
        sheet.iter_rows(max_row=_MOST_ROWS, max_col=_MOST_COLUMNS, values_only=True), 1
    ):
        if values is blank:  # openpyxl repeats one object for every missing row
            continue
        cells = ["" if value is None else str(value).strip() for value in values]
        if any(cells):
            yield number, cells
        else:
            blank = values
