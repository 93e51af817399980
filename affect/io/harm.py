"""Reading tables of harm against distance."""

from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from affect.common.errors import Remedy, RowError, ambiguous_error, unknown
from affect.common.table import Table
from affect.common.units import FRACTION, LENGTH_M, folded
from affect.consequences.harm import HarmTable
from affect.io.placing import placed_notes, placing_errors
from affect.io.reading.fields import Field
from affect.io.reading.mapping import ReadOptions, lists_read_options
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.risk.scenarios import KEYS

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
)
# These tell the fire model's tables apart, and say which pipe they are for.
_SET_FIELDS = (*_FIELDS, Field("hole"), Field("scenario"), Field("basis"))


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
    return _one_table(table)


@lists_read_options
def read_harm_tables(source: Source, **options: Unpack[ReadOptions]) -> dict[str, HarmTable]:
    """Read one pipe's harm tables from a file that also has the columns ``hole`` and ``scenario``.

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
        that holds a single table gives it under ``"all"``.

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
    table = read_table(source, _SET_FIELDS, **options)
    if not ("hole" in table and "scenario" in table):
        return {"all": _one_table(table)}
    table.raise_if_refused()
    pairs = zip(table["hole"], table["scenario"], strict=True)
    keys = np.array([f"{hole}.{scenario}".casefold().replace("_", "-") for hole, scenario in pairs])
    if (keys == keys[0]).all():
        return {"all": _one_table(table)}
    tables = {
        key: _part(table, key, np.flatnonzero(keys == key)) for key in dict.fromkeys(keys.tolist())
    }
    notes = (*placed_notes(table), *filter(None, dict.fromkeys(table["basis"].tolist())))
    return {key: replace(part, notes=notes) for key, part in tables.items()}


def _part(table: Table, key: str, rows: NDArray[np.intp]) -> HarmTable:
    """The table that some of a file's rows make."""
    if key not in KEYS:
        raise unknown("hole size and scenario", key, KEYS, field="harm").at(table.place(rows[0]))
    if len(set(table["basis"][rows])) > 1:
        raise ambiguous_error(
            f"{table.source} has the harm of several pipes: save one pipe's, or let the zones run "
            "the fire model for each",
            "harm",
            Remedy("harm", "fire"),
        )
    with placing_errors(table):
        try:
            return HarmTable(
                table["distance_m"][rows], table["probability"][rows], name=table.source
            )
        except RowError as error:
            place = int(rows[error.row])
            raise RowError(place, error.reason, kind=error.kind, field=error.field) from None


def _one_table(table: Table) -> HarmTable:
    table.raise_if_refused()
    _refuse_several_plans(table)
    toxic = "lower_bound" in table and "lethality" in folded(table.headers["probability"])
    with placing_errors(table):
        return HarmTable(
            table["distance_m"],
            table["probability"],
            name=table.source,
            toxic=toxic,
            lower_bound=toxic and not _TRUE.isdisjoint(map(folded, table["lower_bound"])),
            notes=placed_notes(table),
        )


def _refuse_several_plans(table: Table) -> None:
    if len(set(table["plan"])) > 1 and np.unique(table["distance_m"]).size < len(table):
        raise ambiguous_error(
            f"{table.source} has several plans for each distance: run the escape model again, "
            "keeping only the best plan or giving a single one",
            "plan",
        )
