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
        """Make the origin of a batch that has one pipe for each row of a table.

        Parameters
        ----------
        table
            The table that was read.
        changed
            The fields whose values did not come from the table.

        Returns
        -------
        Origin
            With every row, in order.
        """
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
        """Get each pipe's value of a field that the reader looked for.

        Parameters
        ----------
        name
            The field, such as ``"id"`` or ``"fluid"``.

        Returns
        -------
        numpy.ndarray
            The values, in the unit of the field's name. NaN or blank where the file has none.
        """
        return self.table[name][self.rows]

    def checked_values(self, name: str, log: RowLog) -> NDArray[Any]:
        """Get a field's :meth:`values` for a calculation, and :meth:`check` them.

        Parameters
        ----------
        name
            The field.
        log
            The calculation's log, which gets the refusals and notes.

        Returns
        -------
        numpy.ndarray
            Each pipe's value.
        """
        self.check(name, log)
        return self.values(name)

    def check(self, name: str, log: RowLog, where: Mask = True) -> None:
        """Refuse the rows whose cell for a field could not be read, and pass on its notes.

        Parameters
        ----------
        name
            The field. Nothing is logged if it has been changed since it was read.
        log
            The calculation's log, which gets the refusals and notes.
        where
            The rows that need the field. By default all.
        """
        if name in self.changed:
            return
        faults = self.table.faults(name)[np.ravel(self.rows)].reshape(log.shape)
        log.refuse((faults != "") & where, lambda row: faults[row], field=name)
        self._note(log, lambda field: field == name, where)

    def note_rows(self, log: RowLog) -> None:
        """Pass on the reader's notes about the fields that every calculation uses.

        Parameters
        ----------
        log
            The pipes' log, which gets the notes.
        """
        self._note(log, lambda field: field not in self.table.incidental | self.changed, True)

    def _note(self, log: RowLog, concerns: Callable[[str | None], bool], where: Mask) -> None:
        for note, mask in self.table.row_notes.items():
            if concerns(note.field):
                own = np.broadcast_to(mask, len(self.table))[self.rows]
                log.note(note, np.reshape(own, log.shape)[()] & where)

    def cells(self, header: str) -> TextArray:
        """Get each pipe's cell in one of the file's columns.

        Parameters
        ----------
        header
            The column's header, as in the file.

        Returns
        -------
        numpy.ndarray
            The cells as they were typed.
        """
        return self.table.typed[header][self.rows]

    def other_columns(self, fields: Collection[str]) -> Columns:
        """Get the file's columns, apart from those of some fields.

        Parameters
        ----------
        fields
            The fields to leave out. Those that have been changed are left out too.

        Returns
        -------
        dict
            One-dimensional arrays of the cells as they were typed, by header.
        """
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
        """Say where a pipe is in its file.

        Parameters
        ----------
        position
            Its index in the flattened batch.

        Returns
        -------
        str
            Such as ``pipes.csv, line 7 (id A12)``.
        """
        row = int(np.asarray(self.rows).flat[position])
        name = self.table["id"][row] if "id" in self.table else ""
        return self.table.place(row) + (f" (id {name:.40})" if name else "")

    def rearranged(self, function: Callable[[Any], Any]) -> Self:
        """Follow a batch that has been indexed, reshaped or broadcast.

        Parameters
        ----------
        function
            Does the same to an array.

        Returns
        -------
        Origin
            The origin of the rearranged batch.
        """
        return replace(self, rows=np.asarray(function(self.rows)))

    def replaced(self, fields: Iterable[str], shape: tuple[int, ...]) -> Self | None:
        """Follow a batch in which some fields have been replaced.

        Parameters
        ----------
        fields, shape
            The names of those fields, and the shape of the new batch.

        Returns
        -------
        Origin or None
            The new batch's origin, or None if the rows do not broadcast to its shape.
        """
        try:
            rows = np.broadcast_to(self.rows, shape)
        except ValueError:
            return None
        return replace(self, rows=rows, changed=self.changed.union(fields) - {"refusals"})

    def __repr__(self) -> str:
        return f"Origin of {self.rows.size:,} pipes in {self.source}"
