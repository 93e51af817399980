"""Long work on a thread, with progress, and never a result for inputs that have since changed."""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from htmltools import Tag
from shiny import reactive, ui
from shiny.session import require_active_session

from affect.app.parts import present

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

_POLL_SECONDS = 0.1
# Not asyncio's own threads, which it would wait for after Ctrl-C.
_THREADS = ThreadPoolExecutor(thread_name_prefix="affect-app")
_UNFINISHED: set[object] = set()


def on_thread(work: Callable[[], Result]) -> Future[Result]:
    """Start some work beside the server, so that the page stays alive."""
    future = _THREADS.submit(work)
    _UNFINISHED.add(future)
    future.add_done_callback(_UNFINISHED.discard)
    return future


def still_working() -> bool:
    """Whether any work that :func:`on_thread` started has yet to end."""
    return bool(_UNFINISHED)


class _Abandoned(Exception):
    """Raised in a job's progress callback, which is the one place where it can be stopped."""


class _Run(Generic[Result]):
    """One run of some work. ``finished`` and ``share_done`` follow it, for outputs to read."""

    def __init__(self, work: Callable[[Progress], Result]) -> None:
        self.unwanted, self.abandoned = threading.Event(), False
        self.stopping = reactive.value(False)
        self.finished = reactive.value(False)
        self.share_done = reactive.value[float | None](None)
        self._reported: float | None = None
        self.future = on_thread(lambda: self._attempt(work))
        self._watcher = asyncio.create_task(self._watch(), context=contextvars.Context())

    def _attempt(self, work: Callable[[Progress], Result]) -> Result | None:
        try:
            return work(self._report)
        except _Abandoned:
            # If it were kept, its traceback would keep the library's queue of chunks running.
            return None

    def _report(self, done: int, total: int) -> None:
        if self.unwanted.is_set():
            raise _Abandoned
        self._reported = done / max(total, 1)

    async def _watch(self) -> None:
        # Shiny's invalidate_later would do, but prints a traceback if its timers collide.
        finished = False
        while not finished:
            await asyncio.sleep(_POLL_SECONDS)
            async with reactive.lock():
                if self.abandoned:
                    return
                self.finished.set(finished := self.future.done())
                self.share_done.set(self._reported)
                await reactive.flush()


class Job(Generic[Result]):
    """Runs the work that ``plan`` returns, and starts afresh when an input that it read changes.

    Nothing runs until an output asks for the result. ``plan`` returns None for nothing to do.
    """

    def __init__(self, plan: Callable[[], Callable[[Progress], Result] | None]) -> None:
        self._latest: _Run[Result] | None = None
        require_active_session(None).on_ended(self._abandon)

        @reactive.calc
        def started() -> _Run[Result] | None:
            self._abandon()
            if (work := plan()) is not None:
                self._latest = _Run(work)
            return self._latest

        self._started = started

    @property
    def planned(self) -> bool:
        """Whether there is work for the present inputs, finished or not."""
        return self._started() is not None

    @property
    def stopped(self) -> bool:
        """Whether the work was stopped before it had a result, and has now really ended."""
        run = self._started()
        return run is not None and run.stopping() and run.finished() and run.future.result() is None

    def stop(self) -> None:
        """End the work at its next report of progress. A finished result stays."""
        if self._latest is not None and not self._latest.future.done():
            self._latest.unwanted.set()
            self._latest.stopping.set(True)

    def progress_bar(self, doing: str) -> Tag | None:
        """A bar that keeps itself up to date while the work runs, and otherwise None."""
        if (run := self._started()) is None or run.finished():
            return None
        if run.stopping():
            doing = "Stopping, once the pipes in hand are done"
        bar = ui.tags.progress(value=run.share_done(), aria_label=doing)
        return ui.div(ui.p(f"{doing}…"), bar, class_="waiting")

    def result(self) -> Result:
        """The result, or the work's error. Until there is one, the output that asks is blank."""
        run = self._started()
        return present(run.future.result() if run is not None and run.finished() else None)

    def _abandon(self) -> None:
        if self._latest is not None:
            self._latest.unwanted.set()
            self._latest.abandoned = True
            self._latest = None
