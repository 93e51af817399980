"""Which column holds which field, and in what unit."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from affect.common.errors import InputError, Message, Remedy, unknown
from affect.common.numerals import read_number
from affect.common.units import Quantity, Unit, folded, words
from affect.io.reading.fields import Field

Choices = Mapping[str, str] | Iterable[str]
"""``{"diameter": "PIPE_OD:in"}``, or the same as ``["diameter=PIPE_OD:in"]``."""

_BRACKETS = re.compile(r"[(\[{](.*)[)\]}]")
_LONGEST_HEADER = 120


@dataclass(frozen=True)
class Column:
    """A field's place in a table.

    It is ``chosen`` if the user named it, and ``fixed`` if they named its unit too. ``unit_index``
    is the place of a column that gives each row's unit.
    """

    field: Field
    index: int
    unit: Unit | None = None
    qualifier: str = ""
    unknown_unit: str = ""
    rank: int = 0
    chosen: bool = False
    fixed: bool = False
    unit_index: int | None = None


class Matcher:
    """Finds fields in a row of headers: those that the user chose first, then by their names."""

    def __init__(self, fields: Sequence[Field], choices: Choices | None) -> None:
        self._choices = _by_field(choices or {}, fields)
        wanted = [field for field in fields if self._choices.get(field.name) != ""]
        # Those that nobody asked for have no say in where the table is or how it is read.
        self.unasked = [f for f in wanted if f.incidental and f.name not in self._choices]
        self.fields = [field for field in wanted if field not in self.unasked]
        for field in fields:
            if field.required and field not in wanted:
                raise InputError(
                    f"{field.key} is needed: say which column holds it",
                    kind="missing",
                    field=field.name,
                    remedies=[column_remedy(field, "HEADER")],
                )

    def score(self, row: Sequence[str]) -> tuple[bool, int]:
        """Whether a row has every field that is needed, and how many it has in all."""
        found = self._candidates(row)
        complete = all(found[field.name] for field in self.fields if self._is_needed(field))
        count = len({column.index for columns in found.values() for column in columns})
        return complete and count > 0, count

    def columns(self, headers: Sequence[str]) -> list[Column]:
        """The column of each field that is there."""
        found = self._candidates(headers)
        if absent := [f for f in self.fields if self._is_needed(f) and not found[f.name]]:
            raise self._absence(absent, headers)
        return [only_column(candidates, headers) for candidates in found.values() if candidates]

    def _is_needed(self, field: Field) -> bool:
        return field.required or field.name in self._choices

    def _candidates(self, row: Sequence[str]) -> dict[str, list[Column]]:
        found = {
            field.name: _chosen(field, self._choices[field.name], row)
            for field in self.fields
            if field.name in self._choices
        }
        taken = {column.index for columns in found.values() for column in columns}
        free = ["" if index in taken else header for index, header in enumerate(row)]
        return found | {f.name: fitting(f, free) for f in self.fields if f.name not in found}

    def _absence(self, absent: list[Field], headers: Sequence[str]) -> InputError:
        named = [header for header in headers if header.strip()]
        for field in absent:
            if choice := self._choices.get(field.name):
                wanted = choice.rpartition(":")[0] or choice
                return unknown("column", wanted, named, field=field.name).at(f"for {field.key}")
        field = absent[0]
        guess = next((header for header in named if _resembles(header, field)), "HEADER")
        shown = ", ".join(repr(header[:40]) for header in named[:20])
        return InputError(
            f"no column for {', '.join(field.key for field in absent)} among {shown}"
            f"{', ...' if len(named) > 20 else ''}.{_caution(field) if guess != 'HEADER' else ''} "
            f"Name it {field.name}, or point to it",
            kind="missing",
            field=field.name,
            remedies=[column_remedy(field, guess)],
        )


def near_misses(fields: Iterable[Field], spare: Sequence[str]) -> list[Message]:
    """Notes on unread columns that look like one of these fields, which were not found."""
    return [
        Message(
            f"Column {header!r} was not read.{_caution(field)} "
            f"If it is the {field.key}, point to it.",
            kind="ignored",
            field=field.name,
            remedies=[column_remedy(field, header)],
        )
        for field in fields
        if not field.first_alias_wins
        and (header := next((h for h in spare if _resembles(h, field)), None))
    ]


def column_remedy(field: Field, header: str, unit: str = "") -> Remedy:
    """The argument that reads a field from a column, or with no header leaves it unread."""
    return Remedy("columns", {field.key: f"{header}:{unit}" if unit else header})


def _caution(field: Field) -> str:
    return f" {field.caution}" if field.caution else ""


def with_units_row(
    columns: Sequence[Column], headers: Sequence[str], row: Sequence[str]
) -> list[Column] | None:
    """The columns with the units in ``row``, or None if that is not a row of units."""
    stated = {
        column.index: (column.field.quantity, row[column.index])
        for column in columns
        if column.field.quantity and column.index < len(row) and folded(row[column.index])
    }
    units = {index: _find(quantity, text) for index, (quantity, text) in stated.items()}
    if not any(units.values()) or any(
        read_number(text) and not units[index] for index, (_, text) in stated.items()
    ):
        return None

    def settled(column: Column) -> Column:
        if column.index not in stated or column.fixed:
            return column
        quantity, text = stated[column.index]
        unit = _find(quantity, text, column.qualifier)
        where, name = f"under {headers[column.index]!r}", column.field.name
        if unit is None:
            raise InputError(f"{where}, {quantity.not_a_unit(text)}", kind="unit", field=name)
        if column.unit not in (None, unit):
            raise InputError(
                f"the unit {where} is {text!r}: make the two agree", kind="conflict", field=name
            )
        return replace(column, unit=unit)

    return [settled(column) for column in columns]


def _by_field(choices: Choices, fields: Sequence[Field]) -> dict[str, str]:
    if isinstance(choices, Mapping):
        pairs = list(choices.items())
    else:
        pairs = [_split(choice) for choice in ([choices] if isinstance(choices, str) else choices)]
    by_name = {folded(name): field for field in fields for name in (field.key, field.name)}
    chosen: dict[str, str] = {}
    for name, header in pairs:
        if (field := by_name.get(folded(name))) is None:
            raise unknown("field", name, (field.key for field in fields), field="columns")
        if not isinstance(header, str):
            raise InputError(
                f'give the header of {name} as text, or "" for none, not {header!r}',
                field="columns",
            )
        if chosen.setdefault(field.name, header.strip()) != header.strip():
            raise InputError(
                f"a column is chosen for {field.key} twice: keep one",
                kind="conflict",
                field="columns",
            )
    return chosen


def _split(choice: str) -> tuple[str, str]:
    name, equals, header = choice.partition("=")
    if not equals:
        raise InputError(
            f"the choice of column {choice!r} must be FIELD=HEADER or FIELD=HEADER:UNIT",
            field="columns",
        )
    return name, header


def _chosen(field: Field, choice: str, row: Sequence[str]) -> list[Column]:
    """The columns that ``HEADER`` or ``HEADER:UNIT`` names; an exact spelling comes first."""
    header, _, unit = choice.rpartition(":")
    for same in (str.strip, folded):
        for name, unit_text in ((choice, ""), (header, unit)):
            if same(name) and (at := [i for i, h in enumerate(row) if same(h) == same(name)]):
                return [_chosen_at(field, index, row[index], unit_text) for index in at]
    return []


def _chosen_at(field: Field, index: int, header: str, unit_text: str) -> Column:
    quantity, column = field.quantity, Column(field, index, chosen=True)
    if quantity is None:
        return column
    tokens, qualifier = _without_qualifier(header, quantity)
    if unit_text:
        if (unit := quantity.find(unit_text, qualifier) or quantity.find(unit_text)) is None:
            raise InputError(
                f"for {field.key}, {quantity.not_a_unit(unit_text)}", kind="unit", field=field.name
            )
        return replace(column, unit=unit, qualifier=qualifier, fixed=True)
    # The unit ends the header or fills its brackets; failing that, it is a word of its own.
    bracketed = _bracketed(header)
    places = [bracketed, *(" ".join(tokens[start:]) for start in range(len(tokens)))]
    places += [token for token in tokens if len(token) > 1 and token != "in"]
    unit = next(filter(None, (_find(quantity, text, qualifier) for text in places)), None)
    unknown_unit = bracketed if unit is None and quantity.unit.symbol else ""
    return replace(column, unit=unit, qualifier=qualifier, unknown_unit=unknown_unit)


def fitting(field: Field, headers: Sequence[str]) -> list[Column]:
    """The columns whose headers are names of a field."""
    usable = ((at, header) for at, header in enumerate(headers) if len(header) <= _LONGEST_HEADER)
    return [
        column for at, header in usable if header and (column := _recognised(field, at, header))
    ]


def _recognised(field: Field, index: int, header: str) -> Column | None:
    if folded(header)[:1] not in field.initials:
        return None
    quantity = field.quantity
    rank = field.spellings.get(folded(header))
    bare_rank = field.spellings.get(folded(_BRACKETS.sub("", header)))
    if quantity is None:
        rank = bare_rank if rank is None else rank
        return None if rank is None else Column(field, index, rank=rank)

    tokens, qualifier = _without_qualifier(header, quantity)
    column = Column(field, index, qualifier=qualifier)
    text = "".join(tokens)
    if text in field.spellings or rank is not None:
        return replace(column, unit=quantity.find(text))
    breaks = {len("".join(tokens[:count])) for count in range(len(tokens))}
    for length in range(len(text) - 1, 0, -1):
        # Run together, only a long name and unit are safe: "diam" is not "dia" in metres.
        apart = length in breaks or 4 <= length <= len(text) - 2
        named = apart and text[:length] in field.spellings
        if named and (unit := _find(quantity, text[length:], qualifier)):
            return replace(column, unit=unit)
    name = "".join(_without_qualifier(_BRACKETS.sub("", header), quantity)[0])
    return replace(column, unknown_unit=_bracketed(header)) if name in field.spellings else None


def _find(quantity: Quantity, text: str, qualifier: str = "") -> Unit | None:
    """A unit, which may be introduced as in "Diameter in mm" or "Diameter/mm"."""
    key = folded(text)
    spellings = filter(None, (key, key.removeprefix("in"), key.removeprefix("per")))
    return next(filter(None, (quantity.find(each, qualifier) for each in spellings)), None)


def _without_qualifier(header: str, quantity: Quantity) -> tuple[list[str], str]:
    tokens = list(_words(header))
    for qualifier in quantity.qualifiers:
        key = folded(qualifier)
        for start in (i for i, token in enumerate(tokens) if key.startswith(token)):
            for end in range(start + 1, len(tokens) + 1):
                if "".join(tokens[start:end]) == key:
                    return tokens[:start] + tokens[end:], qualifier
    return tokens, ""


@lru_cache(maxsize=4096)
def _words(header: str) -> tuple[str, ...]:
    return tuple(words(header[:_LONGEST_HEADER]))


def _bracketed(header: str) -> str:
    match = _BRACKETS.search(header)
    return " ".join(re.split(r"[\s()\[\]{}]+", match[1])) if match and folded(match[1]) else ""


def only_column(candidates: list[Column], headers: Sequence[str]) -> Column:
    """The one to read, of the columns that fit a field."""
    field = candidates[0].field
    if field.first_alias_wins:
        return min(candidates, key=lambda column: column.rank)
    weak = set(map(folded, field.weak_aliases))
    candidates = [c for c in candidates if folded(headers[c.index]) not in weak] or candidates
    first, *others = [column for column in candidates if not column.unknown_unit] or candidates
    header = headers[first.index]
    if others:
        other = headers[others[0].index]
        raise InputError(
            f"both {header!r} and {other!r} could be the {field.key}: "
            f"{'rename' if other == header else 'choose'} one",
            kind="ambiguous",
            field=field.name,
            remedies=[] if other == header else [column_remedy(field, header)],
        )
    if first.unknown_unit and field.quantity:
        skip = [] if field.required else [column_remedy(field, "")]
        raise InputError(
            f"in column {header!r}, {field.quantity.not_a_unit(first.unknown_unit)}. "
            f"To read it as the {field.key}, rename it or give its unit"
            f"{'; or else leave it unread' if skip else ''}",
            kind="unit",
            field=field.name,
            remedies=[column_remedy(field, header, "UNIT"), *skip],
        )
    return replace(first, unit_index=_unit_column(first, headers))


def _unit_column(column: Column, headers: Sequence[str]) -> int | None:
    """Databases keep a value's unit beside it, as "MAOP units" or "Charpy size"."""
    if column.field.quantity is None or column.fixed:
        return None
    names = (*column.field.spellings, folded(headers[column.index]))
    ends = ("unit", "units", "uom", *column.field.quantity.qualifier_headers)
    wanted = {name + folded(end) for name in names for end in ends}
    return next((index for index, header in enumerate(headers) if folded(header) in wanted), None)


def _resembles(header: str, field: Field) -> bool:
    """Whether a header holds one of a field's longer names, or is a slip of the keys from one."""
    tokens = _words(header)
    names = [name for name in field.spellings if len(name) > 2]
    starts = ["".join(tokens[:count]) for count in range(1, len(tokens) + 1)]
    if field.required:
        starts += tokens

    def near(start: str) -> list[str]:
        alike = [name for name in names if len(name) > 5 and abs(len(name) - len(start)) < 2]
        return difflib.get_close_matches(start, alike, 1, 0.82)

    return any(start in names or near(start) for start in starts)
