"""CSV and its relatives.

Runs of ordinary rows are cut straight out of the bytes into NumPy's string arrays, which is
quicker than any parser that makes a Python string of each cell. The ``csv`` module reads the rest.
"""

import csv
import io
import re
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from affect.common.errors import InputError, file_error
from affect.io.reading.grids import MAX_LINE_CHARACTERS, Block, Grid, Row, Rows, too_large

_DELIMITERS = ",;\t|"
# One odd row has its whole block read row by row, so blocks are kept small.
_BLOCK_CHARACTERS = 1 << 18
Bytes = NDArray[np.bytes_]

_NEWLINE, _RETURN, _SPACE, _QUOTE, _APOSTROPHE = b"\n\r \"'"
_LONGEST_CELL_BYTES = 500


def delimited_grids(file: IO[bytes], encoding: str, notes: tuple[str, ...]) -> list[Grid]:
    """The text split at each delimiter in turn. The header shows which is right."""
    return [
        Grid(
            rows=partial(_rows, file, encoding, delimiter),
            blocks=partial(_rows_and_blocks, file, encoding, delimiter),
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
        splitter = _Splitter(text, delimiter)
        for block in splitter.blocks:
            yield from splitter.rows(block)


def _rows_and_blocks(
    file: IO[bytes], encoding: str, delimiter: str, after_line: int, width: int
) -> Generator[Row | Block, None, None]:
    with as_text(file, encoding) as text:
        splitter = _Splitter(text, delimiter)
        for block in splitter.blocks:
            if splitter.line > after_line and (whole := splitter.plain_rows(block, width)):
                yield whole
            else:
                yield from (row for row in splitter.rows(block) if row[0] > after_line)


class _Splitter:
    """Splits ``blocks`` of whole lines into cells, and counts the ``line`` that comes next."""

    def __init__(self, text: IO[str], delimiter: str) -> None:
        self.blocks, self.line = _blocks(text), 1
        self._delimiter, self._width = delimiter, 0

    def plain_rows(self, block: str, width: int) -> Block | None:
        """The whole block at once, if all its rows are ordinary ones of this width."""
        if width < 2 or not (columns := split_plain_rows(block, self._delimiter, width)):
            return None
        whole = Block(self.line, columns)
        self.line, self._width = self.line + columns[0].size, width
        return whole

    def rows(self, block: str) -> Rows:
        """The block row by row, and the next one too if a quoted cell runs on into it."""
        lines, first = io.StringIO(block, newline="").readlines(), self.line

        def continued() -> Iterator[str]:
            yield from lines
            for following in self.blocks:
                lines.extend(more := io.StringIO(following, newline="").readlines())
                yield from more

        reader = csv.reader(continued(), delimiter=self._delimiter, skipinitialspace=True)
        try:
            while reader.line_num < len(lines):
                row, line = next(reader), self.line
                self.line = first + reader.line_num
                if self.line > line + 1 and _swallows_rows(row, self._width, self._delimiter):
                    raise _open_quote(line)
                self._width = len(row) or self._width
                yield line, row
        except csv.Error:
            if first + reader.line_num > self.line + 1:
                raise _open_quote(self.line) from None
            limit = f"{csv.field_size_limit():,} characters a cell, on line {self.line}"
            raise too_large(limit) from None


def _blocks(text: IO[str]) -> Iterator[str]:
    while block := text.read(_BLOCK_CHARACTERS):
        rest = text.readline(MAX_LINE_CHARACTERS)
        if len(rest) == MAX_LINE_CHARACTERS:
            raise too_large(f"{MAX_LINE_CHARACTERS:,} characters a line")
        # DOS ended files with Ctrl-Z, and some exports pad them with zeros.
        yield (block + rest).rstrip("\x1a\0")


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
    return file_error(f'a quotation mark (") on line {line} is not closed: close it or remove it')


def _count_lines(file: IO[bytes], encoding: str) -> int:
    """An upper bound on the number of lines in a file."""
    with as_text(file, encoding) as text:
        blocks = iter(partial(text.read, _BLOCK_CHARACTERS), "")
        return 1 + sum(map(count_line_ends, blocks))


def count_line_ends(text: str) -> int:
    """The number of line ends of any kind.

    >>> count_line_ends("a\\nb\\r\\nc\\rd")
    3
    """
    data = np.frombuffer(text.encode(), np.uint8)
    ends, returns = data == _NEWLINE, data == _RETURN
    returns[:-1] &= ~ends[1:]
    return int(np.count_nonzero(ends | returns))


def split_plain_rows(text: str, delimiter: str, width: int) -> list[Bytes] | None:
    """The columns of some whole lines, as the ``csv`` module would give them but in UTF-8.

    Returns None unless every line has ``width`` short cells, and any quotation marks go round a
    whole cell on one line. Such text is left to be read row by row.

    >>> [column.tolist() for column in split_plain_rows('A, 1\\n"B,C",2\\n', ",", 2)]
    [[b'A', b'B,C'], [b'1', b'2']]
    """
    if "\0" in text or not text.endswith("\n"):
        return None
    data = np.frombuffer(text.encode() + bytes(_LONGEST_CELL_BYTES), np.uint8)
    newlines, quotes = data == _NEWLINE, data == _QUOTE
    separators = newlines | (data == ord(delimiter))
    if quote_count := np.count_nonzero(quotes):
        separators &= ~np.logical_xor.accumulate(quotes)
    ends = np.flatnonzero(separators)
    line_ends = ends[width - 1 :: width]
    if line_ends.size != np.count_nonzero(newlines) or not newlines[line_ends].all():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    if "\r" in text:
        after_return = data[line_ends - 1] == _RETURN
        if np.count_nonzero(after_return) != np.count_nonzero(data == _RETURN):
            return None
        ends[width - 1 :: width] -= after_return
    if np.max(ends - starts) > _LONGEST_CELL_BYTES:
        return None
    while (spaces := data[starts] == _SPACE).any():
        starts += spaces
    if quote_count:
        quoted = quotes[starts] & quotes[ends - 1]
        if 2 * np.count_nonzero(quoted) != quote_count:
            return None
        starts, ends = starts + quoted, ends - quoted
    # An apostrophe at the start may be an escape, which is taken off cell by cell.
    if np.any(data[starts] == _APOSTROPHE):
        return None
    onwards, lengths = sliding_window_view(data, _LONGEST_CELL_BYTES), ends - starts
    return [_cut(onwards, starts[at::width], lengths[at::width]) for at in range(width)]


def _cut(onwards: NDArray[np.uint8], starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> Bytes:
    """Some cells, given the bytes that run ``onwards`` from each place in the text."""
    longest = max(int(lengths.max()), 1)
    padded = onwards[starts, :longest]
    if lengths.min() < longest:
        padded *= np.tri(longest + 1, longest, -1, np.uint8).take(lengths, axis=0)
    return padded.view(f"S{longest}").ravel()
