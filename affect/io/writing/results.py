"""Several results for the same pipes, as a plot or a report takes them."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.errors import InputError
from affect.frequency import FrequencyResult
from affect.io.pipes import PipeTable
from affect.pipe import Pipe

Results = FrequencyResult | Iterable[FrequencyResult]


def by_label(results: Results) -> dict[str, FrequencyResult]:
    """Results by their model's name, with the method too where one model is there twice."""
    listed = list(results) if isinstance(results, Iterable) else [results]
    if not listed or not all(isinstance(result, FrequencyResult) for result in listed):
        raise InputError("give a result of failure_frequency, or a list of them")
    if not all(_same(listed[0].pipe, result.pipe) for result in listed):
        raise InputError("the results are for different pipes: compute them as one batch")
    uses = Counter(result.model.name for result in listed)
    named = {
        result.model.name + f" by {result.method}" * (uses[result.model.name] > 1): result
        for result in listed
    }
    if len(named) < len(listed):
        raise InputError("two results have the same model name and method: rename one model")
    return named


def row_names(pipe: Pipe) -> tuple[str, NDArray[Any]]:
    """A heading and a name for each pipe: its id, else its line in the file, else its number."""
    if not isinstance(pipe, PipeTable):
        return "pipe", np.arange(1, pipe.size + 1)
    table = pipe.table
    if "id" in table:
        return "id", table.typed[table.headers["id"]]
    return table.line_word, table.lines


def _same(first: Pipe, second: Pipe) -> bool:
    if first is second:
        return True
    ours, theirs = Pipe.columns(first), Pipe.columns(second)
    return ours.keys() == theirs.keys() and all(
        np.array_equal(column, theirs[name], equal_nan=column.dtype == float)
        for name, column in ours.items()
    )
