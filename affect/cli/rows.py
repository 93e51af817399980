"""The pipes that a command was given, and what it says of each row afterwards."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from affect.cli.console import say, say_first, say_notes
from affect.cli.remedies import with_options
from affect.cli.running import DONE, NOT_DONE, PARTLY_DONE
from affect.common.notes import RowLog
from affect.common.notes_by_model import reasons_for, summaries
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.io.pipes import PipeTable
from affect.io.writing import Rows, as_rows, join_rows
from affect.io.writing.typed import typed_rows
from affect.pipe import Pipe

Logs = RowLog | Mapping[str, RowLog]
"""One log, or one for each model by its name. Each has a row for each pipe."""


@dataclass(frozen=True)
class InputRows:
    """A one-dimensional batch of pipes, the columns to echo, and the file's table if any."""

    pipe: Pipe
    columns: Rows
    table: Table | None

    @classmethod
    def of_table(cls, pipes: PipeTable) -> Self:
        return cls(pipes, typed_rows(pipes.table), pipes.table)

    @classmethod
    def of_options(cls, pipe: Pipe, values: Mapping[str, Any]) -> Self:
        return cls(pipe.ravel(), as_rows(values), None)

    @property
    def id_header(self) -> str | None:
        """The column that names the rows, if there is one."""
        return None if self.table is None else self.table.headers.get("id")

    @property
    def repeated_by(self) -> str | None:
        """``model`` or ``input``, if the file is an earlier output with several rows to a pipe."""
        return None if self.table is None else self.table.repeated_by

    def labels(self) -> list[str] | None:
        """Each row's id, or else its line. One pipe by options has none."""
        if (table := self.table) is None:
            return None
        pairs = zip(table["id"].tolist(), table.lines.tolist(), strict=True)
        return [name or f"{table.line_word} {line}" for name, line in pairs]

    def join(self, results: Columns | Sequence[Columns], *, drop: Iterable[str] = ()) -> Rows:
        """The input columns and then the results, with a row for each pipe and result."""
        return join_rows(
            self.columns, [results] if isinstance(results, dict) else results, drop=drop
        )

    def brief(self, results: Columns | Sequence[Columns], names: Sequence[str]) -> Rows:
        """For the rounded table: what names each row, and then some of the result columns.

        One row keeps all its columns. The rows of a file with no ids are named by their lines.
        """
        joined = self.join(results)
        if joined.size == 1:
            return joined
        if self.table is None or self.id_header is not None:
            return joined.select([self.id_header or "", *names])
        lines = as_rows({self.table.line_word: self.table.lines})
        named = dataclasses.replace(self, columns=lines).join(results)
        return named.select([self.table.line_word, *names])

    def place(self, row: int) -> str:
        """Where a row is, such as ``pipes.csv, line 7 (id A12)``."""
        return "the pipe" if self.table is None else named_place(self.table, row)

    def notes(self, logs: Logs) -> list[str]:
        """The reader's notes and then the calculation's, each once."""
        return [*(() if self.table is None else self.table.notes), *summaries(_by_name(logs))]

    def report(self, logs: Logs, *, notes: Iterable[str] = ()) -> int:
        """Say the notes and the refused rows on standard error, and return the exit status."""
        say_notes([*self.notes(logs), *notes])
        named = _by_name(logs)
        refused = [log.refused for log in named.values()]
        self._say_refusals(named, np.flatnonzero(reduce(np.logical_or, refused)))
        unconverged = sum(np.count_nonzero(log.status == "unconverged") for log in named.values())
        if unconverged:
            say(f"Unconverged: {unconverged:,} of {self.pipe.size * len(named):,} results.")
        if all(mask.all() for mask in refused):
            return NOT_DONE
        return PARTLY_DONE if unconverged or any(mask.any() for mask in refused) else DONE

    def _say_refusals(self, logs: Mapping[str, RowLog], rows: NDArray[np.intp]) -> None:
        messages = (
            "\n".join(
                f"Refused: {self.place(row)}: {with_options(reason)}"
                for reason in reasons_for(row, logs)
            )
            for row in map(int, rows)
        )
        say_first(messages, rows.size, "The notes column has each reason.")
        if rows.size and self.pipe.size > 1:
            say(f"Refused {rows.size:,} of {self.pipe.size:,} rows.")


def named_place(table: Table, row: int) -> str:
    """A row's place in its file, with its id if it has one."""
    name = table["id"][row]
    return table.place(row) + (f" (id {name:.40})" if name else "")


def _by_name(logs: Logs) -> Mapping[str, RowLog]:
    return {"": logs} if isinstance(logs, RowLog) else logs
