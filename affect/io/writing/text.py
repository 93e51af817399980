"""CSV and JSON, at full precision."""

import json
import math
from collections.abc import Iterator
from typing import Any, TextIO

from numpy.typing import NDArray

from affect.common.batches import Progress
from affect.common.cells import Cell, cells, csv_lines, csv_text, numerals_as_numbers
from affect.common.rows import Rows
from affect.io import polars_runs

# With fewer cells, importing Polars takes longer than it saves.
_CELLS_FOR_POLARS = 300_000


def csv_blocks(rows: Rows, progress: Progress | None = None) -> Iterator[bytes]:
    """A CSV file in UTF-8, some whole lines at a time.

    Missing values are blank, and text that a spreadsheet would run starts with an apostrophe.
    """
    yield (",".join(map(csv_text, rows.names)) + "\n").encode("utf-8", "replace")
    if rows.size * len(rows.names) >= _CELLS_FOR_POLARS and polars_runs():
        from affect.io.writing.large_csv import large_csv_blocks

        yield from large_csv_blocks(rows, progress)
    else:
        yield from map(csv_lines, rows.chunks(progress))


def write_csv(rows: Rows, stream: TextIO, progress: Progress | None = None) -> None:
    """Write a table as CSV to a text stream."""
    for block in csv_blocks(rows, progress):
        stream.write(block.decode())


def write_json(rows: Rows, stream: TextIO, progress: Progress | None = None) -> None:
    """Write a table as a JSON list, with one object for each row, each on its own line."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    stream.write("[")
    separator = "\n"
    for chunk in rows.chunks(progress):
        columns = (_json_cells(column, name in rows.numeric) for name, column in chunk.items())
        records = zip(*columns, strict=True)
        lines = (encode(dict(zip(rows.names, record, strict=True))) for record in records)
        stream.write(separator + ",\n".join(lines))
        separator = ",\n"
    stream.write("\n]\n")


def _json_cells(column: NDArray[Any], numeric: bool) -> list[Cell]:
    """A column's values for JSON. Infinity becomes text that JavaScript and Python both parse."""
    spelled: dict[Cell, Cell] = {math.inf: "Infinity", -math.inf: "-Infinity"}
    values = numerals_as_numbers(cells(column)) if numeric else cells(column)
    return [spelled.get(value, value) for value in values]
