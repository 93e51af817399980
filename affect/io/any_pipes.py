"""Pipes from a file that may be a register or HSE's own input."""

import io
import sys
from collections.abc import Mapping
from typing import Any

from affect.common.errors import conflict_error, file_error
from affect.io.hse import is_hse_file, read_hse
from affect.io.pipe_values import Typed, parse_fill
from affect.io.pipes import PipeTable, read_pipes
from affect.io.reading.grids import MAX_FILE_BYTES
from affect.io.reading.sources import Source, source_name, source_path

_NOT_IN_HSE_FILES = {"charpy_j", "cover_factor", "protection_factor"}


def read_any_pipes(
    source: Source,
    *,
    fill: Typed | None = None,
    fixed: Mapping[str, float] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> PipeTable:
    """Read pipes from a register or from MCPIPIN's input file, whichever the content shows.

    MCPIPIN's file has fixed fields, so there ``fill`` can only give the Charpy energy and the
    factors for cover and protection, and ``columns``, ``mapping`` and ``decimal`` are refused.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    fill, fixed, sheet, encoding, **options
        As for :func:`read_pipes`.

    Returns
    -------
    PipeTable
        A one-dimensional batch of pipes.

    Examples
    --------
    >>> import affect
    >>> [read_any_pipes(affect.example_path(name)).size for name in ("hse-21", "hse-584")]
    [21, 584]
    """
    path = source_path(source)
    if path is None or path.is_fifo():
        source = _buffered(source)
    is_hse = is_hse_file(source, sheet=sheet, encoding=encoding)
    if isinstance(source, io.IOBase):
        source.seek(0)
    if not is_hse:
        return read_pipes(source, fill=fill, fixed=fixed, sheet=sheet, encoding=encoding, **options)
    values = parse_fill(fill)
    chosen = [name for name in ("columns", "mapping", "decimal") if options.get(name)]
    if refused := [*sorted(values.keys() - _NOT_IN_HSE_FILES), *chosen]:
        raise conflict_error(
            "HSE's input file has fixed fields: add only a Charpy energy, a cover factor or a "
            "protection factor, and give no columns, mapping or decimal mark",
            refused[0],
        )
    pipes = read_hse(source, fixed=values, sheet=sheet, encoding=encoding)
    return PipeTable(pipes.table, values | dict(fixed)) if fixed else pipes


def _buffered(source: Any) -> Source:
    """A stream in memory, since it is read twice: for its format, and then for its pipes."""
    stream: Any
    if path := source_path(source):
        with path.open("rb") as stream:
            content = stream.read(MAX_FILE_BYTES + 1)
    elif (stream := sys.stdin if source == "-" else source) is None or stream.closed:
        raise file_error(f"{source_name(source)} is closed: name a file")
    else:
        content = (stream.buffer if source == "-" else stream).read(MAX_FILE_BYTES + 1)
    buffer = io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
    buffer.name = source_name(source)
    return buffer
