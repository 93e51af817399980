"""What a workbook's XML holds and its cell reader leaves out.

That reader gives a blank for an error or an uncalculated formula, and 0.05 for a cell that shows
5%. It also lays out a whole sheet in memory, so the sheet's extent has to be known first.
"""

import html
import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from xml.etree import ElementTree
from zipfile import ZipFile

from affect.io.reading.grids import MAX_LINE_CHARACTERS, Number, too_large

Repair = Callable[[str], str]
"""From the text of a cell's value to the text that the user sees."""

_CELL = rb"<(?:\w+:)?c (?=[^>]*?\br=.([A-Z]+)([0-9]+))"
_FILLED_CELL = re.compile(_CELL + rb"[^>]*(?<!/)>(?!</)")
_CELL_END = re.compile(rb".*(?:</(?:\w+:)?(?:c|row)>|/>(?=<(?:\w+:)?(?:c|row) ))", re.DOTALL)
_ERROR = re.compile(_CELL + rb"[^>]*\bt=.e.[^>]*>(?:<[^>]*>[^<#]*){1,4}(#[^<]*)")
_UNCALCULATED = re.compile(
    _CELL + rb"(?![^>]*\bt=.str.)[^>]*><(?:\w+:)?f\b[^>]*>([^<]*)(?:</[\w:]+>)?"
    rb"(?:<[\w:]+ ?/>|<[\w:]+></[\w:]+>)?</(?:\w+:)?c>"
)
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_MAX_INDEX_BYTES = 64 << 20


@dataclass(frozen=True)
class Survey:
    """A sheet's last row and column that hold anything, and repairs by column, then row."""

    height: int
    width: int
    repairs: dict[int, dict[int, Repair]]


def sheet_parts(archive: ZipFile) -> dict[str, str]:
    """Where each sheet's XML is in the archive."""
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in _tree(archive, "xl/_rels/workbook.xml.rels")
    }
    return {
        sheet.get("name", ""): targets[link]
        for sheet in _tree(archive, "xl/workbook.xml").iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def survey(archive: ZipFile, part: str) -> Survey:
    """One pass over a sheet's XML."""
    styles = _meaningful_styles(archive)
    styled = re.compile(_CELL + rb"[^>]*\bs=.(%b)[\"'][^>]*(?<!/)>" % b"|".join(styles))
    height = width = 0
    repairs: dict[int, dict[int, Repair]] = {}

    def repair(letters: bytes, row: bytes, function: Repair) -> None:
        repairs.setdefault(_column_number(letters), {})[int(row)] = function

    for block in _whole_cells(archive, part):
        if places := _FILLED_CELL.findall(block):
            columns, rows = map(set, zip(*places, strict=True))
            width, height = max(width, *map(_column_number, columns)), max(height, *map(int, rows))
        for letters, row, style in styled.findall(block) if styles else ():
            repair(letters, row, styles[style])
        for letters, row, error in _ERROR.findall(block) if b">#" in block else ():
            repair(letters, row, partial(_if_blank, error.decode()))
        for letters, row, formula in _UNCALCULATED.findall(block) if b"f>" in block else ():
            repair(letters, row, partial(_if_blank, f"={html.unescape(formula.decode())}"))
    return Survey(height, width, repairs)


def _tree(archive: ZipFile, part: str) -> ElementTree.Element:
    if archive.getinfo(part).file_size > _MAX_INDEX_BYTES:
        raise too_large(f"{_MAX_INDEX_BYTES >> 20} MiB for {part}")
    return ElementTree.fromstring(archive.read(part))


def _whole_cells(archive: ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(part) as file:
        while block := file.read(1 << 20):
            block = rest + block
            end = match.end() if (match := _CELL_END.match(block)) else 0
            yield block[:end]
            rest = block[end:][-MAX_LINE_CHARACTERS:]
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _meaningful_styles(archive: ZipFile) -> dict[bytes, Repair]:
    """The styles whose number format says something that the bare value does not."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    tree = _tree(archive, "xl/styles.xml")
    formats = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in tree.iterfind("{*}numFmts/{*}numFmt")
    }
    repairs = {number: _repair_for(code) for number, code in formats.items()}
    return {
        b"%d" % index: repair
        for index, style in enumerate(tree.iterfind("{*}cellXfs/{*}xf"))
        if (repair := repairs.get(style.get("numFmtId", "")))
    }


def _repair_for(code: str) -> Repair | None:
    code = code.partition(";")[0]
    if "%" in _LITERAL.sub("", code):
        return _as_percent
    if re.fullmatch("00+", code):
        return partial(_zero_padded, len(code))
    number = re.match(r"[#0?,.]+|General", code)
    after = code[number.end() :] if number else ""
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(after)).strip()
    return partial(_with_unit, unit) if unit else None


def _if_blank(text: str, cell: str) -> str:
    return cell or text


def _as_percent(cell: str) -> str:
    return Number(f"{Decimal(cell).scaleb(2):f}%") if type(cell) is Number else cell


def _zero_padded(digits: int, cell: str) -> str:
    return Number(cell.zfill(digits)) if type(cell) is Number else cell


def _with_unit(unit: str, cell: str) -> str:
    return Number(f"{cell} {unit}") if type(cell) is Number else cell
