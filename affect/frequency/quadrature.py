"""Failure probabilities as integrals up to and beyond the critical sizes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.frequency import expectation
from affect.frequency.case import Case, Hits, Probabilities, score_at
from affect.frequency.expectation import UNDERFLOW, Guard, Term, select
from affect.mechanics import holes
from affect.models import Model
from affect.models.rules.base import ENDLESS_MM, Rule
from distributions import Distribution
from integrators import Integral

# What rounding in the critical sizes and the closed-form factors can add to the relative error.
_ROUNDING = 1e-13
# Aiming lower only bisects rounding noise, which takes minutes in a nested integral.
_TIGHTEST_AIM = 5e-13
_INNER_SHARE = 0.25
_EPSILON = float(np.finfo(float).eps)


@np.errstate(over="ignore", divide="ignore")
def by_quadrature(
    case: Case, model: Model, critical_mm: FloatArray, rtol: float, hole_sizes_mm: Sequence[float]
) -> Probabilities:
    """The four parts, each to a relative error of ``rtol``, given the critical length.

    With hole sizes, the gouge leaks in each band follow, and then the dent leaks in each.
    """
    spans, aim = (
        _spans(case, model, critical_mm, hole_sizes_mm),
        max(rtol - _ROUNDING, _TIGHTEST_AIM),
    )
    gouge, dent = _Gouges(case, model, spans, aim).parts(), _Dents(case, model, spans, aim).parts()
    parts = (*gouge[:2], *dent[:2], *gouge[2:], *dent[2:])
    value = np.array([part.value for part in parts])
    error = np.array([part.error for part in parts]) + _ROUNDING * value
    return Probabilities(value, error, error <= rtol * value + 4 * UNDERFLOW)


class _Span(NamedTuple):
    """A range of gouge lengths. None leaves an end open."""

    shortest_mm: Any
    longest_mm: Any


def _spans(
    case: Case, model: Model, critical_mm: FloatArray, hole_sizes_mm: Sequence[float]
) -> list[_Span]:
    """The lengths that leak, those that rupture, and those that leak through each size of hole."""
    boundary_mm, longest_mm = (
        _threshold(model.rules.boundary, critical_mm),
        model.max_gouge_length_mm,
    )
    if longest_mm is not None:
        boundary_mm = np.minimum(boundary_mm, longest_mm)
    spans = [_Span(None, boundary_mm), _Span(boundary_mm, longest_mm)]
    if hole_sizes_mm:
        lengths_mm = (
            holes.defect_length_mm(h, case.diameter_mm, case.wall_mm) for h in hole_sizes_mm
        )
        edges_mm = [None, *(np.minimum(length, boundary_mm) for length in lengths_mm), boundary_mm]
        spans += [_Span(*ends) for ends in pairwise(edges_mm)]
    return spans


class _Integrals(ABC):
    """The integrals for one kind of damage, under one model, for a batch of pipes.

    Where length and depth are correlated, each integrand is given the ``score`` of its size.
    """

    dented: bool

    def __init__(self, case: Case, model: Model, spans: list[_Span], rtol: float) -> None:
        self.case, self.model, self.spans, self.rtol = case, model, spans, rtol
        self.rules, self.hits = model.rules, Hits.of(model, dented=self.dented)
        self.rows = np.arange(case.wall_mm.size) if model.batch_shape else 0
        self.guard = Guard.of(*self.hits.distributions)

    def parts(self) -> list[Integral]:
        """The probability of a failure with a length in each span."""
        return _with_tail_error(self._integrals(), self.spans, *self.hits.distributions)

    @abstractmethod
    def _integrals(self) -> list[Integral]: ...

    def _over_length(
        self, conditional: expectation.Conditional, args: Sequence[Any], *rules: Rule
    ) -> list[Integral]:
        """∫ f_L(L)·conditional(L) dL over each span, where it has the kinks of these rules."""
        rough = not all(rule.kinks_known for rule in rules)
        own = rough and any(rule.is_own for rule in rules)
        term = Term(self.hits.length_mm, conditional, self.rows, args, self.guard, rough, own)
        kinks = [kink for rule in rules for kink in rule.kinks_mm(self.case)]
        if self.hits.correlation:
            return [expectation.by_score(term, *s, kinks=kinks, rtol=self.rtol) for s in self.spans]
        return [
            expectation.below(term, longest_mm, kinks=kinks, rtol=self.rtol)
            if shortest_mm is None
            else expectation.above(term, shortest_mm, longest_mm, kinks=kinks, rtol=self.rtol)
            for shortest_mm, longest_mm in self.spans
        ]

    def _critical_depth_mm(self, case: Case, length_mm: FloatArray) -> FloatArray:
        return _threshold(self.rules.gouge, self.rules.gouge.critical_depth_mm(case, length_mm))

    def _deeper(self, depth_mm: Floats, rows: Any, score: Any) -> FloatArray:
        """The chance of a deeper gouge, given the score of its length if that matters."""
        depths = select(self.hits.depth_mm, rows)
        if score is None:
            return depths.sf(depth_mm)
        return self.hits.between(score_at(depths.cumulative_hazard(depth_mm)), np.inf, score)


class _Gouges(_Integrals):
    """∫ f_L(L)·S_d(d_crit(L)) dL."""

    dented = False

    def _integrals(self) -> list[Integral]:
        def deep_enough(length_mm: FloatArray, rows: Any, *case: Any, score: Any = None) -> Any:
            return self._deeper(self._critical_depth_mm(Case(*case), length_mm), rows, score)

        return self._over_length(deep_enough, self.case, self.rules.gouge)


class _Dents(_Integrals):
    """∫ f_d(d)·S_X(X_crit(d)) dd, inside an integral over length if length matters to failure."""

    dented = True

    def _integrals(self) -> list[Integral]:
        case, model, rule = self.case, self.model, self.rules.dent
        # The dent variable X, depth at pressure or force, is unit·(H/D)^power.
        unit, self.power = case.diameter_mm / model.rerounding_factor, 1.0
        if model.dent_force_kn is not None:
            unit, self.power = rule.force_kn(case, case.diameter_mm), model.force_relation.exponent
        args = (np.log(unit), *case)
        if rule.uses_length or (self.rules.nested and self.hits.correlation):
            rules = (rule, self.rules.gouge) if self.rules.nested else (rule,)
            return self._over_length(self._at_length, args, *rules)

        depths_mm = self._depths_mm(case, ENDLESS_MM)
        if self.hits.correlation:
            return [self._correlated(span, *depths_mm, args) for span in self.spans]
        rtol = _INNER_SHARE * self.rtol if self.rules.nested else self.rtol
        certain = 0.0 if self.rules.nested else self.hits.depth_mm.sf(depths_mm[1])
        fails = self._over_depth(*depths_mm, certain, self.rows, (ENDLESS_MM, *args), rtol)
        if self.rules.nested:
            known = (fails.value, fails.error, *depths_mm, *args)
            return self._over_length(self._nested_at_length, known, self.rules.gouge)
        return [fails * _share(self.hits.length_mm, span) for span in self.spans]

    def _depths_mm(self, case: Case, length_mm: Floats) -> tuple[FloatArray, FloatArray]:
        """The depth that needs no dent, and the one from which failure is certain."""
        dentless_mm = self.rules.dent.dentless_depth_mm(case, length_mm)
        return dentless_mm, self.rules.dent.certain_depth_mm(case, dentless_mm)

    def _at_length(
        self, length_mm: FloatArray, rows: Any, *args: Any, score: Any = None
    ) -> Integral:
        """The chance that a gouge of this length fails in its dent."""
        case = Case(*args[1:])
        dentless_mm, certain_mm = self._depths_mm(case, length_mm)
        if self.rules.nested:
            deepest_mm = self._critical_depth_mm(case, length_mm)
            dentless_mm = np.minimum(dentless_mm, deepest_mm)
            certain_mm = np.minimum(certain_mm, deepest_mm)
            certain, rounding = self._between(certain_mm, deepest_mm, rows, score)
        else:
            certain, rounding = self._deeper(certain_mm, rows, score), np.zeros(())
        args, rtol = (length_mm, *args), _INNER_SHARE * self.rtol
        found = self._over_depth(dentless_mm, certain_mm, certain, rows, args, rtol, score)
        return replace(found, error=found.error + rounding)

    def _between(
        self, least_mm: Floats, most_mm: Floats, rows: Any, score: Any = None
    ) -> tuple[FloatArray, FloatArray]:
        """The chance of a depth between two, and the rounding error of that difference."""
        # With no pressure both depths are the wall, and only rounding lies between them.
        apart = most_mm > (1 + _ROUNDING) * least_mm
        deeper = self._deeper(least_mm, rows, score)
        rounding = 2 * _EPSILON * deeper * (1 - np.log(deeper + UNDERFLOW))
        return np.maximum(deeper - self._deeper(most_mm, rows, score), 0) * apart, rounding * apart

    def _nested_at_length(
        self,
        length_mm: FloatArray,
        rows: Any,
        shallow: Floats,
        shallow_error: Floats,
        dentless_mm: Floats,
        certain_mm: Floats,
        *args: Any,
    ) -> Integral:
        """As ``_at_length``, given the integral up to ``certain_mm``, which no length changes.

        It is found again only where a plain gouge fails at a lesser depth than that.
        """
        deepest_mm = self._critical_depth_mm(Case(*args[1:]), length_mm)
        certain, rounding = self._between(certain_mm, deepest_mm, rows)
        value, error = shallow + certain, shallow_error + rounding
        if (short := deepest_mm < certain_mm).any():
            every = (np.minimum(dentless_mm, deepest_mm), deepest_mm, rows, length_mm, *args)
            kink_mm, end_mm, some, *rest = (np.broadcast_to(x, short.shape)[short] for x in every)
            found = self._over_depth(kink_mm, end_mm, 0.0, some, rest, _INNER_SHARE * self.rtol)
            value[short], error[short] = found.value, found.error
        return Integral(value, error, np.zeros(value.shape, np.int8))

    def _correlated(
        self, span: _Span, dentless_mm: Floats, certain_mm: Floats, args: Sequence[Any]
    ) -> Integral:
        """∫ f_d(d)·S_X(X_crit(d))·P(a length in the span | d) dd."""

        def in_span(_mm: Floats, _rows: Any, low: Floats, high: Floats, *, score: Any) -> Any:
            return self.hits.between(low, high, score)

        def fails(depth_mm: Floats, rows: Any, low: Any, high: Any, *args: Any, score: Any) -> Any:
            return self._dented_enough(depth_mm, rows, *args) * self.hits.between(low, high, score)

        scores = [
            open_end if end_mm is None else score_at(self.hits.length_mm.cumulative_hazard(end_mm))
            for end_mm, open_end in zip(span, (-np.inf, np.inf), strict=True)
        ]
        term = Term(self.hits.depth_mm, in_span, self.rows, scores, self.guard)
        deep = expectation.by_score(term, certain_mm, None, kinks=(), rtol=self.rtol / 2)
        own = self.rules.dent.is_own
        term = term._replace(conditional=fails, args=(*scores, ENDLESS_MM, *args), searched=own)
        return deep + expectation.by_score(
            term, None, certain_mm, kinks=[dentless_mm], rtol=self.rtol / 2, beside=deep.value
        )

    def _over_depth(
        self,
        dentless_mm: Floats,
        certain_mm: Floats,
        certain: Floats,
        rows: Any,
        args: Sequence[Any],
        rtol: float,
        score: Any = None,
    ) -> Integral:
        """Integrate over gouges up to ``certain_mm``, and add the deeper, ``certain`` ones."""
        rough, own = not self.rules.dent.kinks_known, self.rules.dent.is_own
        term = Term(self.hits.depth_mm, self._dented_enough, rows, args, self.guard, rough, own)
        if score is not None:
            given = {"mean": self.hits.correlation * score, "sd": self.hits.spread}
            end_mm = certain_mm * (1 - _ROUNDING)  # With no pressure, failure sets in as a step.
            found = expectation.by_score(
                term, None, end_mm, kinks=[dentless_mm], rtol=rtol, beside=certain, **given
            )
        elif rough:
            # At the dentless depth itself, the critical dent is lost in rounding and slow to find.
            dentless_mm = np.minimum(dentless_mm * (1 + 1e-10), certain_mm)
            found = expectation.above(term, dentless_mm, certain_mm, kinks=(), rtol=rtol / 2)
            beside = certain + found.value
            found += expectation.up_to_kink(term, dentless_mm, rtol=rtol / 2, beside=beside)
        else:
            found = expectation.up_to_kink(term, dentless_mm, rtol=rtol, beside=certain)
        return Integral(found.value + certain, found.error, found.status)

    def _dented_enough(
        self, depth_mm: Floats, rows: Any, length_mm: Floats, log_unit: Floats, *case: Any, **_: Any
    ) -> FloatArray:
        """S_X(X_crit(d, L))."""
        assert self.hits.dent is not None
        ratio = self.rules.dent.critical_dent_ratio(Case(*case), length_mm, depth_mm)
        chance = select(self.hits.dent, rows).sf_at_log(log_unit + self.power * np.log(ratio))
        return chance if self.rules.dent.kinks_known else np.where(ratio == 0, 1.0, chance)


def _threshold(rule: Rule, size_mm: FloatArray) -> FloatArray:
    """A critical size of 0 must take in a distribution's negative sizes, which count as 0."""
    return size_mm if rule.kinks_known else np.where(size_mm == 0, -np.inf, size_mm)[()]


def _with_tail_error(
    parts: list[Integral], spans: list[_Span], lengths: Distribution, *others: Distribution
) -> list[Integral]:
    """Add the error of any distribution whose far tail runs out of digits."""
    of_lengths, of_others = lengths.tail_resolution, sum(each.tail_resolution for each in others)
    if not (of_lengths or of_others):
        return parts
    errors = (
        of_others * _share(lengths, span) + (0.0 if span.shortest_mm is None else of_lengths)
        for span in spans
    )
    return [
        replace(part, error=part.error + more) for part, more in zip(parts, errors, strict=True)
    ]


def _share(lengths: Distribution, span: _Span) -> FloatArray:
    """The probability of a length in the span."""
    if span.shortest_mm is None:
        return lengths.cdf(span.longest_mm)
    hazard = lengths.cumulative_hazard(span.shortest_mm)
    if span.longest_mm is None:
        return np.exp(-hazard)
    # Past the end of a bounded distribution both hazards are infinite.
    rise = lengths.cumulative_hazard(span.longest_mm) - np.minimum(hazard, 1e300)
    return np.exp(-hazard) * -np.expm1(-np.maximum(rise, 0.0))
