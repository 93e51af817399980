"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from xml.etree.ElementTree import Element, TreeBuilder
from zipfile import ZipFile

from affect.common.errors import InputError
from affect.io.reading.grids import MAX_LINE_CHARACTERS, too_large
from affect.io.reading.workbooks.number_formats import NumberFormat
from affect.io.reading.workbooks.sheets import (
    MAX_SHEET_COLUMNS,
    Allowance,
    Area,
    Sheet,
    Tab,
    packed,
)
from affect.io.reading.workbooks.xml_parts import local, local_keys, stream, tree

_CELLS = ("table-cell", "covered-table-cell")
_SPACING = {"s": " ", "tab": "\t", "line-break": "\n"}
_NUMERIC = ("float", "percentage", "currency")
_WORDS = re.compile(r"[^\W\deE]|%")
_MAX_STYLE_DEPTH = 20


def ods_tabs(archive: ZipFile) -> list[Tab]:
    """Every sheet. They share one part of the file, so all are read at once."""
    content = _Content(archive)
    stream(archive, "content.xml", content.start, content.end, content.text)
    return content.tabs


class _Styles:
    """The styles of cells and sheets, with number styles put as Excel's format codes."""

    def __init__(self, *roots: Element) -> None:
        found = [each for root in roots for each in root.iter() if "name" in each.attrib]
        self._numbers = {each.get("name"): each for each in found if each.tag.endswith("-style")}
        self._styles = {each.get("name"): each for each in found if each.tag == "style"}
        self.format: Callable[[str], NumberFormat] = lru_cache(None)(self._format)

    def is_hidden(self, name: str) -> bool:
        style = self._styles.get(name)
        return style is not None and style.find("table-properties[@display='false']") is not None

    def _format(self, name: str) -> NumberFormat:
        for _ in range(_MAX_STYLE_DEPTH):
            if (style := self._styles.get(name)) is None:
                break
            if (number := self._numbers.get(style.get("data-style-name", ""))) is not None:
                sections = [
                    f"[{each.get('condition', '').removeprefix('value()').replace('!=', '<>')}]"
                    + _code(self._numbers[each.get("apply-style-name")])
                    for each in number.iterfind("map")
                ]
                return NumberFormat(";".join([*sections, _code(number)]))
            name = style.get("parent-style-name", "")
        return NumberFormat("General")


def _code(style: Element) -> str:
    code = ""
    for each in style:
        if each.tag in ("text", "currency-symbol"):
            scales = "%" if style.tag == "percentage-style" else ""
            code += "".join(c if c == scales else f"\\{c}" for c in each.text or "")
        elif each.tag == "number":
            whole = ["0"] * min(int(each.get("min-integer-digits", 1)), 30) or ["#"]
            for text in each.iterfind("embedded-text"):
                position = min(int(text.get("position", 0)), 30)
                whole = ["#"] * (position + 1 - len(whole)) + whole
                whole[-position - 1] += "".join(f"\\{c}" for c in text.text or "")
            decimals = "0" * min(int(each.get("decimal-places", 0)), 30)
            code += "".join(whole) + (f".{decimals}" if decimals else "")
            code += "," * (each.get("display-factor", "1").partition(".")[0].count("0") // 3)
        elif each.tag in ("scientific-number", "fraction"):
            code += "General"
        elif each.tag == "boolean":
            code += '"TRUE";"TRUE";"FALSE"'
        elif each.tag == "text-content":
            code += "@"
    return code


class _Content:
    """The handlers for content.xml, which has some styles and then the sheets."""

    def __init__(self, archive: ZipFile) -> None:
        self.tabs: list[Tab] = []
        has_styles = "styles.xml" in archive.namelist()
        self._named_styles = tree(archive, "styles.xml") if has_styles else Element("styles")
        self._head: TreeBuilder | None = TreeBuilder()
        self._styles, self._allowance = _Styles(), Allowance()
        self._sheet = Sheet("", self._allowance)
        self._problems: dict[str, InputError] = {}
        self._column_styles: list[str] = []
        self._row: list[str] = []
        self._row_attributes: dict[str, str] = {}
        self._cell: dict[str, str] = {}
        self._pieces: list[str] = []
        self._number, self._column = 1, 0
        # The elements that are open within a cell, where only paragraphs hold its text.
        self._inside: list[str] | None = None

    def start(self, name: str, written: dict[str, str]) -> None:
        name, attributes = local(name), local_keys(written)
        if self._inside is not None:
            self._inside.append(name)
            if self._inside == ["p"]:
                self._pieces.append("\n" if self._pieces else "")
            elif name in _SPACING:
                spaces = min(int(attributes.get("c", 1)), MAX_LINE_CHARACTERS)
                self._allowance.spend(spaces)
                self.text(_SPACING[name] * spaces)
        elif self._head is not None:
            if name == "body":
                self._styles = _Styles(self._named_styles, self._head.close())
                self._head = None
            else:
                self._head.start(name, attributes)
        elif name in _CELLS:
            self._cell, self._inside, self._pieces = attributes, [], []
        elif name == "table-row":
            self._row_attributes, self._row, self._column = attributes, [], 0
        elif name == "table-column":
            room = MAX_SHEET_COLUMNS - len(self._column_styles)
            repeats = min(int(attributes.get("number-columns-repeated", 1)), room)
            self._column_styles += [attributes.get("default-cell-style-name", "")] * repeats
        elif name == "table":
            self._sheet = Sheet(attributes.get("name", ""), self._allowance)
            self._number, self._column_styles = 1, []
            hidden = self._styles.is_hidden(attributes.get("style-name", ""))
            self.tabs.append(Tab(self._sheet.name, hidden, partial(self._loaded, self._sheet)))

    def text(self, text: str) -> None:
        if self._inside and self._inside[0] == "p":
            self._pieces.append(text)
        elif self._head is not None:
            self._head.data(text)

    def end(self, name: str) -> None:
        if self._inside:
            self._inside.pop()
        elif self._inside is not None:
            self._inside = None
            self._end_cell()
        elif self._head is not None:
            self._head.end(local(name))
        elif local(name) == "table-row":
            self._end_row()

    def _loaded(self, sheet: Sheet) -> Sheet:
        if sheet.name in self._problems:
            raise self._problems[sheet.name]
        return sheet

    def _end_row(self) -> None:
        repeats = int(self._row_attributes.get("number-rows-repeated", 1))
        if self._row and self._sheet.name not in self._problems:
            try:
                # The last comes first, so that too many are refused at once.
                for number in reversed(range(self._number, self._number + repeats)):
                    self._sheet.add(number, self._row)
            except InputError as error:
                self._problems[self._sheet.name] = error
        self._number += repeats

    def _end_cell(self) -> None:
        first = self._column
        self._column += max(1, int(self._cell.get("number-columns-repeated", 1)))
        if (spanned := int(self._cell.get("number-rows-spanned", 1))) > 1:
            self._sheet.merged.append(Area(self._number, first, self._number + spanned - 1, first))
        if not (self._pieces or "value-type" in self._cell or "formula" in self._cell):
            return
        if self._column > MAX_SHEET_COLUMNS:
            raise too_large(f"{MAX_SHEET_COLUMNS:,} columns in a sheet")
        own = self._cell.get("style-name") or self._row_attributes.get("default-cell-style-name")
        by_style: dict[str, str] = {}
        for index in range(first, self._column):
            style = own or "".join(self._column_styles[index : index + 1])
            if style not in by_style:
                by_style[style] = packed(self._shown(self._styles.format(style)))
            if text := by_style[style]:
                self._row += [""] * (index - len(self._row)) + [text]

    def _shown(self, form: NumberFormat) -> str:
        kind = self._cell.get("value-type")
        if kind in _NUMERIC:
            text, shown = form.number(float(self._cell["value"])), "".join(self._pieces)
            # A formula can take its format from the cells that it uses, with no style to say so.
            return shown if _WORDS.search(shown) and not _WORDS.search(text) else text
        if kind == "date":
            return self._cell["date-value"].replace("T", " ").removesuffix(" 00:00:00")
        if kind == "boolean":
            return self._cell["boolean-value"].upper()
        # A formula whose result is blank still has a paragraph.
        if not self._pieces and "formula" in self._cell and "string-value" not in self._cell:
            return "=" + self._cell["formula"].partition("=")[2]
        return "".join(self._pieces) or self._cell.get("string-value", "")
