"""The numbers of a pipe on which its limit states depend."""

from typing import Any, NamedTuple

from affect.common.arrays import FloatArray


class Case(NamedTuple):
    """Valid pipes, with nothing missing. This is the ``pipe`` that a rule is given."""

    diameter_mm: FloatArray
    wall_mm: FloatArray
    pressure_barg: FloatArray
    hoop_stress_mpa: FloatArray
    smys_mpa: FloatArray
    smts_mpa: FloatArray
    charpy_j: FloatArray

    def take(self, rows: Any) -> "Case":
        return Case(*(field[rows] for field in self))
