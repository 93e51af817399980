"""Failure probabilities as integrals up to and beyond the critical sizes."""

from typing import Any

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.frequency import expectation
from affect.frequency.case import Case, DentDamage, Probabilities
from affect.frequency.expectation import UNDERFLOW, Conditional, Term, select
from affect.mechanics import dent_gouge, ng18
from affect.mechanics.dent_gouge import DentedPipe
from affect.models import Model
from distributions import Distribution
from integrators import Integral

# What rounding in the critical sizes and the closed-form factors can add to the relative error.
_ROUNDING = 1e-13
# Aiming lower only bisects rounding noise, which takes minutes in a nested integral.
_TIGHTEST_AIM = 5e-13
_INNER_SHARE = 0.25


def critical_length_mm(case: Case, model: Model) -> FloatArray:
    """The gouge length that separates leaks from ruptures."""
    z = ng18.critical_z(case.stress_ratio(model), model.boundary_folias or model.folias)
    return z * ng18.shell_length_mm(case.diameter_mm, case.wall_mm)


def by_quadrature(case: Case, model: Model, rtol: float) -> Probabilities:
    """The four parts, each to a relative error of ``rtol``."""
    with np.errstate(over="ignore", divide="ignore"):
        integrals = _Integrals(case, model, max(rtol - _ROUNDING, _TIGHTEST_AIM))
        dent = integrals.nested_dent if model.dent_term == "nested" else integrals.dent
        parts = (*integrals.gouge(), *dent())
    value = np.array([part.value for part in parts])
    error = np.array([part.error for part in parts]) + _ROUNDING * value
    return Probabilities(value, error, error <= rtol * value + 4 * UNDERFLOW)


class _Integrals:
    """The integrals of one model for a batch of pipes. Each method gives (leak, rupture)."""

    def __init__(self, case: Case, model: Model, rtol: float) -> None:
        self.case, self.model, self.rtol = case, model, rtol
        self.rows = np.arange(case.wall_mm.size) if model.batch_shape else 0
        self.damage = DentDamage.of(model)
        self.shell_mm = ng18.shell_length_mm(case.diameter_mm, case.wall_mm)
        self.gouge_args = (case.wall_mm, self.shell_mm, case.stress_ratio(model))
        self.boundary_mm = critical_length_mm(case, model)
        if model.max_gouge_length_mm is not None:
            self.boundary_mm = np.minimum(self.boundary_mm, model.max_gouge_length_mm)

        dented = DentedPipe.of(
            model.dent_gouge,
            diameter_mm=case.diameter_mm,
            wall_mm=case.wall_mm,
            hoop_stress_mpa=case.hoop_stress_mpa,
            smys_mpa=case.smys_mpa,
            charpy_j=case.charpy_j,
        )
        self.dentless_mm = case.wall_mm * dent_gouge.dentless_depth_ratio(dented)
        # The dent variable, depth at pressure or force, is unit·(H/D)^power.
        unit, self.dent_power = case.diameter_mm / model.rerounding_factor, 1.0
        if model.dent_force_kn is not None:
            unit = model.force_relation.force_kn(unit, case.unit_force_kn(model))
            self.dent_power = model.force_relation.exponent
        self.dent_args = (case.wall_mm, np.log(unit), *dented)

    def gouge(self) -> tuple[Integral, Integral]:
        """∫ f_L(L)·S_d(d_crit(L)) dL."""

        def deep_enough(length_mm: FloatArray, rows: Any, *args: Any) -> FloatArray:
            depth_mm = self._critical_depth_mm(length_mm, *args)
            return select(self.model.gouge_depth_mm, rows).sf(depth_mm)

        return self._over_length(self.model.gouge_length_mm, deep_enough, self.gouge_args)

    def dent(self) -> tuple[Integral, Integral]:
        """∫ f_d(d)·S_X(X_crit(d)) dd over all depths, shared out by length."""
        certain = self.damage.depth_mm.sf(self.dentless_mm)
        fails = self._over_depth(self.dentless_mm, certain, self.rows, self.dent_args, self.rtol)
        lengths, longest_mm = self.damage.length_mm, self.model.max_gouge_length_mm
        hazard = lengths.cumulative_hazard(self.boundary_mm)
        long = np.exp(-hazard)
        if longest_mm is not None:
            long = long * -np.expm1(hazard - lengths.cumulative_hazard(longest_mm))
        return fails * -np.expm1(-hazard), fails * long

    def nested_dent(self) -> tuple[Integral, Integral]:
        """∫ f_L(L) ∫ f_d(d)·S_X(X_crit(d)) dd dL, with depths up to d_crit(L) only."""
        count = len(self.gouge_args)

        def inner(
            length_mm: FloatArray, rows: Any, dentless_mm: FloatArray, *args: Any
        ) -> Integral:
            deepest_mm = self._critical_depth_mm(length_mm, *args[:count])
            kink_mm = np.minimum(deepest_mm, dentless_mm)
            depths = select(self.damage.depth_mm, rows)
            certain = np.maximum(depths.sf(kink_mm) - depths.sf(deepest_mm), 0.0)
            return self._over_depth(kink_mm, certain, rows, args[count:], _INNER_SHARE * self.rtol)

        args = (self.dentless_mm, *self.gouge_args, *self.dent_args)
        return self._over_length(self.damage.length_mm, inner, args)

    def _over_length(
        self, lengths: Distribution, conditional: Conditional, args: tuple[Any, ...]
    ) -> tuple[Integral, Integral]:
        term = Term(lengths, conditional, self.rows, args)
        switch_z, longest_mm = self.model.folias.switch_z, self.model.max_gouge_length_mm
        kinks = [] if switch_z is None else [switch_z * self.shell_mm]
        return (
            expectation.below(term, self.boundary_mm, kinks=kinks, rtol=self.rtol),
            expectation.above(term, self.boundary_mm, longest_mm, kinks=kinks, rtol=self.rtol),
        )

    def _over_depth(
        self, kink_mm: Floats, certain: FloatArray, rows: Any, args: tuple[Any, ...], rtol: float
    ) -> Integral:
        """Gouges up to the kink need a dent to fail. Those past it are ``certain`` to."""
        term = Term(self.damage.depth_mm, self._dented_enough, rows, args)
        shallow = expectation.up_to_kink(term, kink_mm, rtol=rtol, beside=certain)
        return Integral(shallow.value + certain, shallow.error, shallow.status)

    def _critical_depth_mm(
        self, length_mm: FloatArray, wall_mm: Floats, shell_mm: Floats, stress_ratio: Floats
    ) -> FloatArray:
        folias_factor = self.model.folias.factor(length_mm / shell_mm)
        return wall_mm * ng18.critical_depth_ratio(stress_ratio, folias_factor)

    def _dented_enough(
        self,
        depth_mm: FloatArray,
        rows: Any,
        wall_mm: Floats,
        log_unit: Floats,
        *dented: Any,
    ) -> FloatArray:
        """S_X(X_crit(d))."""
        ratio = dent_gouge.critical_dent_ratio(DentedPipe(*dented), depth_mm / wall_mm)
        return select(self.damage.dent, rows).sf_at_log(log_unit + self.dent_power * np.log(ratio))
