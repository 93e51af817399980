"""Reading tables of harm against distance."""

import numpy as np

from affect.common.errors import InputError
from affect.common.table import Table
from affect.common.units import FRACTION, LENGTH_M, folded
from affect.io.placing import placed_notes, placing_errors
from affect.io.reading.fields import Field
from affect.io.reading.headers import Choices
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.risk.harm import HarmTable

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


def read_harm_table(
    source: Source,
    *,
    columns: Choices | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> HarmTable:
    """Read ``distance_m`` and ``probability``, or a table from the shelter or escape model.

    One bad row spoils the table, so it raises. The options are as for :func:`read_pipes`.

    >>> from io import StringIO
    >>> read_harm_table(StringIO("Distance (ft),Harm (%)\\n0,80\\n500,0")).columns()
    {'distance_m': array([  0. , 152.4]), 'probability': array([0.8, 0. ])}
    """
    table = read_table(
        source, _FIELDS, columns=columns, sheet=sheet, decimal=decimal, encoding=encoding
    )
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
        raise InputError(
            f"{table.source} has several plans for each distance: run the escape model again, "
            "keeping only the best plan or giving a single one",
            kind="ambiguous",
            field="plan",
        )
