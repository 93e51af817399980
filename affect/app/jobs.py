"""Long work on a thread, with progress, and never a result for inputs that have since changed."""

import asyncio
import contextvars
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from types import FrameType
from typing import Any, Generic, TypeVar

from htmltools import Tag
from shiny import reactive, ui
from shiny.session import require_active_session

from affect.app.parts import present

Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_MOST_THREADS = 4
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


class _Unwanted(Exception):
    """Raised inside a job, to stop it."""


class Progress:
    """What a job reports its progress to, and is stopped by."""

    def __init__(self) -> None:
        self.unwanted = threading.Event()
        self.share_done: float | None = None

    def __call__(self, done: int, total: int) -> None:
        if self.unwanted.is_set():
            raise _Unwanted
        self.share_done = done / max(total, 1)


class StoppableThreads(ThreadPoolExecutor):
    """An executor for sampling, which can go for minutes without a report of progress.

    Python cannot end a thread, but it can watch the thread's calls, and raise at the next one.
    """

    def __init__(self, progress: Progress) -> None:
        super().__init__(min(os.cpu_count() or 1, _MOST_THREADS))
        self._unwanted = progress.unwanted

    def submit(
        self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any
    ) -> Future[Any]:
        def watched() -> Any:
            sys.settrace(self._on_call)
            return function(*arguments, **keywords)

        return super().submit(watched)

    def _on_call(self, frame: FrameType, *_: object) -> None:
        # A distribution holds no lock and no state, so it is a safe place to be stopped in.
        is_safe = frame.f_globals.get("__package__") == "distributions"
        if self._unwanted.is_set() and is_safe and frame.f_code.co_name != "<module>":
            raise _Unwanted


class _Run(Generic[Result]):
    """One run of some work. ``finished`` and ``share_done`` follow it, for outputs to read."""

    def __init__(self, work: Callable[[Progress], Result]) -> None:
        self.progress, self.abandoned = Progress(), False
        self.stopping, self.finished = reactive.value(False), reactive.value(False)
        self.share_done = reactive.value[float | None](None)
        self.future = on_thread(lambda: self._attempt(work))
        self._watcher = asyncio.create_task(self._watch(), context=contextvars.Context())

    def _attempt(self, work: Callable[[Progress], Result]) -> Result | None:
        try:
            return work(self.progress)
        except _Unwanted:
            # If it were kept, its traceback would keep the library's queue of chunks running.
            return None

    async def _watch(self) -> None:
        # Shiny's invalidate_later would do, but prints a traceback if its timers collide.
        finished = False
        while not finished:
            await asyncio.sleep(_POLL_SECONDS)
            async with reactive.lock():
                if self.abandoned:
                    return
                self.finished.set(finished := self.future.done())
                self.share_done.set(self.progress.share_done)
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
        """End the work as soon as it can be. A finished result stays."""
        if self._latest is not None and not self._latest.future.done():
            self._latest.progress.unwanted.set()
            self._latest.stopping.set(True)

    def progress_bar(self, doing: str) -> Tag | None:
        """A bar that keeps itself up to date while the work runs, and otherwise None."""
        if (run := self._started()) is None or run.finished():
            return None
        if run.stopping():
            doing = "Stopping"
        bar = ui.tags.progress(value=run.share_done(), aria_label=doing)
        return ui.div(ui.p(f"{doing}…"), bar, class_="waiting")

    def result(self) -> Result:
        """The result, or the work's error. Until there is one, the output that asks is blank."""
        run = self._started()
        return present(run.future.result() if run is not None and run.finished() else None)

    def _abandon(self) -> None:
        if self._latest is not None:
            self._latest.progress.unwanted.set()
            self._latest.abandoned = True
            self._latest = None
