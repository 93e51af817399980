"""Excel's binary workbooks. They have the parts of an xlsx file, as numbered records."""

import io
import struct
from collections.abc import Iterator
from functools import cache, cached_property, partial
from zipfile import ZipFile

from affect.io.reading.workbooks.number_formats import BUILT_IN, NumberFormat
from affect.io.reading.workbooks.sheets import (
    MAX_SHEET_COLUMNS,
    Allowance,
    Area,
    Sheet,
    Tab,
    packed,
)
from affect.io.reading.workbooks.xml_parts import links_of

_ROW, _SHARED_STRING, _FORMAT, _STYLE = 0, 19, 44, 47
_PROPERTIES, _SHEET, _MERGED, _CELL_STYLES = 153, 156, 176, 617
_CELL_KINDS = {
    record: kind
    for kind, records in {
        "blank": (1, 12),
        "compact number": (2, 13),
        "error": (3, 11, 14),
        "boolean": (4, 10, 15),
        "number": (5, 9, 16),
        "text": (6, 8, 17),
        "shared text": (7, 18),
        "rich text": (62,),
    }.items()
    for record in records
}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# These cells give no column, and follow the one before.
_SHORT_CELLS = range(12, 19)


def xlsb_tabs(archive: ZipFile, part: str) -> list[Tab]:
    """The worksheets that the workbook's main ``part`` lists."""
    links, tabs = links_of(archive, part), []
    records = [each for each in _records(archive, part) if each[0] in (_PROPERTIES, _SHEET)]
    from_1904 = any(record == _PROPERTIES and data[0] & 1 for record, data in records)
    book = _Book(archive, dict(links.values()), from_1904)
    for record, data in records:
        if record == _SHEET:
            link = _text(data, 8)
            name = _text(data, 12 + 2 * len(link))
            kind, target = links.get(link, ("", ""))
            if kind == "worksheet":
                tabs.append(Tab(name, data[0] != 0, partial(book.sheet, name, target)))
    return tabs


class _Book:
    """What the sheets of a workbook share."""

    def __init__(self, archive: ZipFile, parts: dict[str, str], from_1904: bool) -> None:
        self._archive, self._parts, self._allowance = archive, parts, Allowance()
        parsed = cache(partial(NumberFormat, from_1904=from_1904))
        codes, of_cells = dict(BUILT_IN), False
        self._formats: dict[int, NumberFormat] = {}
        self._general = parsed("General")
        for record, data in _records(archive, parts["styles"]) if "styles" in parts else ():
            of_cells = of_cells or record == _CELL_STYLES
            if record == _FORMAT:
                codes[_whole(data[:2])] = _text(data, 2)
            elif record == _STYLE and of_cells:
                self._formats[len(self._formats)] = parsed(codes.get(_whole(data[2:4]), "General"))

    @cached_property
    def _strings(self) -> list[str]:
        records = _records(self._archive, self._parts["sharedStrings"])
        return [_text(data, 1) for record, data in records if record == _SHARED_STRING]

    def sheet(self, name: str, part: str) -> Sheet:
        sheet = Sheet(name, self._allowance)
        row: list[str] = []
        number, column = 0, -1
        for record, data in _records(self._archive, part):
            if record == _ROW:
                if row:
                    sheet.add(number, row)
                row, number, column = [], _whole(data[:4]) + 1, -1
            elif record == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", data)
                sheet.merged.append(Area(top + 1, left, bottom + 1, right))
            elif kind := _CELL_KINDS.get(record):
                is_short = record in _SHORT_CELLS
                column, cell = (column + 1, data) if is_short else (_whole(data[:4]), data[4:])
                if column >= MAX_SHEET_COLUMNS:
                    raise ValueError(f"row {number} has a cell beyond the last column")
                form = self._formats.get(_whole(cell[:3]), self._general)
                if text := self._shown(kind, form, cell[4:]):
                    row += [""] * (column + 1 - len(row))
                    row[column] = packed(text)
        if row:
            sheet.add(number, row)
        return sheet

    def _shown(self, kind: str, form: NumberFormat, value: bytes) -> str:
        match kind:
            case "number":
                return form.number(struct.unpack_from("<d", value)[0])
            case "compact number":
                return form.number(_compact_number(value))
            case "shared text":
                return form.text(self._strings[_whole(value[:4])])
            case "text" | "rich text":
                return form.text(_text(value, 0 if kind == "text" else 1))
            case "boolean":
                return "TRUE" if value[0] else "FALSE"
            case "error":
                return _ERRORS.get(value[0], "#VALUE!")
        return ""


def _records(archive: ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    """The number and the content of each record in a part."""
    with archive.open(part) as member, io.BufferedReader(member) as file:  # type: ignore[type-var]
        while file.peek(1):
            record, size = _variable_length(file), _variable_length(file)
            if len(data := file.read(size)) < size:
                raise EOFError(f"{part} is cut short")
            yield record, data


def _variable_length(file: io.BufferedIOBase) -> int:
    """A number in seven bits of each byte. The eighth says that another byte follows."""
    number = 0
    for shift in (0, 7, 14, 21):
        (byte,) = file.read(1)
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number


def _whole(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _text(data: bytes, start: int) -> str:
    end = start + 4 + 2 * _whole(data[start : start + 4])
    return data[start + 4 : end].decode("utf-16-le", "replace")


def _compact_number(data: bytes) -> float:
    """Thirty bits of an integer or of a double, and two that say which and whether it is × 100."""
    (bits,) = struct.unpack_from("<i", data)
    value = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return value / 100 if bits & 1 else float(value)
