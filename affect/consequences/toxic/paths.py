"""Following people through a gridded cloud, step by step of their plan (thesis 10.1)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from affect.common.arrays import BoolArray, FloatArray
from affect.consequences.toxic.building import ZERO_CELSIUS_K, Building
from affect.consequences.toxic.clouds import Air, CloudGrid
from affect.consequences.toxic.exposure import Exposure, Outcome, node_times, still_rising
from affect.consequences.toxic.gas import PPM_PER_PERCENT, ToxicGas
from affect.consequences.toxic.plans import Plan, Run, Shelter, Wait
from affect.consequences.toxic.ventilation import indoor_air


class Journey(NamedTuple):
    """What a plan exposes each person to, and the ways in which the grid may have cut it short."""

    outcome: Outcome
    left_grid_s: FloatArray
    edge_dose: FloatArray
    """The dose from standing where the grid cut the path short until the record ends, or else 0."""
    rising_at_end: BoolArray
    cloud_to_come: BoolArray
    left_in_cloud: BoolArray
    left_ahead_of_cloud: BoolArray


@dataclass(frozen=True)
class Scene:
    """A cloud, and the buildings that stand in it. Positions are rows of (x, y)."""

    grid: CloudGrid
    gas: ToxicGas
    building: Building
    wind_m_s: float | None

    def follow(self, plan: Plan, start_m: FloatArray) -> Journey:
        """Follow a plan from each start, until the record ends or the person leaves the grid."""
        now_s, last_s = self.grid.time_s[[0, -1]]
        position_m, left_s = start_m, np.full(len(start_m), np.inf)
        parts, final_ppm = [], np.zeros(len(start_m))
        # Whoever finishes a plan stands outdoors from then on.
        for step in (*plan, Wait()):
            until_s = last_s if step.duration_s is None else min(now_s + step.duration_s, last_s)
            if until_s == now_s:
                continue
            velocity = np.array(step.velocity_m_s if isinstance(step, Run) else (0.0, 0.0))
            edge_s = now_s + self._time_to_edge(position_m, velocity)
            left_s = np.minimum(left_s, np.where(edge_s < until_s - 1e-9, edge_s, np.inf))
            end_s = np.clip(left_s, now_s, until_s)
            if isinstance(step, Shelter):
                indoors = self._indoors(position_m, step.building or self.building)
                parts.append(indoors.between(np.full_like(end_s, now_s), end_s))
                final_ppm = indoors.ppm[:, -1, -1] * (until_s == last_s)
            else:
                parts.append(self._outdoors(position_m, velocity, now_s, end_s))
            position_m = np.clip(position_m + (end_s - now_s)[:, None] * velocity, *self._corners)
            now_s = until_s
        return self._journey(Exposure.joined(parts), position_m, left_s, final_ppm)

    def _journey(
        self, exposure: Exposure, end_m: FloatArray, left_s: FloatArray, indoor_ppm: FloatArray
    ) -> Journey:
        """Sum up an exposure, and test whether the grid or the record has cut it short."""
        gas, time_s = self.gas, self.grid.time_s
        left, end_s = np.isfinite(left_s), np.minimum(left_s, time_s[-1])
        then_ppm = self._ppm(np.column_stack([end_m, end_s]))
        record_ppm = self._at(self.grid.toxic_percent, end_m) * PPM_PER_PERCENT
        # Past a side of the grid a cloud thins quickly, but past its downwind end it carries on.
        level_ppm = np.where(self._at_downwind_end(end_m), gas.trace_ppm, gas.high_ppm)
        followed = ((time_s > left_s[:, None]) & (record_ppm > level_ppm[:, None])).any(axis=1)
        in_cloud = left & (then_ppm > level_ppm)
        unreached = record_ppm.max(axis=1) <= gas.trace_ppm
        standing = Exposure.linear(time_s, record_ppm, gas)
        edge = standing.between(end_s, np.full_like(end_s, time_s[-1]))
        outcome = exposure.outcome()
        return Journey(
            outcome,
            left_grid_s=np.where(left, left_s, np.nan),
            edge_dose=np.where(in_cloud | followed, edge.cumulative_dose[:, -1], 0),
            rising_at_end=~left & still_rising(outcome.dose, np.maximum(then_ppm, indoor_ppm), gas),
            cloud_to_come=~left & unreached & self._ends_with_cloud_upwind(end_m),
            left_in_cloud=in_cloud,
            left_ahead_of_cloud=followed & ~in_cloud,
        )

    def _at_downwind_end(self, position_m: FloatArray) -> BoolArray:
        """Whether each place is on the grid's last x, and not in a corner."""
        low, high = self._corners
        on_low, on_high = np.isclose(position_m, low), np.isclose(position_m, high)
        return on_high[:, 0] & ~on_low[:, 1] & ~on_high[:, 1]

    def _ends_with_cloud_upwind(self, position_m: FloatArray) -> BoolArray:
        x_m, y_m = position_m.T[..., None]
        ppm = self._ppm((self.grid.x_m, y_m, self.grid.time_s[-1]))
        return np.any((self.grid.x_m < x_m) & (ppm > self.gas.high_ppm), axis=1)

    def _outdoors(
        self, position_m: FloatArray, velocity: FloatArray, start_s: float, end_s: FloatArray
    ) -> Exposure:
        """Find the exposure on a straight leg, cut at each of the grid's lines and times."""
        grid = self.grid
        cuts = [np.full((len(end_s), 1), start_s), np.tile(grid.time_s, (len(end_s), 1))]
        for lines, origin, speed in zip((grid.x_m, grid.y_m), position_m.T, velocity, strict=True):
            if speed:
                cuts.append(start_s + (lines - origin[:, None]) / speed)
        edges_s = np.hstack(cuts)
        edges_s = np.sort(np.where(edges_s < start_s, np.inf, edges_s))
        used = max(1, np.count_nonzero(edges_s < end_s[:, None], axis=1).max())
        edges_s = np.minimum(edges_s[:, : used + 1], end_s[:, None])

        live = np.diff(edges_s) > 0
        times_s = node_times(edges_s)[live][..., None]
        places_m = position_m[np.nonzero(live)[0], None] + (times_s - start_s) * velocity
        ppm = np.zeros((*live.shape, 4))
        ppm[live] = np.maximum(self._ppm(np.concatenate([places_m, times_s], axis=-1)), 0)
        return Exposure.on_edges(edges_s, ppm, self.gas)

    def _indoors(self, position_m: FloatArray, building: Building) -> Exposure:
        """Find the exposure inside a building at each place, over the whole record."""
        assert self.wind_m_s is not None
        values = self.grid.values
        mean = self._at(values["co2_percent"], position_m)
        if "temperature_c" in values:
            celsius = self._at(values["temperature_c"], position_m)
        else:
            celsius = np.full_like(mean, building.temperature_k - ZERO_CELSIUS_K)
        outside = Air(mean, self._at(self.grid.toxic_percent, position_m), celsius)
        return indoor_air(self.grid.time_s, outside, building, self.wind_m_s, self.gas).exposure()

    def _time_to_edge(self, position_m: FloatArray, velocity: FloatArray) -> FloatArray:
        low, high = self._corners
        ahead_m = np.where(velocity > 0, high, low) - position_m
        never = np.full_like(ahead_m, np.inf)
        return np.divide(ahead_m, velocity, out=never, where=velocity != 0).min(axis=1)

    def _at(self, values: FloatArray, position_m: FloatArray) -> FloatArray:
        """Interpolate a gridded quantity at fixed places, and return it by place and time."""
        return RegularGridInterpolator((self.grid.x_m, self.grid.y_m), values)(position_m)

    @cached_property
    def _ppm(self) -> RegularGridInterpolator:
        # Rounding can put a point a hair outside the grid, so the edge cells extend beyond it.
        axes = self.grid.x_m, self.grid.y_m, self.grid.time_s
        ppm = self.grid.toxic_percent * PPM_PER_PERCENT
        return RegularGridInterpolator(axes, ppm, bounds_error=False, fill_value=None)

    @property
    def _corners(self) -> FloatArray:
        return np.column_stack([self.grid.x_m[[0, -1]], self.grid.y_m[[0, -1]]])
