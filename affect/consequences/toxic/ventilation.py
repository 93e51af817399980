"""A building's ventilation by wind and buoyancy, and its air as a cloud passes (thesis 9.1)."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import ODEintWarning, odeint
from scipy.optimize.elementwise import find_root

from affect.common.arrays import FloatArray, Floats
from affect.common.errors import InputError
from affect.common.notes import Note
from affect.common.numbers import as_numbers, broadcast_numbers
from affect.consequences.toxic.building import (
    COLDEST_C,
    HOTTEST_C,
    ZERO_CELSIUS_K,
    Building,
    BuildingLike,
    get_building,
)
from affect.consequences.toxic.clouds import Air
from affect.consequences.toxic.exposure import Exposure, node_times
from affect.consequences.toxic.gas import CO2, PPM_PER_PERCENT, GasLike, ToxicGas, get_gas

_GRAVITY_M_S2 = 9.81
_AIR_MOLAR_MASS_G_MOL = 28.96

NO_CROSS_FLOW = Note(
    "no flow from the wind",
    "All the building's openings have one pressure coefficient, so the wind drives no air through "
    "it here, and the dose may be far too low: give the leaks in its other walls too.",
    kind="ignored",
    field="wind_m_s",
)

_FLOW_TABLE_POINTS = 4001
_FEWEST_PIECES = 240
_FIRST_PIECE_AIR_CHANGES, _PIECE_GROWTH = 0.2, 1.2
# The dose multiplies a relative error by its exponent, and errors build up over the steps.
_RTOL = 1e-6
_ATOL = (3e-11, 3e-11, 1e-4)


def air_changes_per_hour(
    wind_m_s: ArrayLike,
    *,
    colder_outside_k: ArrayLike = 0.0,
    outdoor_percent: ArrayLike = 0.0,
    indoor_percent: ArrayLike = 0.0,
    building: BuildingLike = None,
    gas: GasLike = CO2,
) -> FloatArray:
    """Find the ventilation rate of a building, driven by wind and by buoyancy.

    At height z, on a wall with pressure coefficient Cp, the pressure outside exceeds that inside by

        Δp = ½·ρ_out·U²·Cp − (ρ_out − ρ_in)·g·z − p0

    A strip of an opening passes Cd·width·sqrt(2·|Δp|/ρ)·dz, with ρ of the side that the air comes
    from, and p0 is what makes the volumes in and out equal (Lyons thesis, 9.1.3).

    Parameters
    ----------
    wind_m_s
        The wind speed U, from 0 to 100. It broadcasts with the next three arguments.
    colder_outside_k
        How much colder the air outside is than the building.
    outdoor_percent, indoor_percent
        The gas in the air by volume, which changes its density.
    building
        A :class:`Building` or a TOML path. By default the thesis's reference building.
    gas
        A :class:`ToxicGas` or a TOML path. By default CO2.

    Returns
    -------
    numpy.ndarray
        The volume of air that enters in an hour, over the volume of the building.

    Examples
    --------
    >>> print(f"{air_changes_per_hour(5, colder_outside_k=10):.2f}")
    0.63
    """
    building, gas = get_building(building), get_gas(gas)
    broadcast_numbers(
        wind_m_s=wind_m_s,
        colder_outside_k=colder_outside_k,
        outdoor_percent=outdoor_percent,
        indoor_percent=indoor_percent,
    )
    indoor_c = building.temperature_k - ZERO_CELSIUS_K
    least_k, most_k = indoor_c - HOTTEST_C, indoor_c - COLDEST_C
    colder_k = as_numbers("colder_outside_k", colder_outside_k, at_least=least_k, at_most=most_k)
    outdoor = as_numbers("outdoor_percent", outdoor_percent, at_least=0, at_most=100) / 100
    indoor = as_numbers("indoor_percent", indoor_percent, at_least=0, at_most=100) / 100
    ratio = relative_density(indoor, building.temperature_k, gas) / relative_density(
        outdoor, building.temperature_k - colder_k, gas
    )
    return 3600 * air_changes_per_s(building, _checked_wind(wind_m_s), ratio)


def lacks_cross_flow(building: Building) -> bool:
    """Whether all the openings have one pressure coefficient, so that wind drives no air."""
    return len({opening.pressure_coefficient for opening in building.openings}) == 1


def one_wind_speed(wind_m_s: float) -> float:
    """Check that a wind speed is one possible number, and return it as a float."""
    if np.ndim(wind_m_s):
        raise InputError(
            "give one wind speed: the one that the cloud was modelled in", field="wind_m_s"
        )
    return float(_checked_wind(wind_m_s))


def _checked_wind(wind_m_s: ArrayLike) -> FloatArray:
    return as_numbers("the wind speed in m/s", wind_m_s, field="wind_m_s", at_least=0, at_most=100)


def relative_density(fraction: Floats, temperature_k: Floats, gas: ToxicGas) -> FloatArray:
    """The density of a mixture with air, without the factor p/R, which cancels from every flow."""
    excess_g_mol = gas.molar_mass_g_mol - _AIR_MOLAR_MASS_G_MOL
    return np.divide(_AIR_MOLAR_MASS_G_MOL + fraction * excess_g_mol, temperature_k)


def air_changes_per_s(building: Building, wind_m_s: Floats, density_ratio: Floats) -> FloatArray:
    """Find the flow into a building over its volume, Q/V (Lyons thesis, 9.1.3).

    The equations are those of :func:`air_changes_per_hour`. Pressures are divided by the density
    outside, so the air matters only through ``density_ratio``, ρ_in/ρ_out.
    """
    cp, cd, sill_m, width_m, height_m = np.transpose(
        [
            (o.pressure_coefficient, o.discharge_coefficient, o.sill_m, o.width_m, o.height_m)
            for o in building.openings
        ]
    )

    def drive(wind: FloatArray, ratio: FloatArray) -> FloatArray:
        """(Δp + p0)/ρ_out at the lower and upper edge (first axis) of each opening (last axis)."""
        by_wind = 0.5 * wind[..., None] ** 2 * cp
        gradient = (1 - ratio[..., None]) * _GRAVITY_M_S2
        return np.array([by_wind - gradient * sill_m, by_wind - gradient * (sill_m + height_m)])

    def flow(pressure: FloatArray) -> FloatArray:
        return _mean_root(*(2 * pressure)) @ (cd * width_m * height_m)

    def net_inflow(p0: FloatArray, wind: FloatArray, ratio: FloatArray) -> FloatArray:
        pressure = drive(wind, ratio) - p0[..., None]
        return flow(pressure) - flow(-pressure) / np.sqrt(ratio)

    wind, ratio = np.broadcast_arrays(wind_m_s, density_ratio)
    driving = drive(wind, ratio)
    bracket = driving.min(axis=(0, -1)) - 1, driving.max(axis=(0, -1)) + 1
    # Rounding can spoil SciPy's test for an interpolation step, and it then bisects.
    with np.errstate(invalid="ignore"):
        p0 = find_root(net_inflow, bracket, args=(wind, ratio), tolerances={"xatol": 1e-20}).x
    return flow(driving - p0[..., None]) / building.volume_m3


def _mean_root(lower: FloatArray, upper: FloatArray) -> FloatArray:
    """The mean of sqrt(max(p, 0)) as p runs linearly between two values, free of cancellation."""
    a, b = np.sqrt(np.maximum(lower, 0)), np.sqrt(np.maximum(upper, 0))
    numerator = 2 / 3 * (a * a + a * b + b * b) * (a * a + b * b)
    denominator = (a + b) * (np.abs(lower) + np.abs(upper))
    return np.divide(numerator, denominator, out=np.zeros_like(a), where=denominator > 0)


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
        """Find what the occupants breathe, from the concentration that sets the dose."""
        ppm = self.air.co2_equivalent_percent * PPM_PER_PERCENT
        pieces = np.lib.stride_tricks.sliding_window_view(ppm, 4, axis=1)[:, ::3]
        return Exposure.on_edges(self.time_s[::3], pieces, self.gas)


def indoor_air(
    time_s: FloatArray, outside: Air, building: Building, wind_m_s: float, gas: ToxicGas
) -> Indoors:
    """Find the air inside identical buildings, one for each row of ``outside``.

    With Q/V the ventilation rate (Lyons thesis, 9.1.5 and 9.1.6)::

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
    """Integrate the indoor air, and return its states by time, building and quantity.

    ``tcrit`` stops the solver at every row of the record, so that it cannot step over a short peak.
    ``solve_ivp`` has no such option. Buildings are independent, so the Jacobian is banded.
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
