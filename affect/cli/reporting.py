"""What a command shows and says of its pipes once they have been computed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

import numpy as np

from affect.cli.console import say, say_first, say_notes
from affect.cli.remedies import with_options
from affect.cli.running import DONE, NOT_DONE, PARTLY_DONE
from affect.common.notes import RowLog
from affect.common.notes_by_model import reasons_for, summaries
from affect.common.rows import Rows, join_rows
from affect.common.tabular import Columns
from affect.io.tables import beside_input
from affect.pipe import Pipe

Logs = RowLog | Mapping[str, RowLog]
"""One log, or one for each model by its name. Each has a row for each pipe."""


def brief(pipe: Pipe, results: Columns | Sequence[Columns], names: Sequence[str]) -> Rows:
    """For the rounded table: what names each row, and then some of the result columns.

    A table of one row keeps all its columns.
    """
    joined = beside_input(pipe, results)
    if joined.size == 1:
        return joined
    if pipe.origin is None or "id" in pipe.origin.table:
        id_header = pipe.origin.table.headers["id"] if pipe.origin else ""
        return joined.select([id_header, *names])
    heading, lines = pipe.row_names()
    listed = [results] if isinstance(results, dict) else results
    return join_rows({heading: lines}, listed).select([heading, *names])


def all_notes(pipe: Pipe, logs: Logs) -> list[str]:
    """The reader's notes and then the calculation's, each once."""
    return [*(pipe.origin.table.notes if pipe.origin else ()), *summaries(_by_name(logs))]


def report(
    pipe: Pipe, logs: Logs, *, notes: Iterable[str] = (), place: Callable[[int], str] | None = None
) -> int:
    """Say the notes and the refused rows on standard error, and return the exit status."""
    say_notes([*all_notes(pipe, logs), *notes])
    named, place = _by_name(logs), place or pipe.place
    refused = [log.refused for log in named.values()]
    rows = np.flatnonzero(reduce(np.logical_or, refused))
    messages = (
        "\n".join(f"Refused: {place(row)}: {with_options(why)}" for why in reasons_for(row, named))
        for row in map(int, rows)
    )
    say_first(messages, rows.size, "The notes column has each reason.")
    if rows.size and pipe.size > 1:
        say(f"Refused {rows.size:,} of {pipe.size:,} rows.")
    unconverged = sum(np.count_nonzero(log.status == "unconverged") for log in named.values())
    if unconverged:
        say(f"Unconverged: {unconverged:,} of {pipe.size * len(named):,} results.")
    if all(mask.all() for mask in refused):
        return NOT_DONE
    return PARTLY_DONE if unconverged or rows.size else DONE


def _by_name(logs: Logs) -> Mapping[str, RowLog]:
    return {"": logs} if isinstance(logs, RowLog) else logs
