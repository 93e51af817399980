"""Messages, progress and headings. Users' text is never taken for markup.

Every command's messages come in one order: files written, warnings, notes, refusals, the headline.
"""

import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TypeVar

import typer

from affect.cli.remedies import with_options
from affect.common.batches import Progress, step_of
from affect.common.errors import message_of
from affect.common.rounding import printable
from affect.common.rows import TableLike
from affect.io.writing import stream_table
from affect.io.writing.terminal import WIDTH

MAX_LISTED = 20
_ROUTINE_LINES = 3
_COLOURS = {"warning": "yellow", "partial": "yellow", "passed": "green", "failed": "red"}
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def say(text: str, style: str = "") -> None:
    """Write a message. It is wrapped only on a terminal, so that logs keep a message a line."""
    lines = printable(text).split("\n")
    if sys.stderr.isatty():
        width = min(shutil.get_terminal_size().columns, WIDTH)
        lines = [wrapped(line, width, indent="  ") for line in lines]
        if style and not os.environ.get("NO_COLOR"):
            lines = [typer.style(line, fg=_COLOURS.get(style), bold=True) for line in lines]
    typer.echo("\n".join(lines), err=True)


def say_notes(notes: Iterable[str], *, briefly: bool = False) -> None:
    """Write each distinct note once, warnings first. Routine ones may be cut to their labels."""
    said = list(dict.fromkeys(map(message_of, notes)))
    routine = [note for note in said if not note.warning]
    lines = sum(len(textwrap.wrap(note, WIDTH)) for note in routine)
    cut = [note for note in routine if note.label] if briefly and lines > _ROUTINE_LINES else []
    for note in said:
        if note.warning:
            say(f"Warning: {with_options(note)}", "warning")
    for note in routine:
        if note not in cut:
            say(f"Note: {with_options(note)}")
    if cut:
        say(f"Notes: {'; '.join(dict.fromkeys(note.label for note in cut))}. In full: --all-notes.")


def say_first(messages: Iterable[str], count: int, where_to_look: str) -> None:
    """Write the first few of ``count`` messages, and where the others are."""
    for message in islice(messages, MAX_LISTED):
        say(message)
    if count > MAX_LISTED:
        say(f"... and {count - MAX_LISTED:,} more. {where_to_look}")


def say_not_written(*paths: Path | None) -> None:
    """An earlier file of the same name must not pass for this run's."""
    for path in filter(None, paths):
        say(f"{path} was not written: there is no result for it.")


def print_section(
    heading: str, table: TableLike | None = None, bullets: Iterable[str] = ()
) -> None:
    """Follow the rounded table on standard output with a paragraph, and perhaps another table."""
    print(f"\n{wrapped(printable(heading))}")
    if table is not None:
        print()
        stream_table(table, sys.stdout, "table")
    for bullet in bullets:
        print(wrapped(printable(bullet), first="- ", indent="  "))
    sys.stdout.flush()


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


def in_turn(
    compute: Callable[[_Item, Progress | None], _Result], items: Sequence[_Item]
) -> Iterator[_Result]:
    """``compute(item, progress)`` for each item, under one progress bar."""
    with progress_bar("Computing") as bar:
        for step, item in enumerate(items):
            yield compute(item, step_of(bar, step, len(items)))
