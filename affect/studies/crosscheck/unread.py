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
_NEUTRAL = ("mc", "monte", "carlo", "sim", "simulated", "mean", "est", "estimate", "hat", "of")
_NOT_READ = " was not read."
_UNCLEAR = (
    "A result must be a frequency, a probability per damage incident or a count of hits, and not "
    "a share of the failures or a ratio. If it is one, name it as leak_per_km_yr, p_leak or "
    "leak_hits are named."
)
# The words which show that a column is not one of a defect's sizes, and what to give instead.
_OTHER_SIZES = {
    "gouge_length_mm": (r"half|semi|crit", "Give the gouge's own full length as length_mm"),
    "gouge_depth_mm": (r"^dent (?!gouge)|crit|remain|ligament", "Give the gouge's own as depth_mm"),
    "dent_mm": (
        r"\b(at|under|with) (\w+ )?(?<!no )(?<!zero )press|\bpressuri|recorded|re ?round|\bh ?p\b",
        "Give the depth with no pressure as dent_mm: a depth at pressure must first be multiplied "
        "by the model's rerounding_factor",
    ),
}


def _text(header: str) -> str:
    return " ".join(words(header))


def _has_numbers(cells: Any) -> bool:
    return any(_NUMBER.match(str(cell)) for cell in set(np.ravel(cells).tolist()))


def unread_columns(table: Table) -> list[str]:
    """The header of each filled column that was not read, here or with the rows' pipes."""
    read = {header for each in (table, *table.joined) for header in each.headers.values()}
    return [h for h, cells in table.typed.items() if h not in read and np.any(cells != "")]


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
        headers = [h for h in unread_columns(table) if _has_numbers(table.typed[h])]
        headers += named_as_results(table)
    else:
        headers = [header for header, cells in table.items() if _has_numbers(cells)]
    return [header for header in dict.fromkeys(headers) if not _NO_RESULT.search(_text(header))]


def other_size(name: str, header: str) -> str:
    """What to give instead, if a header shows that its column is not this size of a defect."""
    pattern, advice = _OTHER_SIZES.get(name, ("", ""))
    return advice if re.search(pattern, _text(header)) else ""


def with_spreads_told_apart(notes: Iterable[Message]) -> list[Message]:
    """The reader's notes, with no offer to read a column as something that it may not be."""
    told = dict.fromkeys(map(_told_apart, notes))
    offered = {note.partition(_NOT_READ)[0] for note in told if note.remedies}
    return [n for n in told if not n.endswith(_UNCLEAR) or n.partition(_NOT_READ)[0] not in offered]


def _told_apart(note: Message) -> Message:
    offered = re.match(r"Column '(.+)' (was not read\.(?= If it is)|has no unit, so it was)", note)
    if not offered:
        return note
    header, name = offered[1], note.field or ""
    quantity = re.sub("^p_|(_error)?_per_km_yr$|_hits$", "", name)
    columns: dict[str, str]
    if name == "dent_mm" and not re.search("unpress|no pressure|zero pressure", _text(header)):
        advice, columns = f"{_OTHER_SIZES[name][1]}.", {}
    elif quantity.endswith(OUTCOMES):
        advice, columns = _advice(quantity, header, note)
    else:
        return note
    remedies = [Remedy("columns", columns)] if columns else []
    sentence = f"Column {header!r}{_NOT_READ} {advice}"
    return Message(sentence, kind="ignored", field="table", remedies=remedies)


def _advice(quantity: str, header: str, note: Message) -> tuple[str, dict[str, str]]:
    """What to do with a column of results. It is offered only if every word of it is understood."""
    text, noun = _text(header), quantity.replace("_", " ")
    if _OTHER_STATISTIC.search(text):
        return "In place of a variance or a bound, give the standard error.", {}
    rest = {word.removesuffix("s") for word in words(header) if not word.isdigit()}
    rest -= {*quantity.split("_"), *_NEUTRAL}
    if _SPREAD.search(text):
        advice = "If it is a standard error or half a confidence interval, point to it."
        return advice, {f"{quantity}_error": header}
    if not rest or "has no unit" in note:
        advice = (
            f"Name it {quantity}_hits if it counts hits or p_{quantity} if it is a probability, "
            "or put a frequency's unit in its header."
        )
        return advice, {f"{quantity}_hits": header} if text.endswith("s") else {}
    if rest <= {"n", "num", "number", "count", "hit"}:
        return f"If it counts {noun} hits, point to it.", {f"{quantity}_hits": header}
    if rest <= {"p", "pf", "pof", "pr", "prob", "probability", "percent"}:
        return f"If it is the {noun} probability, point to it.", {f"p_{quantity}": header}
    if rest <= {"f", "ff", "freq", "frequency", "rate", "per", "km", "mile", "yr", "year"}:
        unit = "" if "per" in rest else ":UNIT"
        return f"If it is the {noun} frequency, point to it.", {quantity: header + unit}
    return _UNCLEAR, {}
