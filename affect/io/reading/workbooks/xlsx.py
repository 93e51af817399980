"""Excel's xlsx and xlsm workbooks (ECMA-376 Part 1, clause 18), in one pass over each sheet.

The libraries that read xlsx quickly give a blank for an error and drop number formats, and
either would be a silent misread.
"""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from affect.io.reading.grids import Number
from affect.io.reading.workbooks.number_formats import BUILT_IN, NumberFormat
from affect.io.reading.workbooks.sheets import (
    MAX_SHEET_COLUMNS,
    Allowance,
    Area,
    Sheet,
    Tab,
    packed,
)
from affect.io.reading.workbooks.xml_parts import links_of, local, stream, tree

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
_DIGITS = "0123456789"
_GENERAL = NumberFormat("General")
_LONGEST_FORMULA_SHOWN = 200


def xlsx_tabs(archive: ZipFile, part: str) -> list[Tab]:
    """The worksheets that the workbook's main ``part`` lists."""
    book = _Book(archive, part)
    tabs = []
    for each in book.root.iterfind("sheets/sheet"):
        name, hidden = _unescaped(each.get("name", "")), each.get("state", "visible") != "visible"
        kind, target = book.links.get(each.get("id"), ("", ""))
        if kind == "worksheet":
            tabs.append(Tab(name, hidden, partial(book.sheet, name, target)))
    return tabs


class _Book:
    """What the sheets of a workbook share: strings, formats and settings."""

    def __init__(self, archive: ZipFile, part: str) -> None:
        self.archive, self.root, self.links = archive, tree(archive, part), links_of(archive, part)
        self._parts, self._allowance = dict(self.links.values()), Allowance()
        self.never_calculated = self._is_set("calcPr", "fullCalcOnLoad")
        has_styles = self._parts.get("styles") in archive.namelist()
        styles = tree(archive, self._parts["styles"]) if has_styles else Element("styleSheet")
        codes = {str(number): code for number, code in BUILT_IN.items()} | {
            each.get("numFmtId", ""): _unescaped(each.get("formatCode", ""))
            for each in styles.iterfind("numFmts/numFmt")
        }
        parsed = lru_cache(None)(
            partial(NumberFormat, from_1904=self._is_set("workbookPr", "date1904"))
        )
        self.formats = {
            str(index): parsed(codes.get(style.get("numFmtId", ""), "General"))
            for index, style in enumerate(styles.iterfind("cellXfs/xf"))
        }
        self.rules_with_units = {
            str(index)
            for index, style in enumerate(styles.iterfind("dxfs/dxf"))
            for each in style.iterfind("numFmt")
            if parsed(each.get("formatCode", "")).changes_meaning
        }

    def _is_set(self, element: str, attribute: str) -> bool:
        return any(each.get(attribute) in _TRUE for each in self.root.iterfind(element))

    def sheet(self, name: str, part: str) -> Sheet:
        sheet = Sheet(name, self._allowance)
        _read_cells(self, part, sheet)
        return sheet

    @cached_property
    def strings(self) -> list[str]:
        """The shared strings: each is its runs of text, without any guide to pronunciation."""
        strings: list[str] = []
        runs: list[str] = []
        pieces: list[str] = []

        def end(name: str) -> None:
            name = local(name)
            if name == "t":
                runs.append("".join(pieces))
            elif name == "rPh":
                del runs[-1:]
            elif name == "si":
                strings.append(_unescaped("".join(runs)))
                runs.clear()

        if (part := self._parts.get("sharedStrings")) in self.archive.namelist():
            stream(self.archive, part, lambda *_: pieces.clear(), end, pieces.append)
        return strings

    def shown(self, kind: str, style: str, value: str) -> str:
        """The text of a cell, from its type, its style and what is stored in it."""
        form = self.formats.get(style, _GENERAL)
        if kind in ("inlineStr", "str"):
            return form.text(_unescaped(value))
        if not (value := value.strip()):
            return "#VALUE!" if kind == "e" else ""
        if kind == "s":
            if not value.isdecimal() or int(value) >= len(self.strings):
                raise ValueError("a cell's text is missing")
            return form.text(self.strings[int(value)])
        if kind == "b":
            return "TRUE" if value in _TRUE else "FALSE"
        if kind == "d":
            return value.replace("T", " ").removesuffix("Z").removesuffix(" 00:00:00")
        try:
            return form.number(float(value)) if kind == "n" else value
        except ValueError:
            return value


def _read_cells(book: _Book, part: str, sheet: Sheet) -> None:
    """Fill a sheet. A row or a cell with no reference follows the one before it."""
    # These two functions run for every tag, where closures are faster than methods.
    row: list[str] = []
    pieces: list[str] = []
    runs: list[str] = []
    cell: dict[str, str] = {}
    formula: dict[str, str] | None = None
    number, column, ruled = 0, -1, ""

    @lru_cache(maxsize=1 << 14)
    def content(kind: str, style: str, value: str) -> str:
        return packed(book.shown(kind, style, value))

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal cell, formula, number, column, ruled
        pieces.clear()
        if name == "c":
            cell, formula = attributes, None
            runs.clear()
        elif name == "v":
            return
        elif name == "row":
            number, column = int(attributes.get("r") or number + 1), -1
        elif name == "f":
            formula = attributes
        elif name == "mergeCell":
            sheet.merged.append(_area(attributes["ref"]))
        elif name == "conditionalFormatting":
            ruled = attributes.get("sqref", "")
        elif name == "cfRule" and attributes.get("dxfId") in book.rules_with_units:
            sheet.overlaid += [(_area(each), _unit_in_doubt) for each in ruled.split()]
            ruled = ""
        elif ":" in name:
            start(local(name), attributes)

    def end(name: str) -> None:
        nonlocal column, number
        if name == "v" or name == "t":
            runs.append("".join(pieces))
        elif name == "c":
            place = cell.get("r")
            column = _column(place.rstrip(_DIGITS)) if place else column + 1
            kind, value = cell.get("t", "n"), "".join(runs)
            if formula is not None and _is_uncalculated(kind, runs, book.never_calculated):
                text = "=" + (formula.get("text") or "(shared formula)")[:_LONGEST_FORMULA_SHOWN]
                if formula.get("t") == "array" and ":" in formula.get("ref", ""):
                    sheet.overlaid.append((_area(formula["ref"]), _always(text)))
            elif not (text := content(kind, cell.get("s", "0"), value)):
                return
            if place and not row:
                number = int(place.removeprefix(place.rstrip(_DIGITS)) or number)
            if column == len(row):
                row.append(text)
            else:
                row.extend([""] * (column + 1 - len(row)))
                row[column] = text
        elif name == "row":
            if row:
                sheet.add(number, row)
                row.clear()
        elif name == "f" and formula is not None:
            formula["text"] = "".join(pieces).strip()
        elif name == "rPh":
            del runs[-1:]
        elif ":" in name:
            end(local(name))

    stream(book.archive, part, start, end, pieces.append)


def _is_uncalculated(kind: str, stored: list[str], never_calculated: bool) -> bool:
    """Whether a formula has no result.

    A program that cannot calculate stores nothing, or stores 0 and asks for a calculation when
    the file is opened.
    """
    value = "".join(stored).strip()
    if never_calculated:
        return value in ("", "0", "0.0")
    return not value and not (stored and kind in ("str", "inlineStr"))


def _always(text: str) -> Callable[[str], str]:
    return lambda _: text


def _unit_in_doubt(cell: str) -> str:
    """Mark a number whose conditional format may show a unit, which we cannot work out."""
    return f"{cell} (conditional format)" if type(cell) is Number else cell


@lru_cache(maxsize=MAX_SHEET_COLUMNS)
def _column(letters: str) -> int:
    """The index of a column, from 0 for A."""
    letters = letters.strip("$").upper()
    if re.fullmatch("[A-Z]{1,3}", letters):
        number = sum((ord(each) - 64) * 26**place for place, each in enumerate(letters[::-1]))
        return number - 1
    raise ValueError(f"{letters[:10]!r} is not a column")


def _area(reference: str) -> Area:
    """The cells of a reference such as B2:C9, B2, B:B or 2:9."""
    first, _, last = reference.replace("$", "").partition(":")
    last = last or first
    left, right = first.rstrip(_DIGITS), last.rstrip(_DIGITS)
    top, bottom = first[len(left) :] or "1", last[len(right) :] or str(1 << 20)
    return Area(int(top), _column(left or "A"), int(bottom), _column(right or "XFD"))


def _unescaped(text: str) -> str:
    """Text with the characters that are written as ``_x000D_`` restored (Part 1, 22.9.2.19)."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
