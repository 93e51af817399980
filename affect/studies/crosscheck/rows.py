"""Results of several models, each for some of the rows, gathered into one flat table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray
from affect.common.notes import RowLog
from affect.frequency import FrequencyResult
from affect.models import CoverTable, Model, ModelLike, get_models
from affect.models.requirements import check_one_model
from affect.studies.adjusted_models import adjusted

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Gathered:
    size: int
    pieces: Sequence[tuple[Rows, FrequencyResult]]

    def column(self, read: Callable[[FrequencyResult], FloatArray]) -> FloatArray:
        values = np.full(self.size, np.nan)
        for rows, result in self.pieces:
            values[rows] = np.ravel(read(result))
        return values

    def estimate(self, name: str) -> tuple[FloatArray, FloatArray]:
        """A probability and its error; NaN where quadrature did not converge."""
        usable = self.column(lambda r: (r.status == "ok") | (r.method == "monte-carlo")) == 1
        value = self.column(lambda result: _estimates(result)[name][0])
        error = self.column(lambda result: _estimates(result)[name][1])
        return np.where(usable, value, np.nan), np.where(usable, error, np.nan)

    def copy_notes_to(self, log: RowLog) -> None:
        reasons = np.full(self.size, "", object)
        for rows, result in self.pieces:
            for note, mask in result.log.masks.items():
                spread = np.zeros(self.size, bool)
                spread[rows] = np.broadcast_to(mask, result.log.shape).ravel()
                log.note(note, spread)
            if result.log.reasons is not None:
                reasons[rows] = result.log.reasons.ravel()
        log.refuse(reasons != "", lambda row: reasons[row])


def plain_models(
    models: ModelLike | Iterable[ModelLike],
    incident_rate_per_km_yr: float | None = None,
    cover_table: CoverTable | None = None,
) -> list[Model]:
    found = get_models(adjusted(get_models(models), incident_rate_per_km_yr, cover_table))
    for model in found:
        check_one_model(model)
    return found


def _estimates(result: FrequencyResult) -> dict[str, tuple[FloatArray, FloatArray]]:
    return {
        "leak": (result.p_leak, result.p_leak_error),
        "rupture": (result.p_rupture, result.p_rupture_error),
        "total": (result.p_leak + result.p_rupture, result.p_leak_error + result.p_rupture_error),
        **{name: (part.probability, part.error) for name, part in result.parts.items()},
    }
