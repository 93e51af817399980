"""Which damage fails one pipe: the critical curves, and the sizes of the gouges beyond them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.frequency.case import Case, Hits, hazard_at, score_at, size_at, unpressurised_mm
from affect.models import Model
from distributions import Distribution

Kind = Literal["gouge", "dent"]
KINDS: tuple[Kind, ...] = ("gouge", "dent")

_LEVELS = (0.05, 0.5, 0.95)
# Cells are laid out by cumulative hazard, so that they suit any distribution.
_LENGTH_HAZARDS = np.concatenate([[0], np.geomspace(1e-4, 1, 50)[:-1], np.geomspace(1, 40, 110)])
_DEPTH_CELLS = 120
_SCORES = np.linspace(-6, 12, 541)


class Spread(NamedTuple):
    """The median of a size in mm, between the ends of its central 90%."""

    low: float
    median: float
    high: float

    @classmethod
    def of(cls, distribution: Distribution) -> "Spread":
        return cls(*np.maximum(distribution.ppf(np.array(_LEVELS)), 0).tolist())


class Sizes(NamedTuple):
    """The lengths and depths of some gouges."""

    length_mm: Spread
    depth_mm: Spread


class Draws(NamedTuple):
    """Random damage of one kind, and what the forward failure conditions made of it."""

    length_mm: FloatArray
    depth_mm: FloatArray
    dent: FloatArray
    leaks: BoolArray
    ruptures: BoolArray


class Gouge(NamedTuple):
    """The gouge that a sheet was asked to work through, with its dent's depth at no pressure."""

    length_mm: float
    depth_mm: float
    dent_mm: float | None = None


@dataclass(frozen=True)
class Damage:
    """One pipe, under a model as it applies on that pipe's land, and any gouge ``given``."""

    case: Case
    model: Model
    given: Gouge | None = None

    def hits(self, kind: Kind) -> Hits:
        """The random sizes of plain gouges, or of gouges in dents."""
        return Hits.of(self.model, dented=kind == "dent")

    def distributions(self, kind: Kind) -> tuple[Distribution, Distribution]:
        """Those of length and of depth, for plain gouges or for gouges in dents."""
        return self.hits(kind)[:2]

    @property
    def dent(self) -> Distribution:
        """The distribution of dent force, or of dent depth at pressure."""
        return self.hits("dent").distributions[-1]

    def critical_depth_mm(self, length_mm: Floats) -> FloatArray:
        """The depth from which a plain gouge fails."""
        return self.model.rules.gouge.critical_depth_mm(self.case, length_mm)

    def dentless_depth_mm(self, length_mm: Floats) -> FloatArray:
        """The depth from which a gouge in a dent fails, however slight the dent."""
        return self.model.rules.dent.dentless_depth_mm(self.case, length_mm)

    def critical_dent(self, depth_mm: Floats, length_mm: Floats) -> Floats:
        """The force in kN, or else the depth at pressure in mm, from which a dent fails."""
        rule = self.model.rules.dent
        return self.as_drawn(rule.critical_dent_mm(self.case, length_mm, depth_mm))

    def as_drawn(self, dent_mm: Floats) -> Floats:
        """A dent's depth with no pressure, as the force or the depth at pressure that is drawn."""
        if self.model.dent_force_kn is None:
            return dent_mm / self.model.rerounding_factor
        return self.model.rules.dent.force_kn(self.case, dent_mm)

    def outcome(self, gouge: Gouge) -> str:
        """``holds``, ``leaks`` or ``ruptures``, by the rules' margins and no critical size."""
        length_mm, *others = (None if size is None else np.float64(size) for size in gouge)
        if not self.model.rules.fails(self.case, length_mm, *others):  # type: ignore[arg-type]
            return "holds"
        return (
            "ruptures" if self.model.rules.boundary.fails(self.case, gouge.length_mm) else "leaks"
        )

    @cached_property
    def failing_sizes(self) -> dict[Kind, Sizes]:
        """The sizes of the gouges that fail, to about 1%; NaN if none does."""
        return {kind: self._failing_sizes(kind) for kind in KINDS}

    @np.errstate(over="ignore", invalid="ignore")
    def draws(self, kind: Kind, count: int, seed: int) -> Draws:
        """Draw damage at random, and judge it as Monte Carlo does, with no critical size."""
        hazards = np.random.default_rng([seed, KINDS.index(kind)]).standard_exponential((4, count))
        length_mm, depth_mm, dent = self.hits(kind)._replace(dent=self.dent).sizes(*hazards)
        dent_mm = unpressurised_mm(self.case, self.model, dent) if kind == "dent" else None
        fails = self.model.rules.fails(self.case, length_mm, depth_mm, dent_mm)
        ruptures = self.model.rules.boundary.fails(self.case, length_mm)
        return Draws(length_mm, depth_mm, dent, fails & ~ruptures, fails & ruptures)

    @np.errstate(all="ignore")
    def _failing_sizes(self, kind: Kind) -> Sizes:
        """Share the probability of failure out over a grid of lengths and depths."""
        lengths, depths = self.distributions(kind)
        longest = lengths.cumulative_hazard(self.model.max_gouge_length_mm or np.inf)
        # With a negative correlation, the gouges that fail may be the very shortest.
        shortest = np.geomspace(1e-16, 1e-4, 150 if self.hits(kind).correlation < 0 else 0)
        along = np.unique(np.minimum(np.append(shortest, _LENGTH_HAZARDS), longest))
        length_mm = size_at(lengths, _middles(along))[:, np.newaxis]
        down = _depth_hazards(depths, float(self.case.wall_mm))
        hits, scores = self.hits(kind), score_at(_middles(along))[:, np.newaxis]
        deeper = hits.between(score_at(down), np.inf, scores)

        if kind == "gouge" or self.model.rules.nested:
            critical = score_at(depths.cumulative_hazard(self.critical_depth_mm(length_mm)))
            too_deep = hits.between(critical, np.inf, scores)
            deeper = (np.minimum if kind == "gouge" else np.maximum)(deeper, too_deep)
        mass = np.diff(np.exp(-along))[:, np.newaxis] * np.diff(deeper)
        if kind == "dent":
            dents = self.critical_dent(size_at(depths, _middles(down)), length_mm)
            mass = mass * np.where(dents > 0, self.dent.sf(dents), 1.0)
        return Sizes(_spread(lengths, along, mass.sum(1)), _spread(depths, down, mass.sum(0)))

    def exceeded_together(self, hazard: float) -> tuple[FloatArray, FloatArray]:
        """The lengths and depths that a share exp(−hazard) of plain gouges exceed at once.

        They are found on a grid, for correlated sizes, and given as cumulative hazards.
        """
        hits, middles = self.hits("gouge"), _middles(_SCORES)[:, np.newaxis]
        cells = -np.diff(np.exp(-hazard_at(_SCORES)))[:, np.newaxis]
        beyond = np.cumsum((cells * hits.between(_SCORES, np.inf, middles))[::-1], axis=0)[::-1]
        rows = -np.log(beyond + 1e-300)
        depths = [np.interp(hazard, row, _SCORES) for row in rows[rows[:, 0] < hazard]]
        return hazard_at(_SCORES[: len(depths)]), hazard_at(np.array(depths))


def _middles(edges: FloatArray) -> FloatArray:
    return (edges[:-1] + edges[1:]) / 2


def _depth_hazards(depths: Distribution, wall_mm: float) -> FloatArray:
    """Edges of the cells of depth, as cumulative hazards, fine in both depth and probability."""
    through_wall = depths.cumulative_hazard(np.linspace(0, wall_mm, _DEPTH_CELLS))
    deepest = np.max(through_wall[through_wall < 700], initial=0)
    even = np.linspace(0, 1, _DEPTH_CELLS) ** 2
    edges = np.concatenate([through_wall, deepest * even, deepest + 20 * even])
    return np.unique(edges[edges < 720])


def _spread(distribution: Distribution, hazards: FloatArray, mass: FloatArray) -> Spread:
    if not (total := mass.sum()) > 0:
        return Spread(np.nan, np.nan, np.nan)
    below = np.concatenate([[0], np.cumsum(mass)]) / total
    return Spread(*size_at(distribution, np.interp(_LEVELS, below, hazards)).tolist())
