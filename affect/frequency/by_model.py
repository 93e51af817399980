"""Several results for the same pipes, as a plot or a report takes them."""

from collections import Counter
from collections.abc import Iterable

from affect.common.errors import InputError, ambiguous_error, conflict_error
from affect.frequency.result import FrequencyResult

Results = FrequencyResult | Iterable[FrequencyResult]


def by_label(results: Results) -> dict[str, FrequencyResult]:
    """Results by their model's name, with the method too where one model is there twice."""
    listed = list(results) if isinstance(results, Iterable) else [results]
    if not listed or not all(isinstance(result, FrequencyResult) for result in listed):
        raise InputError("give a result of failure_frequency, or a list of them", field="results")
    if not all(listed[0].pipe.same_as(result.pipe) for result in listed):
        raise conflict_error(
            "the results are for different pipes: compute them as one batch", "results"
        )
    uses = Counter(result.model.name for result in listed)
    named = {
        result.model.name + f" by {result.method}" * (uses[result.model.name] > 1): result
        for result in listed
    }
    if len(named) < len(listed):
        raise ambiguous_error(
            "two results have the same model name and method: rename one model", "results"
        )
    return named
