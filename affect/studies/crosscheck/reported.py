"""Making sense of the columns in which someone else reports Monte Carlo results."""

from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import InputError, conflict_error, missing_error
from affect.common.notes import Index, Note, RowLog
from affect.common.outcomes import OUTCOMES
from affect.studies.crosscheck.scores import HITS_AT_BOUND

_FREQUENCY = ("{}_per_km_yr", "{}_error_per_km_yr")
_PROBABILITY = ("p_{}", "p_{}_error")
NUMBER_COLUMNS = (
    *(form.format(name) for name in OUTCOMES for form in (*_FREQUENCY, *_PROBABILITY)),
    "samples",
)
HIT_COLUMNS = tuple(f"{name}_hits" for name in OUTCOMES)

_FULL_PRECISION_DIGITS = 10
# This relative error would take 1e14 hits. A table of quadrature results must not pass for a check.
_FINEST_SAMPLING = 1e-7
_ROUNDED = Note(
    "",
    "The table's values are rounded enough to matter, so their errors allow for that too.",
    field="table",
)


class Reported(NamedTuple):
    """The columns that were found, with a value for every row."""

    numbers: dict[str, FloatArray]
    model: TextArray | None

    @classmethod
    def of(cls, table: Any, log: RowLog) -> "Reported":
        """The columns of a dict or DataFrame. Rows with impossible hits are refused in the log."""
        (size,) = log.shape
        if not hasattr(table, "keys"):
            raise InputError(
                f"the table must be a dict or DataFrame, not a {type(table).__name__}",
                field="table",
            )
        numbers = {n: column_of(table, n, size, float) for n in NUMBER_COLUMNS if n in table}
        for name, column in zip(OUTCOMES, HIT_COLUMNS, strict=True):
            if column in table and "samples" in numbers:
                share = _share(
                    column, column_of(table, column, size, float), numbers["samples"], log
                )
                given = numbers.get(f"p_{name}", share)
                numbers[f"p_{name}"] = np.where(np.isnan(given), share, given)
        reported = cls(
            numbers, column_of(table, "model", size, object) if "model" in table else None
        )
        if not any(map(reported._forms, OUTCOMES)):
            raise missing_error(
                "no Monte Carlo results were found: give leak_per_km_yr with "
                "leak_error_per_km_yr, or p_leak with p_leak_error, or either or leak_hits "
                "with samples; and likewise for rupture or total",
                "table",
            )
        return reported

    @property
    def quantities(self) -> list[str]:
        """The outcomes in the table. The total is left out if leak and rupture are both usable."""
        given = [
            name
            for name in OUTCOMES
            if any(value.format(name) in self.numbers for value, _ in (_FREQUENCY, _PROBABILITY))
        ]
        return ["leak", "rupture"] if self._forms("leak") and self._forms("rupture") else given

    def estimate(self, name: str, rate: FloatArray, log: RowLog) -> tuple[FloatArray, FloatArray]:
        """A probability per incident and its error, from the first usable form in each row."""
        value, error = np.full((2, rate.size), np.nan)
        for value_name, error_name in self._forms(name):
            per_incident = rate if value_name.endswith("_per_km_yr") else np.ones(rate.size)
            found, spread = self._read(value_name, error_name, per_incident, np.isnan(value), log)
            fresh = np.isnan(value) & ~np.isnan(found + spread)
            value[fresh], error[fresh] = found[fresh], spread[fresh]
        return value, error

    def _forms(self, name: str) -> list[tuple[str, str]]:
        pairs = [(a.format(name), b.format(name)) for a, b in (_FREQUENCY, _PROBABILITY)]
        with_errors = [(a, b) for a, b in pairs if {a, b} <= self.numbers.keys()]
        if "samples" not in self.numbers:
            return with_errors
        return with_errors + [p for p in pairs if p[0] in self.numbers and p not in with_errors]

    def _read(
        self, value_name: str, error_name: str, per_incident: FloatArray, wanted: Any, log: RowLog
    ) -> tuple[FloatArray, FloatArray]:
        blank = np.full(per_incident.size, np.nan)
        given = self.numbers[value_name]
        given_error, samples = (self.numbers.get(n, blank) for n in (error_name, "samples"))
        value, error = given / per_incident, given_error / per_incident
        counted = np.isnan(error) | ((value == 0) & (error == 0))
        too_exact = error < _FINEST_SAMPLING * value

        problems = [
            (value_name, (value < 0) | (value > 1), "a probability per incident is from 0 to 1"),
            (error_name, (error < 0) | np.isinf(error), "an error is finite and not negative"),
            (error_name, too_exact, "no sampling is that precise: give Monte Carlo results"),
            ("samples", counted & ((samples < 1) | np.isinf(samples)), "a count is 1 or more"),
        ]
        for column, bad, rule in problems:
            log.refuse(
                wanted & bad,
                partial(self._complaint, column, rule),
                kind="out-of-range",
                field=column,
            )

        with np.errstate(divide="ignore", invalid="ignore"):
            binomial = np.sqrt(value * (1 - value) / samples)
            from_count = np.where(binomial == 0, -np.expm1(-HITS_AT_BOUND / samples), binomial)
        error = np.where(counted & ~np.isnan(samples), from_count, error)
        step = _rounding_step(given) / per_incident
        log.note(_ROUNDED, wanted & (value > 0) & (step > error))
        widened = np.where(value > 0, np.hypot(error, step / np.sqrt(12)), error)
        return value, widened

    def _complaint(self, column: str, rule: str, row: Index) -> str:
        return f"{column} is {self.numbers[column][row]:g}, but {rule}"


def _share(column: str, hits: FloatArray, samples: FloatArray, log: RowLog) -> FloatArray:
    with np.errstate(divide="ignore", invalid="ignore"):
        impossible, share = (hits < 0) | (hits % 1 > 0) | (hits > samples), hits / samples
    log.refuse(
        impossible,
        lambda row: f"{column} is {hits[row]:.12g}: give a whole number, from 0 to samples",
        kind="out-of-range",
        field=column,
    )
    return np.where(impossible, np.nan, share)


def column_of(table: Any, name: str, size: int, kind: type) -> Any:
    try:
        values: Any = np.array(table[name], dtype=kind).ravel()
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a column of numbers ({error})", field=name) from None
    if values.size not in (1, size):
        raise conflict_error(
            f"{name} has {values.size} values for {size} pipes: give one for each", name
        )
    return np.broadcast_to(values, size)


def _rounding_step(values: FloatArray) -> FloatArray:
    """A unit in the last place, for a column printed to fixed decimals or significant figures."""
    shown = np.isfinite(values) & (values > 0)
    printed = [
        Decimal(f"{v:.12g}").normalize().as_tuple() for v in np.unique(values[shown]).tolist()
    ]
    # Trailing zeros are lost, so take the precision of the longest value, and at least two digits.
    digits = max([2, *(len(number.digits) for number in printed)])
    if not printed or digits >= _FULL_PRECISION_DIGITS:
        return np.zeros(values.size)
    last_place = min(int(number.exponent) for number in printed)
    by_figures = np.floor(np.log10(np.where(shown, values, 1.0))) - digits + 1
    return 10.0 ** np.maximum(by_figures, last_place if len(printed) > 1 else -np.inf)
