"""JSON: a list of row objects, or one object on each line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from affect.common.errors import InputError
from affect.io.reading.delimited import as_text
from affect.io.reading.grids import (
    MAX_COLUMNS,
    MAX_LINE_CHARACTERS,
    MAX_ROWS,
    Grid,
    Number,
    Rows,
    too_large,
)

_BETWEEN_ROWS = re.compile(r"[\s,]*")
_SHAPE = 'give a list of rows, as in [{"name": value, ...}, ...]'


def json_grid(file: IO[bytes], encoding: str, notes: tuple[str, ...]) -> Grid:
    """The rows, under a header of every key that any of them has."""
    # Counting braces takes a moment, where parsing the rows would take minutes.
    with as_text(file, encoding) as text:
        count = sum(block.count("{") for block in iter(partial(text.read, 1 << 20), ""))
    if count > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} rows")
    keys: dict[str, Any] = {}
    for row in _objects(file, encoding):
        keys |= row
        if len(keys) > MAX_COLUMNS:
            raise too_large(f"{MAX_COLUMNS:,} columns")
    rows = partial(_rows, file, encoding, list(keys))
    return Grid(rows=rows, line_count=lambda: count, line_word="row", notes=notes)


def _rows(file: IO[bytes], encoding: str, keys: list[str]) -> Rows:
    yield 0, list(map(_cell, keys))
    for number, row in enumerate(_objects(file, encoding), start=1):
        yield number, [v if type(v) is Number else _cell(v) for v in map(row.get, keys)]


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        value = "" if value is None else json.dumps(value, ensure_ascii=False)
    # JSON can spell half of a surrogate pair, which no output could hold.
    return value if value.isascii() else value.encode(errors="replace").decode()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    row = dict(pairs)
    if len(row) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"a row has the key {key!r} twice: keep one", kind="ambiguous")
    return row


def _objects(file: IO[bytes], encoding: str) -> Iterator[dict[str, Any]]:
    """One row at a time, since a million of them as dicts would take gigabytes."""
    decoder = json.JSONDecoder(
        parse_float=Number, parse_int=Number, parse_constant=str, object_pairs_hook=_without_repeats
    )
    with as_text(file, encoding) as file_text:
        text = file_text.read(2 * MAX_LINE_CHARACTERS).lstrip()
        in_list = text.startswith("[")
        position, number = int(in_list), 1
        while True:
            if len(text) - position < MAX_LINE_CHARACTERS and (
                more := file_text.read(MAX_LINE_CHARACTERS)
            ):
                text, position = text[position:] + more, 0
            gap = _BETWEEN_ROWS.match(text, position)
            position = gap.end() if gap else position
            if text[position : position + 1] == ("]" if in_list else ""):
                break
            try:
                row, position = decoder.raw_decode(text, position)
            except (json.JSONDecodeError, RecursionError) as error:
                detail = getattr(error, "msg", "nested too deeply")
                raise InputError(
                    f"row {number} is not valid JSON ({detail}): {_SHAPE}", kind="file"
                ) from None
            if not isinstance(row, dict):
                raise InputError(f"row {number} is not a JSON object: {_SHAPE}", kind="file")
            yield row
            number += 1
        if text[position + 1 :].strip():
            raise InputError(f"there is more after the end of the list: {_SHAPE}", kind="file")
