"""What a caller wants from a table."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal

from affect.common.units import Quantity, folded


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
    required, may_be_blank
        A required column must be there, and a row with no value in it is refused unless it
        ``may_be_blank``.
    no_unit
        What to do with numbers that have no unit: take the quantity's own and say so, refuse
        them, or leave the column unread and say so.
    missing_numbers
        Placeholders that mean not known, as blanks and words such as NULL always do.
    first_alias_wins
        For labels: of several columns that fit, take the earliest alias instead of refusing.
    incidental
        Only some calculations use it, so its faults refuse no row and its notes are not the
        file's. They wait in the table's ``faults`` and ``field_notes``.
    caution
        What to check before using a column that only resembles it.
    """

    name: str
    quantity: Quantity | None = None
    aliases: tuple[str, ...] = ()
    _: KW_ONLY
    weak_aliases: tuple[str, ...] = ()
    required: bool = False
    may_be_blank: bool = False
    no_unit: Literal["assume", "refuse", "ignore"] = "assume"
    missing_numbers: tuple[float, ...] = ()
    first_alias_wins: bool = False
    incidental: bool = False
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
    def spellings(self) -> dict[str, int]:
        """Every folded name, with its place in the order of preference."""
        names = dict.fromkeys(map(folded, (self.key, *self.aliases, *self.weak_aliases)))
        return {name: rank for rank, name in enumerate(names)}

    @cached_property
    def initials(self) -> frozenset[str]:
        """What a header that fits can start with."""
        qualifiers = self.quantity.qualifiers if self.quantity else ()
        return frozenset(name[:1] for name in (*self.spellings, *map(folded, qualifiers)))
