"""Running a list of jobs here or on an executor, with progress."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

Result = TypeVar("Result")

Progress = Callable[[int, int], None]
"""Called with the work done so far and the total."""

# Enough to keep a cluster busy, without holding every job's input at once.
_MAX_PENDING = 256


def run_jobs(
    function: Callable[..., Result],
    jobs: Iterable[tuple[Any, ...]],
    *,
    total: int,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[Result]:
    """Yield ``function(*job)`` for each of ``total`` jobs, in order."""
    results = (
        (function(*job) for job in jobs) if executor is None else _submit(function, jobs, executor)
    )
    for done, result in enumerate(results, start=1):
        if progress is not None:
            progress(done, total)
        yield result


def _submit(
    function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]], executor: Executor
) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    try:
        for job in jobs:
            pending.append(executor.submit(function, *job))
            if len(pending) >= _MAX_PENDING:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
