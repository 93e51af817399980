"""The account of a result that has a row, or a few, for each pipe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from affect.common.account import Account, R
from affect.common.errors import Message, conflict_error
from affect.common.notes import RowLog, reasons_for, summaries
from affect.common.rows import Rows, as_rows, join_rows
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.pipe.pipe import Pipe
from affect.pipe.typed import typed_rows


@dataclass(frozen=True, eq=False, repr=False)
class PipeAccount(Account[R]):
    """Its table is the input as it was typed, and then the results.

    By default each result has a ``pipe``, a ``log``, a ``model`` and ``result_columns()``.
    ``superseded`` names columns of the input that the table leaves out.
    """

    superseded: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        others: Sequence[Any] = self.results[1:]
        if not all(self.pipe.same_as(each.pipe) for each in others):
            raise conflict_error(
                "the results are for different pipes: compute them as one batch", "results"
            )

    @property
    def pipe(self) -> Pipe:
        first: Any = self.result
        return first.pipe

    def named_logs(self) -> Mapping[str, RowLog]:
        """Each model's log, by the model's name. Each has a row for each pipe."""
        results: Sequence[Any] = self.results
        return {result.model.name: result.log for result in results}

    @cached_property
    def logs(self) -> dict[str, RowLog]:
        """The ``named_logs``, flattened."""
        named = self.named_logs().items()
        return {n: log if len(log.shape) == 1 else log.rearranged(np.ravel) for n, log in named}

    def place(self, row: int) -> str:
        """What messages call a row."""
        return self.pipe.place(row)

    def columns_of(self, result: Any) -> Columns:
        return result.result_columns()

    def parts_of(self, result: R) -> list[Columns]:
        """A result's columns, cut into sets that each have one row for each pipe."""
        columns = self.columns_of(result)
        # A result with several rows for each pipe keeps them together.
        step = max(len(next(iter(columns.values()))) // max(self.pipe.size, 1), 1)
        return [{name: cells[at::step] for name, cells in columns.items()} for at in range(step)]

    @cached_property
    def parts(self) -> list[Columns]:
        """Every result's ``parts_of``."""
        return [part for result in self.results for part in self.parts_of(result)]

    def input_table(self) -> Rows:
        """The columns that come before the results."""
        return input_table(self.pipe)

    def table(self) -> Rows:
        return join_rows(self.input_table(), self.parts, drop=self.superseded)

    def brief(self, names: Sequence[str], parts: Sequence[Columns] = ()) -> Rows:
        """What names each row, and then some result columns. One row keeps all its columns."""
        pipe, parts = self.pipe, parts or self.parts
        joined = join_rows(input_table(pipe), parts)
        if joined.size == 1:
            return joined
        if pipe.origin is None or "id" in pipe.origin.table:
            id_header = pipe.origin.table.headers["id"] if pipe.origin else ""
            return joined.select([id_header, *names])
        heading, lines = pipe.row_names()
        return join_rows({heading: lines}, parts).select([heading, *names])

    def remarks(self) -> list[str]:
        return [*summaries(self.logs)]

    @cached_property
    def refused_rows(self) -> NDArray[np.intp]:
        """The rows that any model refused."""
        return np.flatnonzero(reduce(np.logical_or, (log.refused for log in self.logs.values())))

    @property
    def computed_count(self) -> int:
        """How many rows no model refused."""
        return self.pipe.size - self.refused_rows.size

    def refusals(self, most: int) -> tuple[list[Message], int]:
        rows = self.refused_rows[:most].tolist()
        pairs = ((self.place(row), why) for row in rows for why in reasons_for(row, self.logs))
        return [why.saying(f"{place}: {why}") for place, why in pairs], self.refused_rows.size

    def shortfalls(self) -> list[str]:
        size, refused, sentences = self.pipe.size, self.refused_rows.size, []
        if refused and size > 1:
            sentences.append(f"Refused {refused:,} of {size:,} rows.")
        if count := sum(np.count_nonzero(log.unconverged) for log in self.logs.values()):
            sentences.append(f"Unconverged: {count:,} of {size * len(self.logs):,} results.")
        return sentences

    def qualified(self, headline: str) -> str:
        """The headline, with a caution if it rests on unconverged results."""
        unsure = any(log.unconverged.any() for log in self.logs.values())
        return f"{headline} Some of this is unconverged." if unsure else headline

    def computed(self) -> bool:
        return not all(log.refused.all() for log in self.logs.values())

    def inputs(self) -> list[Table]:
        origin = self.pipe.origin
        return [] if origin is None else [*origin.table.joined, origin.table]

    def pipe_arguments(self) -> dict[str, Any]:
        """For the record, the fields of the pipes that no file holds, and any choice of rows."""
        origin, given = self.pipe.origin, self.pipe.given_columns()
        names = given.keys() if origin is None else origin.changed & given.keys()
        used = {name: one_if_alike(cells) for name, cells in given.items() if name in names}
        if origin is not None and (lines := np.unique(origin.lines)).size < len(origin.table):
            used[f"only_{origin.table.line_word}s"] = lines
        return used


def input_table(pipe: Pipe, *, unused: Iterable[str] = ()) -> Rows:
    """A row for each pipe: its file's cells as typed, or else the fields that it was given.

    A field that has been replaced since the file was read comes last, with its new values,
    unless it is among those that the calculation left ``unused``.
    """
    if (origin := pipe.origin) is None:
        return as_rows(pipe.given_columns())
    typed, positions = typed_rows(origin.table), np.ravel(origin.rows)
    replaced = origin.changed.difference(unused)
    changed = {n: cells for n, cells in pipe.given_columns().items() if n in replaced}
    stale = {*replaced, *(origin.table.headers.get(name) for name in replaced)}

    def take(name: str, rows: NDArray[np.intp]) -> NDArray[Any]:
        return changed[name][rows] if name in changed else typed.take(name, positions[rows])

    return replace(
        typed,
        names=(*(name for name in typed.names if name not in stale), *changed),
        size=pipe.size,
        take=take,
        numeric=typed.numeric - stale,
        carried=typed.carried - stale,
        files=(origin.table.path,) if origin.table.path else (),
    )


def one_if_alike(values: Any) -> Any:
    """For the record, a list of each row's value, or the one value that all rows share."""
    listed = np.ravel(values).tolist()
    return listed[0] if len(set(listed)) == 1 else listed
