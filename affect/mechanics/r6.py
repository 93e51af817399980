"""The R6 (revision 3) assessment, as HSE's PIPIN applies it (RR1036, section 2).

A defect is a point: ``lr`` is load over the load that yields the ligament, and ``kr`` is stress
intensity over toughness. It fractures above the curve. Stress intensities are in MPa·√m.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from affect.common.arrays import FloatArray, Floats
from affect.common.errors import InputError, conflict_error, range_error
from affect.settings import Settings, parameter, published
from distributions.arguments import named_parameters

_CURVE = published("RR1036, equation 19")
_PLASTICITY = published("RR1036, paragraph 35")
_TOUGHNESS = published("RR1036, equation 24")
_DENT = published("RR1036, equations 10 to 18")
_V3 = published("Chaplin 2018, equation 6")


@named_parameters
@dataclass(frozen=True, kw_only=True)
class R6Curve(Settings):
    """The R6 failure assessment curve, and its plasticity correction ρ.

    Kr = (1 − quadratic·Lr²)·(floor + (1 − floor)·exp(−decay·Lr⁶)).

    >>> print(f"{R6Curve().kr(1.0):.4f}")
    0.5723
    """

    quadratic: float = parameter("Coefficient of Lr^2", 0.14, _CURVE, at_least=0)
    floor: float = parameter("Where the second bracket ends", 0.3, _CURVE, at_least=0, at_most=1)
    decay: float = parameter("Coefficient of Lr^6", 0.65, _CURVE, at_least=0)
    rho: tuple[float, ...] = parameter(
        "[a, b, c, d] of the plasticity correction a x^b + c x^2 + d x^5",
        (0.1, 0.714, -0.007, 0.00003),
        _PLASTICITY,
    )
    rho_last_x: float = parameter("x past which it is constant", 4.0, _PLASTICITY, above=0)
    rho_beyond: float = parameter("That constant", 0.188, _PLASTICITY, at_least=0)
    rho_full_lr: float = parameter("Lr up to which it applies in full", 0.8, _PLASTICITY, above=0)
    rho_zero_lr: float = parameter("Lr at which it has faded out", 1.05, _PLASTICITY, above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.rho) != 4 or self.rho[1] <= 0:
            raise InputError("rho must be four numbers, [a, b, c, d], with b above 0", field="rho")
        if self.rho_zero_lr <= self.rho_full_lr:
            raise conflict_error("rho_zero_lr must be above rho_full_lr", "rho_zero_lr")

    def kr(self, lr: Floats) -> FloatArray:
        """The highest Kr that is safe at this Lr."""
        square = np.square(lr)
        # Capped because exp is slow where it underflows.
        exponent = np.minimum(self.decay * square * square * square, 100)
        return (1 - self.quadratic * square) * (self.floor + (1 - self.floor) * np.exp(-exponent))

    def plasticity(self, lr: Floats, secondary_over_primary: Floats) -> FloatArray:
        """ρ, which is added to Kr where secondary stress acts with primary."""
        a, b, c, d = self.rho
        x = np.clip(np.multiply(secondary_over_primary, lr), 0, self.rho_last_x)
        full = np.where(
            x < self.rho_last_x, a * x**b + x * x * (c + d * x * x * x), self.rho_beyond
        )
        fade = np.subtract(self.rho_zero_lr, lr) / (self.rho_zero_lr - self.rho_full_lr)
        return full * np.clip(fade, 0, 1)


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Toughness(Settings):
    """Fracture toughness from 2/3-size Charpy energy: K1c = sqrt(coefficient·CVN·E/area).

    >>> print(f"{Toughness().k1c(22):.1f}")
    263.2
    """

    coefficient: float = parameter("12 x 0.08334 x 1000", 1000.08, _TOUGHNESS, above=0)
    youngs_modulus_gpa: float = parameter("Young's modulus", 210.0, _TOUGHNESS, above=0)
    charpy_area_mm2: float = parameter("Area of the Charpy specimen", 66.7, _TOUGHNESS, above=0)

    @property
    def _k1c_squared_per_j(self) -> float:
        return self.coefficient * self.youngs_modulus_gpa / self.charpy_area_mm2

    def k1c(self, charpy_j: Floats) -> FloatArray:
        """The toughness of steel with this Charpy energy."""
        return np.sqrt(self._k1c_squared_per_j * charpy_j)

    def charpy_j(self, k1c: Floats) -> FloatArray:
        """The Charpy energy that gives this toughness."""
        return np.square(k1c) / self._k1c_squared_per_j


@named_parameters
@dataclass(frozen=True, kw_only=True)
class DentCrack(Settings):
    """The stresses in a dent, and the micro-crack that they act on at the root of a gouge."""

    membrane_relief: float = parameter("Fall in membrane stress per dent/R", 0.9, _DENT, above=0)
    bending: float = parameter("Bending over hoop stress, per dent/2t", 10.2, _DENT, at_least=0)
    stress_concentration: float = parameter("At the root of the gouge", 3.0, _DENT, above=0)
    membrane_shape: tuple[float, ...] = parameter(
        "Ym, in rising powers of a/t", (1.12, -0.23, 10.6, -21.7, 30.4), _DENT
    )
    bending_shape: tuple[float, ...] = parameter(
        "Yb, in rising powers of a/t", (1.12, -1.39, 7.32, -13.1, 14.0), _DENT
    )
    linear_offset: float = parameter(
        "mcpipin: crack depth = (hoop stress x dent + offset) / divisor", 14806.4, _DENT, above=0
    )
    linear_divisor: float = parameter("mcpipin: that divisor", 85470.0, _DENT, above=0)
    exponential_depth_mm: float = parameter(
        "pipinv3: crack depth = this x exp(-decay x stress)", 3.5518, _V3, above=0
    )
    exponential_decay_per_mpa: float = parameter("pipinv3: that decay", 0.0013, _V3, at_least=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("membrane_shape", "bending_shape"):
            if not (terms := getattr(self, name)) or terms[0] <= 0:
                raise range_error(f"{name} must start with a number above 0", name)

    def linear_depth_mm(self, hoop_mpa: FloatArray, dent_mm: FloatArray) -> FloatArray:
        """MCPIPIN's micro-crack."""
        return (hoop_mpa * dent_mm + self.linear_offset) / self.linear_divisor

    def decaying_depth_mm(self, stress_mpa: FloatArray) -> FloatArray:
        """PIPINV3's micro-crack, from the stress P·(D + dent)/(2·(t + d))."""
        return self.exponential_depth_mm * np.exp(-self.exponential_decay_per_mpa * stress_mpa)

    def intensities(
        self,
        *,
        hoop_mpa: FloatArray,
        radius_mm: FloatArray,
        wall_mm: FloatArray,
        dent_mm: FloatArray,
        crack_mm: FloatArray,
    ) -> tuple[FloatArray, FloatArray]:
        """Primary (membrane) and secondary (bending) stress intensity."""
        plain = self.stress_concentration * stress_intensity(hoop_mpa, crack_mm)
        membrane = 1 - self.membrane_relief * dent_mm / radius_mm
        bending = self.bending / 2 * dent_mm / wall_mm
        ratio = crack_mm / wall_mm
        return (
            plain * membrane * polyval(ratio, self.membrane_shape),
            plain * bending * polyval(ratio, self.bending_shape),
        )


def stress_intensity(stress_mpa: Floats, crack_mm: Floats) -> FloatArray:
    """σ·sqrt(π·a), for a crack of this depth or half-length."""
    return stress_mpa * np.sqrt(np.pi / 1000 * crack_mm)


def critical_half_length_mm(k1c: Floats, hoop_mpa: Floats, bulging_per_mm2: Floats) -> FloatArray:
    """The c at which σ·M·sqrt(π·c) reaches K1c, for M² = 1 + bulging_per_mm2·c².

    >>> print(f"{critical_half_length_mm(stress_intensity(200 * 2, 30), 200, 3 / 30**2):.6f}")
    30.000000
    """
    flat_plate_mm = 1000 / np.pi * np.square(np.divide(k1c, hoop_mpa))
    scale = np.sqrt(3 * bulging_per_mm2)
    # The cubic's one real root, in the form that keeps its digits for a small coefficient.
    return 2 / scale * np.sinh(np.arcsinh(1.5 * scale * flat_plate_mm) / 3)
