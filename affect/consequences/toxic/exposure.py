"""What people breathe over time, and the dose that it adds up to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre, polynomial
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import InputError
from affect.common.notes import Note
from affect.common.numbers import as_numbers
from affect.consequences.toxic.clouds import Cloud
from affect.consequences.toxic.gas import CO2, PPM_PER_PERCENT, GasLike, ToxicGas, get_gas

NODES = np.linspace(0, 1, 4)
"""Where in each piece the concentration is held, as fractions of its duration."""

STILL_RISING = Note(
    "lower bound: still rising at the end",
    "The record ends while the dose is still rising, so dose and lethality are lower bounds: "
    "extend it until the air is clean, indoors too.",
    field="time_s",
    warning=True,
)
CLOUD_TO_COME = Note(
    "lower bound: cloud yet to arrive",
    "The record ends with the cloud still upwind, and yet to arrive, so dose and lethality are "
    "lower bounds: extend it until the cloud has passed.",
    field="time_s",
    warning=True,
)

_TO_COEFFICIENTS = np.linalg.inv(polynomial.polyvander(NODES, 3))
# Thirteen points integrate the eighth power of a cubic exactly.
_GAUSS_POINTS, _GAUSS_WEIGHTS = legendre.leggauss(13)
_FINE = np.linspace(0, 1, 513)


def _basis(fractions: FloatArray) -> FloatArray:
    """Find the weights that interpolate a piece's four values at fractions of its duration."""
    return polynomial.polyvander(fractions, 3) @ _TO_COEFFICIENTS


def node_times(edges_s: FloatArray) -> FloatArray:
    """The four times, on a new last axis, of each piece between these edges."""
    return edges_s[..., :-1, None] + np.diff(edges_s)[..., None] * NODES


class Outcome(NamedTuple):
    """Each person's dose, peak and times to each event. A time is NaN if the event never comes."""

    dose: FloatArray
    time_to_slot_s: FloatArray
    time_to_slod_s: FloatArray
    arrival_time_s: FloatArray
    peak_ppm: FloatArray


@dataclass(frozen=True)
class Exposure:
    """Concentration against time for several people, as cubic pieces.

    A cubic is exact for a record that is linear between rows, and for a straight path through one
    cell of a grid. With an edge at every row and grid line, no peak can be stepped over.
    """

    start_s: FloatArray  # person, piece
    duration_s: FloatArray  # person, piece; may be zero
    ppm: FloatArray  # person, piece, node
    gas: ToxicGas

    @classmethod
    def on_edges(cls, edges_s: FloatArray, ppm: FloatArray, gas: ToxicGas) -> Exposure:
        """Make an exposure from the times between pieces, and each piece's four values."""
        edges_s = np.broadcast_to(edges_s, (len(ppm), edges_s.shape[-1]))
        return cls(edges_s[:, :-1], np.diff(edges_s), ppm, gas)

    @classmethod
    def linear(cls, time_s: FloatArray, ppm: FloatArray, gas: ToxicGas) -> Exposure:
        """Make an exposure from concentrations, by person and time, that are linear in between."""
        return cls.on_edges(time_s, ppm[:, :-1, None] + np.diff(ppm)[..., None] * NODES, gas)

    @classmethod
    def joined(cls, parts: Sequence[Exposure]) -> Exposure:
        """Join exposures of the same people, in order of time, into one."""
        return cls(
            np.hstack([part.start_s for part in parts]),
            np.hstack([part.duration_s for part in parts]),
            np.hstack([part.ppm for part in parts]),
            parts[0].gas,
        )

    def between(self, start_s: FloatArray, end_s: FloatArray) -> Exposure:
        """Keep the part of each person's exposure that falls between their start and end times."""
        first = np.clip(self.start_s, start_s[:, None], end_s[:, None])
        duration = np.clip(self.start_s + self.duration_s, start_s[:, None], end_s[:, None]) - first
        cut = (duration > 0) & (duration < self.duration_s)
        times = first[cut, None] + duration[cut, None] * NODES
        fractions = (times - self.start_s[cut, None]) / self.duration_s[cut, None]
        ppm = np.where(duration[..., None] > 0, self.ppm, 0.0)
        ppm[cut] = np.einsum("pnk,pk->pn", _basis(fractions), self.ppm[cut])
        return Exposure(first, duration, ppm, self.gas)

    @cached_property
    def cumulative_dose(self) -> FloatArray:
        """The dose ∫ cⁿ dt at the start of each piece and the end of the last (thesis 9.2)."""
        ppm = np.maximum(self.ppm @ _basis((_GAUSS_POINTS + 1) / 2).T, 0)
        doses = ppm**self.gas.exponent @ (_GAUSS_WEIGHTS / 2) * self.duration_s / 60
        return np.cumulative_sum(doses, axis=1, include_initial=True)

    def outcome(self) -> Outcome:
        return Outcome(
            self.cumulative_dose[:, -1],
            self._time_to_dose(self.gas.slot),
            self._time_to_dose(self.gas.slod),
            self._time_above(self.gas.trace_ppm),
            self._finely(self._highest.argmax(axis=1))[1].max(axis=1),
        )

    @cached_property
    def _highest(self) -> FloatArray:
        highest = (self.ppm @ _basis(np.linspace(0, 1, 13)).T).max(axis=-1)
        return np.where(self.duration_s > 0, highest, -1)

    def _finely(self, piece: np.ndarray) -> tuple[FloatArray, FloatArray]:
        """Sample one chosen piece for each person closely, and return times and concentrations."""
        index = np.arange(len(piece)), piece
        times = self.start_s[index][:, None] + self.duration_s[index][:, None] * _FINE
        return times, np.maximum(self.ppm[index] @ _basis(_FINE).T, 0)

    def _time_to_dose(self, dose: float) -> FloatArray:
        reached = self.cumulative_dose[:, 1:] >= dose
        piece = reached.argmax(axis=1)
        times, ppm = self._finely(piece)
        before = np.take_along_axis(self.cumulative_dose, piece[:, None], axis=1)
        doses = before + cumulative_trapezoid(ppm**self.gas.exponent, times / 60, initial=0)
        return np.where(reached.any(axis=1), _first_crossing(times, doses, dose), np.nan)

    def _time_above(self, ppm: float) -> FloatArray:
        reached = self._highest > ppm
        crossing = _first_crossing(*self._finely(reached.argmax(axis=1)), ppm)
        return np.where(reached.any(axis=1), crossing, np.nan)


def _first_crossing(times: FloatArray, values: FloatArray, level: float) -> FloatArray:
    """When each row first reaches a level, or its last time if rounding leaves it just short."""
    reached = values >= level
    reached[:, -1] = True
    rows, after = np.arange(len(times)), reached.argmax(axis=1)
    before = np.maximum(after - 1, 0)
    rise = values[rows, after] - values[rows, before]
    share = np.divide(level - values[rows, before], rise, out=np.zeros_like(rise), where=rise > 0)
    return times[rows, before] + np.minimum(share, 1) * (times[rows, after] - times[rows, before])


def still_rising(dose: FloatArray, final_ppm: FloatArray, gas: ToxicGas) -> BoolArray:
    """Whether the cloud is present at the end, and another hour of it would add 1% to the dose."""
    return (final_ppm > gas.trace_ppm) & (60 * final_ppm**gas.exponent > 0.01 * dose)


def toxic_dose(*, time_s: ArrayLike, co2_percent: ArrayLike, gas: GasLike = CO2) -> float:
    """Find the toxic dose from a record of concentration against time (Lyons thesis, 9.2).

    The dose is ∫ cⁿ dt, with c in ppm and t in minutes. For CO2, n is 8.

    Parameters
    ----------
    time_s
        Two or more rising times.
    co2_percent
        The concentration by volume at each time, whatever the gas. It is linear in between.
    gas
        A :class:`ToxicGas` or a TOML path. By default CO2.

    Returns
    -------
    float
        The dose in ppmⁿ·min. :meth:`ToxicGas.lethality` turns it into the fraction who die.

    Examples
    --------
    >>> dose = toxic_dose(time_s=[0, 600], co2_percent=10)
    >>> print(f"{dose:.3g} {CO2.lethality(dose):.2f}")
    1e+41 0.37
    """
    if max(as_numbers("time_s", time_s).ndim, as_numbers("co2_percent", co2_percent).ndim) > 1:
        raise InputError(
            "toxic_dose takes one record: give time_s and co2_percent as flat lists", field="time_s"
        )
    ((_, times, air),) = Cloud(time_s=time_s, co2_percent=co2_percent, temperature_c=0).records()
    ppm = np.atleast_2d(air.co2_percent * PPM_PER_PERCENT)
    return float(Exposure.linear(times, ppm, get_gas(gas)).cumulative_dose[0, -1])
