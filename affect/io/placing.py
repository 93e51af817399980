"""Saying where in a file the errors and notes of whatever is built from it belong."""

from collections.abc import Iterator
from contextlib import contextmanager

from affect.common.errors import InputError, Message, RowError, message_of
from affect.common.table import Table


@contextmanager
def placing_errors(table: Table) -> Iterator[None]:
    """Give an error the table's name, or the line if it is about one row."""
    try:
        yield
    except RowError as error:
        fault = InputError(error.reason, kind=error.kind, field=error.field)
        raise fault.at(table.place(error.row)) from None
    except InputError as error:
        raise error.at(table.source) from None


def placed_notes(table: Table) -> tuple[Message, ...]:
    """The table's notes with its name in front, for when it is not the only file."""
    return tuple(message_of(note).saying(f"{table.source}: {note}") for note in table.notes)
