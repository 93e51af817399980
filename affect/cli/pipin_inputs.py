"""What ``affect pipin`` and ``affect zones`` share: HSE's input file, and PIPIN's options."""

import io
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import typer

from affect.cli.inputs import PipeInput, choose_source
from affect.cli.rows import InputRows
from affect.errors import InputError
from affect.io.fields import Field
from affect.io.grids import MAX_FILE_BYTES
from affect.io.hse import is_hse_file, read_hse
from affect.io.pipes import read_cover_table
from affect.io.plausibility import refuse_wrong_units
from affect.notes import RowLog
from affect.pipin import PipinModel
from affect.settings import Source

_NOT_IN_HSE_FILES = {"charpy_j", "cover_factor", "protection_factor"}


def option(panel: str, metavar: str | None, help: str, *names: str, **others: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel, **others)


def with_cover_table(model: PipinModel, path: Path | None) -> PipinModel:
    if path is None:
        return model
    return model.replace(Source("user", path.name), cover_table=read_cover_table(path))


def read_pipes_or_hse(source: PipeInput, *, extra: Sequence[Field] = ()) -> InputRows:
    """The pipes, from whatever ``source`` reads or from HSE's file, which has no ``extra``."""
    file: Any = choose_source(source.file, source.example)
    if file == "-" or (file is not None and Path(file).is_fifo()):
        file = _buffered(file)
        source = replace(source, file=file)
    where = {"sheet": source.reading.sheet, "encoding": source.reading.encoding}
    is_hse = file is not None and is_hse_file(file, **where)
    if isinstance(file, io.BytesIO):
        file.seek(0)
    if not is_hse:
        return source.read(extra=extra)
    values = source.options.values()
    if values.keys() - _NOT_IN_HSE_FILES or source.reading.column or source.reading.decimal:
        raise InputError(
            "HSE's input file has fixed fields: of a pipe's options give only --charpy, "
            "--cover-factor or --protection-factor, and neither --column nor --decimal"
        )
    refuse_wrong_units({name: np.array(value) for name, value in values.items()}, RowLog(()))
    return InputRows.of_table(read_hse(file, fixed=values, **where))


def _buffered(name: str) -> io.BytesIO:
    """A stream in memory, since its format is found by reading it."""
    if name == "-":
        buffer, name = io.BytesIO(sys.stdin.buffer.read(MAX_FILE_BYTES + 1)), "standard input"
    else:
        with Path(name).open("rb") as stream:
            buffer = io.BytesIO(stream.read(MAX_FILE_BYTES + 1))
    buffer.name = name
    return buffer
