"""A table as aligned text, rounded and fitted to the terminal's width."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import TextIO

from rich.cells import cell_len, chop_cells

from affect.common.batches import Progress
from affect.common.rounding import heading, is_numeric, printable, rounded_columns
from affect.common.rows import Rows

WIDTH = 80

_GAP = "  "
# A heading may break here, so that the six stages fit side by side.
_HYPHEN = re.compile(r"(?<=[a-z]{2})-(?=[a-z]{2})")
# Text is wrapped down to this width before any column moves to a second block.
_NARROWEST_TEXT = 20
_WIDEST_UNWRAPPED = 10
_WIDEST_KEY = 28


@dataclass
class _Column:
    name: str
    texts: list[str]
    numeric: bool
    width: int

    @classmethod
    def of(cls, name: str, texts: list[str]) -> "_Column":
        name = " ".join(printable(name).split())
        words, unit = heading(name)
        width = max(map(cell_len, {*texts, *_HYPHEN.sub(" ", words).split(), *unit.split(), " "}))
        numeric = width <= _NARROWEST_TEXT and is_numeric(texts)
        return cls(name, texts, numeric, min(width, WIDTH))

    @property
    def heading(self) -> list[str]:
        parts = filter(None, heading(self.name))
        broken = (p if cell_len(p) <= self.width else _HYPHEN.sub(" ", p) for p in parts)
        return [line for part in broken for line in _wrap(part, self.width)]

    @cached_property
    def longest_word(self) -> int:
        return max((cell_len(word) for text in set(self.texts) for word in text.split()), default=0)

    def pad(self, text: str) -> str:
        space = " " * (self.width - cell_len(text))
        return space + text if self.numeric else text + space


def write_aligned(rows: Rows, stream: TextIO, progress: Progress | None = None) -> None:
    """Write a table as aligned text, 80 characters wide.

    A single row is listed downwards. Columns that do not fit follow in further blocks.
    """
    for number, chunk in enumerate(rows.chunks(progress)):
        texts = rounded_columns(rows, chunk)
        lines = _listing(texts) if rows.size == 1 else _table(texts)
        stream.write(("\n" if number else "") + "".join(f"{line.rstrip()}\n" for line in lines))
    if not rows.size:
        stream.write("(no rows)\n")


def _listing(texts: dict[str, list[str]]) -> Iterator[str]:
    given = {printable(name): text for name, (text,) in texts.items() if text}
    width = min(max(map(cell_len, given), default=1), WIDTH // 2)
    columns = [_Column("", [], False, width), _Column("", [], False, WIDTH - width - len(_GAP))]
    for name, text in given.items():
        yield from _row(columns, [name, text])


def _table(texts: dict[str, list[str]]) -> Iterator[str]:
    columns = [_Column.of(name, column) for name, column in texts.items()]
    if len(columns) > 2 and len(set(texts.get("model", ()))) == 1 and _span(columns) > WIDTH:
        # Said once above the table, the model leaves room for long ids.
        yield from _wrap(f"model: {texts['model'][0]}", WIDTH)
        columns = [column for column in columns if column.name != "model"]
    for number, block in enumerate(_blocks(columns)):
        if number:
            yield ""
        _unwrap_headings(block)
        yield from _lines(block, [column.heading for column in block])
        yield _GAP.join("-" * column.width for column in block)
        for cells in zip(*(column.texts for column in block), strict=True):
            yield from _row(block, list(cells))


def _blocks(columns: list[_Column]) -> list[list[_Column]]:
    """Groups of columns that each fit the width. Each repeats the columns that name the rows."""
    if _squeeze(columns):
        return [columns]
    keys = columns[: 2 if columns[1].name == "model" else 1]
    for key in keys:
        key.width = min(key.width, _WIDEST_KEY)
    blocks = [list(keys)]
    for column in columns[len(keys) :]:
        column.width = min(column.width, WIDTH - _span(keys) - len(_GAP))
        if _span([*blocks[-1], column]) > WIDTH:
            blocks.append(list(keys))
        blocks[-1].append(column)
    return blocks


def _unwrap_headings(columns: list[_Column]) -> None:
    """Widen columns where there is room, so that their units and short names need not wrap."""
    for part in (1, 0):
        for column in columns:
            wanted = cell_len(heading(column.name)[part])
            if wanted <= _WIDEST_UNWRAPPED and _span(columns) + wanted - column.width <= WIDTH:
                column.width = max(column.width, wanted)


def _squeeze(columns: list[_Column]) -> bool:
    """Narrow the widest text until the columns fit, if that can be enough."""
    wide = [column for column in columns if not column.numeric and column.width > _NARROWEST_TEXT]
    excess = _span(columns) - WIDTH
    if excess > sum(column.width - _NARROWEST_TEXT for column in wide):
        return False
    for _ in range(excess):
        # Sentences give way before names, which have no spaces to break at.
        narrowable = (column for column in wide if column.width > _NARROWEST_TEXT)
        max(narrowable, key=lambda c: (c.width > c.longest_word, c.width)).width -= 1
    return True


def _span(columns: list[_Column]) -> int:
    return sum(column.width + len(_GAP) for column in columns) - len(_GAP)


def _row(columns: list[_Column], cells: list[str]) -> Iterator[str]:
    return _lines(columns, [_wrap(text, c.width) for c, text in zip(columns, cells, strict=True)])


def _lines(columns: list[_Column], wrapped: list[list[str]]) -> Iterator[str]:
    for parts in zip_longest(*wrapped, fillvalue=""):
        yield _GAP.join(column.pad(part) for column, part in zip(columns, parts, strict=True))


def _wrap(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    return [piece for line in lines for piece in chop_cells(line, width)]
