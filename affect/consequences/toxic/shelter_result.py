"""The result of sheltering at each of a cloud's distances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.notes import RowLog
from affect.common.results import outline
from affect.common.tabular import Columns, Tabular, listing
from affect.consequences.toxic.building import Building
from affect.consequences.toxic.clouds import Air
from affect.consequences.toxic.gas import ToxicGas


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShelterHistory(Tabular):
    """One building through time: at each of the cloud's times, and at others between them."""

    distance_m: float
    time_s: FloatArray
    outdoor: Air
    indoor: Air
    air_changes_per_hour: FloatArray
    dose: FloatArray
    gas: ToxicGas

    @property
    def lethality(self) -> FloatArray:
        return self.gas.lethality(self.dose)

    def columns(self) -> Columns:
        distance = {"distance_m": np.full(self.time_s.size, self.distance_m)}
        return {
            **({} if np.isnan(self.distance_m) else distance),
            "time_s": self.time_s,
            **{f"outdoor_{name}": values for name, values in self.outdoor._asdict().items()},
            **{f"indoor_{name}": values for name, values in self.indoor._asdict().items()},
            "air_changes_per_hour": self.air_changes_per_hour,
            self.gas.dose_column: self.dose,
            "lethality": self.lethality,
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShelterResult(Tabular):
    """The dose indoors at each distance, as :func:`shelter_dose` returns it.

    Arrays have one value for each distance, nearest first. A time is NaN if that dose is never
    reached.

    Attributes
    ----------
    building, gas, wind_m_s
        The :class:`Building`, the :class:`ToxicGas` and the wind speed that were used.
    distance_m
        Each building's distance from the release; NaN if the cloud gave none.
    dose, outdoor_dose
        The toxic dose in ppmⁿ·min: indoors, and for someone who stands outside the building.
    peak_co2_percent
        The highest indoor value of the concentration that sets the dose.
    lower_bound
        Whether the record ends while the dose is still rising, or before the cloud arrives.
    time_to_slot_s, time_to_slod_s
        When the dose reaches the gas's SLOT and SLOD, on the same time axis as the cloud.
    histories
        For each distance, the air and the dose against time, as a table.
    log
        The notes on each distance.
    """

    building: Building
    gas: ToxicGas
    wind_m_s: float
    distance_m: FloatArray
    dose: FloatArray
    outdoor_dose: FloatArray
    time_to_slot_s: FloatArray
    time_to_slod_s: FloatArray
    peak_co2_percent: FloatArray
    lower_bound: BoolArray
    histories: tuple[ShelterHistory, ...]
    log: RowLog

    @property
    def lethality(self) -> FloatArray:
        """The fraction of occupants who die."""
        return self.gas.lethality(self.dose)

    @property
    def outdoor_lethality(self) -> FloatArray:
        """The fraction who die standing outside the building."""
        return self.gas.lethality(self.outdoor_dose)

    @property
    def notes(self) -> TextArray:
        """Each distance's short notes. ``log.summary()`` has them in full."""
        return self.log.text

    @property
    def safe_distance_m(self) -> float:
        """The nearest distance from which every indoor dose is below SLOT; NaN if there is none.

        Nothing is interpolated, since the cloud is not known between its distances. Where
        ``lower_bound`` holds, the true distance may be greater: ``verdict`` says so.
        """
        safe = self._first_safe
        return float(self.distance_m[safe]) if safe < self.distance_m.size else np.nan

    @property
    def verdict(self) -> str:
        """The safe distance in a sentence or two, with what qualifies it."""
        safe, distances = self._first_safe, self.distance_m
        unsettled = self.lower_bound[safe:].any()
        caveat = " The record ends too soon, so this is a lower bound." if unsettled else ""
        if np.isnan(distances[0]):
            return f"The indoor dose {'reaches' if safe else 'has not reached'} SLOT.{caveat}"
        if safe == distances.size:
            return (
                f"No safe distance: SLOT is reached indoors at the farthest, {distances[-1]:g} m."
            )
        if safe == 0:
            answer = "not known" if unsettled else f"{distances[0]:g} m or less"
            return f"Safe distance: {answer}. SLOT is not reached indoors.{caveat}"
        return (
            f"Safe distance: {distances[safe]:g} m{' or more' if unsettled else ''}. "
            f"SLOT is last reached indoors at {distances[safe - 1]:g} m.{caveat}"
        )

    @property
    def _first_safe(self) -> int:
        return int(np.flatnonzero(self.dose >= self.gas.slot).max(initial=-1)) + 1

    def columns(self) -> Columns:
        return {
            **({} if np.isnan(self.distance_m[0]) else {"distance_m": self.distance_m}),
            self.gas.dose_column: self.dose,
            "lethality": self.lethality,
            "time_to_slot_s": self.time_to_slot_s,
            "time_to_slod_s": self.time_to_slod_s,
            "peak_co2_percent": self.peak_co2_percent,
            "outdoor_lethality": self.outdoor_lethality,
            "lower_bound": self.lower_bound,
            "notes": self.notes,
        }

    def own_columns(self) -> Columns:
        """The table for :func:`result_table`, with a row for each distance."""
        return self.columns()

    def history_columns(self) -> Columns:
        """Every history in one table."""
        tables = [history.columns() for history in self.histories]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

    def __repr__(self) -> str:
        shown = {} if np.isnan(self.distance_m[0]) else {"distance_m": self.distance_m}
        lines = [*listing(shown | {"lethality": self.lethality}), self.verdict]
        heading = f"ShelterResult for {self.gas.name} in a wind of {self.wind_m_s:g} m/s"
        return outline(heading, lines, self.log)
