"""Making sense of the columns in which someone else reports Monte Carlo results."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats, or_else
from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    ambiguous_error,
    conflict_error,
    missing_error,
)
from affect.common.notes import Index, Note, RowLog
from affect.common.outcomes import OUTCOMES
from affect.common.table import Table
from affect.common.units import FRACTION, FREQUENCY_PER_KM_YR, Unit, words
from affect.frequency.case import PARTS
from affect.studies.crosscheck.scores import FREQUENCY, HITS, HITS_AT_BOUND, PROBABILITY

QUANTITIES = (*OUTCOMES, *PARTS)
SUMS = {
    "leak": ("gouge_leak", "dent_leak"),
    "rupture": ("gouge_rupture", "dent_rupture"),
    "total": ("leak", "rupture"),
}
# The columns of a value and of its error, in each form.
_COLUMNS = {
    FREQUENCY: ("{}_per_km_yr", "{}_error_per_km_yr"),
    PROBABILITY: ("p_{}", "p_{}_error"),
    HITS: ("{}_hits", "p_{}_error"),
}
_RELATIVE = "{}_relative_error"
NUMBER_COLUMNS: tuple[str, ...] = (
    *(c.format(q) for q in QUANTITIES for c in (*_COLUMNS[FREQUENCY], *_COLUMNS[PROBABILITY])),
    "samples",
)
_READ = (*NUMBER_COLUMNS, *(c.format(q) for q in QUANTITIES for c in ("{}_hits", _RELATIVE)))

_RESULT_WORDS = re.compile(
    r"leak|ruptur|puncture|pin ?hole|full ?bore|\bfbr?\b|\bpof\b|\bhits\b|\bprob|\bfreq|"
    r"\bp (total|fail)|\bper (\d+ )?(km|mile)"
)
_OTHER_WORDS = re.compile("observed|recorded|historical|incident|hit rate|target|detect|_mm$| mm$")
_FULL_PRECISION_DIGITS = 10
# This relative error would take 1e14 hits. A table of quadrature results must not pass for a check.
_FINEST_SAMPLING = 1e-7
# How near a factor must be to a unit's, and how far from 1, to be taken for a slip of units.
_NEAR_A_UNIT, _FAR_FROM_OURS = 1.5, 50
_TOO_EXACT = ", but no sampling is that precise: give Monte Carlo results"
_ROUNDED = Note(
    "",
    "The table's values are rounded enough to matter, so their errors allow for that too.",
    field="table",
)
_BORROWED = Note(
    "",
    "A part with no error of its own takes that of its leak or rupture, which can only be larger.",
    field="table",
)


class Value(NamedTuple):
    """A reported probability per damage incident, its error, its rounding and its form."""

    value: FloatArray
    error: FloatArray
    step: FloatArray
    form: Any

    def differs_from(self, other: "Value") -> BoolArray:
        """Where rounding cannot account for the difference."""
        return abs(self.value - other.value) > self.step + other.step + 1e-6 * other.value


@dataclass(frozen=True)
class Reported:
    """A table's columns of results by our names for them, with the header and unit of each.

    ``unread`` has the headers of others that look like results. ``contradictions`` gathers what
    the table gives twice over and not alike, with the rows in which it does.
    """

    numbers: dict[str, FloatArray]
    headers: dict[str, str]
    unread: list[str]
    units: Mapping[str, Unit] = field(default_factory=dict)
    contradictions: dict[str, BoolArray] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Any, size: int) -> Self:
        """The results in a dict or DataFrame."""
        if not hasattr(table, "keys"):
            raise InputError(
                f"the table must be a dict or DataFrame, not a {type(table).__name__}",
                field="table",
            )
        numbers = {name: column_of(table, name, size, float) for name in _READ if name in table}
        unread = like_results(str(name) for name in table if name not in numbers)
        return cls(numbers, {name: name for name in numbers}, unread)._checked()

    @classmethod
    def read_from(cls, table: Table, rows: Any) -> Self:
        """The results in some rows of a file."""
        numbers = {name: table[name][rows] for name in _READ if name in table}
        headers = {name: table.headers[name] for name in numbers}
        reported = cls(numbers, headers, unread_results(table), table.units)
        for quantity in QUANTITIES:
            reported._settle_errors(quantity, table)
        return reported._checked()

    def _settle_errors(self, quantity: str, table: Table) -> None:
        """Give an error with no unit its value's, and ask what one in percent is a share of."""
        values = [v.format(quantity) for v, _ in _COLUMNS.values() if v.format(quantity) in table]
        for form in (PROBABILITY, FREQUENCY):
            name = _COLUMNS[form][1].format(quantity)
            if name not in table or name not in table.units or not values:
                continue
            if (symbol := table.units[name].symbol) not in ("", "%"):
                continue
            # Of several values, an error belongs to the nearest on its left, and to hits last.
            place = table.decisions[name].position
            away = {v: place - table.decisions[v].position for v in values}
            fitting = [v for v in values if form == FREQUENCY or not v.endswith("_yr")] or values
            value = min(fitting, key=lambda v: (v.endswith("_hits"), away[v] < 0, abs(away[v])))
            unit = table.units.get(value, FRACTION.unit)
            if symbol and unit.symbol != "%" and not table.decisions[name].given_unit:
                raise _percent_of_what(quantity, table.headers[name], value)
            errors = self.numbers.pop(name) * (1 if symbol else unit.scale)
            if value.endswith("_hits") and form == FREQUENCY and not symbol:
                errors = errors / self.numbers.get("samples", np.nan)
            is_frequency = value.endswith("_yr") and form == FREQUENCY and not symbol
            settled = _COLUMNS[FREQUENCY if is_frequency else PROBABILITY][1].format(quantity)
            self.numbers[settled], self.headers[settled] = errors, self.headers.pop(name)

    def _checked(self) -> Self:
        """Refuse a table in which no value could be tested."""
        given = [(name, form) for name in QUANTITIES for form in self._forms(name)]
        if not given:
            raise missing_error(
                "no Monte Carlo results were found: give leak_per_km_yr with "
                "leak_error_per_km_yr, or p_leak with p_leak_error, or either or leak_hits "
                "with samples; and likewise for rupture, total, or parts such as gouge_leak",
                "table",
            )
        if "samples" in self.numbers or any(self._has_error(*each) for each in given):
            return self
        name, form = given[0]
        value, error = (column.format(name) for column in _COLUMNS[form])
        raise missing_error(
            f"{self.headers[value]} has no standard error and no count of samples, so it cannot "
            f"be tested: give it with samples{'' if form == HITS else f', or with {error}'}",
            "table",
        )

    def _forms(self, name: str) -> list[int]:
        """The forms in which a quantity is given, those with an error of their own first."""
        forms = [form for form, (v, _) in _COLUMNS.items() if v.format(name) in self.numbers]
        return sorted(forms, key=lambda form: not self._has_error(name, form))

    def _has_error(self, name: str, form: int) -> bool:
        errors = {_COLUMNS[form][1].format(name), _RELATIVE.format(name)}
        return bool(errors & self.numbers.keys()) and (form != HITS or "samples" in self.numbers)

    @property
    def quantities(self) -> list[str]:
        """Those that the table gives in any form."""
        return [name for name in QUANTITIES if self._forms(name)]

    def refuse_other_units(
        self,
        ours: Mapping[str, FloatArray],
        rate: FloatArray,
        shares: Mapping[str, Floats],
        log: RowLog,
    ) -> None:
        """Refuse a table whose values are all about a unit's factor from ``ours``."""
        frequencies = {name: rate * shares[name] * each for name, each in ours.items()}
        forms = (FREQUENCY, FREQUENCY_PER_KM_YR, frequencies), (PROBABILITY, FRACTION, ours)
        for form, kind, expected in forms:
            columns = {n: _COLUMNS[form][0].format(n) for n in ours if form in self._forms(n)}
            with np.errstate(divide="ignore", invalid="ignore"):
                logs = np.log([self.numbers[c] / expected[n] for n, c in columns.items()])
            if not (logs := logs[np.isfinite(logs)]).size:
                continue
            first = next(iter(columns.values()))
            factors = {u: self.units.get(first, kind.unit).scale / u.scale for u in kind.units}
            misses = {u: np.median(abs(logs - np.log(factor))) for u, factor in factors.items()}
            unit = min(misses, key=misses.__getitem__)
            if (
                misses[unit] > np.log(_NEAR_A_UNIT)
                or 1 / _FAR_FROM_OURS < factors[unit] < _FAR_FROM_OURS
            ):
                continue
            symbol = unit.symbol or "fraction"
            names = [c.format(n) for n in self.quantities for c in _COLUMNS[form]]
            chosen = {n: f"{self.headers[n]}:{symbol}" for n in names if n in self.headers}
            log.refuse(
                True,
                f"{self.headers[first]} is about {factors[unit]:,.4g} times ours, as if its unit "
                f"were '{symbol}': give its unit, or rescale it",
                kind="unit",
                field=first,
                remedies=[Remedy("columns", chosen)] if self.units else [],
            )

    def values(self, rate: FloatArray, gouge_share: FloatArray, log: RowLog) -> dict[str, Value]:
        """Each quantity to be checked, per damage incident. Impossible rows are refused."""
        found = {n: self._value(n, rate, share_of(n, gouge_share), log) for n in self.quantities}
        for whole, names in SUMS.items():
            terms = [found[name] for name in names if name in found]
            if len(terms) == len(names):
                self._add_up(found, whole, *terms)
            for name in set(names) & set(PARTS) & found.keys() if whole in found else ():
                part, error = found[name], found[whole].error
                log.note(_BORROWED, np.isnan(part.error) & ~np.isnan(part.value + error))
                found[name] = part._replace(error=or_else(part.error, error))
        return {
            name: each._replace(value=np.where(np.isnan(each.error), np.nan, each.value))
            for name in QUANTITIES
            if (each := found.get(name))
        }

    def _add_up(self, found: dict[str, Value], whole: str, first: Value, second: Value) -> None:
        """Fill a sum from its terms. A total that only repeats them has nothing more to test."""
        error = np.hypot(first.error, second.error)
        added = Value(first.value + second.value, error, first.step + second.step, first.form)
        given = found.get(whole, added)
        found[whole] = given._replace(
            value=or_else(given.value, added.value), error=or_else(given.error, added.error)
        )
        terms = " and ".join(SUMS[whole]).replace("_", " ")
        if (wrong := given.differs_from(added)).any():
            self.contradictions[f"the {whole} is not the sum of its {terms}"] = wrong
        elif whole == "total" and not (np.isnan(error) & ~np.isnan(given.error)).any():
            del found[whole]

    @np.errstate(divide="ignore", invalid="ignore")
    def _value(self, name: str, rate: FloatArray, share: Floats, log: RowLog) -> Value:
        """A quantity from the first of its forms that has an error, in each row."""
        forms = self._forms(name)
        blank = np.full(rate.size, np.nan)
        best = Value(blank, blank, blank, forms[0])
        for form in forms:
            scale = {FREQUENCY: 1 / rate, PROBABILITY: share, HITS: 1.0}[form]
            wanted = np.isnan(best.value + best.error)
            other = self._read(name, form, scale, share, wanted, log)
            if (wrong := other.differs_from(best)).any():
                a, b = (self.headers[_COLUMNS[each][0].format(name)] for each in (form, forms[0]))
                self.contradictions[f"{a} does not match {b}"] = wrong
            fresh = wanted & ~np.isnan(other.value)
            best = Value(*(np.where(fresh, new, old) for new, old in zip(other, best, strict=True)))
        return best

    def _read(
        self, name: str, form: int, scale: Floats, share: Floats, wanted: BoolArray, log: RowLog
    ) -> Value:
        """One form of a quantity, which ``scale`` turns into a probability per incident."""
        column, error_column = (each.format(name) for each in _COLUMNS[form])
        blank, relative = np.full(wanted.size, np.nan), _RELATIVE.format(name)
        given, samples = self.numbers[column], self.numbers.get("samples", blank)
        not_whole = (form == HITS) & ((given < 0) | (given % 1 > 0) | (given > samples))
        given = given / samples if form == HITS else given
        value, step = given * scale, _rounding_step(given) * scale
        error = self.numbers.get(error_column, blank) * (share if form == HITS else scale)
        if relative in self.numbers and error_column not in self.numbers:
            error_column, error = relative, self.numbers[relative] * value
        counted = np.isnan(error) | ((value == 0) & (error == 0))

        problems = [
            (column, not_whole, ": give a whole number, from 0 to samples"),
            (column, (value < 0) | (value > 1), ", but a probability per incident is from 0 to 1"),
            (
                error_column,
                (error < 0) | np.isinf(error),
                ", but an error is finite and not negative",
            ),
            (error_column, error < _FINEST_SAMPLING * value, _TOO_EXACT),
            (
                "samples",
                counted & ((samples < 1) | np.isinf(samples)),
                ", but a count is 1 or more",
            ),
        ]
        for at, bad, rule in problems:
            complaint = partial(self._complaint, at, rule)
            log.refuse(wanted & bad, complaint, kind="out-of-range", field=at)

        binomial = np.sqrt(value * (1 - value) / samples)
        from_count = np.where(binomial == 0, -np.expm1(-HITS_AT_BOUND / samples), binomial)
        error = np.where(counted & ~np.isnan(samples), from_count, error)
        log.note(_ROUNDED, wanted & (value > 0) & (step > error))
        widened = np.where(value > 0, np.hypot(error, step / np.sqrt(12)), error)
        return Value(value, widened, step, form)

    def _complaint(self, column: str, rule: str, row: Index) -> str:
        return f"{column} is {self.numbers[column][row]:.12g}{rule}"

    def notes(self) -> list[Message]:
        """Which columns were read, and what each part is a probability of."""
        read = ", ".join(
            header if header == name else f"{header!r} as {name}"
            for name, header in self.headers.items()
        )
        meanings = {
            "Hits of the parts are out of all samples."
            if form == HITS
            else "Probabilities of the parts are given that kind of damage."
            for name in PARTS
            for form in self._forms(name)
            if form != FREQUENCY
        }
        return [Message(" ".join([f"Columns read: {read}.", *sorted(meanings)]), field="table")]


def share_of(quantity: str, gouge_share: Floats) -> Floats:
    """The share of incidents with the kind of damage that a quantity is given; 1 for an outcome."""
    return {"gouge": gouge_share, "dent": 1 - gouge_share}.get(quantity.partition("_")[0], 1.0)


def like_results(headers: Iterable[str]) -> list[str]:
    """Those headers that look like the results of a calculation.

    >>> like_results(["FBR (per km yr)", "Observed leaks", "Pinhole probability", "Owner"])
    ['FBR (per km yr)', 'Pinhole probability']
    """
    texts = {header: " ".join(words(header)) for header in headers}
    return [h for h, t in texts.items() if _RESULT_WORDS.search(t) and not _OTHER_WORDS.search(t)]


def unread_results(table: Table) -> list[str]:
    """The headers of a file's columns that look like results, and that nothing has read."""
    # A header gains the unit in the row under it, and an earlier run's results are not carried.
    dropped = [
        h for h in table.given_headers if not any(t.startswith(h + " (") for t in table.typed)
    ]
    read = {header for name, header in table.headers.items() if name not in table.incidental}
    unread = [h for h in dict.fromkeys([*table.typed, *dropped]) if h not in read]
    return like_results(h for h in unread if h not in table.typed or _has_digits(table.typed[h]))


def _has_digits(cells: Any) -> bool:
    return any(re.match(r"\s*[-+<]?\.?\d", cell) for cell in cells[:1000].tolist())


def _percent_of_what(quantity: str, header: str, value: str) -> InputError:
    absolute = [] if value.endswith("_yr") else [{f"p_{quantity}_error": f"{header}:%"}]
    choices = [{_RELATIVE.format(quantity): header}, *absolute]
    return ambiguous_error(
        f"column {header!r} is in percent, and its value is not. Is it relative to the value, or "
        "in percentage points? Put 'relative' in its header, or say which",
        "table",
        *(Remedy("columns", choice) for choice in choices),
    )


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
