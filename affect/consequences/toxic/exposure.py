"""What people breathe over time, and the dose that it adds up to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy.integrate import cumulative_trapezoid

from affect.common.arrays import BoolArray, FloatArray
from affect.common.notes import Note
from affect.consequences.toxic.gas import ToxicGas

NODES = np.linspace(0, 1, 4)
"""Where in each piece the concentration is held, as fractions of its duration."""

STILL_RISING = Note(
    "lower bound: still rising at the end",
    "The record ends while the dose is still rising, so dose and lethality are lower bounds: "
    "extend it until the air is clean, indoors too.",
    field="time_s",
)
CLOUD_TO_COME = Note(
    "lower bound: cloud yet to arrive",
    "The record ends with the cloud still upwind, and yet to arrive, so dose and lethality are "
    "lower bounds: extend it until the cloud has passed.",
    field="time_s",
)

_TO_COEFFICIENTS = np.linalg.inv(polynomial.polyvander(NODES, 3))
# Thirteen points integrate the eighth power of a cubic exactly.
_GAUSS_POINTS, _GAUSS_WEIGHTS = legendre.leggauss(13)
_FINE = np.linspace(0, 1, 513)


def _basis(fractions: FloatArray) -> FloatArray:
    """Weights, on a new last axis, that take a piece's four values to its value at a fraction."""
    return polynomial.polyvander(fractions, 3) @ _TO_COEFFICIENTS


def node_times(edges_s: FloatArray) -> FloatArray:
    """The four times, on a new last axis, of each piece between these edges."""
    return edges_s[..., :-1, None] + np.diff(edges_s)[..., None] * NODES


class Outcome(NamedTuple):
    """One value for each person. A time is NaN if the event never comes."""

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
    def on_edges(cls, edges_s: FloatArray, ppm: FloatArray, gas: ToxicGas) -> "Exposure":
        edges_s = np.broadcast_to(edges_s, (len(ppm), edges_s.shape[-1]))
        return cls(edges_s[:, :-1], np.diff(edges_s), ppm, gas)

    @classmethod
    def linear(cls, time_s: FloatArray, ppm: FloatArray, gas: ToxicGas) -> "Exposure":
        """From values, by person and time, that are linear in between."""
        return cls.on_edges(time_s, ppm[:, :-1, None] + np.diff(ppm)[..., None] * NODES, gas)

    @classmethod
    def joined(cls, parts: Sequence["Exposure"]) -> "Exposure":
        """Join exposures of the same people, in order of time, into one."""
        return cls(
            np.hstack([part.start_s for part in parts]),
            np.hstack([part.duration_s for part in parts]),
            np.hstack([part.ppm for part in parts]),
            parts[0].gas,
        )

    def between(self, start_s: FloatArray, end_s: FloatArray) -> "Exposure":
        """The part that falls between each person's two times."""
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
        """The dose at the start of each piece, and at the end of the last."""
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
        """Times and concentrations, closely spaced, through one piece for each person."""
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
