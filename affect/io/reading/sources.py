"""From a path or a stream to grids of cells, whatever the format."""

import hashlib
import io
import os
import re
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from affect.common.errors import InputError, Remedy, conflict_error, file_error, size_error
from affect.io import require_polars
from affect.io.reading.delimited import delimited_grids
from affect.io.reading.encodings import find_encoding
from affect.io.reading.grids import MAX_FILE_BYTES, Grid, too_large
from affect.io.reading.json_rows import is_json, json_grid

Source = str | os.PathLike[str] | IO[bytes] | IO[str]
"""A path, ``"-"`` for standard input, or an open file."""

_ZIP_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_PARQUET_MARK = b"PAR1"
_OTHER_MARKS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed",
}
_MARKUP = re.compile(r"<(!doctype|!--|\?xml|html|head|body|table)|{\\rtf", re.IGNORECASE)


def source_path(source: Source) -> Path | None:
    """The file that a source names, if it is not a stream."""
    if isinstance(source, str | os.PathLike):
        return None if source == "-" else Path(source).expanduser()
    if not hasattr(source, "read"):
        hint = ": use io.StringIO(frame.to_csv(index=False))" * hasattr(source, "to_csv")
        raise InputError(
            f"give a path or an open file to read, not a {type(source).__name__}{hint}",
            field="source",
        )
    return None


def source_name(source: Source) -> str:
    """What messages call a source."""
    if path := source_path(source):
        return str(path)
    return "standard input" if source == "-" else str(getattr(source, "name", "the input"))


def sheet_names(source: Source) -> list[str]:
    """The sheets that can be chosen, without reading their cells. Only a workbook has any."""
    with open_grids(source, sheet=None, encoding=None) as grids:
        return [grid.sheet for grid in grids if grid.sheet is not None]


@contextmanager
def open_grids(source: Source, *, sheet: str | None, encoding: str | None) -> Iterator[list[Grid]]:
    """Each place where the table may be: a workbook's sheets, or text split at each delimiter.

    The content decides the format, since extensions are often wrong and streams have none.
    """
    if not isinstance(sheet, str | None):
        raise InputError(f"give the sheet's name as text, not {sheet!r}", field="sheet")
    if isinstance(source, io.TextIOBase):
        encoding = "utf-8"
    try:
        with _seekable(source) as file:
            grids, sha256 = _grids(file, sheet, encoding), _sha256(file)
            yield [replace(grid, sha256=sha256) for grid in grids]
    except FileNotFoundError:
        raise file_error("there is no such file: check its name and folder") from None
    except IsADirectoryError:
        raise file_error("this is a folder: name a file in it") from None
    except OSError as error:
        raise file_error(f"it cannot be read ({error.strerror or error})") from None
    except MemoryError:
        raise size_error("there is not enough memory for it: split it") from None
    except UnicodeError:
        raise file_error(
            "its text cannot be decoded: save it as UTF-8, or give its encoding",
            "encoding",
            Remedy("encoding"),
        ) from None


def _grids(file: IO[bytes], sheet: str | None, encoding: str | None) -> list[Grid]:
    size = file.seek(0, os.SEEK_END)
    if size > MAX_FILE_BYTES:
        raise too_large(f"{MAX_FILE_BYTES >> 20:,} MiB")
    file.seek(0)
    start = file.read(4096)
    if start.startswith((_ZIP_MARK, _XLS_MARK)):
        from affect.io.reading.workbooks import workbook_grids

        return workbook_grids(file, sheet, zipped=start.startswith(_ZIP_MARK))
    for mark, kind in _OTHER_MARKS.items():
        if start.startswith(mark):
            raise file_error(f"this is {kind}: give the table as CSV, xlsx or JSON")
    if sheet is not None:
        raise conflict_error("this is not a workbook, so it has no sheets: name none", "sheet")
    if start.startswith(_PARQUET_MARK) and b"\0" in start:
        require_polars()
        from affect.io.reading.parquet import parquet_grid

        return [parquet_grid(file)]

    encoding, notes = find_encoding(file, encoding)
    text = start.decode(encoding, "ignore").lstrip("\ufeff \t\r\n")
    if _MARKUP.match(text):
        raise file_error(
            "this is a web page or a document, not a table: save the table as CSV or xlsx"
        )
    if "\0" in text.rstrip("\0"):
        raise file_error("this is not text or a workbook: give the table as CSV, xlsx or JSON")
    if _is_toml(text if size == len(start) else text.rpartition("\n")[0]):
        raise file_error(
            "this is a TOML file, such as a model or a mapping: give a table as CSV, xlsx or JSON"
        )
    if is_json(file, encoding):
        return [json_grid(file, encoding, notes)]
    return delimited_grids(file, encoding, notes)


def _is_toml(text: str) -> bool:
    try:
        return "=" in text and bool(tomllib.loads(text))
    except (ValueError, RecursionError):
        return False


def _sha256(file: IO[bytes]) -> str:
    position, digest = file.tell(), hashlib.sha256()
    file.seek(0)
    while block := file.read(1 << 20):
        digest.update(block)
    file.seek(position)
    return digest.hexdigest()


@contextmanager
def _seekable(source: Source) -> Iterator[IO[bytes]]:
    path = source_path(source)
    if path is None:
        stream = getattr(sys.stdin, "buffer", sys.stdin) if source == "-" else source
        if stream is None:
            raise file_error("it is closed: name a file")
        with _copied(stream) as copy:
            yield copy
        return
    with path.open("rb") as file:
        if path.is_file():
            yield file
        else:
            with _copied(file) as copy:
                yield copy


@contextmanager
def _copied(stream: Any) -> Iterator[IO[bytes]]:
    """A stream can be read only once, and finding its encoding and header takes several passes."""
    with tempfile.SpooledTemporaryFile(16 << 20) as copy:
        while copy.tell() <= MAX_FILE_BYTES and (block := stream.read(1 << 20)):
            copy.write(block.encode(errors="replace") if isinstance(block, str) else block)
        yield copy
