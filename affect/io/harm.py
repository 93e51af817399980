"""Reading tables of harm against distance."""

from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from affect.common.errors import Message, Remedy, ambiguous_error, unknown
from affect.common.table import Table
from affect.common.units import FRACTION, LENGTH_M, folded
from affect.consequences.harm import HarmTable
from affect.io.reading.fields import Field, Meaning, Vocabulary
from affect.io.reading.mapping import ReadOptions, lists_read_options
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.pipin import HOLES
from affect.risk.scenarios import KEYS
from affect.risk.settings import SCENARIOS


def _key_field(name: str, choices: tuple[str, ...]) -> Field:
    """What a row is for. By default it is for everything, so any header may hold it."""
    return Field(
        name,
        vocabulary=Vocabulary(choices, lambda text, _: Meaning(text, standard=folded(text))),
        signs=lambda _, texts: set(map(folded, texts)) <= set(map(folded, choices)),
        first_alias_wins=True,
    )


_TRUE = frozenset(("true", "yes", "1"))
_HARMS = (
    *("harm", "p harm", "probability of harm", "harm probability"),
    *("lethality", "fatality", "fatality probability", "probability of death"),
)
_FIELDS = (
    Field("distance_m", LENGTH_M, ("radius", "range", "downwind distance"), required=True),
    Field("probability", FRACTION, _HARMS, required=True),
    # These two mark the results of the shelter and escape models.
    Field("lower_bound"),
    Field("plan"),
    # These tell the fire model's tables apart, and say which pipe they are for.
    _key_field("hole", (*HOLES, "leak")),
    _key_field("scenario", SCENARIOS),
    Field("basis"),
)
_KEY_FIELDS = ("hole", "scenario")


@lists_read_options
def read_harm_table(source: Source, **options: Unpack[ReadOptions]) -> HarmTable:
    """Read a table of the probability of harm against distance.

    The file has ``distance_m`` and ``probability``, in any units that the headers give, or is a
    result of the shelter or escape model. One bad row raises :class:`InputError`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    columns, mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    HarmTable
        The ``harm`` for :func:`planning_zones`.

    Examples
    --------
    >>> from io import StringIO
    >>> read_harm_table(StringIO("Distance (ft),Harm (%)\\n0,80\\n500,0")).columns()
    {'distance_m': array([  0. , 152.4]), 'probability': array([0.8, 0. ])}
    """
    table = read_table(source, _FIELDS, **options)
    table.raise_if_refused()
    return _whole(table)


@lists_read_options
def read_harm_tables(source: Source, **options: Unpack[ReadOptions]) -> dict[str, HarmTable]:
    """Read one pipe's harm tables from a file that may have a ``hole`` and a ``scenario``.

    Parameters
    ----------
    source
        A file such as the table of :meth:`FireResult.harm`.
    columns, mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    dict
        The ``harm`` for :func:`planning_zones`, with keys such as ``"rupture.fireball"``. A file
        that names neither gives its table under ``"all"``.

    Examples
    --------
    >>> from io import StringIO
    >>> file = StringIO('''hole,scenario,distance_m,probability
    ... rupture,fireball,0,1
    ... rupture,fireball,90,0
    ... pin,jet-fire,0,1
    ... pin,jet-fire,5,0''')
    >>> list(read_harm_tables(file))
    ['rupture.fireball', 'pin.jet-fire']
    """
    table = read_table(source, _FIELDS, **options)
    table.raise_if_refused()
    keys = np.array(_keys(table))
    parts = {key: np.flatnonzero(keys == key) for key in dict.fromkeys(keys.tolist())}
    if len(parts) == 1 and keys[0] not in KEYS and "hole" not in table:
        return {"all": _whole(table)}
    for key, rows in parts.items():
        if key not in KEYS:
            error = unknown("hole size or scenario", key, KEYS, field="harm")
            error.remedies = (Remedy("columns", {n: "" for n in _KEY_FIELDS if n in table}),)
            raise error.at(table.place(rows[0]))
    return {key: _part(table, rows) for key, rows in parts.items()}


def _keys(table: Table) -> list[str]:
    """What each row is for, such as ``rupture.fireball`` or ``rupture``, or else ``all``."""
    rows = zip(*(table[name].tolist() for name in _KEY_FIELDS), strict=True)
    return [
        "-".join(".".join(filter(None, row)).casefold().replace("_", " ").split()) or "all"
        for row in rows
    ]


def _whole(table: Table) -> HarmTable:
    """All of a file's rows as one table, whatever they are marked as."""
    if (keys := set(_keys(table))) - {"all"}:
        note = Message(
            f"This table is marked as for {', '.join(sorted(keys))}, and is used as given.",
            kind="ignored",
            field="harm",
        )
        table = replace(table, notes=(*table.notes, note))
    return _part(table, np.arange(len(table)))


def _part(table: Table, rows: NDArray[np.intp]) -> HarmTable:
    """The table that some of a file's rows make."""
    _refuse_several_plans(table)
    if len(bases := set(table["basis"][rows].tolist())) > 1:
        raise ambiguous_error(
            f"{table.source} has the harm of several pipes: save one pipe's, or let the zones run "
            "the fire model for each",
            "harm",
            Remedy("harm", "fire"),
        )
    toxic = "lower_bound" in table and "lethality" in folded(table.headers["probability"])
    side = table.as_side_table()
    with replace(table, lines=table.lines[rows]).placing_errors():
        return HarmTable(
            table["distance_m"][rows],
            table["probability"][rows],
            name=table.source,
            toxic=toxic,
            lower_bound=toxic and not _TRUE.isdisjoint(map(folded, table["lower_bound"][rows])),
            notes=(*side.notes, *filter(None, bases)),
            table=side,
        )


def _refuse_several_plans(table: Table) -> None:
    if len(set(table["plan"])) > 1 and np.unique(table["distance_m"]).size < len(table):
        raise ambiguous_error(
            f"{table.source} has several plans for each distance: run the escape model again, "
            "keeping only the best plan or giving a single one",
            "plan",
        )
