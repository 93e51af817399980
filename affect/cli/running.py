"""Running a command, so that every way of ending has a message and an exit status."""

import atexit
import gc
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

import typer

from affect.cli.help import Group
from affect.cli.remedies import with_options
from affect.common.errors import InputError

DONE, PARTLY_DONE, NOT_DONE = 0, 1, 2

WORDS: ContextVar[Sequence[str]] = ContextVar("words", default=())
INPUT_FILES: ContextVar[Sequence[Path]] = ContextVar("input_files", default=())
"""What was typed after ``affect``, and the files that it names to be read, for the record."""


class _Stopped(BaseException):
    """Stands in for KeyboardInterrupt and BrokenPipeError, on which Typer exits in silence."""


@contextmanager
def starting_the_program() -> Iterator[None]:
    """Keep the garbage collector off the modules that the block imports, and off all at exit.

    They live as long as the process, and searching them takes a fifth of a short command's time.
    This changes the whole interpreter, so it is not for a command that is called from Python.
    """
    atexit.register(gc.freeze)
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def new_app() -> typer.Typer:
    """An empty Typer application, with plain help and plain tracebacks."""
    return typer.Typer(
        cls=Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"]},
    )


def guarded(start: Callable[[], object]) -> int:
    """The exit status of ``start``. What is not a fault of the program shows no traceback."""
    _tolerate_any_text()
    try:
        with _stopping_on_signals(), warnings.catch_warnings():
            warnings.showwarning = _say_warning
            return _status(start)
    except InputError as error:
        message = f"Error: {with_options(error)}"
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        message = f"Error: {place}{error.strerror or error}"
    except MemoryError:
        message = "Error: out of memory. Split the input, or ask for less at a time."
    except _Stopped as reason:
        message = f"Stopped: {reason}."
    _last_words(message)
    return NOT_DONE


@contextmanager
def stopping_on_closed_pipe() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        raise _Stopped("the output was closed before it was all written") from None


def _status(start: Callable[[], object]) -> int:
    try:
        start()
    except SystemExit as stop:
        return int(stop.code or DONE)
    return DONE


def _say_warning(message: Warning | str, *_place: object, **_others: object) -> None:
    """A library's warning is shown as ours are, without a file and line of its source."""
    from affect.cli.console import say

    say(f"Warning: {message}", "warning")


def _last_words(message: str) -> None:
    from affect.cli.console import say

    with suppress(OSError):
        say(message)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # Or Python would try again as it exits, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _tolerate_any_text() -> None:
    """A character that the console's code page lacks is escaped, and is not an error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    def stop(_number: int, _frame: object) -> None:
        raise _Stopped("interrupted")

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    previous = {n: signal.signal(n, stop) for n in numbers if signal.getsignal(n) != signal.SIG_IGN}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
