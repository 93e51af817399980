"""JSON: a list of row objects, one object on each line, or GeoJSON's features."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any

from affect.common.errors import ambiguous_error, file_error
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

# A GeoJSON text sequence (RFC 8142) starts each record with \x1e, which counts as a space here.
_SPACE = re.compile(r"[\s\ufeff]*")
_BETWEEN_ROWS = re.compile(r"[\s,]*")
_MAX_VALUE_CHARACTERS = 30_000_000
_LONGEST_NUMBER = 1_000
_ARCGIS_KEYS = frozenset(("attributes", "geometry", "centroid"))
_SHAPE = 'give a list of rows, as in [{"name": value, ...}, ...]'


def is_json(file: IO[bytes], encoding: str) -> bool:
    """Whether the text starts as JSON does, after any amount of blank space."""
    with as_text(file, encoding) as text:
        scanner = _Scanner(text)
        return scanner.peek() == "{" or (scanner.take("[") and scanner.peek() in ("{", "[", "]"))


def json_grid(file: IO[bytes], encoding: str, notes: tuple[str, ...]) -> Grid:
    """The rows, under a header of every key that any of them has."""
    # Counting braces takes a moment, where parsing the rows would take minutes.
    with as_text(file, encoding) as text:
        braces = sum(block.count("{") for block in iter(partial(text.read, 1 << 20), ""))
    if braces > MAX_ROWS * _braces_in_a_row(file, encoding):
        raise too_large(f"{MAX_ROWS:,} rows")
    keys: dict[str, Any] = {}
    count = 0
    for row in _objects(file, encoding):
        keys |= row
        count += 1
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
        raise ambiguous_error(f"a row has the key {key!r} twice: keep one")
    return row


def _braces_in_a_row(file: IO[bytes], encoding: str) -> int:
    """A GeoJSON feature is three objects: itself, its properties and its geometry."""
    with as_text(file, encoding) as text, suppress(_NotJsonError):
        if _is_feature(next(_records(_Scanner(text)), None)):
            return 3
    return 1


def _is_feature(record: Any) -> bool:
    return isinstance(record, dict) and (
        (record.get("type") == "Feature" and ("properties" in record or "geometry" in record))
        or (isinstance(record.get("attributes"), dict) and record.keys() <= _ARCGIS_KEYS)
    )


def _objects(file: IO[bytes], encoding: str) -> Iterator[dict[str, Any]]:
    """One row at a time, since a million of them as dicts would take gigabytes."""
    with as_text(file, encoding) as text:
        number = 1
        try:
            for record in _records(_Scanner(text)):
                row = _properties(record) if _is_feature(record) else record
                if not isinstance(row, dict):
                    raise file_error(f"row {number} is not a JSON object: {_SHAPE}")
                yield row
                number += 1
        except _NotJsonError as error:
            raise file_error(f"row {number} is not valid JSON ({error}): {_SHAPE}") from None


def _properties(feature: dict[str, Any]) -> Any:
    """A feature's properties, which ArcGIS calls attributes, and its id if they have none."""
    row = feature.get("properties") or feature.get("attributes") or {}
    if isinstance(row, dict) and "id" in feature and "id" not in map(str.casefold, row):
        return row | {"id": feature["id"]}
    return row


def _records(scanner: "_Scanner") -> Iterator[Any]:
    if scanner.take("["):
        yield from _items(scanner)
        if scanner.peek():
            raise file_error(f"there is more after the end of the list: {_SHAPE}")
        return
    # Only the first object is taken apart key by key, in case it holds all the rows.
    if scanner.take("{"):
        yield from _object_or_features(scanner)
    while scanner.peek(_BETWEEN_ROWS):
        record = scanner.value()
        is_collection = isinstance(record, dict) and record.get("type") == "FeatureCollection"
        features = record.get("features") if is_collection else None
        yield from features if isinstance(features, list) else [record]


def _items(scanner: "_Scanner") -> Iterator[Any]:
    while scanner.peek(_BETWEEN_ROWS) != "]":
        yield scanner.value()
    scanner.take("]")


def _object_or_features(scanner: "_Scanner") -> Iterator[Any]:
    pairs, has_features = [], False
    while scanner.peek(_BETWEEN_ROWS) != "}":
        key = scanner.value()
        if type(key) is not str or not scanner.take(":"):
            raise _NotJsonError("Expecting a name in quotes, and then ':'")
        if key == "features" and scanner.take("["):
            if scanner.peek() in ("{", "]"):
                has_features = True
                yield from _items(scanner)
            else:
                pairs.append((key, list(_items(scanner))))
        else:
            scanner.peek()
            pairs.append((key, scanner.value()))
        if len(pairs) > MAX_COLUMNS:
            raise too_large(f"{MAX_COLUMNS:,} columns")
    scanner.take("}")
    if not has_features:
        yield _without_repeats(pairs)


class _NotJsonError(Exception):
    """A fault in the syntax, before it is known which row it is in."""


class _Scanner:
    """JSON values, one at a time, from text that is never held whole."""

    def __init__(self, file: IO[str]) -> None:
        self._file, self._text, self._at = file, "", 0
        self._decode = json.JSONDecoder(
            parse_float=Number,
            parse_int=Number,
            parse_constant=str,
            object_pairs_hook=_without_repeats,
        ).raw_decode

    def peek(self, skipped: re.Pattern[str] = _SPACE) -> str:
        """The next character after any that are ``skipped``, or ``""`` at the end."""
        while True:
            gap = skipped.match(self._text, self._at)
            self._at = gap.end() if gap else self._at
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, character: str) -> bool:
        """Step over a character, if it is next."""
        if found := self.peek() == character:
            self._at += 1
        return found

    def value(self) -> Any:
        """The value that starts here."""
        if len(self._text) - self._at < _LONGEST_NUMBER:
            self._read_more()
        while True:
            try:
                value, self._at = self._decode(self._text, self._at)
            except RecursionError:
                raise _NotJsonError("nested too deeply") from None
            except json.JSONDecodeError as error:
                # The value may only be cut short by the end of what has been read.
                is_cut = self._text[error.pos : error.pos + 1] == '"' or (
                    len(self._text) - error.pos < _LONGEST_NUMBER
                )
                if is_cut and len(self._text) - self._at > _MAX_VALUE_CHARACTERS:
                    raise too_large(f"{_MAX_VALUE_CHARACTERS:,} characters a row") from None
                if not is_cut or not self._read_more():
                    raise _NotJsonError(error.msg) from None
            else:
                return value

    def _read_more(self) -> bool:
        rest = self._text[self._at :]
        if more := self._file.read(max(MAX_LINE_CHARACTERS, len(rest))):
            self._text, self._at = rest + more, 0
        return bool(more)
