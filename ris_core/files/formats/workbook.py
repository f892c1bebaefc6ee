"""The one visible sheet of an xlsx workbook that has coordinates."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ris_core.base.errors import InputError, quote
from ris_core.base.points import MAX_POINTS
from ris_core.files.cells import SAVE_FORMULAS
from ris_core.files.sheet import UNSAVED, Row, Sheet
from ris_core.files.tables import NO_HEADER, find_table
from ris_core.files.text import check_size

_MOST_ROWS, _MOST_COLUMNS, _MOST_SHEETS = 1_048_576, 256, 30


def read_workbook(archive: zipfile.ZipFile, data: bytes) -> Sheet:
    """Return the one visible sheet that has coordinates. `archive` is `data`, opened as a ZIP."""
    import openpyxl  # slow to import, and few runs need it

    check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the file")
    xml = b"".join(archive.open(part).read(part.file_size) for part in archive.infolist())
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we skip
        saved = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        if len(saved) > _MOST_SHEETS:
            raise InputError(
                f"There are more than {_MOST_SHEETS} sheets; keep the one with the points."
            )
        formulas: list[Any] = [None] * len(saved)
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True).worksheets
        stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', xml))
        visible = {
            values.title: list(islice(_rows(values, written, stale), MAX_POINTS["users"] + 60))
            for values, written in zip(saved, formulas, strict=True)
            if values.sheet_state == "visible"
        }
    tables = {title: table for title, rows in visible.items() if (table := find_table(iter(rows)))}
    if len(tables) > 1:
        first, second, *_ = map(quote, tables)
        raise InputError(f"Sheets {first} and {second} both have coordinates; keep or show one.")
    if tables:
        [(title, sheet)] = tables.items()
        sheet.notes.append(f"sheet {quote(title)}")
        return sheet
    if any(UNSAVED in cells for rows in visible.values() for _, cells in rows[:50]):
        raise InputError(f"There is no header, but formulas with no saved value; {SAVE_FORMULAS}")
    hidden = " Hidden sheets are ignored." if len(visible) < len(saved) else ""
    raise InputError(NO_HEADER + hidden)


def _rows(values: Any, formulas: Any, stale: bool) -> Iterator[Row]:
    """Yield (row number, cells) for each row that is not blank.

    With `stale`, no spreadsheet has calculated the file, and a formula's 0 is only a placeholder.
    """
    # Explicit limits, because the size that a sheet declares is often wrong.
    limits = {"max_row": _MOST_ROWS, "max_col": _MOST_COLUMNS}
    written = formulas.iter_rows(**limits) if formulas else None
    blank = None
    for number, cells in enumerate(values.iter_rows(**limits), 1):
        sources = next(written) if written else ()
        if cells is blank:  # openpyxl repeats one object for every missing row
            continue
        texts = ["" if cell.value is None else str(cell.value).strip() for cell in cells]
        for at, source in enumerate(sources):
            # A formula that gave "" is saved, with the type "str".
            if source.data_type == "f" and (
                (not texts[at] and cells[at].data_type != "str") or (stale and texts[at] == "0")
            ):
                texts[at] = UNSAVED
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield number, texts
        else:
            blank = cells
