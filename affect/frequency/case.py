"""What both backends are given, and what they give back."""

from typing import Any, NamedTuple

from affect.common.arrays import FloatArray
from affect.models import Model
from distributions import Distribution

PARTS = ("gouge_leak", "gouge_rupture", "dent_leak", "dent_rupture")


class Case(NamedTuple):
    """Valid pipes, with nothing missing: all scalars, or all one-dimensional."""

    diameter_mm: FloatArray
    wall_mm: FloatArray
    pressure_barg: FloatArray
    hoop_stress_mpa: FloatArray
    smys_mpa: FloatArray
    smts_mpa: FloatArray
    charpy_j: FloatArray

    def take(self, rows: Any) -> "Case":
        return Case(*(field[rows] for field in self))

    def stress_ratio(self, model: Model) -> FloatArray:
        """Hoop stress over the NG-18 flow stress."""
        return self.hoop_stress_mpa / model.flow_stress.mpa(self.smys_mpa, self.smts_mpa)

    def unit_force_kn(self, model: Model) -> FloatArray:
        return model.force_relation.unit_force_kn(
            diameter_mm=self.diameter_mm,
            wall_mm=self.wall_mm,
            pressure_barg=self.pressure_barg,
            smys_mpa=self.smys_mpa,
            smts_mpa=self.smts_mpa,
        )


class DentDamage(NamedTuple):
    """The three distributions of the dent term. ``dent`` is of force or of depth."""

    length_mm: Distribution
    depth_mm: Distribution
    dent: Distribution

    @classmethod
    def of(cls, model: Model) -> "DentDamage":
        dent = model.dent_force_kn or model.dent_depth_mm
        assert dent is not None
        return cls(
            model.dented_gouge_length_mm or model.gouge_length_mm,
            model.dented_gouge_depth_mm or model.gouge_depth_mm,
            dent,
        )


class Probabilities(NamedTuple):
    """A backend's answer. Each array has one row for each of ``PARTS``."""

    value: FloatArray
    error: FloatArray
    converged: Any
    samples: Any = 0
