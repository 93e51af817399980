"""CSV and its relatives."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from affect.errors import InputError
from affect.io.encodings import blocks
from affect.io.grids import MAX_LINE_CHARACTERS, Grid, Rows, too_large

_DELIMITERS = ",;\t|"


def delimited_grids(file: IO[bytes], encoding: str, notes: tuple[str, ...]) -> list[Grid]:
    """The text split at each delimiter in turn. The header shows which is right."""
    return [
        Grid(
            rows=partial(_rows, file, encoding, delimiter),
            line_count=partial(_count_lines, file),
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
        line = 1
        try:
            for row in reader:
                if reader.line_num > line and _swallows_rows(row, delimiter):
                    raise _open_quote(line)
                yield line, row
                line = reader.line_num + 1
        except csv.Error:
            if reader.line_num > line:
                raise _open_quote(line) from None
            raise too_large(
                f"{csv.field_size_limit():,} characters a cell, on line {line}"
            ) from None


def _lines(text: IO[str]) -> Iterator[str]:
    while line := text.readline(MAX_LINE_CHARACTERS):
        if len(line) == MAX_LINE_CHARACTERS:
            raise too_large(f"{MAX_LINE_CHARACTERS:,} characters a line")
        # DOS ended files with Ctrl-Z, and some exports pad them with zeros.
        yield line.rstrip("\x1a\0")


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is really rows, run together by a stray quotation mark.

    Its first and last lines then hold the cells that the row itself lacks.
    """
    for index, cell in enumerate(row):
        lines = cell.splitlines()
        if len(lines) > 1:
            after = lines[0].count(delimiter)
            before = lines[-1].count(delimiter)
            last = index == len(row) - 1
            ends_in_a_row = before == index + after if last else before == index
            if ends_in_a_row and after >= len(row) - index - 1 and after + before > 1:
                return True
    return False


def _open_quote(line: int) -> InputError:
    return InputError(f'a quotation mark (") on line {line} is not closed: close it or remove it')


def _count_lines(file: IO[bytes]) -> int:
    counts = [(block.count(b"\n"), block.count(b"\r")) for block in blocks(file)]
    return max(map(sum, zip(*counts, strict=True)), default=0)
