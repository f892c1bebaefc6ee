import io
import zipfile

import openpyxl
import pytest
from samples import parse, zipped

from ris_core import InputError


def workbook(rows, *, saved=None, hidden=False):
    """With `saved`, every formula has that XML as its value."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if hidden:
        book.create_sheet()
        book.active.sheet_state, book.active = "hidden", 1
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    if saved is not None:
        sheet = parts["xl/worksheets/sheet1.xml"].replace("<v />", "<v></v>")
        sheet = sheet.replace("<v></v>", f"<v>{saved}</v>")
        typed = sheet.replace("><f>", ' t="str"><f>') if saved == "" else sheet
        parts["xl/worksheets/sheet1.xml"] = typed
    return zipped(parts)


ROWS = [["x_m", "y_m"], [900, 5], ["=A2+30", "=B2"]]


@pytest.mark.parametrize("saved", [None, 0])
def test_a_formula_that_was_never_calculated_is_refused(saved):
    with pytest.raises(InputError, match="row 3, 'x_m' is a formula with no saved value"):
        parse(workbook(ROWS, saved=saved))


def test_saved_values_are_read():
    assert list(parse(workbook(ROWS, saved=930)).columns["x_m"]) == [900, 930]
    assert len(parse(workbook(ROWS, saved=""))) == 1


def test_a_formula_that_is_not_needed_does_no_harm():
    assert len(parse(workbook([["x_m", "y_m", "note"], [900, 5, "=A2"]]))) == 1


def test_a_hidden_sheet_is_not_read():
    with pytest.raises(InputError, match="Hidden sheets are ignored"):
        parse(workbook(ROWS[:2], hidden=True))
