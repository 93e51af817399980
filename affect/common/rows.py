"""A table whose rows are made a chunk at a time, so that a large one is never held twice."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from affect.common.batches import Progress
from affect.common.errors import InputError, ambiguous_error
from affect.common.tabular import Columns, Tabular

if TYPE_CHECKING:
    from affect.common.account import Account

RESULT_FORMAT = 1
"""The version of the result columns and of the files' shapes."""

_CHUNK_CELLS = 200_000


@dataclass(frozen=True, repr=False, eq=False)
class Rows(Tabular):
    """``size`` rows of named columns. ``take(name, rows)`` gives some cells of one column.

    Columns that were read as text are written as text, but for numerals in two kinds of them:
    ``numeric`` columns in JSON and workbooks, and ``carried`` ones in workbooks, if that
    changes nothing that was typed. The table never replaces the ``files`` that it came from.
    ``formats`` says how to round some columns for people, as in ``{"z": ".2f"}``, and ``account``
    has the notes and the record of the result that the table belongs to.
    """

    names: tuple[str, ...]
    size: int
    take: Callable[[str, NDArray[np.intp]], NDArray[Any]]
    numeric: frozenset[str] = frozenset()
    carried: frozenset[str] = frozenset()
    files: tuple[Path, ...] = ()
    formats: Mapping[str, str] = field(default_factory=dict)
    account: "Account[Any] | None" = None

    def select(self, names: Iterable[str]) -> "Rows":
        """The table with only the columns in ``names``, in that order. Unknown ones are skipped."""
        kept = dict.fromkeys(name for name in names if name in self.names)
        return replace(self, names=tuple(kept))

    def head(self, count: int) -> "Rows":
        """The first ``count`` rows."""
        return replace(self, size=min(count, self.size))

    def columns(self) -> Columns:
        """The whole table, as one array for each column, by name."""
        return {name: self.take(name, np.arange(self.size)) for name in self.names}

    def chunks(self, progress: Progress | None = None, cells: int = 0) -> Iterator[Columns]:
        """The rows in order, about ``cells`` cells at a time, or by default 200,000.

        ``progress`` is called after each chunk, with the rows done and their total.
        """
        step = max(1, (cells or _CHUNK_CELLS) // max(1, len(self.names)))
        for start in range(0, self.size, step):
            stop = min(start + step, self.size)
            yield {name: self.take(name, np.arange(start, stop)) for name in self.names}
            if progress is not None:
                progress(stop, self.size)


TableLike = Tabular | Mapping[str, Any]


def as_rows(table: TableLike) -> Rows:
    """A result, a mapping of columns or a DataFrame, as rows."""
    if isinstance(table, Rows):
        return table
    if isinstance(table, Tabular):
        table = table.columns()
    if not hasattr(table, "items"):
        raise InputError(
            f"a table is a result, a dict of columns or a DataFrame, not a {type(table).__name__}",
            field="table",
        )
    pairs = [(str(name), _as_column(values)) for name, values in table.items()]
    columns = dict(pairs)
    if len(columns) < len(pairs):
        raise ambiguous_error("two columns have the same name: rename one", "table")
    if len({column.shape for column in columns.values()}) > 1 or any(
        column.ndim > 1 for column in columns.values()
    ):
        shapes = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
        raise InputError(
            f"columns must be one-dimensional and of equal length, not {shapes}", field="table"
        )
    size = len(pairs[0][1]) if pairs else 0
    return Rows(tuple(columns), size, lambda name, rows: cells_at(columns[name], rows))


def of_records(records: Sequence[Mapping[str, Any]]) -> Rows:
    """A row for each mapping, which is blank in the columns that it lacks."""
    names = dict.fromkeys(name for record in records for name in record)
    return as_rows({name: [record.get(name, np.nan) for record in records] for name in names})


def formatted(table: TableLike, formats: Mapping[str, str]) -> Rows:
    """A table in which people see some columns in their own format, such as ``".2f"``."""
    return replace(as_rows(table), formats=formats)


def join_rows(inputs: TableLike, results: Sequence[Columns], *, drop: Iterable[str] = ()) -> Rows:
    """The input columns and then the results', with one row per input row and result.

    An input column named like a result, or like one of ``drop``, is left out. A register's own
    ``Status`` or ``Notes``, with its capital, is not taken for last run's. A column that only some
    of the results have is blank for the others.

    >>> rows = join_rows({"id": ["a", "b"], "p": [0, 0]}, [{"p": np.array([1, 2])}] * 2)
    >>> {name: column.tolist() for name, column in rows.columns().items()}
    {'id': ['a', 'a', 'b', 'b'], 'p': [1, 1, 2, 2]}
    """
    source, count = as_rows(inputs), len(results)
    added = dict.fromkeys(name for each in sorted(results, key=len, reverse=True) for name in each)
    replaced = {*added, *drop}
    kept = [name for name in source.names if replaced.isdisjoint({name, _folded(name)})]

    def take(name: str, rows: NDArray[np.intp]) -> NDArray[Any]:
        if count == 1:
            return results[0][name][rows] if name in added else source.take(name, rows)
        row, result = np.divmod(rows, count)
        if name not in added:
            return source.take(name, row)
        cells = [each[name][row] if name in each else np.full(row.size, np.nan) for each in results]
        return np.stack(cells)[result, np.arange(rows.size)]

    numeric, carried = source.numeric.intersection(kept), source.carried.intersection(kept)
    return Rows(
        (*kept, *added),
        len(next(iter(results[0].values()))) * count,
        take,
        numeric,
        carried,
        source.files,
    )


def cells_at(column: NDArray[Any], rows: NDArray[np.intp]) -> NDArray[Any]:
    """A copy of ``column[rows]``. NumPy copies a slice of text ten times as fast as it indexes."""
    if rows.size > 1 and rows[0] >= 0 and (np.diff(rows) == 1).all():
        return column[rows[0] : rows[-1] + 1].copy()
    return column[rows]


def _folded(name: str) -> str:
    return name.strip().casefold() if "_" in name else name.strip()


def _as_column(values: Any) -> NDArray[Any]:
    column = np.asarray(values)
    if column.dtype.kind == "U" and not isinstance(values, np.ndarray):
        # NumPy would turn the numbers of a mixed list into text.
        column = np.array(values, dtype=object)
    return np.atleast_1d(column)
