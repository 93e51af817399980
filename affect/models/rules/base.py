"""What every rule can do. A new rule needs only its margin: the rest is found numerically.

Sampling uses ``fails``, which asks the sign of the margin. Quadrature uses the critical sizes.
A rule that overrides those with closed forms must not call its margin from them, so that the
cross-check tests one against the other.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats, or_else
from affect.common.notes import RowLog
from affect.mechanics.case import Case as Case
from affect.mechanics.roots import find_root
from affect.models.rules.sheet import Sheet
from affect.settings import Source

if TYPE_CHECKING:
    from affect.models.model import Model

LEAST_MM, ENDLESS_MM = 1e-30, 1e30
"""Sizes that stand in for none and for infinity. No usual power of them overflows."""
DEEPEST = 1 - 1e-12
"""The deepest gouge that a margin is asked about, as a share of the wall."""

# A size with no upper limit is sought as s/(1 − s) times a typical size, for s up to this.
_NEARLY_ONE = 1 - 1e-15
_TYPICAL_LENGTH_MM, _TYPICAL_DENT_RATIO = 300.0, 0.05


class Tested(NamedTuple):
    """The range of one of a pipe's fields in the full-scale ``tests`` behind an equation."""

    field: str
    low: float
    high: float
    tests: str


class Rule(ABC):
    """One limit state, with the constants that a model gives it.

    Attributes
    ----------
    field, name
        The field of a model that chooses this rule, and the text that does so.
    title, job, source
        What reports call it, what it decides, and where its equation comes from.
    is_own
        Whether it is a user's function.
    shares_equation
        Whether its critical size is a root of its margin. Quadrature and sampling then share the
        equation, so a cross-check tests only the integration.
    kinks_known
        Whether ``kinks_mm`` lists every kink. If not, quadrature uses nodes that find them.
    tested
        Its range of validity.
    pipes_at_once
        About as many pipes as it solves in a second.
    """

    field: ClassVar[str]
    name: ClassVar[str]
    job: ClassVar[str]
    title: str
    source: Source
    is_own = False
    shares_equation = True
    kinks_known = False
    tested: Sequence[Tested] = ()
    pipes_at_once = 1024

    def __init__(self, model: Model) -> None:
        self.model = model

    def flow_mpa(self, case: Case) -> Floats:
        """The hoop stress at which this rule fails the undamaged pipe, if it has such a limit."""
        return math.inf

    def admit(self, case: Case, log: RowLog) -> None:  # noqa: B027
        """Refuse any pipes that this rule cannot assess."""

    def kinks_mm(self, case: Case) -> list[FloatArray]:
        """The gouge lengths at which the critical size is not smooth."""
        return []

    def add_properties(self, sheet: Sheet, case: Case) -> None:  # noqa: B027
        """Add to a calculation sheet whatever this rule works out from the pipe alone."""

    def _add_root(self, sheet: Sheet, name: str, meaning: str, symbol: str, value: Floats) -> None:
        description = f"{meaning}: solved numerically from {self.title}"
        sheet.add(name, description, symbol, value, "mm", self.source)

    def __repr__(self) -> str:
        return self.title


class BoundaryRule(Rule):
    """Whether a gouge that has broken through the wall runs, as a rupture."""

    field, job = "boundary_rule", "parts leaks from ruptures"

    @abstractmethod
    def __call__(self, pipe: Case, length_mm: Floats) -> FloatArray:
        """The margin, which is below 0 for a rupture."""

    def fails(self, case: Case, length_mm: Floats) -> BoolArray:
        """Whether a breach of this length is a rupture."""
        return self(case, length_mm) < 0

    def critical_length_mm(self, case: Case) -> FloatArray:
        """The length that separates leaks from ruptures; infinite if no breach runs."""

        def margin(ratio: FloatArray, *fields: FloatArray) -> FloatArray:
            return self(Case(*fields), _TYPICAL_LENGTH_MM * ratio)

        return _TYPICAL_LENGTH_MM * _failing_ratio(margin, case)

    def add_steps(self, sheet: Sheet, case: Case, length_mm: float) -> None:
        """Add the steps to the critical length, ``L_c``, which is finite."""
        self._add_root(
            sheet, "critical_length_mm", "A longer breach is a rupture", "L_c", length_mm
        )


class GougeRule(Rule):
    """Whether a plain gouge breaks through the wall."""

    field, job = "gouge_rule", "decides whether a plain gouge fails"

    @abstractmethod
    def __call__(self, pipe: Case, length_mm: Floats, depth_mm: Floats) -> FloatArray:
        """The margin of a gouge, which is below 0 if it fails."""

    @np.errstate(divide="ignore", invalid="ignore")
    def fails(self, case: Case, length_mm: Floats, depth_mm: Floats) -> BoolArray:
        """Whether a gouge breaks through, as one as deep as the wall always does."""
        return (depth_mm >= case.wall_mm) | (self(case, length_mm, depth_mm) < 0)

    def critical_depth_mm(self, case: Case, length_mm: Floats) -> FloatArray:
        """The least depth at which a gouge of this length fails."""

        def margin(share: FloatArray, length_mm: FloatArray, *fields: FloatArray) -> FloatArray:
            pipe = Case(*fields)
            return self(pipe, length_mm, share * pipe.wall_mm)

        return case.wall_mm * _failing_share(margin, (length_mm, *case))

    def folias_factor(self, case: Case, length_mm: Floats) -> Floats:
        """The bulging factor that the rule gives a gouge, or NaN if it declares none."""
        return math.nan

    def add_steps(self, sheet: Sheet, case: Case, depth_mm: float) -> None:
        """Add the steps to the critical depth, ``d_1``, of a gouge of length ``L_1``."""
        self._add_root(sheet, "critical_depth_mm", "It fails from this depth", "d_1", depth_mm)


class DentRule(Rule):
    """Whether a gouge in a dent breaks through the wall. Dents are measured with no pressure.

    Attributes
    ----------
    uses_length
        Whether the gouge's length matters, which makes the integral a double one.
    dentless_condition
        What a calculation sheet says of how the dentless depth was found.
    """

    field, job = "dent_rule", "decides whether a gouge in a dent fails"
    uses_length = True
    dentless_condition = "solved numerically"

    @abstractmethod
    def __call__(
        self, pipe: Case, *, depth_mm: Floats, dent_mm: Floats, length_mm: Floats = ENDLESS_MM
    ) -> FloatArray:
        """The margin of a gouge that is shallower than the wall, which is below 0 if it fails."""

    def fails(self, case: Case, length_mm: Floats, depth_mm: Floats, dent_mm: Floats) -> BoolArray:
        """Whether a gouge in a dent breaks through, as one as deep as the wall always does."""
        margin = self(case, length_mm=length_mm, depth_mm=depth_mm, dent_mm=dent_mm)
        return (depth_mm >= case.wall_mm) | (margin < 0)

    def critical_dent_ratio(self, case: Case, length_mm: Floats, depth_mm: Floats) -> FloatArray:
        """The least dent, over the diameter, that fails a gouge; infinite if none does."""

        def margin(
            ratio: FloatArray, length: Floats, depth: Floats, *fields: FloatArray
        ) -> FloatArray:
            pipe = Case(*fields)
            dent_mm = _TYPICAL_DENT_RATIO * ratio * pipe.diameter_mm
            return self(pipe, length_mm=length, depth_mm=depth, dent_mm=dent_mm)

        return _TYPICAL_DENT_RATIO * _failing_ratio(margin, (length_mm, depth_mm, *case))

    def critical_dent_mm(self, case: Case, length_mm: Floats, depth_mm: Floats) -> FloatArray:
        """The least dent that fails a gouge of this size."""
        dent_mm = case.diameter_mm * self.critical_dent_ratio(case, length_mm, depth_mm)
        return np.where(depth_mm < case.wall_mm, dent_mm, 0.0)[()]

    def dentless_depth_mm(self, case: Case, length_mm: Floats) -> FloatArray:
        """The depth at which a gouge starts to fail however slight its dent."""

        def margin(share: FloatArray, length_mm: FloatArray, *fields: FloatArray) -> FloatArray:
            pipe = Case(*fields)
            return self(pipe, length_mm=length_mm, depth_mm=share * pipe.wall_mm, dent_mm=LEAST_MM)

        return case.wall_mm * or_else(_failing_share(margin, (length_mm, *case)), 0.0)

    def certain_depth_mm(self, case: Case, dentless_mm: FloatArray) -> FloatArray:
        """A depth from which every gouge is known to fail. A rule may spare a deeper gouge."""
        return case.wall_mm

    def unit_force_kn(self, case: Case) -> FloatArray:
        """The force that leaves a dent of 1 mm at pressure."""
        return self.model.force_relation.unit_force_kn(
            diameter_mm=case.diameter_mm,
            wall_mm=case.wall_mm,
            pressure_barg=case.pressure_barg,
            smys_mpa=case.smys_mpa,
            smts_mpa=case.smts_mpa,
        )

    def force_kn(self, case: Case, dent_mm: Floats) -> FloatArray:
        """The force that leaves a dent, by the model's re-rounding and force relation."""
        at_pressure_mm = dent_mm / self.model.rerounding_factor
        return self.model.force_relation.force_kn(at_pressure_mm, self.unit_force_kn(case))

    def dent_mm(self, case: Case, force_kn: Floats) -> FloatArray:
        """The dent that a force leaves, by the model's force relation and re-rounding."""
        at_pressure_mm = self.model.force_relation.dent_depth_mm(force_kn, self.unit_force_kn(case))
        return self.model.rerounding_factor * at_pressure_mm

    def add_steps(self, sheet: Sheet, case: Case, dent_mm: float) -> None:
        """Add the steps to the critical dent, ``H_0``, of a gouge ``L_1`` long and ``d_2`` deep."""
        meaning = "It fails in a dent this deep, with no pressure"
        self._add_root(sheet, "critical_dent_mm", meaning, "H_0", dent_mm)


def _failing_share(
    margin: Callable[..., FloatArray], args: Sequence[Floats], top: float = DEEPEST
) -> FloatArray:
    """Where a falling margin passes 0, from 0 if it always fails to 1 if it holds up to ``top``."""
    # A margin of exactly 0 holds, and may be 0 over a whole range, so it must not end the search.
    root = find_root(lambda *x: -1e-300 - margin(*x), LEAST_MM, top, args, rtol=1e-13, rising=True)
    return np.where(root == top, 1.0, np.where(root == LEAST_MM, 0.0, root))[()]


@np.errstate(divide="ignore")
def _failing_ratio(margin: Callable[..., FloatArray], args: Sequence[Floats]) -> FloatArray:
    """Where a falling margin passes 0, from 0 if it always fails to infinity if it never does."""
    share = _failing_share(lambda s, *rest: margin(s / (1 - s), *rest), args, _NEARLY_ONE)
    return share / (1 - share)
