"""Which damage fails one pipe: the critical curves, and the sizes of the gouges beyond them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.frequency import conditions, critical_sizes
from affect.frequency.case import Case, DentDamage
from affect.models import Model
from distributions import Distribution

Kind = Literal["gouge", "dent"]
KINDS: tuple[Kind, ...] = ("gouge", "dent")

ENDLESS_MM = 1e30

_LEVELS = (0.05, 0.5, 0.95)
# Cells are laid out by cumulative hazard, so that they suit any distribution.
_LENGTH_HAZARDS = np.concatenate([[0], np.geomspace(1e-4, 1, 50)[:-1], np.geomspace(1, 40, 110)])
_DEPTH_CELLS = 120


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


@dataclass(frozen=True)
class Damage:
    """One pipe, under a model as it applies on that pipe's land."""

    case: Case
    model: Model

    def distributions(self, kind: Kind) -> tuple[Distribution, Distribution]:
        """Those of length and of depth, for plain gouges or for gouges in dents."""
        if kind == "gouge":
            return self.model.gouge_length_mm, self.model.gouge_depth_mm
        return DentDamage.of(self.model)[:2]

    @property
    def dent(self) -> Distribution:
        """The distribution of dent force, or of dent depth at pressure."""
        return DentDamage.of(self.model).dent

    def critical_depth_mm(self, length_mm: Floats) -> FloatArray:
        """The depth from which a plain gouge fails."""
        return critical_sizes.critical_depth_mm(self.case, self.model, length_mm)

    def dentless_depth_mm(self, length_mm: Floats) -> FloatArray:
        """The depth from which a gouge in a dent fails, however slight the dent."""
        return critical_sizes.dentless_depth_mm(self.case, self.model, length_mm)

    def critical_dent(self, depth_mm: Floats, length_mm: Floats) -> FloatArray:
        """The force in kN, or else the depth at pressure in mm, from which a dent fails."""
        model = self.model
        unpressurised_mm = critical_sizes.critical_dent_mm(self.case, model, depth_mm, length_mm)
        at_pressure_mm = unpressurised_mm / model.rerounding_factor
        if model.dent_force_kn is None:
            return at_pressure_mm
        return model.force_relation.force_kn(at_pressure_mm, self.case.unit_force_kn(model))

    @cached_property
    def failing_sizes(self) -> dict[Kind, Sizes]:
        """The sizes of the gouges that fail, to about 1%; NaN if none does."""
        return {kind: self._failing_sizes(kind) for kind in KINDS}

    @np.errstate(over="ignore", invalid="ignore")
    def draws(self, kind: Kind, count: int, seed: int) -> Draws:
        """Draw damage at random, and judge it as Monte Carlo does, with no critical size."""
        hazards = np.random.default_rng([seed, KINDS.index(kind)]).standard_exponential((3, count))
        distributions = (*self.distributions(kind), self.dent)
        length_mm, depth_mm, dent = map(_size, distributions, hazards)
        case, model = self.case, self.model
        if kind == "gouge":
            fails = conditions.gouge_fails(case, model, length_mm, depth_mm)
        else:
            at_pressure_mm = dent
            if model.dent_force_kn is not None:
                at_pressure_mm = model.force_relation.dent_depth_mm(dent, case.unit_force_kn(model))
            dent_mm = model.rerounding_factor * at_pressure_mm
            fails = conditions.dented_gouge_fails(case, model, length_mm, depth_mm, dent_mm)
        fails &= length_mm <= (model.max_gouge_length_mm or np.inf)
        ruptures = conditions.ruptures(case, model, length_mm)
        return Draws(length_mm, depth_mm, dent, fails & ~ruptures, fails & ruptures)

    @np.errstate(all="ignore")
    def _failing_sizes(self, kind: Kind) -> Sizes:
        """Share the probability of failure out over a grid of lengths and depths."""
        lengths, depths = self.distributions(kind)
        longest = lengths.cumulative_hazard(self.model.max_gouge_length_mm or np.inf)
        along = np.unique(np.minimum(_LENGTH_HAZARDS, longest))
        length_mm = _size(lengths, _middles(along))[:, np.newaxis]
        down = _depth_hazards(depths, float(self.case.wall_mm))
        deeper = np.exp(-down)

        if kind == "gouge" or self.model.dent_term == "nested":
            too_deep = depths.sf(self.critical_depth_mm(length_mm))
            deeper = (np.minimum if kind == "gouge" else np.maximum)(deeper, too_deep)
        mass = np.diff(np.exp(-along))[:, np.newaxis] * np.diff(deeper)
        if kind == "dent":
            dents = self.critical_dent(_size(depths, _middles(down)), length_mm)
            mass = mass * np.where(dents > 0, self.dent.sf(dents), 1.0)
        return Sizes(_spread(lengths, along, mass.sum(1)), _spread(depths, down, mass.sum(0)))


def _size(distribution: Distribution, hazard: FloatArray) -> FloatArray:
    return np.clip(distribution.from_cumulative_hazard(hazard), 0.0, ENDLESS_MM)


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
    return Spread(*_size(distribution, np.interp(_LEVELS, below, hazards)).tolist())
