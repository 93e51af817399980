"""What the results of all calculations share: a status and notes by row, and a short repr."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from affect.common.account import Result, TableAccount, account_of
from affect.common.arrays import TextArray
from affect.common.errors import message_of, missing_error, range_error
from affect.common.notes import RowLog
from affect.common.rows import as_rows
from affect.common.tabular import Columns, ColumnTable


class LoggedResult(Result):
    """A result whose ``log`` says what became of each row."""

    log: RowLog

    @property
    def status(self) -> TextArray:
        """``ok``, ``refused`` or ``unconverged``."""
        return self.log.status

    @property
    def notes(self) -> TextArray:
        """Each row's short notes, or why it was refused. ``log.summary()`` has them in full."""
        return self.log.text


def with_status(values: Mapping[str, Any], log: RowLog) -> Columns:
    """Values broadcast to the log's rows and flattened, and then its status and notes."""
    last = {"status": np.asarray(log.status, object), "notes": np.asarray(log.text, object)}
    return {
        name: np.broadcast_to(value, log.shape).reshape(-1)
        for name, value in {**values, **last}.items()
    }


def chosen_row(log: RowLog, row: int | None, *, need: str, which: str) -> int:
    """Check that ``row`` picks a computed row of the flattened batch. One pipe needs none.

    An error starts with ``need``, which says why one row is needed, or with ``which`` pipe it is.
    """
    refused = np.ravel(log.refused)
    if row is None and refused.size == 1:
        row = 0
    if not isinstance(row, Integral) or not 0 <= row < refused.size:
        error = missing_error if row is None else range_error
        raise error(f"{need}: give row=, from 0 to {refused.size - 1}", "row")
    if refused[row]:
        raise message_of(np.ravel(log.text)[row], "invalid").as_error().at(f"{which} was refused")
    return row


def outline(heading: str, lines: Iterable[str], log: RowLog) -> str:
    """A repr: the heading, and under it the lines, the first refusal and the notes."""
    lines = list(lines)
    if (refused := np.argwhere(log.refused)).size:
        first = refused[0].tolist()
        reason = log.text[tuple(first)]
        lines.append(f"{len(refused):,} of {log.refused.size:,} refused, as {first}: {reason}")
    return "\n  ".join([heading, *lines, *(note.worded() for note in log.summary())])


@dataclass(frozen=True, eq=False, repr=False)
class SideTable(ColumnTable, Result):
    """Columns by name, as in ``table["flow_kg_s"]``, and the result that they belong to."""

    _main: Result
    title: str

    @staticmethod
    def _account(tables: Sequence["SideTable"]) -> TableAccount:  # type: ignore[override]
        first = tables[0]
        rows = [as_rows(table.columns()) for table in tables]
        return TableAccount(rows, main=account_of(first._main), title=first.title)
