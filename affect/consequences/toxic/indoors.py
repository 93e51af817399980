"""The air in a building as a cloud passes it (thesis 9.1.5 and 9.1.6)."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from affect.common.arrays import FloatArray, Floats
from affect.common.errors import InputError
from affect.consequences.toxic.building import ZERO_CELSIUS_K, Building
from affect.consequences.toxic.clouds import Air
from affect.consequences.toxic.exposure import Exposure, node_times
from affect.consequences.toxic.gas import PPM_PER_PERCENT, ToxicGas
from affect.consequences.toxic.ventilation import air_changes_per_s, relative_density

_FLOW_TABLE_POINTS = 4001
_FEWEST_PIECES = 240
_FIRST_PIECE_AIR_CHANGES, _PIECE_GROWTH = 0.2, 1.2
# The dose multiplies a relative error by its exponent, and errors build up over the steps.
_RTOL = 1e-6
_ATOL = (3e-11, 3e-11, 1e-4)


@dataclass(frozen=True)
class Indoors:
    """The air in several identical buildings, by building and time.

    Every third time is the edge of one of the cubic pieces of an :class:`Exposure`.
    """

    time_s: FloatArray
    air: Air
    air_changes_per_hour: FloatArray
    gas: ToxicGas

    def exposure(self) -> Exposure:
        ppm = self.air.co2_equivalent_percent * PPM_PER_PERCENT
        pieces = np.lib.stride_tricks.sliding_window_view(ppm, 4, axis=1)[:, ::3]
        return Exposure.on_edges(self.time_s[::3], pieces, self.gas)


def indoor_air(
    time_s: FloatArray, outside: Air, building: Building, wind_m_s: float, gas: ToxicGas
) -> Indoors:
    """Solve for buildings that each have one row of ``outside``, all at the same times.

    dc/dt = Q/V·(c_out − c)        dT/dt = Q/V·(ρ_out/ρ_in)·(T_out − T)
    """
    # By time, building and quantity: the mean and equivalent fractions, and kelvin.
    outdoors = np.transpose(outside) / (100, 100, 1) + (0, 0, ZERO_CELSIUS_K)
    initial = np.array([gas.background_ppm / 1e6] * 2 + [building.temperature_k])
    changes_per_s, fastest_per_s = _flow_table(outdoors, initial, building, wind_m_s, gas)
    slopes = np.diff(outdoors, axis=0) / np.diff(time_s)[:, None, None]
    elapsed_s = time_s - time_s[0]

    def outdoors_at(now_s: Floats) -> FloatArray:
        row = elapsed_s[1:-1].searchsorted(now_s)
        return outdoors[row] + slopes[row] * (now_s - elapsed_s[row])[..., None, None]

    def density_ratio(inner: FloatArray, outer: FloatArray) -> FloatArray:
        inner_density = relative_density(inner[..., 0], inner[..., 2], gas)
        return inner_density / relative_density(outer[..., 0], outer[..., 2], gas)

    def derivative(rise: FloatArray, now_s: float) -> FloatArray:
        inner, outer = initial + rise.reshape(-1, 3), outdoors_at(now_s)
        ratio = density_ratio(inner, outer)
        change = (outer - inner) * changes_per_s(ratio)[:, None]
        change[:, 2] /= ratio
        return change.ravel()

    edges_s = _edges(elapsed_s, fastest_per_s)
    report_s = np.append(node_times(edges_s)[:, :-1], edges_s[-1])
    # Solving for the rise keeps a small one exact, without a tolerance that noise makes slow.
    states = initial + _solve(derivative, np.zeros(outdoors[0].size), report_s, elapsed_s)
    mean, equivalent, kelvin = states.T
    air = Air(100 * np.maximum(mean, 0), 100 * np.maximum(equivalent, 0), kelvin - ZERO_CELSIUS_K)
    per_h = 3600 * changes_per_s(density_ratio(states, outdoors_at(report_s))).T
    return Indoors(time_s[0] + report_s, air, per_h, gas)


def _solve(
    derivative: Callable[[FloatArray, float], FloatArray],
    initial: FloatArray,
    report_s: FloatArray,
    rows_s: FloatArray,
) -> FloatArray:
    """States by time, building and quantity.

    ``tcrit`` stops the solver at every row of the record, so that it cannot step over a short
    peak. ``solve_ivp`` has no such option. Buildings are independent, so the Jacobian is banded.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            states = odeint(
                derivative,
                initial,
                report_s,
                tcrit=rows_s[1:],
                rtol=_RTOL,
                atol=np.resize(_ATOL, initial.size),
                ml=2,
                mu=2,
                mxstep=100_000,
            )
        except ODEintWarning:
            raise InputError(
                "the indoor air could not be solved for: check the sizes of the building and its "
                "openings, and look for times that differ only by rounding",
                kind="unconverged",
                field="building",
            ) from None
    return states.reshape(report_s.size, -1, 3)


def _flow_table(
    outdoors: FloatArray, initial: FloatArray, building: Building, wind_m_s: float, gas: ToxicGas
) -> tuple[Callable[[FloatArray], FloatArray], float]:
    """Q/V as a function of ρ_in/ρ_out, and its greatest value.

    One table replaces a search for p0 at every step. In still air the flow goes with the square
    root of the density difference, so the table is spaced, and is linear, in that.
    """
    states = np.vstack([outdoors.reshape(-1, 3), initial])
    low, high = states.min(axis=0), states.max(axis=0)
    extremes = relative_density(np.array([[low[0]], [high[0]]]), np.array([low[2], high[2]]), gas)
    reach = np.sqrt(np.log(np.max(extremes) / np.min(extremes))) + 0.01
    roots = np.linspace(-reach, reach, _FLOW_TABLE_POINTS)
    table = air_changes_per_s(building, wind_m_s, np.exp(roots * np.abs(roots)))

    def changes_per_s(density_ratio: FloatArray) -> FloatArray:
        logarithm = np.log(density_ratio)
        return np.interp(np.copysign(np.sqrt(np.abs(logarithm)), logarithm), roots, table)

    return changes_per_s, float(table.max())


def _edges(time_s: FloatArray, fastest_per_s: float) -> FloatArray:
    """The record's times, with enough between them that a cubic follows the indoor air.

    The air responds to each row and then settles, so after a row the pieces start short and grow.
    """
    longest_s, gaps_s = time_s[-1] / _FEWEST_PIECES, np.diff(time_s)
    before = np.cumulative_sum(np.ceil(gaps_s / longest_s), include_initial=True)
    edges_s = [np.interp(np.arange(before[-1] + 1), before, time_s)]
    offset_s, piece_s = 0.0, _FIRST_PIECE_AIR_CHANGES / fastest_per_s if fastest_per_s else np.inf
    while piece_s < longest_s:
        offset_s, piece_s = offset_s + piece_s, piece_s * _PIECE_GROWTH
        edges_s.append(time_s[:-1][gaps_s > offset_s] + offset_s)
    return np.unique(np.concatenate(edges_s))
