"""The dose to someone who stays indoors, at each distance from the release (thesis chapter 9)."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from affect.arrays import BoolArray, FloatArray, TextArray
from affect.batches import Progress, run_jobs
from affect.consequences.building import Building
from affect.consequences.clouds import Air, Cloud
from affect.consequences.exposure import STILL_RISING, Exposure, Outcome, still_rising
from affect.consequences.files import BuildingLike, GasLike, get_building, get_gas
from affect.consequences.gas import CO2, PPM_PER_PERCENT, ToxicGas
from affect.consequences.indoors import indoor_air
from affect.consequences.ventilation import one_wind_speed
from affect.errors import InputError
from affect.notes import RowLog
from affect.tabular import Columns, Tabular

_VALUES_PER_JOB = 200_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShelterHistory(Tabular):
    """One building through time: at each of the cloud's times, and at others between them."""

    distance_m: float
    time_s: FloatArray
    outdoor: Air
    indoor: Air
    air_changes_per_h: FloatArray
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
            "air_changes_per_h": self.air_changes_per_h,
            self.gas.dose_column: self.dose,
            "lethality": self.lethality,
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShelterResult(Tabular):
    """One value for each distance, nearest first. A time is NaN if that dose is never reached.

    Attributes
    ----------
    dose, outdoor_dose
        In ppmⁿ·min: indoors, and for someone who stands outside the building.
    peak_co2_percent
        The highest indoor value of the concentration that sets the dose.
    lower_bound
        Whether the record ends while the dose is still rising.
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
        return self.gas.lethality(self.outdoor_dose)

    @property
    def notes(self) -> TextArray:
        return self.log.text

    @property
    def safe_distance_m(self) -> float:
        """The nearest of the cloud's distances from which all stay below SLOT; NaN if none does.

        Nothing is interpolated, since the cloud is not known between its distances.
        """
        safe = self._first_safe
        return float(self.distance_m[safe]) if safe < self.distance_m.size else np.nan

    @property
    def verdict(self) -> str:
        """The safe distance in a sentence or two, with what qualifies it."""
        safe, distances = self._first_safe, self.distance_m
        if safe == distances.size:
            if np.isnan(distances[0]):
                return "The indoor dose reaches SLOT."
            return (
                f"No safe distance: SLOT is reached indoors at the farthest, {distances[-1]:g} m."
            )
        if np.isnan(distances[0]):
            text = "The indoor dose has not reached SLOT."
        elif safe == 0:
            text = f"Safe distance: {distances[0]:g} m or less. SLOT is not reached indoors."
        else:
            text = (
                f"Safe distance: {distances[safe]:g} m. "
                f"SLOT is last reached indoors at {distances[safe - 1]:g} m."
            )
        if self.lower_bound[safe:].any():
            text += " This is a lower bound: the dose is still rising when the record ends."
        return text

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

    def history_columns(self) -> Columns:
        """Every history in one table."""
        tables = [history.columns() for history in self.histories]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

    def __repr__(self) -> str:
        lines = [f"ShelterResult for {self.gas.name} in a wind of {self.wind_m_s:g} m/s"]
        for name in ("distance_m", "lethality"):
            shown = [f"{value:.4g}" for value in getattr(self, name)]
            lines.append(f"  {name:<11} {' '.join(shown[:10])}{' ...' * (len(shown) > 10)}")
        return "\n".join([*lines, *(f"  {line}" for line in (self.verdict, *self.log.summary()))])


def shelter_dose(
    cloud: Cloud,
    *,
    wind_m_s: float,
    building: BuildingLike = None,
    gas: GasLike = CO2,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ShelterResult:
    """Dose and lethality in a building, by default the thesis's, at each of a cloud's distances.

    The building holds clean air at the cloud's first time, and its occupants stay to the last.

    >>> cloud = Cloud(time_s=[0, 1800, 1860, 9000], co2_percent=[35, 35, 0, 0], temperature_c=5)
    >>> print(f"{shelter_dose(cloud, wind_m_s=5).lethality[0]:.2f}")
    0.47
    """
    if not isinstance(cloud, Cloud):
        raise InputError(f"cloud must be an affect.Cloud, not a {type(cloud).__name__}")
    building, gas, wind_m_s = get_building(building), get_gas(gas), one_wind_speed(wind_m_s)
    jobs = [(*batch, building, wind_m_s, gas) for batch in _batches(cloud)]
    parts = list(run_jobs(_solve, jobs, total=len(jobs), executor=executor, progress=progress))
    histories = tuple(history for part, _, _ in parts for history in part)
    indoors = Outcome(*np.hstack([outcome for _, outcome, _ in parts]))

    final_percent = [
        max(history.indoor.co2_equivalent_percent[-1], history.outdoor.co2_equivalent_percent[-1])
        for history in histories
    ]
    rising = still_rising(indoors.dose, np.array(final_percent) * PPM_PER_PERCENT, gas)
    log = RowLog(rising.shape)
    log.note(STILL_RISING, rising)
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
        lower_bound=rising,
        histories=histories,
        log=log,
    )


def _batches(cloud: Cloud) -> Iterator[tuple[list[float], FloatArray, Air]]:
    """Neighbouring distances that share their times, which can be solved together."""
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
    """The histories, the outcome indoors and the dose outdoors."""
    indoors = indoor_air(time_s, outside, building, wind_m_s, gas)
    exposure, edges_s = indoors.exposure(), indoors.time_s[::3]
    histories = [
        ShelterHistory(
            distance_m=distance_m,
            time_s=edges_s,
            outdoor=Air(*(np.interp(edges_s, time_s, values[row]) for values in outside)),
            indoor=Air(*(values[row, ::3] for values in indoors.air)),
            air_changes_per_h=indoors.air_changes_per_h[row, ::3],
            dose=exposure.cumulative_dose[row],
            gas=gas,
        )
        for row, distance_m in enumerate(distances_m)
    ]
    outdoors = Exposure.linear(time_s, outside.co2_equivalent_percent * PPM_PER_PERCENT, gas)
    return histories, exposure.outcome(), outdoors.cumulative_dose[:, -1]
