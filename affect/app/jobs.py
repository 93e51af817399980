"""Long work on a thread, with progress, and never a result for inputs that have since changed."""

import asyncio
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from htmltools import Tag
from shiny import reactive, req, ui
from shiny.session import require_active_session

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

_POLL_SECONDS = 0.1


class _Abandoned(Exception):
    """Raised in a job's progress callback, which is the one place where it can be stopped."""


@dataclass
class _Run(Generic[Result]):
    future: "asyncio.Future[Result]" = field(init=False)
    abandoned: threading.Event = field(default_factory=threading.Event)
    share_done: float | None = None

    def report(self, done: int, total: int) -> None:
        if self.abandoned.is_set():
            raise _Abandoned
        self.share_done = done / max(total, 1)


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
            if (work := plan()) is None:
                return None
            self._latest = run = _Run[Result]()
            run.future = asyncio.get_running_loop().run_in_executor(None, work, run.report)
            # Nobody will ask an abandoned run for its error, and asyncio would log that.
            run.future.add_done_callback(lambda done: done.cancelled() or done.exception())
            return run

        self._started = started

    @property
    def planned(self) -> bool:
        """Whether there is work for the present inputs, finished or not."""
        return self._started() is not None

    def progress_bar(self, doing: str) -> Tag | None:
        """A bar that keeps itself up to date while the work runs, and otherwise None."""
        if (run := self._started()) is None or run.future.done():
            return None
        reactive.invalidate_later(_POLL_SECONDS)
        bar = ui.tags.progress(value=run.share_done, aria_label=doing)
        return ui.div(ui.p(f"{doing}…"), bar, class_="waiting")

    def result(self) -> Result:
        """The result, or the work's error. Until there is one, the output that asks is blank."""
        run = self._started()
        if run is not None and not run.future.done():
            reactive.invalidate_later(_POLL_SECONDS)
        req(run is not None and run.future.done())
        assert run is not None
        return run.future.result()

    def _abandon(self) -> None:
        if self._latest is not None:
            self._latest.abandoned.set()
            self._latest = None
