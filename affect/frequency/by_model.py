"""Several results for the same pipes, as a plot or a report takes them."""

from collections.abc import Iterable

from affect.common.account import account_of
from affect.common.errors import InputError
from affect.frequency.account import FrequencyAccount
from affect.frequency.result import FrequencyResult

Results = FrequencyResult | Iterable[FrequencyResult]


def by_label(results: Results) -> dict[str, FrequencyResult]:
    """Results by their model's name, with the method too where one model is there twice."""
    account = account_of(results)
    if not isinstance(account, FrequencyAccount):
        raise InputError("give a result of failure_frequency, or a list of them", field="results")
    return account.named
