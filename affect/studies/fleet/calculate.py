"""From each segment's frequencies to its expected failures."""

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import TextArray
from affect.common.checks import check_result
from affect.common.errors import InputError
from affect.common.notes import Note
from affect.frequency import FrequencyResult
from affect.models.requirements import check_has_rate
from affect.pipe import Pipe
from affect.studies.fleet.result import PER_YEAR, FleetResult


def expected_failures(
    frequency: FrequencyResult, *, labels: ArrayLike | None = None
) -> FleetResult:
    """Multiply each segment's frequencies by its ``length_km`` and its ``years``.

    With no years at all, the numbers are for one year. A segment is left out if it was refused,
    has no length, or has no years where others do. Totals list those by their ``labels``, which
    default to a file's ``id`` column, or else to ``row 0``, ``row 1`` and so on.

    Examples
    --------
    >>> import affect
    >>> route = affect.Pipe(
    ...     diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450",
    ...     length_km=[100, 50, None], years=40,
    ... )
    >>> totals = expected_failures(affect.failure_frequency(route)).totals()
    >>> totals.expected_ruptures.round(4), totals.left_out_rows.tolist()
    (array([0.0398]), ['row 2'])
    """
    check_result(frequency, FrequencyResult, "failure_frequency")
    check_has_rate(frequency.model)
    length_km, years = np.ravel(frequency.pipe.length_km), np.ravel(frequency.pipe.years)
    if np.isnan(length_km).all():
        raise InputError("no segment has a length: give length_km")
    log = frequency.log.rearranged(np.ravel)
    log.refuse(np.isnan(length_km), "length_km is missing: give the segment's length")
    if per_year := bool(np.isnan(years).all()):
        log.note(Note("for one year", PER_YEAR))
        years = np.ones_like(years)
    log.refuse(np.isnan(years), "years is missing, while other segments have it: give the years")
    return FleetResult(
        frequency=frequency,
        labels=_labels(frequency.pipe, labels),
        exposure_km_yr=np.where(log.refused, np.nan, length_km) * years,
        per_year=per_year,
        log=log,
    )


def _labels(pipe: Pipe, labels: ArrayLike | None) -> TextArray:
    count = pipe.size
    if labels is None:
        ids = pipe.columns().get("id", [""] * count)
        return np.array([name or f"row {row}" for row, name in enumerate(ids)], dtype=object)
    flat = np.asarray(labels, dtype=object).ravel()
    if flat.size != count:
        raise InputError(f"labels has {flat.size} values for {count} segments")
    return flat
