import datetime
import io
import zipfile

import openpyxl
import pytest

from affect.common import units
from affect.common.errors import InputError
from affect.io.reading import workbooks
from affect.io.reading.fields import Field
from affect.io.reading.table import read_table

FIELDS = (
    Field("name"),
    Field("x_m", units.LENGTH_M, required=True),
    Field("co2_percent", units.CONCENTRATION_PERCENT),
)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def read(book, **options):
    return read_table(io.BytesIO(saved(book)), FIELDS, **options)


def test_the_sheet_with_the_columns_is_found():
    rows = [[], [None, "Title"], [None, "name", "x_m"], [None, "007", 1.125], [], [None, 8, "2,5"]]
    table = read(workbook(Cover=[["Read me"]], Empty=[], Data=rows))
    assert table["name"].tolist() == ["007", "8"]
    assert table["x_m"].tolist() == [1.125, 2.5]
    assert list(table.columns()) == ["name", "x_m"]
    assert table.place(1).endswith("sheet 'Data', row 6")


def test_a_tie_needs_a_sheet_unless_one_is_hidden():
    book = workbook(Old=[["x_m"], [1]], New=[["x_m"], [2]])
    with pytest.raises(InputError, match=r"'Old', 'New'.*sheet='Old'"):
        read(book)
    with pytest.raises(InputError, match="Did you mean New"):
        read(book, sheet="Neww")
    assert read(book, sheet="old")["x_m"][0] == 1
    book["Old"].sheet_state = "hidden"
    assert read(book)["x_m"][0] == 2


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("#DIV/0!", "'#DIV/0!': give a number"),
        ("=A2*2", "'=A2*2', a formula with no stored result"),
        (True, "'TRUE': give a number"),
        (datetime.datetime(2026, 7, 12), "'2026-07-12'"),
    ],
)
def test_a_broken_cell_is_not_taken_for_a_blank(cell, reason):
    table = read(workbook(A=[["x_m", "co2_percent"], [1, cell], [1, None], [1, 5]]))
    assert reason in table.refusals[0]
    assert table.refusals[1] == ""


def test_number_formats_that_carry_meaning_are_read():
    book = workbook(A=[["name", "x", "co2_percent"], [7, 1.125, 0.07]])
    for cell, code in zip(book["A"][2], ("000", '0.0" km"', "0%"), strict=True):
        cell.number_format = code
    table = read(book)
    assert (table["name"][0], table["x_m"][0], table["co2_percent"][0]) == ("007", 1125, 7)


def test_merged_cells_apply_to_each_of_their_rows():
    book = workbook(A=[["name", "x"], [None, "km"], ["a", 1], [None, 2], [None, 3]])
    book["A"].merge_cells("A1:A2")
    book["A"].merge_cells("A3:A4")
    table = read(book)
    assert table["name"].tolist() == ["a", "a", ""]
    assert list(table.columns()) == ["name", "x (km)"]


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out_but_far_formatting_is_not():
    book = workbook(A=[["x_m"], [1]])
    book["A"]["XFD9000"].number_format = "0.0"
    assert len(read(book)) == 1
    book["A"]["XFD9000"] = 1
    with pytest.raises(InputError, match="spans 9,000 rows by 16,384 columns"):
        read(book)


def test_the_limit_is_on_the_unpacked_size(monkeypatch):
    book = workbook(A=[["x_m"], [1]])
    monkeypatch.setattr(workbooks, "MAX_FILE_BYTES", len(saved(book)) + 100)
    with pytest.raises(InputError, match="when unpacked"):
        read(book)


def test_damaged_and_foreign_archives():
    with pytest.raises(InputError, match="damaged"):
        read_table(io.BytesIO(saved(workbook(A=[["x_m"], [1]]))[:-200]), FIELDS)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("table.csv", "x_m\n1")
    with pytest.raises(InputError, match="not an xlsx workbook"):
        read_table(io.BytesIO(file.getvalue()), FIELDS)
