"""A user's table once it has been read: values, cells as typed, and each row's place."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import TextArray
from affect.common.errors import InputError, Message, RowError, UnclearTableError, message_of
from affect.common.notes import Mask, Note
from affect.common.tabular import Columns, Tabular
from affect.common.units import Unit

NOT_NATURAL_GAS = "not natural gas"
"""The name of the faults that say where, outside a fluid's column, a file names another fluid."""


class Decision(NamedTuple):
    """Which column was taken for a field, and why; and the same for its unit.

    A column that is not ``settled`` was set aside, or is only one of several that fit. The
    ``given_unit`` is the user's own.
    """

    header: str
    position: int
    reason: str
    unit: str = ""
    unit_reason: str = ""
    settled: bool = True
    given_unit: str = ""


class UnitUse(NamedTuple):
    """The rows of a column that are in one unit, and whether each of them states it itself."""

    unit: Unit
    rows: Mask = True
    in_cells: bool = False


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Table(Tabular):
    """A table that has been read. ``table[name]`` is a field's values, in the field's unit.

    Missing numbers are NaN and missing text is blank, as is all of a field that has no column.
    ``name in table`` says whether it has one.

    Attributes
    ----------
    source, path
        What messages call the file, and where it is unless it was a stream.
    filled
        By field, the value that was given for the rows that have none.
    joined
        Other tables that gave values to these rows.
    sha256, sheet, meanings
        For the record: the file's digest when it was read, its sheet, and by field, what a mapping
        said that cells stand for.
    headers
        The header of each field that was found.
    units, assumed
        The unit of each field whose cells all share one, and the fields for which none was given.
    unit_uses
        Each of a field's units, with the rows that are in it.
    lines
        The line of the file, or the row of the sheet, that each row came from.
    refusals
        Why each row cannot be used, and ``""`` where it can. It is the row's first fault.
    notes
        What to tell the user once.
    row_notes
        What to say on some rows, each about a ``field``.
    incidental
        The fields whose faults and row notes are only for the calculations that use them.
    carried
        The fields whose columns an output leaves as they were typed.
    given_headers, unread
        The headers as the file has them, and the fields that the user left unread.
    decisions
        How each field's column and unit were settled.
    problems
        Why the table cannot be used as it is. The readers raise if there are any.
    remarks
        What the file says beside its table, in titles and in the name of its sheet.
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
    unit_uses: dict[str, list[UnitUse]] = field(default_factory=dict)
    row_notes: dict[Note, Mask] = field(default_factory=dict)
    incidental: frozenset[str] = frozenset()
    carried: frozenset[str] = frozenset()
    given_headers: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()
    decisions: dict[str, Decision] = field(default_factory=dict)
    problems: tuple[Message, ...] = ()
    remarks: tuple[str, ...] = ()
    repeated_by: str | None = None
    filled: dict[str, Any] = field(default_factory=dict)
    joined: tuple["Table", ...] = ()
    sha256: str | None = None
    sheet: str | None = None
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)
    _faults: dict[str | None, TextArray] = field(default_factory=dict)

    @property
    def field_notes(self) -> frozenset[str]:
        return self.carried

    def columns(self) -> Columns:
        """Every column of the file, as it was typed."""
        return dict(self.typed)

    def place(self, row: int) -> str:
        """Where a row is, such as ``pipes.csv, line 7``."""
        return f"{self.source}, {self.line_word} {self.lines[row]}"

    def faults(self, name: str | None = None) -> TextArray:
        """What is wrong with each of a field's cells, or with no name, with each row as a whole."""
        return self._faults.get(name, np.broadcast_to(np.array("", object), len(self)))

    def with_faults(self, name: str, faults: TextArray) -> Self:
        """The table with these faults in a field's cells, and no values where they are."""
        blanked = {name: np.where(faults == "", self[name], np.nan)} if name in self.values else {}
        return replace(self, values=self.values | blanked, _faults=self._faults | {name: faults})

    def held_back(self) -> list[Message]:
        """What can be settled about the incidental fields: each one's notes, and first fault."""
        said = [n.message() for n in self.row_notes if n.field in self.incidental and n.explanation]
        for name in sorted(self.incidental & self._faults.keys()):
            said += [next((fault for fault in self._faults[name] if fault), Message(""))]
        return [message for message in said if message.remedies]

    def with_problem(self, problem: Message) -> Self:
        """The table with one more thing to settle before it can be used."""
        return replace(self, problems=(*self.problems, problem))

    def as_side_table(self) -> Self:
        """The table with its name in front of each note, for a result that has other inputs.

        The notes lose their remedies, which would pass for arguments of the main table's reader.
        """
        placed = [message_of(note).saying(f"{self.source}: {note}") for note in self.notes]
        for note in placed:
            note.remedies = ()
        return replace(self, notes=tuple(placed))

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """Give an error in what is built from the table its name, or the line of one row."""
        try:
            yield
        except RowError as error:
            fault = InputError(error.reason, kind=error.kind, field=error.field)
            raise fault.at(self.place(error.row)) from None
        except InputError as error:
            raise error.at(self.source) from None

    def raise_if_unclear(self) -> None:
        """Stop with all the table's problems at once."""
        if self.problems:
            advice = [note for note in map(message_of, self.notes) if note.remedies]
            raise UnclearTableError(self.source, self.problems, [*advice, *self.held_back()])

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
