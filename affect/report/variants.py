"""The report's tables of leaks by hole size, and of other limit states."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from affect.common.batches import Progress, step_of
from affect.common.rows import as_rows, join_rows
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.report.page import HtmlTable
from affect.studies.limit_states import LimitStateEffect, limit_state_effect


class LimitStates(NamedTuple):
    """What one model's section says: the range of its rupture ratios, its tables and its gaps."""

    model: str
    rupture_range: tuple[float, float] | None
    summary: HtmlTable
    by_pipe: HtmlTable | None
    gaps: list[str]


def hole_sizes(named: Mapping[str, FrequencyResult]) -> dict[str, HtmlTable]:
    """For each result that has them, the leaks in each band of hole diameter."""
    tables = {}
    for name, result in named.items():
        has_rate = result.model.incident_rate_per_km_yr is not None
        bands: Columns = {}
        for band in result.leaks_by_hole_size:
            bands |= band.columns(has_rate=has_rate, errors=result.method == "monte-carlo")
        if bands:
            tables[name] = _by_pipe(result, bands)
    return tables


def limit_states(
    named: Mapping[str, FrequencyResult], progress: Progress | None
) -> list[LimitStates]:
    """A section for each model."""
    results = {result.model.name: result for result in named.values()}.values()
    return [
        _section(limit_state_effect(r.pipe, r.model, progress=step_of(progress, at, len(results))))
        for at, r in enumerate(results)
    ]


def _section(effect: LimitStateEffect) -> LimitStates:
    ratios = np.ravel(list(effect.rupture_ratio.values()))
    ratios = ratios[np.isfinite(ratios)]
    summary, by_pipe = effect.columns(), None
    if effect.own.pipe.size == 1:
        one = {f"{kind}_ratio": summary[f"median_{kind}_ratio"] for kind in ("rupture", "total")}
        summary = {"limit_state": summary["limit_state"], **one}
    else:
        del summary["model"]
        by_pipe = _by_pipe(effect.own, {f"{k}_ratio": v for k, v in effect.rupture_ratio.items()})
    return LimitStates(
        effect.own.model.name,
        (ratios.min(), ratios.max()) if ratios.size else None,
        HtmlTable.of(as_rows(summary)),
        by_pipe,
        _gaps(effect),
    )


def _gaps(effect: LimitStateEffect) -> list[str]:
    """For each limit state, the pipes that only it refuses, and those that did not converge."""
    gaps, pipe = [], effect.own.pipe
    for name, result in effect.others.items():
        if (rows := np.flatnonzero(result.log.refused & ~effect.own.log.refused)).size:
            first = f"{pipe.place(rows[0])}: {np.ravel(result.notes)[rows[0]]}"
            gaps.append(f"{name} refuses {rows.size:,} of {pipe.size:,}. The first is {first}.")
        if count := np.count_nonzero(result.status == "unconverged"):
            gaps.append(f"{name} did not reach its tolerance for {count:,} of {pipe.size:,}.")
    return gaps


def _by_pipe(result: FrequencyResult, values: Columns) -> HtmlTable:
    heading, names = result.pipe.row_names()
    flat = {name: np.ravel(column) for name, column in values.items()}
    return HtmlTable.of(join_rows({heading: names} if result.pipe.size > 1 else {}, [flat]))
