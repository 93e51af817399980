"""Making sense of the columns in which someone else reports Monte Carlo results."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import ndtri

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
from affect.studies.crosscheck.unread import possible_results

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

_CONFIDENCE = re.compile(r"\b(?:ci ?)?(68|80|9\d)(?: percent\b|(?= ci\b))|\bci ?(68|80|9\d)\b")
_INTERVAL = re.compile(r"\b(ci|confidence)\b")
_FULL_PRECISION_DIGITS = 10
# This relative error would take 1e14 hits. A table of quadrature results must not pass for a check.
_FINEST_SAMPLING = 1e-7
# How near a factor must be to a unit's, and how far from 1, to be taken for a slip of units.
_NEAR_A_UNIT, _FAR_FROM_OURS = 1.5, 50
# An error this many times that of plain sampling does not come from the samples that are stated.
_TOO_COARSE = 3
_TOO_EXACT = ", but no sampling is that precise: give Monte Carlo results"
_ROUNDED = Note(
    "",
    "The table's values are rounded enough to matter, so their errors allow for that too.",
    field="table",
)
_PER_DRAW = Note(
    "",
    "Some errors are the size of one draw's standard deviation, and not of a standard error, so "
    "theirs are found from the samples.",
    field="table",
)
_BORROWED = Note(
    "",
    "A part with no error of its own takes that of its leak or rupture, which can only be larger.",
    field="table",
)


class Value(NamedTuple):
    """A reported probability per damage incident, its error, its last place, and its form.

    The error of a 0 is a 95% upper bound, which leaves out its rounding.
    """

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

    ``unread`` has the headers of others that could be results. ``contradictions`` gathers what
    the table gives twice over and not alike, with the rows in which it does. ``typed`` has the
    cells by header, and ``scales`` what each column's were multiplied by. ``settled`` has the
    headers whose units the user gave.
    """

    numbers: dict[str, FloatArray]
    headers: dict[str, str]
    unread: list[str]
    units: Mapping[str, Unit] = field(default_factory=dict)
    typed: Mapping[str, Any] = field(default_factory=dict)
    scales: dict[str, float] = field(default_factory=dict)
    settled: Sequence[str] = ()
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
        unread = possible_results({str(n): table[n] for n in table if n not in numbers})
        return cls(numbers, {name: name for name in numbers}, unread)._checked()

    @classmethod
    def read_from(cls, table: Table, rows: Any) -> Self:
        """The results in some rows of a file."""
        numbers = {name: table[name][rows] for name in _READ if name in table}
        headers = {name: table.headers[name] for name in numbers}
        typed = {h: table.typed[h][rows] for h in headers.values() if h in table.typed}
        scales = {name: unit.scale for name, unit in table.units.items()}
        given = [each.header for each in table.decisions.values() if each.unit_reason == "given"]
        reported = cls(numbers, headers, possible_results(table), table.units, typed, scales, given)
        for quantity in QUANTITIES:
            reported._settle_errors(quantity, table)
        return reported._checked()

    def _settle_errors(self, quantity: str, table: Table) -> None:
        """Give an error with no unit its value's, and ask what one in percent is a share of."""
        values = [v.format(quantity) for v, _ in _COLUMNS.values() if v.format(quantity) in table]
        for form in (PROBABILITY, FREQUENCY, None):
            name = (_RELATIVE if form is None else _COLUMNS[form][1]).format(quantity)
            if name not in table or name not in table.units or not values:
                continue
            header, symbol = table.headers[name], table.units[name].symbol
            if confidence := _confidence_percent(header):
                self._rescale(name, 1 / ndtri(0.5 + confidence / 200))
                if symbol == "%" and _is_only_percent(header, table.decisions[name].given_unit):
                    self._rescale(name, 100)
                    symbol = ""
            if form is None or symbol not in ("", "%"):
                continue
            # Of several values, an error belongs to the nearest on its left, and to hits last.
            place = table.decisions[name].position
            away = {v: place - table.decisions[v].position for v in values}
            fitting = [v for v in values if form == FREQUENCY or not v.endswith("_yr")] or values
            value = min(fitting, key=lambda v: (v.endswith("_hits"), away[v] < 0, abs(away[v])))
            unit = table.units.get(value, FRACTION.unit)
            if symbol and unit.symbol != "%" and not table.decisions[name].given_unit:
                raise _percent_of_what(quantity, header, value)
            self._rescale(name, 1 if symbol else unit.scale)
            errors = self.numbers.pop(name)
            if value.endswith("_hits") and form == FREQUENCY and not symbol:
                errors = errors / self.numbers.get("samples", np.nan)
            is_frequency = value.endswith("_yr") and form == FREQUENCY and not symbol
            settled = _COLUMNS[FREQUENCY if is_frequency else PROBABILITY][1].format(quantity)
            self.numbers[settled], self.headers[settled] = errors, self.headers.pop(name)
            self.scales[settled] = self.scales.pop(name)

    def _rescale(self, name: str, factor: float) -> None:
        self.numbers[name] = self.numbers[name] * factor
        self.scales[name] *= factor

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
        unread = f". Not read: {', '.join(map(repr, self.unread))}" if self.unread else ""
        advice = ". If one of those counts the draws, name it samples" if unread else ""
        raise missing_error(
            f"{self.headers[value]} has no standard error and no count of samples, so it cannot "
            f"be tested: give it with samples{'' if form == HITS else f', or with {error}'}"
            f"{unread}{advice}",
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
        # A term that was rounded to 0 may hold up to half its last place.
        lost = sum(np.where(term.value == 0, term.step / 2, 0) for term in (first, second))
        error = np.where(first.value + second.value > 0, np.hypot(error, lost), error)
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
        if form == HITS:
            value = given / samples
            step = _rounding_step(value)
        else:
            alike = [_COLUMNS[form][0].format(other) for other in QUANTITIES]
            value, step = given * scale, self._last_place(column, alike) * scale
            step = np.where((value == 0) & (step * samples < 2), 0, step)  # No hit could hide.
        error_scale = share if form == HITS else scale
        if relative in self.numbers and error_column not in self.numbers:
            error_column, error_scale = relative, value
        error = self.numbers.get(error_column, blank) * error_scale
        if (is_zero := (error == 0) & (value > 0)).any():
            most = self._last_place(error_column) * error_scale / 2
            error = np.where(is_zero & (most > 0), np.where(samples > 0, np.nan, most), error)

        one_draw = np.sqrt(value * (1 - value))
        binomial = one_draw / np.sqrt(samples)
        too_coarse = wanted & (value > 0) & (error > _TOO_COARSE * binomial) & (binomial > 0)
        per_draw = too_coarse & (error > one_draw / _TOO_COARSE)
        if error_column in self.numbers and error_column != relative:
            typed = self.numbers[error_column] / self.scales.get(error_column, 1.0)
            is_open = wanted & (self.headers[error_column] not in self.settled)
            if _look_relative(*(each[is_open] for each in (value, error, typed, binomial))):
                raise self._relative_or_not(error_column, form)
        log.note(_PER_DRAW, per_draw)
        doubts = {
            f"is over {_TOO_COARSE} times what its samples would give": too_coarse & ~per_draw,
            "is the size of one draw's standard deviation, so it needs samples": (
                wanted & np.isnan(samples) & (abs(error / one_draw - 1) < 0.25)
            ),
        }
        for text, rows in doubts.items():
            if rows.any():
                self.contradictions[f"{self.headers[error_column]} {text}"] = rows
        counted = np.isnan(error) | ((value == 0) & (error == 0)) | per_draw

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

        from_count = np.where(binomial == 0, -np.expm1(-HITS_AT_BOUND / samples), binomial)
        error = np.where(counted & ~np.isnan(samples), from_count, error)
        log.note(_ROUNDED, wanted & (step > error))
        widened = np.where(value > 0, np.hypot(error, step / np.sqrt(12)), error)
        return Value(value, widened, step, form)

    def _relative_or_not(self, column: str, form: int) -> InputError:
        """The question, with answers that cover the errors of every quantity in this form."""
        relative, absolute = {}, {}
        for name in self.quantities:
            value, error = (each.format(name) for each in _COLUMNS[form])
            if header := self.headers.get(error):
                unit = self.units.get(value, FRACTION.unit).symbol or "fraction"
                relative[_RELATIVE.format(name)], absolute[error] = header, f"{header}:{unit}"
        return ambiguous_error(
            f"column {self.headers[column]!r} does not fit its values as standard errors would. "
            f"Are the errors relative to the values? If so, name them as {next(iter(relative))}",
            "table",
            *(Remedy("columns", choice) for choice in (relative, absolute) if self.units),
        )

    def _last_place(self, column: str, alike: Sequence[str] = ()) -> FloatArray:
        """A unit in the last place of each value. A 0 with none is exact.

        That of a 0 is as it was typed, or else the finest in its column, or in those ``alike``.
        """
        scale = self.scales.get(column, 1.0)
        values = self.numbers[column] / scale
        is_zero = values == 0
        step = _rounding_step(values, has_zeros=bool(is_zero.any()))
        if not is_zero.any():
            return step * scale
        cells = self.typed.get(self.headers[column], np.full(values.size, ""))[is_zero]
        zeros = " ".join(set(cells.tolist())).casefold()
        finest = min(step[values > 0], default=np.nan)
        if "e" in zeros:  # Scientific notation rounds nothing to 0.
            finest = 0.0
        elif decimals := re.findall(r"[.,](00+)", zeros):
            typed = 10.0 ** -max(map(len, decimals))
            is_fixed = np.allclose(values / typed, np.round(values / typed), 1e-9, equal_nan=True)
            finest = typed if is_fixed else finest
            step = np.maximum(step, finest)
        elif np.isnan(finest):
            others = [name for name in alike if np.any(self.numbers.get(name, 0) > 0)]
            finest = min((np.nanmin(self._last_place(n)) / scale for n in others), default=0.0)
        return np.where(is_zero, finest, step) * scale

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
        meanings |= {
            f"{header!r} is taken as half the width of a {percent}% confidence interval."
            for name, header in self.headers.items()
            if "error" in name
            if (percent := _confidence_percent(header))
        }
        left = [f"Not read: {', '.join(map(repr, self.unread))}."] if self.unread else []
        sentences = [f"Columns read: {read}.", *sorted(meanings), *left]
        return [Message(" ".join(sentences), field="table")]


def share_of(quantity: str, gouge_share: Floats) -> Floats:
    """The share of incidents with the kind of damage that a quantity is given; 1 for an outcome."""
    return {"gouge": gouge_share, "dent": 1 - gouge_share}.get(quantity.partition("_")[0], 1.0)


def _confidence_percent(header: str) -> int:
    """The level of the confidence interval that a header names, which is 95 unless stated; or 0.

    >>> [_confidence_percent(h) for h in ("p_leak 90% CI", "leak_ci99", "Leak CI", "Leak SE (%)")]
    [90, 99, 95, 0]
    """
    text = " ".join(words(header))
    if stated := _CONFIDENCE.search(text):
        return int(stated[1] or stated[2])
    return 95 if _INTERVAL.search(text) else 0


def _is_only_percent(header: str, given_unit: str) -> bool:
    """Whether the % of a header is that of its confidence level, and so is no unit."""
    return not given_unit and not re.search(r"(?<!\d )percent", " ".join(words(header)))


def _look_relative(
    value: FloatArray, error: FloatArray, typed: FloatArray, binomial: FloatArray
) -> bool:
    """Whether the errors of some probabilities, as they were ``typed``, seem to be shares of them.

    A standard error cannot exceed its value, and below a half it grows with that value.
    """
    rows = (value > 0) & (value < 0.5) & (error > 0) & np.isfinite(error)
    is_one_draws = abs(error / np.sqrt(value * (1 - value)) - 1) < 0.25
    fits_samples = (error > _TOO_COARSE * binomial) & (abs(typed * value / binomial - 1) < 0.1)
    if np.sum(rows & ~is_one_draws & (fits_samples | (error > 2 * value))) >= np.clip(
        rows.sum(), 1, 2
    ):
        return True
    logs = np.log([value[rows], error[rows]])
    has_range = all(np.unique(each).size > 2 and np.ptp(each) > 0.2 for each in logs)
    return has_range and bool(np.corrcoef(logs)[0, 1] < -0.95)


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


def _rounding_step(values: FloatArray, *, has_zeros: bool = False) -> FloatArray:
    """A unit in the last place, for a column printed to fixed decimals or significant figures."""
    shown = np.isfinite(values) & (values > 0)
    printed = [
        Decimal(f"{v:.10g}").normalize().as_tuple() for v in np.unique(values[shown]).tolist()
    ]
    # Trailing zeros are lost, so take the precision of the longest value, and at least two digits.
    digits = max([2, *(len(number.digits) for number in printed)])
    if not printed or digits >= _FULL_PRECISION_DIGITS:
        return np.zeros(values.size)
    last_place = min(int(number.exponent) for number in printed)
    by_figures = np.floor(np.log10(np.where(shown, values, 1.0))) - digits + 1
    # One value alone does not show that the decimals were fixed.
    fixed = last_place if len(printed) + has_zeros > 1 else -np.inf
    return shown * 10.0 ** np.maximum(by_figures, fixed)
