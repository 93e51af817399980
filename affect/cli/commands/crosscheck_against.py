"""Reading ``--against``: someone's Monte Carlo results, and the pipe of each row."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from affect.cli.inputs import PipeInput
from affect.cli.rows import InputRows
from affect.common.errors import InputError
from affect.common.table import Table
from affect.common.units import folded
from affect.io.monte_carlo import RESULT_FIELDS
from affect.io.pipes import ID_FIELD
from affect.io.reading.table import read_table
from affect.io.writing.typed import typed_rows

_RESULT_NAMES = {folded(name) for field in RESULT_FIELDS for name in (field.key, field.name)}


def read_against(path: str, source: PipeInput) -> InputRows:
    """The table's rows. Their pipes are its own or, beside a FILE, are looked up there."""
    if source.file is None and source.example is None:
        return replace(source, file=path).read(extra=RESULT_FIELDS)

    choices = source.reading.column or []
    own = [choice for choice in choices if folded(choice.partition("=")[0]) in _RESULT_NAMES]
    reading = replace(source.reading, column=[choice for choice in choices if choice not in own])
    pipes = replace(source, reading=reading).read()
    if pipes.table is None:
        raise InputError("one pipe has no ids to match rows by: give a FILE of pipes, or none")
    results = read_table(
        path,
        [ID_FIELD, *RESULT_FIELDS],
        columns=own,
        decimal=reading.decimal,
        encoding=reading.encoding,
    )
    rows = _matching_rows(pipes.table, results)
    faults = np.where(pipes.pipe.refused, pipes.pipe.log.text, "")
    for row in np.flatnonzero(pipes.pipe.refused).tolist():
        faults[row] = f"in {pipes.table.place(row)}, {faults[row]}"
    reasons = faults[rows]
    reasons[rows < 0] = f"{pipes.table.source} has no pipe with this id"
    pipe = pipes.pipe[rows].replace(refusals=np.where(reasons == "", results.refusals, reasons))

    notes = [*pipes.table.notes, *results.notes]
    if absent := np.setdiff1d(np.arange(pipes.pipe.size), rows).size:
        notes.append(f"{results.source} has no result for {absent:,} of the pipes.")
    return InputRows(pipe, typed_rows(results), replace(results, notes=tuple(notes)))


def _matching_rows(pipes: Table, results: Table) -> NDArray[np.intp]:
    """Each result's row among the pipes, or -1."""
    if "id" not in pipes or "id" not in results:
        raise InputError(
            f"{(results if 'id' in pipes else pipes).source} has no id column to match rows by. "
            f"Add one, or leave FILE out if {results.source} has the pipes' columns too"
        )
    row_of: dict[str, int] = {}
    for row, name in enumerate(pipes["id"].tolist()):
        if name and row_of.setdefault(name, row) != row:
            raise InputError(f"{pipes.place(row)}: the id {name!r} is used twice: change one")
    return np.array([row_of.get(name, -1) for name in results["id"].tolist()], np.intp)
