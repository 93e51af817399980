"""The columns of a table of Monte Carlo results."""

from itertools import product

from affect.io import units
from affect.io.fields import Field
from affect.io.table import Table
from affect.tabular import Columns

_ERRORS = ("error", "standard error", "std error", "SE", "stderr")


def _fields(quantity: str) -> list[Field]:
    frequencies = (quantity, f"{quantity} frequency", f"{quantity} rate")
    probabilities = (f"p {quantity}", f"{quantity} probability", f"probability of {quantity}")

    def errors(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(" ".join, product(names, _ERRORS)))

    # With no unit, "leak" could be a frequency, a probability or a count of hits.
    frequency = units.FREQUENCY_PER_KM_YR
    return [
        Field(f"{quantity}_per_km_yr", frequency, frequencies, no_unit="ignore"),
        Field(f"{quantity}_error_per_km_yr", frequency, errors(frequencies), no_unit="ignore"),
        Field(f"p_{quantity}", units.FRACTION, probabilities),
        Field(f"p_{quantity}_error", units.FRACTION, errors(probabilities)),
    ]


RESULT_FIELDS = (
    Field("model"),
    Field("samples", units.NUMBER, ("n", "trials", "draws", "iterations", "sample count")),
    *_fields("leak"),
    *_fields("rupture"),
    *_fields("total"),
)


def result_columns(table: Table) -> Columns:
    """Those of ``RESULT_FIELDS`` that a table has, as ``crosscheck_table`` takes them."""
    return {field.name: table[field.name] for field in RESULT_FIELDS if field.name in table}
