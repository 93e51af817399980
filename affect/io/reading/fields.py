"""What a caller wants from a table, and the column that holds it."""

from collections.abc import Callable, Set
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from affect.common.errors import Message, Remedy
from affect.common.notes import Note
from affect.common.units import Quantity, Unit, folded, words

MULTIPLIER = "A factor multiplies the rate: write 0.1 for a reduction of 90%, or a tenfold one."


class Meaning(NamedTuple):
    """What a cell of text stands for, blank if it says nothing, and what that assumes.

    A ``fault`` says why its row cannot be used. The ``standard`` name is the same for every
    spelling, so that two columns can be compared.
    """

    text: str
    note: Note | None = None
    fault: str = ""
    standard: str = ""


class Vocabulary(NamedTuple):
    """The ``choices`` that a field of text has, and the ``meaning`` of a cell, or None."""

    choices: tuple[str, ...]
    meaning: Callable[[str, "Column"], Meaning | None]


@dataclass(frozen=True)
class Field:
    """One column to look for.

    Parameters
    ----------
    name
        The key of its values. It may end in the unit that they are delivered in, as ``wall_mm``
        does; the rest is then its ``key``, which is recognised with any unit.
    quantity
        What it measures, or None for text.
    aliases
        Other headers that it goes by, without units. Case, spacing and punctuation do not count.
    weak_aliases
        Headers that count only when no other column fits.
    qualified_aliases
        More weak aliases, after the qualifier that they give to the column's unit.
    required, may_be_blank
        A required column must be there, and a row with no value in it is refused unless it
        ``may_be_blank``.
    needed_without
        The name of another field. A table must have a column for one of the two.
    no_unit
        What to do with numbers that have no unit: take the quantity's own and say so, refuse
        them, or leave the column unread and say so.
    foreign_units
        Units which show that a column of this name holds something else.
    possible
        The range of its values, against which a unit or a column is tried before it is offered.
    vocabulary
        For text, the values that it can have.
    signs
        Tells from a header and the different cells under it whether a column that is not read
        speaks of this field. For text, every such column is read; for numbers, it is warned of.
    by_unit
        Another value stands in for it, so an unread column in one of its units is warned of.
    worse
        1 if higher values are the more cautious, and -1 if lower. Of two columns, that is offered.
    preferred
        Words that put a column first among those that are offered, whatever its values.
    groups
        Names that it shares with other fields, as in "Size UOM" over the units of them all.
    multiplies
        It is a multiplier, so a column of reductions must not be taken for it.
    missing_numbers
        Placeholders that mean not known, as blanks and words such as NULL always do.
    first_alias_wins
        For labels: of several columns that fit, take the earliest alias instead of refusing.
    incidental
        Only some calculations use it, so its faults and notes wait in the table for those.
    carried
        To most calculations it is one of the user's own columns, so outputs leave it as typed.
    caution
        What to check before using a column that only resembles it.
    """

    name: str
    quantity: Quantity | None = None
    aliases: tuple[str, ...] = ()
    _: KW_ONLY
    weak_aliases: tuple[str, ...] = ()
    qualified_aliases: tuple[str, tuple[str, ...]] = ("", ())
    required: bool = False
    may_be_blank: bool = False
    needed_without: str = ""
    no_unit: Literal["assume", "refuse", "ignore"] = "assume"
    foreign_units: tuple[str, ...] = ()
    possible: tuple[float, float] | None = None
    vocabulary: Vocabulary | None = None
    signs: Callable[[str, Set[str]], bool] | None = None
    by_unit: bool = False
    worse: Literal[-1, 0, 1] = 0
    preferred: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    multiplies: bool = False
    missing_numbers: tuple[float, ...] = ()
    first_alias_wins: bool = False
    incidental: bool = False
    carried: bool = False
    caution: str = ""

    @cached_property
    def key(self) -> str:
        """The name without its unit, as the ``columns`` argument takes it."""
        parts = self.name.split("_")
        if self.quantity is not None and self.quantity.unit.symbol:
            for length in range(1, len(parts)):
                if self.quantity.find(" ".join(parts[length:])) is self.quantity.unit:
                    return "_".join(parts[:length])
        return self.name

    @cached_property
    def spellings(self) -> dict[str, "Spelling"]:
        """Every name, by its folded text."""
        qualifier, qualified = self.qualified_aliases
        names = [(name, False, "") for name in (self.key, *self.aliases)]
        names += [(name, True, "") for name in self.weak_aliases]
        names += [(name, True, qualifier) for name in qualified]
        found: dict[str, Spelling] = {}
        for name, weak, qualifier in names:
            found.setdefault(folded(name), Spelling(words(name), len(found), weak, qualifier))
        return found

    @cached_property
    def initials(self) -> tuple[str, ...]:
        """What a header that fits can start with."""
        qualifiers = self.quantity.qualifiers if self.quantity else ()
        return tuple({name[:2] for name in (*self.spellings, *map(folded, qualifiers))})


class Spelling(NamedTuple):
    """One of a field's names. Its ``rank`` is its place in the order of preference."""

    words: list[str]
    rank: int
    weak: bool
    qualifier: str


@dataclass(frozen=True)
class Column:
    """A place in a table that may hold a field.

    It is ``chosen`` if the user named it, and found ``by_values`` if its header said nothing. It
    is ``fixed`` if the user named its unit, and ``overruled`` is then any other that the file
    gave. A header that does not settle the ``unit`` may leave ``unit_choices``. ``unit_index`` is
    the place of a column that gives each row's unit, and ``qualifier_index`` of one that
    qualifies it. A column with a ``problem`` cannot be read as it stands, and no unit settles one
    that ``is_percentage`` where its field cannot be.
    """

    field: Field
    index: int
    header: str
    _: KW_ONLY
    rank: int = 0
    weak: bool = False
    shortened: bool = False
    chosen: bool = False
    unit: Unit | None = None
    unit_reason: str = "in the header"
    fixed: bool = False
    overruled: str = ""
    qualifier: str = ""
    unit_choices: tuple[Unit, ...] = ()
    unit_index: int | None = None
    qualifier_index: int | None = None
    problem: Message | None = None
    is_percentage: bool = False
    by_values: bool = False

    @property
    def beside(self) -> list[int]:
        """The places of the columns that complete its cells."""
        return [at for at in (self.unit_index, self.qualifier_index) if at is not None]


def column_remedy(field: Field, header: str, unit: str = "") -> Remedy:
    """The argument that reads a field from a column, or with no header leaves it unread."""
    return Remedy("columns", {field.key: f"{header}:{unit}" if unit else header})
