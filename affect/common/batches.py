"""Running a list of jobs here or on an executor, with progress."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar

from affect.common.errors import InputError
from distributions.arguments import ArgumentError

if TYPE_CHECKING:  # The command line imports this module, and its help must not wait for NumPy.
    import numpy as np
    from numpy.typing import NDArray

Result = TypeVar("Result")

Progress = Callable[[int, int], None]
"""Called with the work done so far and the total."""

# Enough to keep a cluster busy, without holding every job's input at once.
_MAX_PENDING = 256
# Past this many, threads mostly wait for the interpreter lock between NumPy calls.
_MAX_THREADS = 4


class _NotAnExecutor(InputError, AttributeError):
    """Something with no ``submit``, such as a count of workers, was given as the executor."""


def run_jobs(
    function: Callable[..., Result],
    jobs: Iterable[tuple[Any, ...]],
    *,
    total: int,
    executor: Executor | None = None,
    threads: bool = False,
    progress: Progress | None = None,
) -> Iterator[Result]:
    """Yield ``function(*job)`` for each of ``total`` jobs, in order.

    With no executor they run here: on a few ``threads``, if that suits the function, or in turn.
    """
    if progress is not None and not callable(progress):
        raise ArgumentError(
            f"progress must be a function of the work done and the total, not {progress!r}",
            field="progress",
        )
    if executor is not None:
        if not hasattr(executor, "submit"):
            raise _NotAnExecutor(
                f"executor must be one such as ProcessPoolExecutor(4), not {executor!r}",
                field="executor",
            )
        results = _submit(function, jobs, executor)
    elif threads and total > 1:
        results = _on_threads(function, jobs)
    else:
        results = (function(*job) for job in jobs)
    for done, result in enumerate(results, start=1):
        if progress is not None:
            progress(done, total)
        yield result


def in_chunks(rows: "NDArray[np.intp]", size: int) -> "list[NDArray[np.intp]]":
    """Positions in a batch, ``size`` at a time. No rows make no chunks.

    >>> import numpy as np
    >>> [chunk.tolist() for chunk in in_chunks(np.array([0, 2, 3]), 2)]
    [[0, 2], [3]]
    """
    return [rows[first : first + size] for first in range(0, rows.size, size)]


def step_of(progress: Progress | None, step: int, steps: int) -> Progress | None:
    """The callback for one of several equal steps, counted from 0, that share a bar."""
    if progress is None:
        return None
    return lambda done, total: progress(step * total + done, steps * total)


def _on_threads(
    function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]]
) -> Iterator[Result]:
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS)) as executor:
        yield from _submit(function, jobs, executor)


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
