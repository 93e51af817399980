"""Standard error: notes, refusals and progress. Users' text is never taken for markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from affect.batches import Progress
from affect.io.writing.rounding import printable
from affect.io.writing.terminal import WIDTH


def say(text: str) -> None:
    """Write a message. It is wrapped only on a terminal, so that logs keep a message a line."""
    lines = printable(text).split("\n")
    if sys.stderr.isatty():
        width = min(shutil.get_terminal_size().columns, WIDTH)
        lines = [wrapped(line, width, indent="  ") for line in lines]
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def say_notes(notes: Iterable[str]) -> None:
    """Write each distinct note once."""
    for note in dict.fromkeys(notes):
        say(f"Note: {note}")


def wrapped(text: str, width: int = WIDTH, *, first: str = "", indent: str = "") -> str:
    """Text filled to a width, with names and paths kept whole."""
    return textwrap.fill(
        text,
        width,
        initial_indent=first,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


@contextmanager
def progress_bar(label: str, *, enabled: bool = True) -> Iterator[Progress | None]:
    """A ``progress=`` callback that draws a bar on a terminal, and None elsewhere."""
    if not (enabled and sys.stderr.isatty()):
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as bar:
        task = bar.add_task(printable(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
