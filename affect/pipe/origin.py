"""Where each pipe of a batch came from, and what it is called."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import TextArray
from affect.common.notes import Mask, RowLog
from affect.common.table import Table
from affect.common.tabular import Columns


class RowNames(NamedTuple):
    """Each pipe's name in flat order, under a heading: ``id``, ``line``, ``row`` or ``pipe``."""

    heading: str
    names: NDArray[Any]

    def labels(self) -> TextArray:
        """Names that can stand with no heading over them, such as ``A12`` or ``line 7``."""
        start = "" if self.heading == "id" else f"{self.heading} "
        return np.array([f"{start}{name}" for name in self.names.tolist()], object)


@dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """The rows of a table that some pipes were read from.

    Only positions are kept, so indexing a batch copies none of the table's columns.

    Attributes
    ----------
    table
        The whole table, with its ``source``, its cells as ``typed`` and its ``notes``.
    rows
        Each pipe's position in that table, in the shape of the batch.
    changed
        The fields that have been given other values since, so that the table's are out of date.
    """

    table: Table
    rows: NDArray[np.intp]
    changed: frozenset[str] = frozenset()

    @classmethod
    def whole(cls, table: Table, changed: Iterable[str] = ()) -> Self:
        """The origin of one pipe for each row, whose ``changed`` fields are not the table's."""
        return cls(table, np.arange(len(table)), frozenset(changed))

    @property
    def source(self) -> str:
        """The name of the file or example."""
        return self.table.source

    @property
    def lines(self) -> NDArray[np.int64]:
        """Each pipe's line in the file, or row in the sheet."""
        return self.table.lines[self.rows]

    @property
    def ids(self) -> TextArray:
        """Each pipe's id, or blank text where it has none."""
        return self.values("id")

    def values(self, name: str) -> NDArray[Any]:
        """Each pipe's value of a field that the reader looked for, such as ``"fluid"``.

        Numbers are in the unit of the field's name. They are NaN, and text is blank, where the
        file gives no value.
        """
        return self.table[name][self.rows]

    def checked_values(self, name: str, log: RowLog) -> NDArray[Any]:
        """A field's :meth:`values`, after :meth:`check` has put its doubts into the ``log``."""
        self.check(name, log)
        return self.values(name)

    def check(self, name: str, log: RowLog, where: Mask = True) -> None:
        """Refuse in ``log`` the rows whose cell for a field could not be read, and add its notes.

        ``where`` marks the rows that need the field. Nothing is logged for a field that has been
        given other values since it was read.
        """
        if name in self.changed:
            return
        faults = self.table.faults(name)[np.ravel(self.rows)].reshape(log.shape)
        log.refuse((faults != "") & where, lambda row: faults[row], field=name)
        self._note(log, lambda field: field == name, where)

    def note_rows(self, log: RowLog) -> None:
        """Add to ``log`` the reader's notes about the fields that every calculation uses."""
        self._note(log, lambda field: field not in self.table.incidental | self.changed, True)

    def _note(self, log: RowLog, concerns: Callable[[str | None], bool], where: Mask) -> None:
        for note, mask in self.table.row_notes.items():
            if concerns(note.field):
                own = np.broadcast_to(mask, len(self.table))[self.rows]
                log.note(note, np.reshape(own, log.shape)[()] & where)

    def cells(self, header: str) -> TextArray:
        """Each pipe's cell in the column with this header, as it was typed."""
        return self.table.typed[header][self.rows]

    def other_columns(self, fields: Collection[str]) -> Columns:
        """The file's columns as typed, by header, except those of ``fields`` and changed ones."""
        taken = {*fields, *(self.table.headers.get(name) for name in {*fields, *self.changed})}
        rows = np.ravel(self.rows)
        return {
            header: cells[rows].astype(object)
            for header, cells in self.table.typed.items()
            if header not in taken
        }

    def row_names(self) -> RowNames:
        """Each pipe's id, with its line in place of a blank one. With no ids, just the lines."""
        word, lines = self.table.line_word, np.ravel(self.lines)
        if "id" not in self.table:
            return RowNames(word, lines)
        names = self.table["id"][np.ravel(self.rows)].astype(object)
        blank = names == ""
        names[blank] = RowNames(word, lines[blank]).labels()
        return RowNames("id", names)

    def place(self, position: int) -> str:
        """Where the pipe at a flat index is in its file: ``pipes.csv, line 7 (id A12)``."""
        row = int(np.asarray(self.rows).flat[position])
        name = self.table["id"][row] if "id" in self.table else ""
        return self.table.place(row) + (f" (id {name:.40})" if name else "")

    def rearranged(self, function: Callable[[Any], Any]) -> Self:
        """The origin of the batch after ``function`` has indexed, reshaped or broadcast it."""
        return replace(self, rows=np.asarray(function(self.rows)))

    def replaced(self, fields: Iterable[str], shape: tuple[int, ...]) -> Self | None:
        """The origin once some fields are replaced, or None if the rows do not fit ``shape``."""
        try:
            rows = np.broadcast_to(self.rows, shape)
        except ValueError:
            return None
        return replace(self, rows=rows, changed=self.changed.union(fields) - {"refusals"})

    def __repr__(self) -> str:
        return f"Origin of {self.rows.size:,} pipes in {self.source}"
