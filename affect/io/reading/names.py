"""Reading one header: whether it names a field, and what it says of the unit."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from affect.common.errors import Message
from affect.common.units import (
    LENGTH_MM,
    PRESSURE_BARG,
    STRESS_MPA,
    Quantity,
    Unit,
    folded,
    names_percentage,
    words,
)
from affect.io.reading.fields import Column, Field, Spelling, column_remedy

_BRACKETS = re.compile(r"[(\[{](.*)[)\]}]", re.DOTALL)
_ONE_BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LONGEST_HEADER = 120
_SHAPEFILE_LETTERS = 10
_SHORTEST_ABBREVIATION = 3


def recognised(field: Field, index: int, header: str) -> Column | None:
    """The column, if its header is one of a field's names, in full or shortened, and any unit."""
    if len(header) > _LONGEST_HEADER or not folded(header).startswith(field.initials):
        return None
    for shortened in (False, True)[: 1 if field.first_alias_wins else 2]:
        for name, column in _splits(Column(field, index, header, shortened=shortened)):
            if spelling := _in_full(name, field) if shortened else field.spellings.get(name):
                named = replace(column, rank=spelling.rank, weak=spelling.weak)
                return _qualified(named, name, spelling.qualifier)
    return None


def pointed_to(field: Field, index: int, header: str) -> Column:
    """A column that the user named, with any unit that its header shows."""
    column = recognised(field, index, header)
    if column is not None and column.problem is None:
        return replace(column, chosen=True)
    column = Column(field, index, header, chosen=True)
    if (quantity := field.quantity) is None:
        return column
    tokens, qualifier = _without_qualifier(header, quantity)
    # The unit ends the header or fills its brackets; failing that, it is a word of its own.
    bracketed = _bracketed(header)
    places = [bracketed, *(" ".join(tokens[start:]) for start in range(len(tokens)))]
    places += _ONE_BRACKET.findall(header[:_LONGEST_HEADER])
    places += [token for token in tokens if len(token) > 1 and token != "in"]
    unit = next(filter(None, (find_unit(quantity, text, qualifier) for text in places)), None)
    column = replace(column, unit=unit, qualifier=qualifier)
    if names_percentage(header) and not quantity.find("%"):
        return with_unknown_unit(column, "%")
    if unit is None and quantity.unit.symbol and (other := bracketed or foreign_unit(header)):
        return with_unknown_unit(column, other)
    return column


def foreign_unit(header: str) -> str:
    """The last word of a header, if it is plainly a unit of length, pressure or stress."""
    *name, last = _words(header) or ("",)
    is_unit = any(each.find(last) for each in (LENGTH_MM, PRESSURE_BARG, STRESS_MPA))
    return last if is_unit and name and last not in ("in", "m") else ""


def resembles(header: str, field: Field) -> bool:
    """Whether some words of a header are a name of a field, or one is a slip of the keys."""
    tokens = _words(header)
    ends = range(len(tokens) + 1)
    runs = {"".join(tokens[start:end]) for end in ends for start in range(end)}
    names = {name: each for name, each in field.spellings.items() if not each.weak}
    if any(len(run) > 2 or field.required for run in runs & names.keys()):
        return True
    single = [name for name, each in names.items() if len(each.words) == 1 and len(name) > 5]
    # Few people mistype a first letter, and "roughness" is no "toughness".
    return any(
        name[0] == token[0]
        for token in tokens
        for name in difflib.get_close_matches(token, single, 1, 0.82)
    )


def find_unit(quantity: Quantity, text: str, qualifier: str = "") -> Unit | None:
    """A unit, which may be introduced as in "Diameter in mm" or "Diameter/mm"."""
    key = folded(text)
    spellings = filter(None, (key, key.removeprefix("in"), key.removeprefix("per")))
    return next(filter(None, (quantity.find(each, qualifier) for each in spellings)), None)


def with_unknown_unit(column: Column, text: str) -> Column:
    """The column, with the problem that ``text`` stands where its unit should."""
    field = column.field
    assert field.quantity is not None
    skip = [] if field.required else [column_remedy(field, "")]
    if names_percentage(text) and not field.quantity.find("%"):
        problem = Message(
            f"column {column.header!r} holds percentages, and no {field.quantity.name} is one: "
            f"give the {field.key} in another column{', or leave this unread' if skip else ''}",
            kind="conflict",
            field=field.name,
            remedies=skip or [column_remedy(field, "HEADER")],
        )
        return replace(column, problem=problem, is_percentage=True)
    problem = Message(
        f"in column {column.header!r}, {field.quantity.not_a_unit(text)}. To read it as the "
        f"{field.key}, rename it or give its unit{'; or else leave it unread' if skip else ''}",
        kind="unit",
        field=field.name,
        remedies=[column_remedy(field, column.header, "UNIT"), *skip],
    )
    return replace(column, problem=problem)


def _splits(column: Column) -> Iterator[tuple[str, Column]]:
    """Each way to take a header as a folded name and a unit, the likeliest first."""
    field, header = column.field, column.header
    yield folded(header), column
    if (quantity := field.quantity) is None:
        yield folded(_BRACKETS.sub("", header)), column
        return

    def unless_a_name(bracket: re.Match[str]) -> str:
        repeats = folded(bracket[1]) in field.spellings and not quantity.find(bracket[1])
        return " " if repeats and bracket.start() else bracket[0]

    header = _ONE_BRACKET.sub(unless_a_name, header)
    tokens, qualifier = _without_qualifier(header, quantity)
    column, text = replace(column, qualifier=qualifier), "".join(tokens)
    yield text, column
    breaks = {len("".join(tokens[:count])) for count in range(len(tokens))}
    may_be_cut = len(header) == _SHAPEFILE_LETTERS and header.isidentifier() and field.possible
    for length in range(len(text) - 1, 0, -1):
        name, ending = text[:length], text[length:]
        if may_be_cut and length in breaks and (choices := _completions(ending, quantity)):
            yield name, replace(column, unit_choices=choices)
        # Run together, one letter is neither a name nor a unit: "diam" is not "dia" in metres.
        apart = length in breaks or min(len(name), len(ending)) > 1
        if apart and (unit := find_unit(quantity, ending, qualifier)):
            yield name, replace(column, unit=unit)
    if bracketed := _bracketed(header):
        name = "".join(_without_qualifier(_BRACKETS.sub("", header), quantity)[0])
        yield name, with_unknown_unit(column, bracketed)


def _completions(start: str, quantity: Quantity) -> tuple[Unit, ...]:
    """The units that a header's last letters may have been cut from, unless they are just one."""
    plain = (unit for unit in quantity.units if not unit.offset and unit.lookup is None)
    units = tuple(unit for unit in plain if folded(unit.symbol).startswith(start))
    return () if units == (quantity.find(start),) else units


def _qualified(column: Column, name: str, qualifier: str) -> Column:
    """The column, with what its name says of the unit: "Years" and "NPS" are their own."""
    if (quantity := column.field.quantity) is None:
        return column
    if not qualifier:
        return replace(column, unit=column.unit or quantity.find(name))
    found = (quantity.find(unit.symbol, qualifier) for unit in quantity.units)
    unit = quantity.find(column.unit.symbol if column.unit else name, qualifier)
    choices = () if unit else tuple(dict.fromkeys(filter(None, found)))
    return replace(column, unit=unit, qualifier=qualifier, unit_choices=choices)


def _in_full(text: str, field: Field) -> Spelling | None:
    """The name of several words that ``text`` is short for, as OUT_DIAMET or SEG_LEN are."""
    for name, spelling in field.spellings.items():
        if name[:2] == text[:2] and len(spelling.words) > 1:
            # A quick test rules out most names: the letters must all be there, in order.
            letters = iter(name)
            if all(letter in letters for letter in text) and _shortens(text, spelling.words):
                return spelling
    return None


def _shortens(text: str, name: list[str]) -> bool:
    if not name:
        return not text
    word, *others = name
    starts = (word[:end] for end in range(min(_SHORTEST_ABBREVIATION, len(word)), len(word) + 1))
    # A service year is a date, and service years are an age.
    return any(
        text.startswith(start) and f"{start}s" != word and _shortens(text[len(start) :], others)
        for start in starts
    ) or (word == "operating" and text.startswith("op") and _shortens(text[2:], others))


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
    match = _BRACKETS.search(header[:_LONGEST_HEADER])
    return " ".join(re.split(r"[\s()\[\]{}]+", match[1])) if match and folded(match[1]) else ""
