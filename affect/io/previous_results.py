"""The results that an earlier run left in a file, which must not pass for this run's.

They are known by their place. Every command writes the input, then ``model``, then its results,
and last ``status`` and ``notes``, all in lower case with underscores.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from affect.common.errors import Message, Remedy
from affect.common.table import Table
from affect.frequency.hole_sizes import is_band

_OUR_SPELLING = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
# A register may have a model and a status of its own. Only a result has these between them.
_FREQUENCY = re.compile(
    "(mc_)?((leak|rupture|total|pin|small|large)(_error)?_per_km_yr|p_(leak|rupture)(_error)?)"
    "|scored_as"
)
# The ranked table of a network has one column after its notes.
_CLOSING = ("status", "notes", "left_out_of_total")
_MAX_NAMED = 4


def result_headers(headers: Iterable[str]) -> list[str]:
    """Those of a file's headers that a command of this package wrote.

    >>> result_headers(["zone", "model", "p_leak", "Checked by", "anything", "status", "owner"])
    ['model', 'p_leak', 'anything', 'status']
    >>> result_headers(["model", "zone", "status"])
    []
    """
    names = [name for name in headers if _OUR_SPELLING.fullmatch(name) or is_band(name)]
    found = {at for at, name in enumerate(names) if _FREQUENCY.fullmatch(name) or is_band(name)}
    if found and "model" in names[: max(found)]:
        first = names.index("model")
        found |= {first, *(at for at in range(first, len(names)) if names[at] in _CLOSING)}
        # With its status gone, nothing shows where a result ends and the user's columns begin.
        if "status" in names[first:]:
            found.update(range(first, max(found)))
    return [names[at] for at in sorted(found)]


def without_earlier_results(table: Table) -> Table:
    """The table less those columns, with a note. One that this run reads is an input, and stays."""
    read = table.headers.values()
    if not (names := [name for name in result_headers(table.typed) if name not in read]):
        return table
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    listed = ", ".join(names[:_MAX_NAMED])
    dropped = f"Earlier results in the file are not carried over: {listed}{more}."
    notes = [Message(dropped, kind="ignored", field="results")]
    if table.assumed:
        again = "If the earlier run was given the units of any columns, give them again."
        notes.append(Message(again, kind="assumed", field="columns", remedies=[Remedy("columns")]))
    keys = (key for key in ("model", "input") if key in names)
    if name := next((k for k in keys if np.any(table.typed[k] != table.typed[k][0])), None):
        notes.append(
            Message(
                f"This earlier output has a row for each pipe and {name}, and each row now "
                f"counts as a pipe. Keep one {name}'s rows, or use the original file.",
                field=name,
            )
        )
    typed = {header: cells for header, cells in table.typed.items() if header not in names}
    return replace(table, typed=typed, notes=(*table.notes, *notes), repeated_by=name)
