"""What both backends are given, and what they give back."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from affect.common.arrays import FloatArray, Floats
from affect.models import Model
from affect.models.rules.base import ENDLESS_MM, Case as Case
from distributions import Distribution

PARTS = ("gouge_leak", "gouge_rupture", "dent_leak", "dent_rupture")

GREATEST_SCORE = 38.0
"""A normal probability underflows beyond this many standard deviations."""


class Hits(NamedTuple):
    """The random sizes of one kind of damage, from a model.

    Attributes
    ----------
    length_mm, depth_mm
        The distributions of the gouge.
    correlation
        That of their normal scores: the parameter of a Gaussian copula.
    dent
        The distribution of the dent's force or of its depth at pressure; None for a plain gouge.
    """

    length_mm: Distribution
    depth_mm: Distribution
    correlation: float
    dent: Distribution | None = None

    @classmethod
    def of(cls, model: Model, *, dented: bool) -> Self:
        if not dented:
            return cls(model.gouge_length_mm, model.gouge_depth_mm, model.gouge_correlation)
        own = model.dented_gouge_correlation
        return cls(
            model.dented_gouge_length_mm or model.gouge_length_mm,
            model.dented_gouge_depth_mm or model.gouge_depth_mm,
            model.gouge_correlation if own is None else own,
            model.dent_force_kn or model.dent_depth_mm,
        )

    @property
    def distributions(self) -> list[Distribution]:
        return [self.length_mm, self.depth_mm, *([self.dent] if self.dent else [])]

    @property
    def spread(self) -> float:
        """The standard deviation of one size's score, given the other's."""
        return math.sqrt((1 - self.correlation) * (1 + self.correlation))

    def sizes(self, *draws: FloatArray) -> list[FloatArray]:
        """Turn independent unit exponential draws into a length, a depth and any dent."""
        hazards = list(draws)
        if self.correlation:
            # A draw of exactly 0 has an infinite score, and two of those would cancel to NaN.
            scatter, depth = np.clip(score_at(np.array(draws[:2])), -GREATEST_SCORE, GREATEST_SCORE)
            hazards[0] = hazard_at(self.correlation * depth + self.spread * scatter)
        return list(map(size_at, self.distributions, hazards))

    def between(self, low_score: Floats, high_score: Floats, other_score: Floats) -> FloatArray:
        """The chance that one size's score lies between two, given the score of the other size."""
        low, high = (
            (score - self.correlation * other_score) / self.spread
            for score in (low_score, high_score)
        )
        # Reflected into the lower tail, where a difference keeps its digits.
        sign = np.where(low > 0, -1.0, 1.0)
        return np.maximum(sign * (special.ndtr(sign * high) - special.ndtr(sign * low)), 0.0)


def size_at(distribution: Distribution, hazard: Floats) -> FloatArray:
    """The size with a cumulative hazard. A normal distribution's negative sizes count as none."""
    return np.clip(distribution.from_cumulative_hazard(hazard), 0.0, ENDLESS_MM)


def score_at(hazard: Floats) -> FloatArray:
    """The standard normal value that has this cumulative hazard."""
    return -special.ndtri_exp(np.negative(hazard))


def hazard_at(score: Floats) -> FloatArray:
    """The cumulative hazard of a standard normal value."""
    return -special.log_ndtr(-np.clip(score, -GREATEST_SCORE, GREATEST_SCORE))


def unpressurised_mm(case: Case, model: Model, dent: Floats) -> Floats:
    """The depth with no pressure of a dent that the model draws, by its force or at pressure."""
    if model.dent_force_kn is None:
        return model.rerounding_factor * dent
    return model.rules.dent.dent_mm(case, dent)


class Probabilities(NamedTuple):
    """A backend's answer. Each array has one row for each of ``PARTS``."""

    value: FloatArray
    error: FloatArray
    converged: Any
    samples: Any = 0
