"""The search for the single changes to our model that would give another program's results."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field as declared, replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import kl_div

from affect.common.arrays import FloatArray
from affect.common.batches import Progress, step_of
from affect.common.errors import InputError
from affect.frequency import FrequencyResult, failure_frequency
from affect.models import MODELS
from affect.studies.crosscheck.changes import Change, Program, as_computed, changes
from affect.studies.crosscheck.reported import share_of
from affect.studies.crosscheck.scores import (
    FREQUENCY,
    PROBABILITY,
    Estimates,
    chance_of_scatter,
    probabilities_of,
    z_limit,
)

if TYPE_CHECKING:
    from affect.studies.crosscheck.result import CrossCheck

# A change is dropped if chance would leave so much scatter less often than this.
_LEAST_CHANCE = 0.002
# These are in units of chi-square. A free value can fit by luck, so it starts behind a known slip.
_COST_OF_A_FREE_VALUE = 6.0
_FAR_BEHIND_THE_BEST = 16.0
_TOO_ALIKE_TO_TELL = 4.0
_ERRORS_FROM_A_KNOWN_SLIP = 3.0
# A long table is first searched on this many of its rows, which rules out most changes cheaply.
_SCREENING_ROWS = 48
# A fit's first step and a short one, as shares of the value.
_FIRST_STEP, _NEAR, _MOST_STEPS = 1e-4, 0.05, 30
# It stops when a step would gain this little chi-square, or if some times its gain would not do.
_LEAST_GAIN, _DOUBT = 0.01, 3


@dataclass(frozen=True, eq=False)
class Suspect:
    """One change to our model, or to the pipes, after which it agrees with Monte Carlo.

    Attributes
    ----------
    field, parameter
        The field of :class:`Model` or :class:`Pipe`, or ``"model"``; and the dotted name of the
        number within it, such as ``folias.quadratic``. Several that change together are joined
        by "and".
    description
        The change in words, with the name of the slip if its value is a well-known one.
    value, error
        The fitted value and its standard error, which for a field of the pipe are a factor on it.
        They are NaN for a change that has nothing to fit.
    chi_square, degrees_of_freedom
        The misfit that is left. The two are about equal if only chance is left.
    group
        Suspects with the same number, from 1, give results that these pipes cannot tell apart.
    model
        The name of the model that was changed.
    after
        The :class:`CrossCheck` of that model's rows, with the changed probabilities as ours.
    """

    field: str
    parameter: str
    description: str
    value: float
    error: float
    chi_square: float
    degrees_of_freedom: int
    group: int
    model: str
    after: CrossCheck = declared(repr=False)


class _Fit(NamedTuple):
    change: Change
    comparisons: dict[str, Estimates]
    residuals: FloatArray
    value: float = math.nan
    error: float = math.nan

    @property
    def chi_square(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def slip(self) -> tuple[float, str]:
        """How many errors away the nearest well-known slip is, and its name if that is near."""
        slips = self.change.slips.items()
        away, name = min(
            [(math.inf, ""), *((abs(v - self.value) / self.error, n) for v, n in slips)]
        )
        return away, name if away <= _ERRORS_FROM_A_KNOWN_SLIP else ""

    @property
    def cost(self) -> float:
        """The misfit, and the price of a value that was free to fit it."""
        free = not math.isnan(self.value)
        return self.chi_square + (min(self.slip[0] ** 2, _COST_OF_A_FREE_VALUE) if free else 0)

    def description(self) -> str:
        if math.isnan(self.value):
            return self.change.words
        words = self.change.words.replace("{}", _with_error(self.value, self.error))
        return f"{words} ({self.slip[1]})" if self.slip[1] else words


def find_suspects(check: CrossCheck, progress: Progress | None = None) -> list[Suspect]:
    """The changes that restore agreement, best first, for each model whose rows disagree."""
    found: list[Suspect] = []
    for step, name in enumerate(check.models if check.verdict == "disagree" else ()):
        rows = np.flatnonzero((check.model == name) & ~np.isnan(check.largest_z))
        if rows.size and check.of_rows(rows).verdict == "disagree":
            own = check.of_rows(rows)
            fits = _fits(own, step_of(progress, step, len(check.models)))
            found += _grouped(fits, own, first_group=found[-1].group + 1 if found else 1)
    return found


def _fits(check: CrossCheck, progress: Progress | None) -> list[_Fit]:
    """The fits that restore the agreement of a check with one model, best first."""
    search, rows = _Search(check), np.arange(check.model.size)
    spread = rows[:: max(rows.size // _SCREENING_ROWS, 1)]
    screen = _Search(check.of_rows(spread)) if spread.size < rows.size else None
    others = [each for each in check.other_models or MODELS.values() if each.name != check.model[0]]
    tried, fits = changes(search.ours, others), []
    for done, change in enumerate(tried, start=1):
        if screen is None or screen.is_plausible(screen.fit(change), _LEAST_CHANCE / 100):
            fit = search.fit(change)
            fits += [fit] if fit and search.restores_agreement(fit) else []
        if progress is not None:
            progress(done, len(tried))
    # Among so many changes, one would improve on noise by chance.
    least_gain = z_limit(check.false_alarm_rate, len(tried)) ** 2
    limit = min([math.inf, *(fit.cost for fit in fits)]) + _FAR_BEHIND_THE_BEST
    kept = [f for f in fits if f.cost < limit and f.chi_square < search.chi_square - least_gain]
    return sorted(kept, key=lambda fit: round(fit.cost, 1))


def _grouped(fits: list[_Fit], check: CrossCheck, first_group: int) -> list[Suspect]:
    """Each fit joins the first that it cannot be told from."""
    leaders: list[FloatArray] = []
    suspects = []
    for fit in fits:
        apart = [np.sum((fit.residuals - each) ** 2) > _TOO_ALIKE_TO_TELL for each in leaders]
        if all(apart):
            leaders.append(fit.residuals)
        suspect = Suspect(
            field=fit.change.parameter.partition(".")[0],
            parameter=fit.change.parameter,
            description=fit.description(),
            value=fit.value,
            error=fit.error,
            chi_square=fit.chi_square,
            degrees_of_freedom=int(np.count_nonzero(fit.residuals)) - (not math.isnan(fit.value)),
            group=first_group + [*apart, False].index(False),
            model=check.model[0],
            after=replace(check, comparisons=fit.comparisons),
        )
        suspects.append(suspect)
    return sorted(suspects, key=lambda suspect: suspect.group)


def _with_error(value: float, error: float) -> str:
    """A value and its error, to the place of the error's first digit.

    >>> _with_error(1.5032, 0.0071), _with_error(210_432.0, 2_310.0)
    ('1.503 ± 0.007', '210000 ± 2000')
    """
    places = -math.floor(math.log10(error))
    return " ± ".join(f"{round(each, places):.{max(places, 0)}f}" for each in (value, error))


@lru_cache(maxsize=1)
def _remembered(*_: str) -> dict[tuple[str, float], tuple[Program, FrequencyResult]]:
    """The trials that every search of some pipes starts with, for one who mends and tries again."""
    return {}


class _Search:
    """Fits changes to the rows of a cross-check that has one model."""

    def __init__(self, check: CrossCheck) -> None:
        self.check = check
        self.ours = as_computed(check.pipe, check.models[check.model[0]])
        self.result = failure_frequency(self.ours.pipe, self.ours.model)
        # Only the published models are known by their names alone.
        models = [*check.models.values(), *check.other_models]
        is_kept = check.model.size <= _SCREENING_ROWS and all(
            MODELS.get(m.name) is m for m in models
        )
        fields = [c.tolist() for c in self.ours.pipe.field_columns().values()] if is_kept else []
        self.known = _remembered(check.model[0], str(fields)) if is_kept else {}
        # Outcomes that are not the sums of their parts hold more evidence, such as the weights.
        is_sum = not any(rows.any() for rows in check.contradictions.values())
        values = check.finest if is_sum else check.comparisons
        self.fitted = {name: np.isfinite(c.hits + c.expected_hits) for name, c in values.items()}
        # Rows that reused their random numbers hold about one row's worth of evidence.
        self.weight = check.model.size**-0.5 if check.shared_draws else 1.0
        # Chance could never leave a chi-square as large as this.
        self.hopeless = 30 + 3 * sum(map(np.count_nonzero, self.fitted.values()))
        self.chi_square = float(np.sum(self._residuals(check.comparisons) ** 2))

    def fit(self, change: Change) -> _Fit | None:
        """Weighted least squares, by Gauss-Newton steps in a trust region. None if impossible.

        Slopes are secants, so a step costs one integration, and a hopeless fit is soon left.
        """
        best = self._tried(change, change.start)
        if best is None or math.isnan(change.start):
            return best
        step = taken = _FIRST_STEP * (abs(change.start) or 1)
        slope, reach = np.zeros(best.residuals.size), math.inf
        for _ in range(_MOST_STEPS):
            other = self._tried(change, best.value + step)
            is_better = other is not None and other.chi_square < best.chi_square
            if other is not None and (is_better or abs(step) <= taken):
                slope, taken = (other.residuals - best.residuals) / step, abs(step)
                best = other if is_better else best
            if other is None and not slope.any():  # The start is at a limit: look the other way.
                step = -step
                continue
            if not (information := float(slope @ slope)):
                return None
            if is_better:
                reach = max(reach, 2 * taken)
            elif abs(step) > _FIRST_STEP * (abs(change.start) or 1):
                reach = abs(step) / 3
            error, wanted = information**-0.5, -float(slope @ best.residuals) / information
            best, gain = best._replace(error=error), information * wanted**2
            # The slope holds only nearby, so nothing is concluded from a long step.
            is_near = max(taken, abs(wanted)) < max(2 * error, _NEAR * abs(best.value))
            is_hopeless = best.chi_square - _DOUBT * gain > self.hopeless
            if reach < error / 10 or (is_near and (is_hopeless or gain < _LEAST_GAIN)):
                break
            step = math.copysign(np.clip(abs(wanted), error / 100, reach), wanted)
        return best if slope.any() else None

    def is_plausible(self, fit: _Fit | None, least_chance: float) -> bool:
        """Whether chance could leave a fit's z-scores as scattered as they are."""
        if fit is None:
            return False
        z = np.concatenate([fit.comparisons[name].z for name in self.fitted])
        return chance_of_scatter(self.weight * z, not math.isnan(fit.value)) >= least_chance

    def restores_agreement(self, fit: _Fit) -> bool:
        """Whether the whole check passes after the change, with no more scatter than chance."""
        if not self.is_plausible(fit, _LEAST_CHANCE):
            return False
        return replace(self.check, comparisons=fit.comparisons).verdict != "disagree"

    @np.errstate(all="ignore")  # A wild trial may overflow, and is then no fit.
    def _tried(self, change: Change, value: float) -> _Fit | None:
        try:
            theirs, result = self._computed(change, value)
        except InputError:  # The model or the pipes do not allow this value.
            return None
        comparisons = dict(self._predicted(theirs, result))
        residuals = self._residuals(comparisons)
        return _Fit(change, comparisons, residuals, value) if np.isfinite(residuals).all() else None

    def _computed(self, change: Change, value: float) -> tuple[Program, FrequencyResult]:
        if value == change.start and not change.adds:
            return self.ours, self.result
        if (key := (change.words, value)) in self.known:
            return self.known[key]
        theirs = change.make(self.ours, value)
        same = theirs.pipe is self.ours.pipe and theirs.model is self.ours.model
        result = self.result if same else failure_frequency(theirs.pipe, theirs.model, rtol=1e-6)
        if not abs(value - change.start) > 2 * _FIRST_STEP * (abs(change.start) or 1):
            self.known[key] = theirs, result
        return theirs, result

    def _predicted(
        self, theirs: Program, result: FrequencyResult
    ) -> Iterator[tuple[str, Estimates]]:
        """Each comparison against what that program would print, read as we read its table."""
        (a, b), probabilities = theirs.exchanged, probabilities_of(result)
        rates = result.incident_rate_per_km_yr / self.result.incident_rate_per_km_yr
        for name, reported in self.check.comparisons.items():
            computed = "_".join({a: b, b: a}.get(word, word) for word in name.split("_"))
            per_incident = np.not_equal(reported.form, PROBABILITY)
            printed = probabilities[computed][0] * np.where(
                per_incident != theirs.other_basis, share_of(computed, result.gouge_share), 1
            )
            printed *= np.where(np.equal(reported.form, FREQUENCY), rates, 1)
            printed /= np.where(per_incident, share_of(name, self.result.gouge_share), 1)
            yield name, replace(reported, quadrature=printed)

    def _residuals(self, comparisons: dict[str, Estimates]) -> FloatArray:
        """Poisson deviances, which are differences in standard errors where hits are many."""
        hits = np.concatenate([self.check.comparisons[n].hits[at] for n, at in self.fitted.items()])
        expected = np.concatenate(
            [comparisons[n].expected_hits[at] for n, at in self.fitted.items()]
        )
        deviance = 2 * kl_div(hits, np.maximum(expected, np.minimum(hits, 1e-200)))
        return self.weight * np.sign(hits - expected) * np.sqrt(np.maximum(deviance, 0))
