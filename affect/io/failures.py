"""Tables of pipes that have failed, with how each did."""

from typing import Any

from affect.common.errors import (
    Message,
    Remedy,
    ambiguous_error,
    conflict_error,
    missing_error,
)
from affect.common.units import words
from affect.io.pipes import PipeTable, read_pipes
from affect.io.reading.fields import Field
from affect.io.reading.sources import Source

OUTCOME_FIELDS = (
    Field(
        "release",
        None,
        ("release type", "outcome", "failure mode", "failure type", "leak or rupture"),
        weak_aliases=("extent", "mode", "result"),
    ),
    Field("ruptured", None, ("rupture", "is rupture")),
)
_PRESSURE_LIMITS = frozenset(("maop", "mop", "max", "maximum", "design"))


def read_failures(source: Source, **options: Any) -> PipeTable:
    """Read pipes that a digger broke, with their outcomes, for :func:`score_models`.

    Parameters
    ----------
    source
        A path or an open file: a table of pipes, each at its pressure when it failed. It needs
        either a column ``release`` (or ``outcome``) that says leak, puncture or rupture, or a
        column ``ruptured`` that says yes or no. A puncture counts as a leak.
    options
        As for :func:`read_pipes`.

    Returns
    -------
    PipeTable
        A one-dimensional batch of :class:`Pipe`, whose ``origin`` keeps the outcomes.

    Examples
    --------
    >>> from io import StringIO
    >>> text = "OD (in),WT (in),Pressure (psig),Grade,Outcome\\n8.625,0.188,600,X42,Puncture"
    >>> print(read_failures(StringIO(text)).origin.values("release")[0])
    Puncture
    """
    pipes = read_pipes(source, extra=(*options.pop("extra", ()), *OUTCOME_FIELDS), **options)
    table = pipes.table
    if table.repeated_by:
        raise conflict_error(
            f"{table.source}: these are earlier results, with a row for each {table.repeated_by}, "
            "so each failure would count several times. Give the original table",
            "source",
        )
    found = [table.headers[field.name] for field in OUTCOME_FIELDS if field.name in table]
    if not found:
        raise missing_error(
            f"{table.source}: no column gives the outcome. Add or point to release, which says "
            "leak, puncture or rupture",
            "release",
            Remedy("columns", {"release": "HEADER"}),
        )
    if len(found) > 1:
        raise ambiguous_error(
            f"{table.source}: both {found[0]!r} and {found[1]!r} could give the outcome. Leave one "
            "unread",
            "release",
            Remedy("columns", {"ruptured": ""}),
        )
    header = table.headers.get("pressure_barg", "")
    if _PRESSURE_LIMITS.isdisjoint(words(header)):
        return pipes
    note = Message(
        f"Column {header!r} looks like a limit, and not the pressure at the time of the failure. "
        "If so, the models will expect too many ruptures.",
        field="pressure_barg",
        remedies=[Remedy("columns", {"pressure": "HEADER"})],
        warning=True,
    )
    return pipes.described(table.source, [note])
