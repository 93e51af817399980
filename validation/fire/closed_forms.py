"""The fire model's parts, in cases with exact answers. None of these needs CoolProp."""

import math
from typing import Any

import numpy as np
from scipy.integrate import dblquad, quad

from affect.consequences.fire.effects import Exposure, Houses, People, footprints
from affect.consequences.fire.expansion import FluidState
from affect.consequences.fire.flames import Fireball
from affect.consequences.fire.outflow import Break, Outflow, similarity_flow, wilson_flow
from validation.check import Check, Checks, cite

# Round numbers, near those of methane at 70 barg in a pipe of 600 mm.
_GAS = FluidState("gas", 7e6, 60.0, 420.0, 14_000.0, 8000.0, 640.0)
_BREAKS = [Break(0.6, 0.011, opening) for opening in (1.0, 0.01)]
_LENGTH_M = 9000.0
_POWER_KW = 2e5
_RUN_M = 75.0


def checks() -> list[Check]:
    return [*cite("closed form", _view_factor(), _mass_balance(), _runner(), _house())]


def _agrees(name: str, formula: str, ours: Any, exact: Any, limit: float) -> Check:
    worst = float(np.max(np.abs(np.divide(ours, exact) - 1)))
    required, found = f"{formula}, within {limit:.0e}", f"at most {worst:.0e} apart"
    return Check(name=name, published=required, ours=found, holds=worst < limit)


def _view_factor() -> Check:
    """Sum the cap of a unit sphere that can be seen from a distance h from its centre."""

    def element(polar: float, _azimuth: float, h: float) -> float:
        range2 = 1 + h**2 - 2 * h * math.cos(polar)
        cosines = (h * math.cos(polar) - 1) * (h - math.cos(polar)) / range2
        return cosines / (math.pi * range2) * math.sin(polar)

    radii = np.array([0.5, 1, 2, 10])
    summed = [
        dblquad(element, 0, 2 * math.pi, 0, math.acos(1 / h), args=(h,))[0]
        for h in np.hypot(radii, 1)
    ]
    ours = Fireball(1000, 4.5, 29, 270).view_factor(29 * radii)
    return _agrees("A fireball's view factor", "∫ cos θ1·cos θ2/(π·s²) dA", ours, summed, 1e-7)


def _mass_balance() -> Checks:
    wilson = [wilson_flow(_GAS, broken, _LENGTH_M) for broken in _BREAKS]
    flows: list[Outflow] = [*wilson, *(similarity_flow(_GAS, broken, 7000.0) for broken in _BREAKS)]
    times_s = (1.0, 30.0, 900.0)
    yield _agrees(
        "The mass that has escaped, for both kinds of outflow",
        "∫ Q dt",
        [flow.mass_kg(time_s) for flow in flows for time_s in times_s],
        [quad(flow.flow_kg_s, 0, time_s)[0] for flow in flows for time_s in times_s],
        1e-7,
    )
    yield _agrees(
        "Natural gas escapes until the pipe is empty",
        "2·L·ρ0·π·D²/4",
        [flow.mass_kg(1e9) for flow in wilson],
        2 * _LENGTH_M * _GAS.density_kg_m3 * math.pi * 0.6**2 / 4,
        1e-12,
    )


def _point_source() -> Exposure:
    """A flux of P/r², on a grid about as coarse as the model's own."""
    distance_m = np.geomspace(5, 1000, 300)
    flux_kw_m2 = _POWER_KW / distance_m**2
    return Exposure(distance_m, flux_kw_m2[None], 0 * flux_kw_m2, 0.0, _RUN_M, People(), Houses())


def _runner() -> Check:
    start_m = np.array([20.0, 60, 150, 400])
    fall = start_m ** (-5 / 3) - (start_m + _RUN_M) ** (-5 / 3)
    return _agrees(
        "The dose to someone who runs a distance d from a point source",
        "3·P^(4/3)/(5·v)·(r^(−5/3) − (r + d)^(−5/3))",
        _point_source().dose(np.zeros(start_m.size, np.intp), start_m),
        0.6 * _POWER_KW ** (4 / 3) / 2.5 * fall,
        2e-3,
    )


def _house() -> Check:
    found = footprints(_point_source(), np.ones(1))
    least_kw_m2 = np.array([25.6 + 167.6 / 900**0.8, 14.7 + 118.6 / 900 ** (2 / 3)])
    return _agrees(
        "How far a point source lights a house in 900 s, by itself and from a spark",
        "√(P/(I0 + C/900^m))",
        [found[effect].furthest_m for effect in ("spontaneous", "piloted")],
        np.sqrt(_POWER_KW / least_kw_m2),
        1e-3,
    )
