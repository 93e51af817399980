"""The random variables of one pipe, and of each of PIPIN's five submodels."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.pipin.model import PipinModel
from distributions import Truncated

SUBMODELS = ("gouge", "dent_collapse", "dent_fracture", "gouge_rupture", "dent_rupture")
PROPERTIES = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j")

_SHARED = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "x_lrcut")
_CRACK = ("charpy_j", "x_fpress", "x_ki_gdr", "x_krfail")
_DENT = ("dented_gouge_depth_mm", "x_scoll")
VARIABLES = {
    "gouge": (*_SHARED, "gouge_depth_mm", "gouge_length_mm", "x_sfail"),
    "dent_collapse": (*_SHARED, *_DENT, "dented_gouge_length_mm"),
    "dent_fracture": (
        *(*_SHARED, *_DENT, "dent_force_kn"),
        *("charpy_j", "x_ki_gid", "x_krfail", "x_pcf"),
    ),
    "gouge_rupture": (*_SHARED, "gouge_length_mm", *_CRACK),
    "dent_rupture": (*_SHARED, "dented_gouge_length_mm", *_CRACK),
}


@dataclass(frozen=True)
class Case:
    """One pipe's nominal properties, and the parameters that apply to it."""

    nominal: Mapping[str, float]
    model: PipinModel

    @cached_property
    def variables(self) -> dict[str, Truncated]:
        """The distribution of every variable, by name."""
        found = {}
        for name in dict.fromkeys(name for names in VARIABLES.values() for name in names):
            if name in PROPERTIES:
                found[name] = getattr(self.model.scatter, name).about(self.nominal[name])
            elif name.startswith("x_"):
                found[name] = getattr(self.model.model_errors, name).distribution
            else:
                found[name] = Truncated(getattr(self.model, name))
        return found

    def mean(self, name: str) -> float:
        """A property's mean, before its bounds."""
        return getattr(self.model.scatter, name).mean_factor * self.nominal[name]

    def draw(self, names: tuple[str, ...], scores: FloatArray) -> "Draw":
        """Find the values of the named variables from standard normal scores, a row for each."""
        pairs = zip(names, scores, strict=True)
        return Draw({name: self.variables[name].from_standard_normal(z) for name, z in pairs})


class Draw(dict[str, FloatArray]):
    """Values of the variables by name, and what every submodel derives from them."""

    @cached_property
    def radius_mm(self) -> FloatArray:
        """The mean radius. Wide scatter can draw a wall that leaves no bore, so it is floored."""
        return np.maximum(self["diameter_mm"] - self["wall_mm"], self["wall_mm"]) / 2

    @cached_property
    def hoop_mpa(self) -> FloatArray:
        return self["pressure_barg"] / 10 * self.radius_mm / self["wall_mm"]

    @cached_property
    def hoop_over_yield(self) -> FloatArray:
        return self.hoop_mpa / self["smys_mpa"]

    @cached_property
    def shell_mm2(self) -> FloatArray:
        """The mean radius times the wall, R·t, as it appears in the Folias factor."""
        return self.radius_mm * self["wall_mm"]

    @cached_property
    def cutoff(self) -> FloatArray:
        """The load ratio Lr at which a ligament collapses (RR1036, equation 6)."""
        return (1 + self["smts_mpa"] / self["smys_mpa"]) / 2 * self["x_lrcut"]


class Probabilities(NamedTuple):
    """The five submodels' probabilities, in the order of ``SUBMODELS``.

    ``critical_length_mm`` is the mean length at which a crack's stress intensity reaches K1c.
    """

    value: FloatArray
    covariance: FloatArray
    critical_length_mm: float
    samples: int
