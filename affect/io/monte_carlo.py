"""The columns of a table of Monte Carlo results."""

from itertools import product

import numpy as np

from affect.common import units
from affect.common.arrays import TextArray
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.io.reading.fields import Field

_QUANTITIES = ("leak", "rupture", "total")
_ERRORS = ("error", "standard error", "std error", "SE", "stderr")


def _fields(quantity: str) -> list[Field]:
    frequencies = (quantity, f"{quantity} frequency", f"{quantity} rate")
    probabilities = (f"p {quantity}", f"{quantity} probability", f"probability of {quantity}")
    hits = (f"{quantity} count", f"hits {quantity}", f"n {quantity}", f"n {quantity}s")

    def errors(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(" ".join, product(names, _ERRORS)))

    # With no unit, "leak" could be a frequency, a probability or a count of hits.
    frequency = units.FREQUENCY_PER_KM_YR
    return [
        Field(f"{quantity}_per_km_yr", frequency, frequencies, no_unit="ignore"),
        Field(f"{quantity}_error_per_km_yr", frequency, errors(frequencies), no_unit="ignore"),
        Field(f"p_{quantity}", units.FRACTION, probabilities),
        Field(f"p_{quantity}_error", units.FRACTION, errors(probabilities)),
        Field(f"{quantity}_hits", units.NUMBER, hits),
    ]


RESULT_FIELDS = (
    Field("model"),
    Field("samples", units.NUMBER, ("n", "trials", "draws", "iterations", "sample count")),
    *(field for quantity in _QUANTITIES for field in _fields(quantity)),
)


def result_columns(table: Table) -> Columns:
    """Those of ``RESULT_FIELDS`` that a table has, as ``crosscheck_table`` takes them."""
    columns = {field.name: table[field.name] for field in RESULT_FIELDS if field.name in table}
    for quantity in _counted(table):
        given, hits = table[f"p_{quantity}"], columns.pop(f"{quantity}_hits")
        with np.errstate(divide="ignore", invalid="ignore"):
            columns[f"p_{quantity}"] = np.where(np.isnan(given), hits / table["samples"], given)
    return columns


def hit_faults(table: Table) -> TextArray:
    """Why each row's counts of hits cannot be used, and ``""`` where they can."""
    faults = np.full(len(table), "", object)
    for quantity in _counted(table):
        hits, samples = table[f"{quantity}_hits"], table["samples"]
        for row in np.flatnonzero((hits < 0) | (hits % 1 > 0) | (hits > samples)).tolist():
            faults[row] = (
                f"{quantity}_hits is {hits[row]:.12g}: give a whole number, from 0 to samples"
            )
    return faults


def _counted(table: Table) -> list[str]:
    """The quantities that are given as hits out of the samples."""
    return [name for name in _QUANTITIES if f"{name}_hits" in table and "samples" in table]
