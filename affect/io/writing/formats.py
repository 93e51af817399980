"""Choosing a format, and writing a table in it."""

import codecs
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, TextIO, cast

from affect.common.account import Account, Result, TableAccount, account_of
from affect.common.batches import Progress
from affect.common.errors import InputError, message_of, unknown
from affect.common.record import without_folders
from affect.common.rows import Rows, TableLike, as_rows
from affect.io import require_polars
from affect.io.writing.atomic import AnyPath, as_path, atomic_write, write_text
from affect.io.writing.terminal import write_aligned
from affect.io.writing.text import csv_blocks, write_csv, write_json

FORMATS = {
    ".csv": "csv",
    ".json": "json",
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".tex": "tex",
    ".txt": "table",
}

_TEXT_WRITERS = {"csv": write_csv, "json": write_json, "table": write_aligned}


def format_of(path: AnyPath, formats: Mapping[str, str] = FORMATS) -> str:
    """The format that a file's extension stands for."""
    suffix = as_path(path).suffix.casefold()
    if suffix not in formats:
        *others, last = formats
        raise InputError(
            f"cannot tell what to write from the name {path}: "
            f"end it in {', '.join(others)} or {last}",
            kind="unknown",
            field="path",
        )
    return formats[suffix]


def write_table(
    table: TableLike | Account[Any] | Sequence[Result],
    path: AnyPath,
    *,
    format: str | None = None,
    notes: Iterable[str] = (),
    progress: Progress | None = None,
) -> None:
    """Write a table to a file, which appears whole or not at all.

    A result never replaces the file that its pipes were read from.

    Parameters
    ----------
    table
        Any result, a dict of columns, or a DataFrame (without its index). A result's pipes are
        given in this package's units. For the command's table, with the input as it was typed,
        give its :func:`result_table` or :func:`account_of`, or a list of results.
    path
        The file to write.
    format
        ``"csv"``, ``"json"``, ``"xlsx"``, ``"parquet"``, ``"table"`` (rounded text) or ``"tex"`` (a
        result's short table, for booktabs). By default it comes from the extension: .csv, .json,
        .xlsx, .parquet, .txt or .tex. The first four keep every digit.
    notes
        Sentences for a workbook's second sheet or a Parquet file's metadata, which also get a
        result's own notes and its record. The other formats have no room for them.
    progress
        Called with the work done so far and the total.

    Raises
    ------
    InputError
        If the format is unknown, the path cannot be written, or a worksheet would be too small.
    """
    format = format or format_of(path)
    if format not in FORMATS.values():
        raise unknown("format", format, FORMATS.values())
    rows, account = _rows_and_account(table, short=format in ("tex", "table"))
    notes = [notes] if isinstance(notes, str) else notes
    with atomic_write(path, inputs=[*account.files(), *_files_behind(table)]) as file:
        if format in ("xlsx", "parquet"):
            write_with_record(rows, account, file, format, notes=notes, progress=progress)
        elif format == "csv":
            file.writelines(csv_blocks(rows, progress))
        elif format == "tex":
            from affect.io.writing.latex import latex_table

            is_whole = not isinstance(table, Rows) or _same_shape(table, account.table())
            short = account.short_table() if is_whole else rows
            file.write(latex_table(short, account.caption() if is_whole else "").encode())
        elif format == "table" and isinstance(table, Account) and account.text():
            file.write(f"{account.text()}\n".encode("utf-8", "replace"))
        else:
            stream = cast(TextIO, codecs.getwriter("utf-8")(file, "replace"))
            if format == "table" and isinstance(table, Account) and account.caption():
                stream.write(f"{account.caption()}\n\n")
            stream_table(rows, stream, format, progress)


def write_record(results: Any, path: AnyPath) -> None:
    """Write what it takes to get a result's numbers again, as JSON.

    That is the versions, each input file's name and SHA-256 and how it was read, every parameter,
    and the method, tolerance and seed. It names no folder and no user.

    Parameters
    ----------
    results
        The result of any calculation, or several for the same pipes under different models.
    path
        The ``.json`` file to write.
    """
    account = account_of(results)
    format_of(path, {".json": "json"})
    text = json.dumps(account.record(), indent=1, ensure_ascii=False)
    write_text(path, f"{text}\n", inputs=account.files())


def write_with_record(
    rows: Rows,
    account: Account[Any],
    file: BinaryIO,
    format: str,
    *,
    notes: Iterable[str] = (),
    progress: Progress | None = None,
) -> None:
    """Write a workbook or a Parquet file, which have room for the notes and the record."""
    files, own = account.files(), map(message_of, notes)
    said = [note.saying(without_folders(note, files)) for note in [*own, *account.notes()]]
    if format == "xlsx":
        from affect.io.writing.workbook import write_workbook

        answer = without_folders(" ".join([account.headline(), *account.shortfalls()]), files)
        write_workbook(rows, file, said, account.record(), progress, answer=answer.strip())
    else:
        require_polars()
        from affect.io.writing.parquet import write_parquet

        write_parquet(rows, file, said, account.record(), progress)


def _rows_and_account(table: Any, *, short: bool) -> tuple[Rows, Account[Any]]:
    are_results = isinstance(table, list) and table and isinstance(table[0], Result)
    if are_results or isinstance(table, Account):
        account = account_of(table)
        return account.short_table() if short else account.table(), account
    rows = as_rows(table)
    if isinstance(table, Result):
        return rows, account_of(table)
    return rows, rows.account or TableAccount([rows])


def _same_shape(first: Rows, second: Rows) -> bool:
    return (first.names, first.size) == (second.names, second.size)


def _files_behind(table: object) -> list[Path]:
    """The file that some pipes, or the pipes of a result, were read from."""
    if isinstance(table, Rows):
        return list(table.files)
    origin = getattr(getattr(table, "pipe", table), "origin", None)
    # A thesis figure has an origin too, but that is only a phrase.
    path = getattr(getattr(origin, "table", None), "path", None)
    return [path] if path else []


def stream_table(
    table: TableLike, stream: TextIO, format: str, progress: Progress | None = None
) -> None:
    """Write ``"csv"``, ``"json"`` or ``"table"`` to a text stream."""
    _TEXT_WRITERS[format](as_rows(table), stream, progress)
