"""The flow-stress NG-18 equations for axial gouges (thesis chapter 2).

``stress_ratio`` is hoop stress over flow stress, below 1. ``z`` is the full gouge length over
sqrt(R·t), with R the outside radius. ``depth_ratio`` is gouge depth over wall thickness.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.common.errors import InputError, conflict_error, missing_error, range_error
from affect.settings import Settings, parameter, thesis
from distributions.arguments import named_parameters

_FLOW = thesis("equation 2.4")
_FOLIAS = thesis("equation 2.35")
_MAX_MULTIPLES = 1.4


@named_parameters
@dataclass(frozen=True, kw_only=True)
class FlowStress(Settings):
    """The rule for flow stress in the NG-18 equations: the stress at which steel collapses.

    σF = yield_multiple·σY + tensile_multiple·σU + offset_mpa. The default is 1.15·σY (Lyons thesis,
    equation 2.4). The terms add, so lower the multiple of the yield strength σY if you give one of
    the tensile strength σU.

    Examples
    --------
    >>> FlowStress(yield_multiple=0.5, tensile_multiple=0.5).mpa(450, 535)
    492.5
    """

    yield_multiple: float = parameter("Multiple of yield strength", 1.15, _FLOW, at_least=0)
    tensile_multiple: float = parameter("Multiple of tensile strength", 0.0, _FLOW, at_least=0)
    offset_mpa: float = parameter("Constant added to them", 0.0, _FLOW, at_least=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        # Giving only tensile_multiple leaves the default multiple of yield on top of it.
        if self.tensile_multiple and self.yield_multiple + self.tensile_multiple > _MAX_MULTIPLES:
            raise conflict_error(
                f"{self.yield_multiple:g} of yield plus {self.tensile_multiple:g} of tensile "
                "strength is no flow stress: the terms add, so lower yield_multiple too",
                "yield_multiple",
            )

    def mpa(self, smys_mpa: Floats, smts_mpa: Floats) -> Floats:
        """The flow stress in MPa of a steel with these yield and tensile strengths."""
        return self.yield_multiple * smys_mpa + self.tensile_multiple * smts_mpa + self.offset_mpa


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Folias(Settings):
    """The Folias factor M, by which bulging raises the stress at an axial defect.

    M = sqrt(1 + quadratic·z² + quartic·z⁴), where z = L / sqrt(R·t) for a defect of full length L
    in a pipe of outside radius R and wall t. The default is sqrt(1 + 0.26·z²) (Lyons thesis,
    equation 2.35). Past ``switch_z``, if that is given, M = a + b·z + c·z² instead. M must not fall
    as z grows.

    Examples
    --------
    >>> print(Folias(quadratic=0.3125, switch_z=2, beyond=(0.6, 0.45, 0)).factor([2, 4]))
    [1.5 2.4]
    """

    quadratic: float = parameter("Coefficient of z^2 in M^2", 0.26, _FOLIAS, above=0)
    quartic: float = parameter("Coefficient of z^4 in M^2", 0.0, _FOLIAS)
    switch_z: float | None = parameter("z past which 'beyond' applies", None, _FOLIAS, above=0)
    beyond: tuple[float, ...] = parameter("[a, b, c] of M = a + b z + c z^2", (), _FOLIAS)

    def __post_init__(self) -> None:
        super().__post_init__()
        # Critical sizes are unique only if a longer gouge never bulges less.
        peak_z = math.sqrt(self.quadratic / (-2 * self.quartic)) if self.quartic < 0 else math.inf
        if (self.switch_z or math.inf) > peak_z:
            raise range_error(
                f"M falls past z = {peak_z:.3g}: set switch_z below that, and beyond", "switch_z"
            )
        if self.switch_z is None:
            if self.beyond:
                raise missing_error(
                    "beyond needs switch_z, the z at which it takes over", "switch_z"
                )
        elif len(self.beyond) != 3 or min(self.beyond[1:]) < 0 or max(self.beyond[1:]) == 0:
            raise InputError(
                "beyond must be [a, b, c], with b and c at least 0 and not both 0", field="beyond"
            )
        elif self._long(self.switch_z) < self._short(self.switch_z) - 1e-12:
            raise conflict_error(
                "M steps down at switch_z: raise the first number in beyond", "beyond"
            )

    def factor(self, z: Floats) -> FloatArray:
        """The Folias factor M of a defect whose full length is ``z`` times sqrt(R·t)."""
        if self.switch_z is None:
            return self._short(z)
        short = self._short(np.minimum(z, self.switch_z))
        return np.where(np.less_equal(z, self.switch_z), short, self._long(z))

    def smallest_z(self, factor: Floats) -> FloatArray:
        """The least length, over sqrt(R·t), with a given Folias factor, finite and 1 or more."""
        if self.switch_z is None:
            return self._invert_short(factor)
        at_switch = self._short(self.switch_z)
        a, b, c = self.beyond
        rise = np.maximum(factor, self._long(self.switch_z)) - a
        long = 2 * rise / (b + np.sqrt(b * b + 4 * c * rise))
        return np.where(
            factor <= at_switch, self._invert_short(np.minimum(factor, at_switch)), long
        )

    def _short(self, z: Floats) -> FloatArray:
        square = np.square(z)
        slope = self.quadratic + self.quartic * square if self.quartic else self.quadratic
        return np.sqrt(1 + slope * square)

    def _long(self, z: Floats) -> FloatArray:
        a, b, c = self.beyond
        return a + np.multiply(z, b + np.multiply(c, z) if c else b)

    def _invert_short(self, factor: Floats) -> FloatArray:
        rise = (factor - 1) * (factor + 1)
        root = np.sqrt(self.quadratic**2 + 4 * self.quartic * rise)
        return np.sqrt(2 * rise / (self.quadratic + root))


def shell_length_mm(diameter_mm: Floats, wall_mm: Floats) -> FloatArray:
    """sqrt(R·t), the length that normalises a gouge."""
    return np.sqrt(diameter_mm / 2 * wall_mm)


def critical_z(stress_ratio: Floats, folias: Folias) -> FloatArray:
    """The normalised length that separates leaks from ruptures; infinite with no pressure.

    >>> print(f"{critical_z(0.5, Folias()):.4f}")  # sqrt(3 / 0.26)
    3.3968
    """
    z = folias.smallest_z(1 / np.maximum(stress_ratio, 1e-100))
    unloaded = stress_ratio == 0
    return z if unloaded is np.False_ else np.where(unloaded, np.inf, z)[()]


def critical_depth_ratio(stress_ratio: Floats, folias_factor: FloatArray) -> FloatArray:
    """The depth over wall at which a gouge breaks through: (1 − r) / (1 − r/M)."""
    return (1 - stress_ratio) / (1 - stress_ratio / folias_factor)
