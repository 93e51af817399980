"""Limit states as values: the built-in ones, and a user's functions behind the same interface."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from affect.common.arrays import BoolArray, Floats
from affect.models.rules import bs7910, dent_gouge, ng18, own
from affect.models.rules.base import BoundaryRule, Case, DentRule, GougeRule, Rule

if TYPE_CHECKING:
    from affect.models.model import Model

_BUILT_IN: tuple[type[Rule], ...] = (
    ng18.FlowStressBoundary,
    ng18.ToughnessBoundary,
    ng18.FlowStressGouge,
    bs7910.Level2Boundary,
    bs7910.Level2Gouge,
    dent_gouge.BritishGasDent,
)
RULES = {
    field: {kind.name: kind for kind in _BUILT_IN if kind.field == field} for field in own.KINDS
}
"""The built-in rules for each field of a model, by name."""


@dataclass(frozen=True)
class Rules:
    """A model's three limit states. Call one for its margin, which is below 0 where a pipe fails.

    Attributes
    ----------
    boundary, gouge, dent
        Whether a breach runs, and whether a plain gouge or one in a dent breaks through.
    nested
        Whether a gouge in a dent is left out if it would fail with no dent.
    longest_mm
        The longest gouge that can fail, or None.
    """

    boundary: BoundaryRule
    gouge: GougeRule
    dent: DentRule
    nested: bool
    longest_mm: float | None

    @classmethod
    def of(cls, model: Model) -> Self:
        def rule(field: str) -> Any:
            given = getattr(model, field)
            return (RULES[field][given] if isinstance(given, str) else own.KINDS[field])(model)

        rules = rule("boundary_rule"), rule("gouge_rule"), rule("dent_rule")
        return cls(*rules, model.dent_term == "nested", model.max_gouge_length_mm)

    def __iter__(self) -> Iterator[Rule]:
        return iter((self.dent, self.gouge, self.boundary))

    def fails(
        self, case: Case, length_mm: Floats, depth_mm: Floats, dent_mm: Floats | None = None
    ) -> BoolArray:
        """Whether the model counts damage as a failure, by the margins and no critical size.

        ``dent_mm`` is the depth of the dent with no pressure, or None for a plain gouge.
        """
        if dent_mm is None:
            fails = self.gouge.fails(case, length_mm, depth_mm)
        else:
            fails = self.dent.fails(case, length_mm, depth_mm, dent_mm)
            if self.nested:
                fails = fails & ~self.gouge.fails(case, length_mm, depth_mm)
        return fails if self.longest_mm is None else fails & (length_mm <= self.longest_mm)
