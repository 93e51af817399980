"""A table as an Excel workbook."""

import html
import io
import math
import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, BinaryIO, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from affect import __version__
from affect.common.batches import Progress
from affect.common.cells import Cell, cells, numerals_as_numbers
from affect.common.errors import Message, size_error
from affect.common.record import Record, as_text, flattened
from affect.common.rounding import rounded
from affect.common.rows import RESULT_FORMAT, Rows

MAX_ROWS = 1_048_576 - 1
MAX_COLUMNS = 16_384

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# LibreOffice also takes fewer than four digits for an escape.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{1,4}_)")
_RESULTS_PART = "xl/worksheets/sheet1.xml"
_DIMENSION = re.compile(rb'<dimension ref="[^"]*"')
_CELLS_WITHOUT_ZIP64 = 10_000_000
_LONGEST_TEXT = 32_767
_SAME_AS_A_NUMBER = re.compile(r"(?=.{1,11}$)(0|-?[1-9][0-9]*|-?(0|[1-9][0-9]*)\.[0-9]*[1-9])")
_ROWS_MEASURED = 200
_WIDEST = 60
_FILTER_BUTTON = 4


def check_size(rows: int, columns: int = 0) -> None:
    """Refuse a table that Excel could not open."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        found = f"{rows:,} rows" if rows > MAX_ROWS else f"{columns:,} columns"
        raise size_error(
            f"a worksheet holds {MAX_ROWS:,} rows of {MAX_COLUMNS:,} columns, and this table has "
            f"{found}: write a .csv or .parquet file instead"
        )


def write_workbook(
    rows: Rows,
    file: BinaryIO,
    notes: Iterable[Message],
    record: Record,
    progress: Progress | None = None,
    *,
    answer: str = "",
) -> None:
    """Write a workbook, with the rows on its first sheet and the notes and record on its second.

    openpyxl makes everything except the rows, which it would write several times more slowly.
    """
    check_size(rows.size, len(rows.names))
    book = Workbook()
    book.properties.creator = f"AFFECT {__version__}"
    sheet = book.worksheets[0]
    sheet.title = "Results"
    _write_header(sheet, rows)
    _write_about(book.create_sheet("About"), answer, notes, record)
    styles = _Styles.of(sheet)
    book.save(frame := io.BytesIO())
    large = rows.size * len(rows.names) > _CELLS_WITHOUT_ZIP64
    with ZipFile(frame) as parts, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as whole:
        for name in parts.namelist():
            if name != _RESULTS_PART:
                whole.writestr(name, parts.read(name))
        head, end, tail = parts.read(_RESULTS_PART).partition(b"</sheetData>")
        with whole.open(_RESULTS_PART, "w", force_zip64=large) as part:
            part.write(_DIMENSION.sub(f'<dimension ref="{_extent(rows)}"'.encode(), head, 1))
            for text in _rows_xml(rows, styles, progress):
                part.write(text.encode())
            part.write(end + tail)


class _Styles(NamedTuple):
    """The numbers by which a sheet refers to two styles."""

    small: int
    quoted: int

    @classmethod
    def of(cls, sheet: Any) -> "_Styles":
        small, quoted = WriteOnlyCell(sheet), _text_cell(sheet, "=text")
        # Excel's General format would show 0.0000066 as 0.000007 or 7E-06.
        small.number_format = "0.000E+00"
        return cls(small.style_id, quoted.style_id)


def _rows_xml(rows: Rows, styles: _Styles, progress: Progress | None) -> Iterator[str]:
    numeric = rows.numeric | {name for name in rows.carried if _only_numerals(rows.select([name]))}
    letters, numbers = [get_column_letter(n + 1) for n in range(len(rows.names))], count(2)
    for chunk in rows.chunks(progress):
        columns = {name: cells(column) for name, column in chunk.items()}
        columns |= {name: numerals_as_numbers(columns[name]) for name in numeric & columns.keys()}
        lines = []
        for record in zip(*columns.values(), strict=True):
            number = next(numbers)
            filled = [
                f'<c r="{letter}{number}"{_content(value, styles)}</c>'
                for letter, value in zip(letters, record, strict=True)
                if value is not None and value != ""
            ]
            lines.append(f'<row r="{number}">{"".join(filled)}</row>')
        yield "".join(lines)


def _content(value: Cell, styles: _Styles) -> str:
    """A cell's XML after its address. Text is marked as text, so it is never a formula."""
    if isinstance(value, float) and math.isfinite(value):
        style = f' s="{styles.small}"' if 0 < abs(value) < 1e-3 else ""
        return f"{style}><v>{value!r}</v>"
    if isinstance(value, int):
        return f' t="b"><v>{value:d}</v>' if isinstance(value, bool) else f"><v>{value:d}</v>"
    text = _storable(str(value))
    style = f' s="{styles.quoted}"' if text.startswith(("=", "#")) else ""
    escaped = html.escape(text, quote=False).replace("\r", "&#13;")
    return f'{style} t="inlineStr"><is><t xml:space="preserve">{escaped}</t></is>'


def _storable(text: str) -> str:
    """Text as a cell stores it (ECMA-376 Part 1, 22.9.2.19), cut to Excel's limit.

    Excel reads _x0041_ as the letter A unless the first underscore is itself escaped, and it
    counts an emoji as two characters.
    """
    text = _NOT_IN_XML.sub("\ufffd", text[:_LONGEST_TEXT])
    if len(text) > _LONGEST_TEXT // 2:
        text = text.encode("utf-16-le")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    return _LIKE_AN_ESCAPE.sub("_x005F_", text) if "_x" in text else text


def _extent(rows: Rows) -> str:
    return f"A1:{get_column_letter(max(1, len(rows.names)))}{rows.size + 1}"


def _write_about(sheet: Any, answer: str, notes: Iterable[Message], record: Record) -> None:
    sheet.column_dimensions["A"].width = 16
    sheet.column_dimensions["B"].width = 120
    sheet.append(["format", "affect-result"])
    sheet.append(["format_version", str(RESULT_FORMAT)])
    sheet.append(["written by", f"AFFECT {__version__}"])
    lines = [("note", f"Warning: {n}" if n.warning else str(n)) for n in dict.fromkeys(notes)]
    lines += [("headline", answer)] if answer else []
    lines += flattened(record)
    entries = [("field", f["name"], each) for f in record["inputs"] for each in f.get("fields", ())]
    entries += [("parameter", n, each) for n, own in record["parameters"].items() for each in own]
    for label, owner, entry in entries:
        given = {k: item for k, item in entry.items() if item not in ("", {}) and k != "meaning"}
        lines.append((label, f"{owner}; {as_text(given)}"))
    for line in lines:
        sheet.append([_text_cell(sheet, text) for text in line])


def _only_numerals(rows: Rows) -> bool:
    """Whether every cell would look the same as a number: 12.5 does, but 007 and 1E5 do not."""
    texts = (text for chunk in rows.chunks() for column in chunk.values() for text in cells(column))
    return all(not text or _SAME_AS_A_NUMBER.fullmatch(str(text)) for text in texts)


def _write_header(sheet: Any, rows: Rows) -> None:
    header = []
    for number, (name, column) in enumerate(rows.head(_ROWS_MEASURED).columns().items(), start=1):
        width = max([len(name) + _FILTER_BUTTON, *(len(t) + 2 for t in rounded(name, column))])
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST)
        header.append(cell := _text_cell(sheet, name))
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E8EDF2")
    sheet.append(header or [""])
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = _extent(rows)


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _storable(text))
    if cell.data_type != "s":
        # openpyxl takes "=..." for a formula and "#N/A" for an error.
        cell.data_type, cell.quotePrefix = "s", True
    return cell
