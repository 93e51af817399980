"""The table of a network's largest segments, beside their input as it was typed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from affect.common.checks import check_result
from affect.common.rows import Rows, join_rows
from affect.io.tables import result_table
from affect.studies.fleet import FleetResult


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
    table = result_table(fleets)
    left_out = np.array([fleet.totals().left_out_rows[-1] for fleet in fleets], object)
    table = join_rows(table, [{"left_out_of_total": np.tile(left_out, fleets[0].pipe.size)}])
    return ranked(table, fleets, count, outcome)


def ranked(table: Rows, fleets: Sequence[FleetResult], count: int, outcome: str) -> Rows:
    """Each model's largest segments, from a table with a row for each segment and model."""
    largest = [fleet.largest(count, outcome=outcome) for fleet in fleets]
    order = np.concatenate([rows * len(fleets) + model for model, rows in enumerate(largest)])
    return replace(table, size=order.size, take=lambda name, rows: table.take(name, order[rows]))
