"""The dose to someone who stays indoors, at each distance from the release (thesis chapter 9)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from affect.common.account import Result
from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.batches import Progress, run_jobs
from affect.common.checks import check_kind
from affect.common.notes import Note, RowLog
from affect.common.results import SideTable, outline
from affect.common.table import Table
from affect.common.tabular import Columns, Tabular, listing
from affect.consequences.toxic.account import ShelterAccount
from affect.consequences.toxic.building import Building, BuildingLike, get_building
from affect.consequences.toxic.clouds import Air, Cloud
from affect.consequences.toxic.exposure import (
    CLOUD_TO_COME,
    STILL_RISING,
    Exposure,
    Outcome,
    still_rising,
)
from affect.consequences.toxic.gas import CO2, PPM_PER_PERCENT, GasLike, ToxicGas, get_gas
from affect.consequences.toxic.ventilation import (
    NO_CROSS_FLOW,
    indoor_air,
    lacks_cross_flow,
    one_wind_speed,
)

_VALUES_PER_JOB = 200_000

_BEGINS_IN_CLOUD = Note(
    "begins in the cloud",
    "The record begins after 0 s with the cloud already there. The building starts with clean air "
    "at that time, so any gas that came earlier is left out.",
    kind="assumed",
    field="time_s",
    warning=True,
)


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
class ShelterResult(Result):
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
    table
        The table that the cloud was read from, or None.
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
    table: Table | None = None

    _account = ShelterAccount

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
        """The safe distance in a sentence or two, which say if it is only a lower bound."""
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
        """The columns of every history, one distance after another."""
        tables = [history.columns() for history in self.histories]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

    def history_table(self) -> SideTable:
        """Every history in one table, which is written with this result's notes and record."""
        return SideTable(self.history_columns(), self, "The air, dose and lethality against time")

    def __repr__(self) -> str:
        shown = {} if np.isnan(self.distance_m[0]) else {"distance_m": self.distance_m}
        lines = [*listing(shown | {"lethality": self.lethality}), self.verdict]
        heading = f"ShelterResult for {self.gas.name} in a wind of {self.wind_m_s:g} m/s"
        return outline(heading, lines, self.log)


def shelter_dose(
    cloud: Cloud,
    *,
    wind_m_s: float,
    building: BuildingLike = None,
    gas: GasLike = CO2,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ShelterResult:
    """Find the dose and lethality inside a building, at each of a cloud's distances.

    The air indoors follows dc/dt = Q/V·(c_out − c), where Q/V is the ventilation rate of
    :func:`air_changes_per_hour`, and the dose is ∫ cⁿ dt (Lyons thesis, chapter 9).

    The building holds clean air at the cloud's first time, and its occupants stay to the last.

    Parameters
    ----------
    cloud
        From :func:`read_cloud`, or made from arrays.
    wind_m_s
        The one wind speed that the cloud was modelled in.
    building
        A :class:`Building` or a TOML path. By default the thesis's reference building.
    gas
        A :class:`ToxicGas` or a TOML path. By default CO2.
    executor, progress
        Where to run, and what to call with the work done and its total.

    Returns
    -------
    ShelterResult
        The dose in ppmⁿ·min and the lethality at each distance, their histories, and the safe
        distance.

    Examples
    --------
    >>> cloud = Cloud(time_s=[0, 1800, 1860, 9000], co2_percent=[35, 35, 0, 0], temperature_c=5)
    >>> print(f"{shelter_dose(cloud, wind_m_s=5).lethality[0]:.2f}")
    0.47
    """
    check_kind("cloud", cloud, Cloud)
    building, gas, wind_m_s = get_building(building), get_gas(gas), one_wind_speed(wind_m_s)
    jobs = [(*batch, building, wind_m_s, gas) for batch in _batches(cloud)]
    parts = list(run_jobs(_solve, jobs, total=len(jobs), executor=executor, progress=progress))
    histories = tuple(history for part, _, _ in parts for history in part)
    indoors = Outcome(*np.hstack([outcome for _, outcome, _ in parts]))

    rising, to_come = _cut_short(histories, indoors.dose, gas)
    log = RowLog(rising.shape)
    log.note(STILL_RISING, rising)
    log.note(CLOUD_TO_COME, to_come)
    log.note(_BEGINS_IN_CLOUD, np.array([_begins_in_cloud(history) for history in histories]))
    log.note(NO_CROSS_FLOW, wind_m_s > 0 and lacks_cross_flow(building))
    for note in cloud.notes:
        log.note(note)
    return ShelterResult(
        building=building,
        gas=gas,
        wind_m_s=wind_m_s,
        distance_m=np.array([history.distance_m for history in histories]),
        dose=indoors.dose,
        outdoor_dose=np.hstack([dose for _, _, dose in parts]),
        time_to_slot_s=indoors.time_to_slot_s,
        time_to_slod_s=indoors.time_to_slod_s,
        peak_co2_percent=indoors.peak_ppm / PPM_PER_PERCENT,
        lower_bound=rising | to_come,
        histories=histories,
        log=log,
        table=cloud.table,
    )


def _cut_short(
    histories: Sequence[ShelterHistory], dose: FloatArray, gas: ToxicGas
) -> tuple[BoolArray, BoolArray]:
    """Find the distances where the dose is still rising at the end, and those not yet reached."""
    outdoors = [history.outdoor.co2_equivalent_percent * PPM_PER_PERCENT for history in histories]
    outdoor_ppm, highest_ppm = np.transpose([(ppm[-1], ppm.max()) for ppm in outdoors])
    indoor_percent = np.array([history.indoor.co2_equivalent_percent[-1] for history in histories])
    rising = still_rising(dose, np.maximum(outdoor_ppm, indoor_percent * PPM_PER_PERCENT), gas)
    upwind = np.maximum.accumulate(outdoor_ppm) > gas.high_ppm
    return rising, upwind & (highest_ppm <= gas.trace_ppm)


def _begins_in_cloud(history: ShelterHistory) -> bool:
    first_ppm = history.outdoor.co2_equivalent_percent[0] * PPM_PER_PERCENT
    return bool(history.time_s[0] > 0 and first_ppm > history.gas.high_ppm)


def _batches(cloud: Cloud) -> Iterator[tuple[list[float], FloatArray, Air]]:
    """Group neighbouring distances that share their times, so that they are solved together."""
    for _, alike in groupby(cloud.records(), key=lambda record: record[1].tobytes()):
        distances, times, air = zip(*alike, strict=True)
        size = max(1, min(256, _VALUES_PER_JOB // times[0].size))
        for start in range(0, len(distances), size):
            rows = slice(start, start + size)
            yield list(distances[rows]), times[0], Air(*np.stack(air[rows], axis=1))


def _solve(
    distances_m: list[float],
    time_s: FloatArray,
    outside: Air,
    building: Building,
    wind_m_s: float,
    gas: ToxicGas,
) -> tuple[list[ShelterHistory], Outcome, FloatArray]:
    """Solve a batch of distances for their histories, indoor outcomes and outdoor doses."""
    indoors = indoor_air(time_s, outside, building, wind_m_s, gas)
    exposure, edges_s = indoors.exposure(), indoors.time_s[::3]
    histories = [
        ShelterHistory(
            distance_m=distance_m,
            time_s=edges_s,
            outdoor=Air(*(np.interp(edges_s, time_s, values[row]) for values in outside)),
            indoor=Air(*(values[row, ::3] for values in indoors.air)),
            air_changes_per_hour=indoors.air_changes_per_hour[row, ::3],
            dose=exposure.cumulative_dose[row],
            gas=gas,
        )
        for row, distance_m in enumerate(distances_m)
    ]
    outdoors = Exposure.linear(time_s, outside.co2_equivalent_percent * PPM_PER_PERCENT, gas)
    return histories, exposure.outcome(), outdoors.cumulative_dose[:, -1]
