"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from affect.common.errors import InputError
from affect.io.reading.grids import MAX_LINE_CHARACTERS, Grid, Rows, too_large

_DELIMITERS = ",;\t|"


def delimited_grids(file: IO[bytes], encoding: str, notes: tuple[str, ...]) -> list[Grid]:
    """The text split at each delimiter in turn. The header shows which is right."""
    return [
        Grid(
            rows=partial(_rows, file, encoding, delimiter),
            line_count=partial(_count_lines, file, encoding),
            delimiter=delimiter,
            notes=notes,
        )
        for delimiter in _DELIMITERS
    ]


@contextmanager
def as_text(file: IO[bytes], encoding: str) -> Iterator[IO[str]]:
    """The file from its start, without a byte-order mark. It stays open afterwards."""
    file.seek(0)
    binary: Any = file
    text = io.TextIOWrapper(binary, "utf-8-sig" if encoding == "utf-8" else encoding, newline="")
    try:
        yield text
    finally:
        text.detach()


def _rows(file: IO[bytes], encoding: str, delimiter: str) -> Rows:
    with as_text(file, encoding) as text:
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        line, width = 1, 0
        try:
            for row in reader:
                if reader.line_num > line and _swallows_rows(row, width, delimiter):
                    raise _open_quote(line)
                yield line, row
                line, width = reader.line_num + 1, len(row) or width
        except csv.Error:
            if reader.line_num > line:
                raise _open_quote(line) from None
            raise too_large(
                f"{csv.field_size_limit():,} characters a cell, on line {line}"
            ) from None


def _lines(text: IO[str]) -> Iterator[str]:
    while block := text.read(MAX_LINE_CHARACTERS):
        rest = text.readline(MAX_LINE_CHARACTERS)
        if len(rest) == MAX_LINE_CHARACTERS:
            raise too_large(f"{MAX_LINE_CHARACTERS:,} characters a line")
        # DOS ended files with Ctrl-Z, and some exports pad them with zeros.
        yield from io.StringIO((block + rest).rstrip("\x1a\0"), newline="")


def _swallows_rows(row: list[str], width: int, delimiter: str) -> bool:
    """Whether a cell of several lines is really rows, run together by a stray quotation mark."""
    before_a_number = re.compile(rf"{re.escape(delimiter)} *[-.]?[0-9]")
    return width > 1 and any(
        len(cell.splitlines()) > 1
        and cell.count(delimiter) >= width - 1
        and len(before_a_number.findall(cell)) > 1
        for cell in row
    )


def _open_quote(line: int) -> InputError:
    return InputError(
        f'a quotation mark (") on line {line} is not closed: close it or remove it', kind="file"
    )


def _count_lines(file: IO[bytes], encoding: str) -> int:
    """No fewer than there are."""
    with as_text(file, encoding) as text:
        blocks = iter(partial(text.read, 1 << 20), "")
        return 1 + sum(b.count("\n") + b.count("\r") - b.count("\r\n") for b in blocks)
