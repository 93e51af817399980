"""A table whose rows are made a chunk at a time, so that a large one is never held twice."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.batches import Progress
from affect.errors import InputError
from affect.tabular import Columns, Tabular

RESULT_FORMAT = 1
"""The version of the result columns and of the files' shapes."""

_CHUNK_CELLS = 200_000


@dataclass(frozen=True)
class Rows:
    """``size`` rows of named columns. ``take(name, rows)`` gives some cells of one column.

    Columns that were read as text are written as text, but for numerals in two kinds of them:
    ``numeric`` columns in JSON and workbooks, and ``carried`` ones in workbooks, if that
    changes nothing that was typed.
    """

    names: tuple[str, ...]
    size: int
    take: Callable[[str, NDArray[np.intp]], NDArray[Any]]
    numeric: frozenset[str] = frozenset()
    carried: frozenset[str] = frozenset()

    def select(self, names: Iterable[str]) -> "Rows":
        """Those of the named columns that exist, in the order given."""
        kept = dict.fromkeys(name for name in names if name in self.names)
        return replace(self, names=tuple(kept))

    def head(self, count: int) -> "Rows":
        return replace(self, size=min(count, self.size))

    def columns(self) -> Columns:
        """All the rows at once."""
        return {name: self.take(name, np.arange(self.size)) for name in self.names}

    def chunks(self, progress: Progress | None = None) -> Iterator[Columns]:
        step = max(1, _CHUNK_CELLS // max(1, len(self.names)))
        for start in range(0, self.size, step):
            stop = min(start + step, self.size)
            yield {name: self.take(name, np.arange(start, stop)) for name in self.names}
            if progress is not None:
                progress(stop, self.size)


TableLike = Rows | Tabular | Mapping[str, Any]


def as_rows(table: TableLike) -> Rows:
    """A result, a mapping of columns or a DataFrame, as rows."""
    if isinstance(table, Rows):
        return table
    if isinstance(table, Tabular):
        table = table.columns()
    if not hasattr(table, "items"):
        raise InputError(
            f"a table is a result, a dict of columns or a DataFrame, not a {type(table).__name__}"
        )
    pairs = [(str(name), _as_column(values)) for name, values in table.items()]
    columns = dict(pairs)
    if len(columns) < len(pairs):
        raise InputError("two columns have the same name: rename one")
    if len({column.shape for column in columns.values()}) > 1 or any(
        column.ndim > 1 for column in columns.values()
    ):
        shapes = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
        raise InputError(f"columns must be one-dimensional and of equal length, not {shapes}")
    size = len(pairs[0][1]) if pairs else 0
    return Rows(tuple(columns), size, lambda name, rows: columns[name][rows])


def join_rows(inputs: TableLike, results: Sequence[Columns], *, drop: Iterable[str] = ()) -> Rows:
    """The input columns and then the results', with one row per input row and result.

    An input column named like a result, or like one of ``drop``, is left out.

    >>> rows = join_rows({"id": ["a", "b"], "P": [0, 0]}, [{"p": np.array([1, 2])}] * 2)
    >>> {name: column.tolist() for name, column in rows.columns().items()}
    {'id': ['a', 'a', 'b', 'b'], 'p': [1, 1, 2, 2]}
    """
    source, count = as_rows(inputs), len(results)
    replaced = {_folded(name) for name in (*results[0], *drop)}
    kept = [name for name in source.names if _folded(name) not in replaced]

    def take(name: str, rows: NDArray[np.intp]) -> NDArray[Any]:
        row, result = np.divmod(rows, count)
        if name not in results[0]:
            return source.take(name, row)
        return np.stack([columns[name][row] for columns in results])[result, np.arange(rows.size)]

    numeric, carried = source.numeric.intersection(kept), source.carried.intersection(kept)
    return Rows((*kept, *results[0]), source.size * count, take, numeric, carried)


def _folded(name: str) -> str:
    return name.strip().casefold()


def _as_column(values: Any) -> NDArray[Any]:
    column = np.asarray(values)
    if column.dtype.kind == "U" and not isinstance(values, np.ndarray):
        # NumPy would turn the numbers of a mixed list into text.
        column = np.array(values, dtype=object)
    return np.atleast_1d(column)
