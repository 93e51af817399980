"""A user's table once it has been read: values, cells as typed, and each row's place."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import TextArray
from affect.common.errors import Message, message_of
from affect.common.tabular import Columns, Tabular
from affect.common.units import Unit


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Table(Tabular):
    """A table that has been read. ``table[name]`` is a field's values, in the field's unit.

    Missing numbers are NaN and missing text is blank, as is all of a field that has no column.
    ``name in table`` says whether it has one.

    Attributes
    ----------
    source, path
        What messages call the file, and where it is unless it was a stream.
    headers
        The header of each field that was found.
    units, assumed
        The unit of each field whose cells all share one, and the fields for which none was given.
    lines
        The line of the file, or the row of the sheet, that each row came from.
    refusals
        Why each row cannot be used, and ``""`` where it can. It is the row's first fault.
    notes
        What to tell the user once.
    field_notes
        What to tell them only if a calculation uses one of the incidental fields.
    repeated_by
        The column that gave each pipe several rows, if the file is such an earlier output.
    """

    source: str
    path: Path | None
    values: Columns
    typed: Columns
    headers: dict[str, str]
    units: dict[str, Unit]
    assumed: frozenset[str]
    lines: NDArray[np.int64]
    line_word: str
    refusals: TextArray
    notes: tuple[str, ...]
    field_notes: dict[str, list[Message]] = field(default_factory=dict)
    repeated_by: str | None = None
    _faults: dict[str | None, TextArray] = field(default_factory=dict)

    def columns(self) -> Columns:
        """Every column of the file, as it was typed."""
        return dict(self.typed)

    def place(self, row: int) -> str:
        """Where a row is, such as ``pipes.csv, line 7``."""
        return f"{self.source}, {self.line_word} {self.lines[row]}"

    def faults(self, name: str | None = None) -> TextArray:
        """What is wrong with each of a field's cells, or with no name, with each row as a whole."""
        return self._faults.get(name, np.broadcast_to(np.array("", object), len(self)))

    def raise_if_refused(self) -> None:
        """For a table that is of no use with a row left out."""
        if (rows := np.flatnonzero(self.refusals != "")).size:
            others = f" ({rows.size:,} rows have faults)" if rows.size > 1 else ""
            reason = message_of(self.refusals[rows[0]], "invalid")
            raise reason.saying(f"{reason}{others}").as_error().at(self.place(rows[0]))

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.headers

    def __len__(self) -> int:
        return self.lines.size

    def __repr__(self) -> str:
        return f"Table of {len(self):,} rows from {self.source}, with {', '.join(self.headers)}"
