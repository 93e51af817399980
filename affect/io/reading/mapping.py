"""How to read a file: the options that the readers share, and mappings that save them."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any, Self, TypedDict, TypeVar

from affect.common.batches import Progress
from affect.common.errors import InputError, conflict_error, unknown
from affect.common.units import folded
from affect.io.reading.grids import Number
from affect.settings.reading import read_toml
from affect.settings.writing import toml_value

FORMAT, FORMAT_VERSION = "affect-mapping", 1

_OPTIONS = ("sheet", "decimal", "encoding")
_FIELD_KEYS = ("column", "unit", "values")
_Reader = TypeVar("_Reader", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class ColumnMapping:
    """How to read one kind of file. Every reader takes it, or its file's path, as ``mapping``.

    Fields are named as in ``"diameter"``. Whatever a mapping leaves out is recognised as usual,
    and a reader's own arguments win over it.

    Parameters
    ----------
    columns
        The header of each field's column. ``""`` leaves a field unread.
    units
        The unit of each field's bare numbers, such as ``"in"``. It wins over the header's.
    values
        For each field, what some of its cells stand for, as ``{"grade": {"3592": "X52"}}``.
        Case and surrounding spaces do not count, and ``""`` stands for not known. A number
        that is not given as text is that number, whatever the file's decimal mark.
    missing
        The file's own words and numbers for not known, in any column that is read.
    sheet, decimal, encoding
        As in :func:`read_pipes`.

    Examples
    --------
    >>> import affect, io
    >>> mapping = ColumnMapping(
    ...     columns={"wall": "T"}, units={"wall": "in"}, values={"grade": {"3592": "X52"}}
    ... )
    >>> file = io.StringIO("OD (mm),T,MAOP (barg),Grade\\n610,0.5,70,3592")
    >>> pipe = affect.read_pipes(file, mapping=mapping)[0]
    >>> float(pipe.wall_mm), pipe.grade
    (12.7, 'X52')
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    missing: Sequence[str] = ()
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        missing = self.missing if isinstance(self.missing, list | tuple) else [self.missing]
        values = _table(self.values, "values").items()
        vars(self).update(
            {
                name: _text(value, name)
                for name in _OPTIONS
                if (value := getattr(self, name)) is not None
            },
            columns=_texts(self.columns, "columns"),
            units=_texts(self.units, "units"),
            values={str(name): _texts(pairs, f"{name}.values") for name, pairs in values},
            missing=tuple(_text(word, "missing") for word in missing),
        )
        for name, pairs in self.values.items():
            meant: dict[str, str] = {}
            for typed, meaning in pairs.items():
                if meant.setdefault(cell_key(typed), meaning) != meaning:
                    raise conflict_error(
                        f"{name}.values gives {typed!r} two meanings: keep one", "mapping"
                    )

    def without(self, names: Sequence[str]) -> Self:
        """A copy without the columns, units and values of some fields, such as ``["wall"]``."""
        dropped = set(map(folded, names))
        parts: dict[str, Any] = {
            part: {
                key: item for key, item in getattr(self, part).items() if folded(key) not in dropped
            }
            for part in ("columns", "units", "values")
        }
        return replace(self, **parts)

    @property
    def fields(self) -> list[str]:
        """The names of the fields that it says anything of."""
        return list(dict.fromkeys([*self.columns, *self.units, *self.values]))

    def to_toml(self, comments: Mapping[str, Sequence[str]] | None = None) -> str:
        """The text of a file for :func:`load_mapping`, with ``comments`` under their fields."""
        comments = comments or {}
        lines = [f"format = {toml_value(FORMAT)}", f"format_version = {FORMAT_VERSION}", ""]
        lines += [f"{name} = {toml_value(v)}" for name in _OPTIONS if (v := getattr(self, name))]
        lines += [
            '# This file\'s own words for "not known".',
            f"missing = {toml_value(self.missing)}",
        ]
        for name in dict.fromkeys([*comments, *self.fields]):
            lines += [
                "",
                f"[{name if name.isidentifier() and name.isascii() else toml_value(name)}]",
            ]
            for key, given in (("column", self.columns), ("unit", self.units)):
                lines += [f"{key} = {toml_value(given[name])}"] if name in given else []
            for typed, meaning in self.values.get(name, {}).items():
                text = meaning if type(meaning) is Number else toml_value(meaning)
                lines.append(f"values.{toml_value(typed)} = {text}")
            lines += [f"# {_on_one_line(comment)}" for comment in comments.get(name, ())]
        return "\n".join(lines) + "\n"


MappingLike = ColumnMapping | str | PathLike[str]
"""A mapping, or the path of its file."""

Choices = Mapping[str, str] | Iterable[str]
"""``{"diameter": "PIPE_OD:in"}``, or the same as ``["diameter=PIPE_OD:in"]``."""


class ReadOptions(TypedDict, total=False):
    """The options that a reader passes on to ``survey_table``, which describes them."""

    columns: Choices | None
    mapping: MappingLike | None
    sheet: str | None
    decimal: str | None
    encoding: str | None
    progress: Progress | None


def lists_read_options(reader: _Reader) -> _Reader:
    """Make ``help()`` show the names of a reader's ``**options``."""
    signature = inspect.signature(reader)
    *own, _ = signature.parameters.values()
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in ReadOptions.__annotations__.items()
    ]
    vars(reader)["__signature__"] = signature.replace(parameters=[*own, *shared])
    return reader


def load_mapping(path: str | PathLike[str]) -> ColumnMapping:
    """Read a mapping from a TOML file, such as one that :meth:`Inspection.to_toml` gave.

    Parameters
    ----------
    path
        The file. It has ``missing``, ``sheet``, ``decimal`` and ``encoding``, and then a table
        for each field with its ``column``, ``unit`` and ``values``. All are optional.

    Returns
    -------
    ColumnMapping
        What the readers take as ``mapping``.
    """
    table = read_toml(path, file_format=FORMAT, version=FORMAT_VERSION)
    options = {name: table.pop(name) for name in ("missing", *_OPTIONS) if name in table}
    try:
        for name, entries in table.items():
            if not isinstance(entries, dict):
                raise unknown("setting", name, ("missing", *_OPTIONS), field="mapping")
            for key in entries.keys() - _FIELD_KEYS:
                raise unknown("setting", key, _FIELD_KEYS, field="mapping").at(f"under [{name}]")
        columns, units, values = (
            {name: entries[key] for name, entries in table.items() if key in entries}
            for key in _FIELD_KEYS
        )
        return ColumnMapping(columns=columns, units=units, values=values, **options)
    except InputError as error:
        raise error.at(path) from None


def as_mapping(mapping: MappingLike | None) -> ColumnMapping:
    """The mapping that a reader's argument stands for."""
    if isinstance(mapping, str | PathLike):
        return load_mapping(mapping)
    if not isinstance(mapping, ColumnMapping | None):
        raise InputError(
            f"give mapping as a ColumnMapping or a path, not a {type(mapping).__name__}",
            field="mapping",
        )
    return mapping or ColumnMapping()


def cell_key(text: str) -> str:
    """The key under which two cells count as the same: "Class  3" and "class 3", or 3 and 3.0."""
    key = " ".join(text.casefold().split())
    whole, _, part = key.replace(",", ".").partition(".")
    # Three zeros may be a thousand.
    is_whole = whole.lstrip("-").isdecimal() and not part.strip("0") and len(part) != 3
    return whole if is_whole else key


def _table(given: object, name: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{name} must be a table of names and values", field="mapping")
    return given


def _texts(given: object, name: str) -> dict[str, str]:
    return {str(key): _text(item, f"{name}: {key}") for key, item in _table(given, name).items()}


def _text(value: object, name: str) -> str:
    if not isinstance(value, str | int | float) or isinstance(value, bool):
        raise InputError(
            f"{name} must be text in quotes, and so must a name with a point in it", field="mapping"
        )
    return value if isinstance(value, str) else Number(value)


def _on_one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
