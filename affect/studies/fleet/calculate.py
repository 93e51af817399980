"""From each segment's frequencies to its expected failures."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from affect.common.account import result_table
from affect.common.arrays import TextArray
from affect.common.checks import check_result
from affect.common.errors import Remedy, conflict_error, missing_error
from affect.common.rows import Rows
from affect.frequency import FrequencyResult
from affect.models.requirements import check_has_rate
from affect.pipe import Pipe
from affect.pipe.origin import Origin
from affect.studies.fleet.grouping import column_name
from affect.studies.fleet.result import PER_YEAR, FleetResult

_ENDS_IN_LENGTH_UNIT = re.compile(r"[\W_](k?m|mi|miles?|ft|feet|met(er|re)s?)\W*$", re.IGNORECASE)


def expected_failures(
    frequency: FrequencyResult, *, labels: ArrayLike | None = None
) -> FleetResult:
    """Find the expected numbers of leaks and ruptures on the segments of a network.

    Each is a frequency times the segment's ``length_km`` and ``years`` (Lyons thesis, 8.1).

    With no years at all, the numbers are for one year. A segment is left out if it was refused,
    has no length, has no years where others do, or has an observed count that cannot be read.

    Parameters
    ----------
    frequency
        The result of :func:`failure_frequency` for the segments.
    labels
        A name for each segment, by which the totals list those that they leave out. By default
        its id and its line in the file, or else its number.

    Returns
    -------
    FleetResult
        Expected numbers of failures for each segment. Its ``totals`` method sums them.

    Raises
    ------
    InputError
        If no segment has a length, or if there are several rows for each segment, from an
        earlier output or from a model's array parameters.

    Examples
    --------
    >>> import affect
    >>> route = affect.Pipe(
    ...     diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450",
    ...     length_km=[100, 50, None], years=40,
    ... )
    >>> totals = expected_failures(affect.failure_frequency(route)).totals()
    >>> totals.expected_ruptures.round(4), totals.left_out_rows.tolist()
    (array([0.0398]), ['pipe 3'])
    """
    check_result(frequency, FrequencyResult, "failure_frequency")
    check_has_rate(frequency.model)
    if frequency.repeats_pipes:
        raise conflict_error(
            f"{frequency.model.name} has array parameters that repeat each segment, so a total "
            "would count it several times: give one model for each value, or one value for each "
            "segment",
            "model",
        )
    pipe = frequency.pipe
    check_segments(pipe)
    length_km, years = np.ravel(pipe.length_km), np.ravel(pipe.years)
    log = frequency.log.rearranged(np.ravel)
    for name in ("observed_leaks", "observed_ruptures"):
        # The totals read these counts, so a cell that is not a number refuses its segment.
        if pipe.origin is not None and name in pipe.origin.table.values:
            pipe.origin.checked_values(name, log)
    pipe.check_field("length_km", log)
    pipe.check_field("years", log)
    log.refuse(
        np.isnan(length_km),
        "length_km is missing: give the segment's length",
        kind="missing",
        field="length_km",
    )
    if per_year := bool(np.isnan(years).all()):
        log.note(PER_YEAR)
        years = np.ones_like(years)
    log.refuse(
        np.isnan(years),
        "years is missing, while other segments have it: give the years",
        kind="missing",
        field="years",
    )
    return FleetResult(
        frequency=frequency,
        labels=_labels(pipe, labels),
        exposure_km_yr=np.where(log.refused, np.nan, length_km) * years,
        per_year=per_year,
        log=log,
    )


def largest_segments(
    results: FleetResult | Sequence[FleetResult], count: int = 10, *, outcome: str = "rupture"
) -> Rows:
    """The rows of :func:`result_table` for the segments that add most to a network's total.

    Parameters
    ----------
    results
        The result of :func:`expected_failures`, or a list of them for the same segments under
        several models.
    count
        How many segments to list for each model.
    outcome
        What they add to: ``"leak"``, ``"rupture"`` or ``"total"``.

    Returns
    -------
    Rows
        A table with each model's segments in turn, the largest first. A share is of a total, so the
        last column, ``left_out_of_total``, names the segments that the total does not count.

    Examples
    --------
    >>> import affect
    >>> route = affect.Pipe(
    ...     diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="X52", length_km=[1, 6, 3]
    ... )
    >>> fleet = affect.expected_failures(affect.failure_frequency(route))
    >>> largest_segments(fleet, 2).columns()["rupture_share"].round(3)
    array([0.6, 0.3])
    """
    fleets = list(results) if isinstance(results, Sequence) else [results]
    for fleet in fleets:
        check_result(fleet, FleetResult, "expected_failures")
    return result_table(fleets, top=count, rank_by=outcome)


def check_segments(pipe: Pipe, *, by: str | None = None) -> None:
    """Refuse pipes that cannot be totalled, or grouped by column ``by``, before any computing."""
    if by is not None:
        column_name(pipe, by)
    origin = pipe.origin
    if origin is not None and (name := origin.table.repeated_by) and _may_repeat(origin):
        raise conflict_error(
            f"this earlier output has a row for each segment and {name}, so a total would count "
            f"each segment several times: keep one {name}'s rows, or use the original file",
            name,
        ).at(origin.source)
    if not np.isnan(pipe.length_km).all():
        return
    sentence, remedies = (
        "no segment has a length: give length_km",
        [Remedy("fill", {"length_km": None})],
    )
    if origin is not None:
        for warning in origin.table.held_back():
            if warning.field == "length_km" and "length_km" not in origin.changed:
                sentence = f"{origin.source}: no segment has a length. {warning.removesuffix('.')}"
                raise missing_error(sentence, "length_km", *warning.remedies)
        sentence = (
            f"{origin.source}: no segment has a length with a unit. Add a column length_km, "
            "point to the column that has it, or give one length for all"
        )
        # A unit given with a column would overrule the one in its header.
        unread = origin.table.typed.keys() - origin.table.headers.values()
        choice = "HEADER" if any(map(_ENDS_IN_LENGTH_UNIT.search, unread)) else "HEADER:km"
        remedies.insert(0, Remedy("columns", {"length": choice}))
    raise missing_error(sentence, "length_km", *remedies)


def _may_repeat(origin: Origin) -> bool:
    """Whether these are all of a table's rows, or any two of them describe the same segment."""
    if origin.rows.size >= len(origin.table):
        return True
    headers = [header for header in origin.table.headers.values() if header in origin.table.typed]
    cells = [np.ravel(origin.cells(header)).tolist() for header in headers]
    return len(set(zip(*cells, strict=True))) < origin.rows.size


def _labels(pipe: Pipe, labels: ArrayLike | None) -> TextArray:
    if labels is None:
        return pipe.row_names().labels()
    flat = np.asarray(labels, dtype=object).ravel()
    if flat.size != pipe.size:
        raise conflict_error(f"labels has {flat.size} values for {pipe.size} segments", "labels")
    return flat
