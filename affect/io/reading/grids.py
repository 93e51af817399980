"""What every format is reduced to, and how large it may be."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.errors import InputError, size_error

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 100_000_000
MAX_FILE_BYTES = 1 << 30
MAX_LINE_CHARACTERS = 1 << 20
MAX_WORKBOOK_CELLS = 30_000_000
MAX_WORKBOOK_TEXT_BYTES = 400 << 20

TEXT = np.dtypes.StringDType()

Row = tuple[int, list[str]]
"""The cells of a row, after the number of the line that it starts on."""
Rows = Generator[Row, None, None]


class Number(str):
    """The text of a cell that its file stores as a number, so its point is a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Block:
    """Rows on consecutive lines, held by column, as text or as its UTF-8 bytes.

    ``stored_numbers`` has the positions of the columns whose cells would each be a ``Number``.
    """

    first_line: int
    columns: Sequence[NDArray[Any]]
    stored_numbers: frozenset[int] = frozenset()

    def rows(self) -> Rows:
        """The same cells, one row at a time."""
        columns = (
            map(Number if at in self.stored_numbers else str, cells.astype(TEXT).tolist())
            for at, cells in enumerate(self.columns)
        )
        yield from enumerate(map(list, zip(*columns, strict=True)), self.first_line)


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Rows of cells that may hold a table. Each call of ``rows`` starts from the top.

    ``line_count`` is at least the number of rows. A format that can be read by column also has
    ``blocks(after_line, width)``, which gives the same rows from below that line, with runs of
    that width as a ``Block`` each.
    """

    rows: Callable[[], Rows]
    blocks: Callable[[int, int], Generator[Row | Block, None, None]] | None = None
    line_count: Callable[[], int]
    line_word: str = "line"
    sheet: str | None = None
    hidden: bool = False
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    sha256: str | None = None


def too_large(limit: str) -> InputError:
    """The error for a file that is over a limit, such as ``"1,000 columns"``."""
    return size_error(f"it is over the limit of {limit}: split it, or remove what is not needed")
