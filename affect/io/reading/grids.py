"""What every format is reduced to, and how large it may be."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from affect.common.errors import InputError

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 100_000_000
MAX_FILE_BYTES = 1 << 30
MAX_LINE_CHARACTERS = 1 << 20
MAX_WORKBOOK_CELLS = 30_000_000
MAX_WORKBOOK_TEXT_BYTES = 400 << 20

Rows = Generator[tuple[int, list[str]], None, None]
"""The cells of each row, after the number of the line that it starts on."""


class Number(str):
    """The text of a cell that its file stores as a number, so its point is a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Rows of cells that may hold a table. Each call of ``rows`` starts from the top.

    ``line_count`` is at least the number of rows.
    """

    rows: Callable[[], Rows]
    line_count: Callable[[], int]
    line_word: str = "line"
    sheet: str | None = None
    hidden: bool = False
    delimiter: str | None = None
    notes: tuple[str, ...] = ()


def too_large(limit: str) -> InputError:
    return InputError(
        f"it is over the limit of {limit}: split it, or remove what is not needed", kind="too-large"
    )
