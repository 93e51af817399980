"""The words that registers use for a pipe's steel and location."""

import re

from affect.common.notes import Note
from affect.common.units import folded
from affect.io.reading.fields import Column, Meaning, Vocabulary
from affect.pipe.grades import GRADES, grade_name

_ANY_STEEL = re.compile(r"(carbon|mild|coated|bare|welded|seamless)?(steel|cs|stl|st)(pipe)?")
_NOT_STEEL = re.compile(
    r"\b([hlm]dpe|pe ?\d*|u?pvc|grp|gre|ci|di|plastic|poly\w*|iron|copper|composite|cement)\b"
)
_CLASS = re.compile(r"((?:location)?class(?:location)?|cl)?([1-4]|i{1,3}|iv)(?:location|area)?")
_NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_PLACES = {"r": "rural", "s": "suburban", "t": "town", "urban": "town"}
_PLACES |= {name: name for name in _PLACES.values()}

# Assumed, from the number of buildings near the pipe that defines each class.
_BY_CLASS = {
    number: Meaning(
        place,
        Note(
            f"class {' or '.join(numbers)} taken as {place}",
            f"Location classes {' and '.join(numbers)} are assumed to be {place}.",
            kind="assumed",
            field="location",
        ),
    )
    for numbers, place in (("12", "rural"), ("34", "suburban"))
    for number in numbers
}


def is_not_steel(material: str) -> bool:
    """Whether a material is plainly something else. Steel with a plastic coating is steel.

    >>> [is_not_steel(text) for text in ("PE 100", "Cast iron", "Steel, PE coated", "X52 PE", "")]
    [True, True, False, False, False]
    """
    words = re.sub(r"[\W_]+", " ", material.casefold())
    if any(_ANY_STEEL.fullmatch(word) or grade_name(word) for word in words.split()):
        return False
    return bool(_NOT_STEEL.search(words))


def _grade(text: str, _column: Column) -> Meaning | None:
    if grade_name(text):
        return Meaning(text)
    return Meaning("") if _ANY_STEEL.fullmatch(folded(text)) else None


def _location(text: str, column: Column) -> Meaning | None:
    """A bare number is a US or Canadian class only where the header or the user says so."""
    key = folded(re.sub(r"[.,]0+$", "", text))
    if key in _PLACES:
        return Meaning(_PLACES[key])
    if text.startswith("-") or not (match := _CLASS.fullmatch(key)):
        return None
    is_class = match[1] or column.chosen or "class" in folded(column.header)
    return _BY_CLASS[_NUMERALS.get(match[2], match[2])] if is_class else None


GRADE_WORDS = Vocabulary(tuple(GRADES), _grade)
LOCATION_WORDS = Vocabulary(("rural", "suburban", "town"), _location)
