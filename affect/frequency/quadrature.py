"""Failure probabilities as integrals up to and beyond the critical sizes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.frequency import critical_sizes, expectation
from affect.frequency.case import Case, DentDamage, Probabilities
from affect.frequency.critical_sizes import critical_length_mm
from affect.frequency.expectation import UNDERFLOW, Guard, Term, select
from affect.mechanics import dent_gouge, holes
from affect.mechanics.dent_gouge import DentedPipe
from affect.models import Model
from distributions import Distribution
from integrators import Integral

# What rounding in the critical sizes and the closed-form factors can add to the relative error.
_ROUNDING = 1e-13
# Aiming lower only bisects rounding noise, which takes minutes in a nested integral.
_TIGHTEST_AIM = 5e-13
_INNER_SHARE = 0.25


def by_quadrature(
    case: Case, model: Model, rtol: float, hole_sizes_mm: Sequence[float] = ()
) -> Probabilities:
    """The four parts, each to a relative error of ``rtol``.

    With hole sizes, the gouge leaks in each band follow, and then the dent leaks in each.
    """
    with np.errstate(over="ignore", divide="ignore"):
        spans = _spans(case, model, hole_sizes_mm)
        integrals = _Integrals(case, model, spans, max(rtol - _ROUNDING, _TIGHTEST_AIM))
        gouge, dent = integrals.gouge(), _DENT_TERMS[model.dent_term](integrals)
        gouge = _with_tail_error(gouge, spans, model.gouge_length_mm, model.gouge_depth_mm)
        dent = _with_tail_error(dent, spans, *integrals.damage)
    parts = (*gouge[:2], *dent[:2], *gouge[2:], *dent[2:])
    value = np.array([part.value for part in parts])
    error = np.array([part.error for part in parts]) + _ROUNDING * value
    return Probabilities(value, error, error <= rtol * value + 4 * UNDERFLOW)


class _Span(NamedTuple):
    """A range of gouge lengths. None leaves an end open."""

    shortest_mm: Any
    longest_mm: Any


def _spans(case: Case, model: Model, hole_sizes_mm: Sequence[float]) -> list[_Span]:
    """The lengths that leak, those that rupture, and those that leak through each size of hole."""
    boundary_mm, longest_mm = critical_length_mm(case, model), model.max_gouge_length_mm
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


class _Integrals:
    """The integrals of one model for a batch of pipes. Each method gives one for each span."""

    def __init__(self, case: Case, model: Model, spans: list[_Span], rtol: float) -> None:
        self.case, self.model, self.spans, self.rtol = case, model, spans, rtol
        self.rows = np.arange(case.wall_mm.size) if model.batch_shape else 0
        self.damage = DentDamage.of(model)
        self.gouge_guard = Guard.of(model.gouge_length_mm, model.gouge_depth_mm)
        self.dent_guard = Guard.of(*self.damage)
        self.curve = critical_sizes.depth_curve(case, model)
        self.kinks_mm = self.curve.kinks_mm()
        self.dented = critical_sizes.dented_pipe(case, model)
        # The dent variable, depth at pressure or force, is unit·(H/D)^power.
        unit, self.dent_power = case.diameter_mm / model.rerounding_factor, 1.0
        if model.dent_force_kn is not None:
            unit = model.force_relation.force_kn(unit, case.unit_force_kn(model))
            self.dent_power = model.force_relation.exponent
        self.dent_args = (case.wall_mm, np.log(unit), *self.dented)

    def gouge(self) -> list[Integral]:
        """∫ f_L(L)·S_d(d_crit(L)) dL."""

        def deep_enough(length_mm: FloatArray, rows: Any, *args: Any) -> FloatArray:
            return select(self.model.gouge_depth_mm, rows).sf(self.curve.depth_mm(length_mm, *args))

        term = Term(
            self.model.gouge_length_mm, deep_enough, self.rows, self.curve.args, self.gouge_guard
        )
        return self._over_length(term, self.kinks_mm)

    def complete_dent(self) -> list[Integral]:
        """∫ f_d(d)·S_X(X_crit(d)) dd over all depths, shared out by length."""
        dentless_mm = self.case.wall_mm * dent_gouge.dentless_depth_ratio(self.dented)
        certain = self.damage.depth_mm.sf(dentless_mm)
        fails = self._over_depth(dentless_mm, certain, self.rows, self.dent_args, self.rtol)
        return [fails * _share(self.damage.length_mm, span) for span in self.spans]

    def nested_dent(self) -> list[Integral]:
        """∫ f_L(L) ∫ f_d(d)·S_X(X_crit(d)) dd dL, with depths up to d_crit(L) only."""
        count = len(self.curve.args)

        def inner(
            length_mm: FloatArray, rows: Any, dentless_mm: FloatArray, *args: Any
        ) -> Integral:
            deepest_mm = self.curve.depth_mm(length_mm, *args[:count])
            kink_mm = np.minimum(deepest_mm, dentless_mm)
            depths = select(self.damage.depth_mm, rows)
            certain = np.maximum(depths.sf(kink_mm) - depths.sf(deepest_mm), 0.0)
            return self._over_depth(kink_mm, certain, rows, args[count:], _INNER_SHARE * self.rtol)

        dentless_mm = self.case.wall_mm * dent_gouge.dentless_depth_ratio(self.dented)
        args = (dentless_mm, *self.curve.args, *self.dent_args)
        term = Term(self.damage.length_mm, inner, self.rows, args, self.dent_guard)
        return self._over_length(term, self.kinks_mm)

    def finite_gouge_dent(self) -> list[Integral]:
        """∫ f_L(L) ∫ f_d(d)·S_X(X_crit(d, L)) dd dL over all depths."""

        def inner(length_mm: FloatArray, rows: Any, shell_mm: Floats, *args: Any) -> Integral:
            wall_mm, _, *dented = args
            bulging = self.model.dent_bulging(length_mm / shell_mm)
            dentless_mm = wall_mm * dent_gouge.dentless_depth_ratio(DentedPipe(*dented), bulging)
            certain = select(self.damage.depth_mm, rows).sf(dentless_mm)
            rtol = _INNER_SHARE * self.rtol
            return self._over_depth(dentless_mm, certain, rows, (*args, bulging), rtol)

        args = (critical_sizes.shell_length_mm(self.case), *self.dent_args)
        kinks_mm = critical_sizes.folias_kinks_mm(self.case, self.model)
        term = Term(self.damage.length_mm, inner, self.rows, args, self.dent_guard)
        return self._over_length(term, kinks_mm)

    def _over_length(self, term: Term, kinks_mm: list[FloatArray]) -> list[Integral]:
        return [
            expectation.below(term, longest_mm, kinks=kinks_mm, rtol=self.rtol)
            if shortest_mm is None
            else expectation.above(term, shortest_mm, longest_mm, kinks=kinks_mm, rtol=self.rtol)
            for shortest_mm, longest_mm in self.spans
        ]

    def _over_depth(
        self, kink_mm: Floats, certain: FloatArray, rows: Any, args: tuple[Any, ...], rtol: float
    ) -> Integral:
        """Integrate over gouges shallower than the kink, and add the deeper, ``certain`` ones."""
        term = Term(self.damage.depth_mm, self._dented_enough, rows, args, self.dent_guard)
        shallow = expectation.up_to_kink(term, kink_mm, rtol=rtol, beside=certain)
        return Integral(shallow.value + certain, shallow.error, shallow.status)

    def _dented_enough(
        self,
        depth_mm: FloatArray,
        rows: Any,
        wall_mm: Floats,
        log_unit: Floats,
        *dented: Any,
    ) -> FloatArray:
        """S_X(X_crit(d)). After the fields of a ``DentedPipe`` may come a Folias factor."""
        count = len(DentedPipe._fields)
        pipe, bulging = DentedPipe(*dented[:count]), dented[count:]
        ratio = dent_gouge.critical_dent_ratio(pipe, depth_mm / wall_mm, *bulging)
        return select(self.damage.dent, rows).sf_at_log(log_unit + self.dent_power * np.log(ratio))


_DENT_TERMS = {
    "complete": _Integrals.complete_dent,
    "nested": _Integrals.nested_dent,
    "finite-gouge": _Integrals.finite_gouge_dent,
}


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
