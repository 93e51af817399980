"""The columns of someone else's table that nothing has read, and that a verdict must name."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from affect.common.errors import Message, Remedy
from affect.common.outcomes import OUTCOMES
from affect.common.table import Table
from affect.common.units import words

_RESULT = re.compile(
    r"leak|ruptur|puncture|pin ?hole|full ?bore|\bfbr?\b|\bpof\b|\bhits\b|\bprob|\bfreq|"
    r"\bp (total|fail)|\bper (\d+ )?(km|mile)"
)
_HISTORY = re.compile("observed|recorded|historical|incident|hit rate|target|detect| mm$")
# These cannot be probabilities, frequencies or hits. Their units say so, or they are our own.
_NO_RESULT = re.compile(
    r" (mm|in|bar[ag]?|psi[ag]?|m ?pa|j)$|^(id|seed|cover factor|incident rate per km yr)$"
)
_SPREAD = re.compile(r"\b(ci\d*|confidence|interval|half ?width|err(or)?|se|sd|std|uncertainty)\b")
_OTHER_STATISTIC = re.compile(r"\b(var|variance|lower|upper|low|high|lo|hi|min|max|bound)\b")
_NUMBER = re.compile(r"\s*[-+<>~]?\s*[.,]?(?!\d{4}-\d\d-)\d")


def _text(header: str) -> str:
    return " ".join(words(header))


def _has_numbers(cells: Any) -> bool:
    return any(_NUMBER.match(str(cell)) for cell in set(np.ravel(cells).tolist()))


def unread_numbers(table: Table) -> list[str]:
    """The header of each column of numbers that was not read, here or with the rows' pipes."""
    read = {header for each in (table, *table.joined) for header in each.headers.values()}
    return [h for h, cells in table.typed.items() if h not in read and _has_numbers(cells)]


def named_as_results(table: Table) -> list[str]:
    """The unread columns whose headers speak of results, in a file that may hold anything."""
    # A header gains the unit in the row under it, and an earlier run's results are not carried.
    dropped = [h for h in table.given_headers if not any(t.startswith(h) for t in table.typed)]
    read = {header for name, header in table.headers.items() if name not in table.incidental}
    headers = [*(h for h, cells in table.typed.items() if _has_numbers(cells[:1000])), *dropped]
    texts = {header: _text(header) for header in headers if header not in read}
    return [h for h, text in texts.items() if _RESULT.search(text) and not _HISTORY.search(text)]


def possible_results(table: Table | Mapping[str, Any]) -> list[str]:
    """The columns of a table of results that were not read, and that could hold more of them.

    A header cannot be trusted to say so, and so this is every column of numbers but those in a
    unit of size, pressure or energy. A mapping holds only the columns that were left.

    >>> possible_results({"FF": [2e-5], "OD (mm)": [610], "Owner": ["North"]})
    ['FF']
    """
    if isinstance(table, Table):
        headers = [*unread_numbers(table), *named_as_results(table)]
    else:
        headers = [header for header, cells in table.items() if _has_numbers(cells)]
    return [header for header in dict.fromkeys(headers) if not _NO_RESULT.search(_text(header))]


def with_spreads_told_apart(notes: Iterable[Message]) -> list[Message]:
    """The reader's notes, with none that offers a value's spread or bound as the value itself."""
    return list(dict.fromkeys(map(_told_apart, notes)))


def _told_apart(note: Message) -> Message:
    offered = re.match(r"Column '(.+)' was not read\.(?= If it is)", note)
    quantity = re.sub("^p_|(_error)?_per_km_yr$|_hits$", "", note.field or "")
    if not offered or not quantity.endswith(OUTCOMES):
        return note
    header, remedies = offered[1], []
    if _OTHER_STATISTIC.search(_text(header)):
        advice = "In place of a variance or a bound, give the standard error."
    elif _SPREAD.search(_text(header)):
        advice = "If it is a standard error or half a confidence interval, point to it."
        remedies = [Remedy("columns", {f"{quantity}_error": header})]
    else:
        return note
    return Message(f"{offered[0]} {advice}", kind="ignored", field="table", remedies=remedies)
