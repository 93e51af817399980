"""The flow out of a broken pipe against time, from both sides together."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import Floats
from affect.consequences.fire.expansion import FluidState
from affect.settings import Settings, assumed, parameter, recalled

LONGEST_KM = 12.0
"""The most pipe that Wilson's model is given: about what a pressure wave crosses in 30 s (assumed).

Pipe beyond that cannot affect the fire, yet the model would double the flow at 30 s for 100 km.
"""

_HSE = recalled("HSE's practice")


def _hole(name: str, default: float) -> Any:
    return parameter(f"Diameter of a {name}", default, assumed("the top of its class"), above=0)


@dataclass(frozen=True, kw_only=True)
class OutflowSettings(Settings):
    """The pipeline on each side of the break, and the holes in it."""

    temperature_k: float = parameter(
        "Temperature of the fluid", 278.0, _HSE, at_least=200, at_most=500
    )
    length_km: float = parameter(
        "Pipe on each side of a natural gas release", 9.0, _HSE, at_least=0.1, at_most=10_000
    )
    roughness_mm: float = parameter(
        "Roughness of the bore", 0.045, assumed("commercial steel"), above=0, at_most=2
    )
    discharge_coefficient: float = parameter(
        "Discharge coefficient of a hole", 0.8, assumed("a torn edge"), at_least=0.01, at_most=1
    )
    large_hole_mm: float = _hole("large hole", 110.0)
    small_hole_mm: float = _hole("small hole", 75.0)
    pin_hole_mm: float = _hole("pinhole", 25.0)

    @property
    def hole_mm(self) -> dict[str, float]:
        """The diameter of each hole, by the name of its size."""
        return {"large": self.large_hole_mm, "small": self.small_hole_mm, "pin": self.pin_hole_mm}


class Break(NamedTuple):
    """A break in a pipe. ``opening`` is the share of the bore that each side flows through."""

    bore_m: float
    friction: float
    opening: float

    @property
    def area_m2(self) -> float:
        """The bore's area, twice over, since both sides feed the release."""
        return 2 * math.pi / 4 * self.bore_m**2


class WilsonFlow(NamedTuple):
    """The flow from a gas pipeline, by Wilson's double exponential (second-hand, from pyELDQM).

    Q = Q0/(1 + α)·(exp(−t/(α²·β)) + α·exp(−t/β)).
    """

    initial_kg_s: float
    alpha: float
    beta_s: float

    def flow_kg_s(self, time_s: Floats) -> Floats:
        initial, alpha, beta = self
        fast, slow = np.exp(-time_s / (alpha**2 * beta)), np.exp(-time_s / beta)
        return initial / (1 + alpha) * (fast + alpha * slow)

    def mass_kg(self, time_s: Floats) -> Floats:
        """Find the mass that has escaped by a time, as the integral of the flow."""
        initial, alpha, beta = self
        fast, slow = -np.expm1(-time_s / (alpha**2 * beta)), -np.expm1(-time_s / beta)
        return initial * alpha * beta / (1 + alpha) * (alpha * fast + slow)


class SimilarityFlow(NamedTuple):
    """The flow from an endless pipe, held back by friction: Q = Q0·(1 + t/τ)^(−1/3)."""

    initial_kg_s: float
    tau_s: float

    def flow_kg_s(self, time_s: Floats) -> Floats:
        return self.initial_kg_s * (1 + time_s / self.tau_s) ** (-1 / 3)

    def mass_kg(self, time_s: Floats) -> Floats:
        """Find the mass that has escaped by a time, as the integral of the flow."""
        growth = np.expm1(2 / 3 * np.log1p(time_s / self.tau_s))
        return 1.5 * self.initial_kg_s * self.tau_s * growth


Outflow = WilsonFlow | SimilarityFlow


def pipe_break(bore_mm: float, hole_mm: float | None, settings: OutflowSettings) -> Break:
    """Describe a hole of diameter d in a bore D, or for None a rupture, whose opening K is 1.

    The friction is Darcy's factor for fully rough flow (recalled)::

        f = 0.25/log10(3.7·D/ε)²          K = min(1, Cd·(d/D)²/2)

    >>> round(pipe_break(590.56, None, OutflowSettings()).friction, 5)
    0.01138
    """
    friction = 0.25 / math.log10(3.7 * bore_mm / settings.roughness_mm) ** 2
    if hole_mm is None:
        return Break(bore_mm / 1000, friction, 1.0)
    opening = settings.discharge_coefficient * min(hole_mm / bore_mm, 1e6) ** 2 / 2
    return Break(bore_mm / 1000, friction, min(1.0, opening))


def wilson_flow(state: FluidState, broken: Break, length_m: float) -> WilsonFlow:
    """The flow of a gas from a length L of pipe on each side, of area A.

    Wilson's model as the program pyELDQM has it, put in terms of a real gas::

        Q0 = 2·A·K·Gn          k = (ρ0·a0²/p0)·(f·L/D)·(K·Gn/(ρ0·a0))²
        α = 1.5·k/((1 + k)^1.5 − 1)          β = 2·A·L·ρ0/(α·Q0)
    """
    flux = broken.opening * state.nozzle_flux_kg_m2_s
    resistance = broken.friction * length_m / broken.bore_m
    k = resistance * flux**2 / (state.density_kg_m3 * state.pressure_pa)
    alpha = 1.5 * k / math.expm1(1.5 * math.log1p(k))
    return WilsonFlow(broken.area_m2 * flux, alpha, length_m * state.density_kg_m3 / (alpha * flux))


def similarity_flow(state: FluidState, broken: Break, friction_flux: float) -> SimilarityFlow:
    """The flow of any fluid, which may boil, from an endless pipe.

    It starts at the first flux, and tends to the similarity solution whose constant is g. It is
    derived for this package, and is not from a publication::

        Q0 = 2·A·min(K·Gn, Gw)          τ = (2·D/f)·(2·A·g/Q0)³
    """
    flux = min(broken.opening * state.nozzle_flux_kg_m2_s, state.wave_flux_kg_m2_s)
    tau_s = 2 * broken.bore_m / broken.friction * (friction_flux / flux) ** 3
    return SimilarityFlow(broken.area_m2 * flux, tau_s)
