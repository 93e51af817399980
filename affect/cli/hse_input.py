"""HSE's own input file, for the commands that can run PIPIN."""

import io
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from affect.cli.inputs import PipeInput, check_units
from affect.cli.rows import InputRows
from affect.common.errors import InputError
from affect.io.hse import is_hse_file, read_hse
from affect.io.reading.grids import MAX_FILE_BYTES
from affect.pipe.origin import Origin

_NOT_IN_HSE_FILES = {"charpy_j", "cover_factor", "protection_factor"}


def read_pipes_or_hse(source: PipeInput, **keywords: Any) -> InputRows:
    """The pipes, from HSE's file or else from ``source.read(**keywords)``."""
    file: Any = source.path(kinds=("pipes", "hse"))
    if file == "-" or (file is not None and Path(file).is_fifo()):
        file = _buffered(file)
        source = replace(source, file=file)
    where = {"sheet": source.reading.sheet, "encoding": source.reading.encoding}
    is_hse = file is not None and is_hse_file(file, **where)
    if isinstance(file, io.BytesIO):
        file.seek(0)
    if not is_hse:
        return source.read(**keywords)
    values = source.options.values()
    if values.keys() - _NOT_IN_HSE_FILES or source.reading.column or source.reading.decimal:
        raise InputError(
            "HSE's input file has fixed fields: of a pipe's options give only --charpy, "
            "--cover-factor or --protection-factor, and neither --column nor --decimal"
        )
    check_units(values)
    pipes = read_hse(file, fixed=values, **where)
    table = source.as_example(pipes.table)
    vars(pipes).update(table=table, origin=Origin.whole(table, changed=values))
    return InputRows.of_table(pipes)


def _buffered(name: str) -> io.BytesIO:
    """A stream in memory, since its format is found by reading it."""
    if name == "-":
        buffer, name = io.BytesIO(sys.stdin.buffer.read(MAX_FILE_BYTES + 1)), "standard input"
    else:
        with Path(name).open("rb") as stream:
            buffer = io.BytesIO(stream.read(MAX_FILE_BYTES + 1))
    buffer.name = name
    return buffer
