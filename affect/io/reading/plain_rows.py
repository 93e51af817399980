"""Splitting many lines of delimited text at once, where each is an ordinary row.

A table's cells end up in NumPy's string arrays, and cutting them straight out of the bytes is
quicker than any parser that makes a Python string of each on the way.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Bytes = NDArray[np.bytes_]

_NEWLINE, _RETURN, _SPACE, _QUOTE, _APOSTROPHE = b"\n\r \"'"
_LONGEST_CELL_BYTES = 500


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
