"""Choosing a format, and writing a table in it."""

import codecs
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TextIO, cast

from affect.common.batches import Progress
from affect.common.errors import InputError, unknown
from affect.common.rows import Rows, TableLike, as_rows
from affect.io.writing.atomic import AnyPath, as_path, atomic_write
from affect.io.writing.terminal import write_aligned
from affect.io.writing.text import csv_blocks, write_csv, write_json

FORMATS = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet", ".txt": "table"}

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
    table: TableLike,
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
        Any result, a dict of columns, or a DataFrame (without its index).
    path
        The file to write.
    format
        ``"csv"``, ``"json"``, ``"xlsx"``, ``"parquet"`` or ``"table"`` (rounded text). By default
        it comes from the extension: .csv, .json, .xlsx, .parquet or .txt. All but ``"table"``
        keep every digit.
    notes
        Sentences for a workbook's second sheet or a Parquet file's metadata. The other formats
        have no room for them.
    progress
        Called with the work done so far and the total.

    Raises
    ------
    InputError
        If the format is unknown, the path cannot be written, or a worksheet would be too small.
    """
    rows, format = as_rows(table), format or format_of(path)
    if format not in FORMATS.values():
        raise unknown("format", format, FORMATS.values())
    notes = [notes] if isinstance(notes, str) else notes
    with atomic_write(path, inputs=_files_behind(table)) as file:
        if format == "xlsx":
            from affect.io.writing.workbook import write_workbook

            write_workbook(rows, file, notes, progress)
        elif format == "parquet":
            from affect.io.writing.parquet import write_parquet

            write_parquet(rows, file, notes, progress)
        elif format == "csv":
            file.writelines(csv_blocks(rows, progress))
        else:
            stream = cast(TextIO, codecs.getwriter("utf-8")(file, "replace"))
            stream_table(rows, stream, format, progress)


def _files_behind(table: TableLike) -> list[Path]:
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
