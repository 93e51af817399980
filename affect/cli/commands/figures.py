"""``affect figures``: the thesis's figures, recomputed."""

import os
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

import typer

from affect.cli.console import progress_bar, say, wrapped
from affect.figures.thesis.catalogue import OMISSIONS, thesis_figures
from affect.report.gallery import write_figures

# Starting a process costs about as much as drawing this many.
_FIGURES_PER_PROCESS = 8
_MAX_PROCESSES = 8


def command(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID]...",
            help="Figures (5.1, A.77) or chapters (8, A, ukopa). By default, all.",
        ),
    ] = None,
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ] = Path("figures"),
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", metavar="KIND", help="svg or pdf, beside the PNG. Repeatable."),
    ] = None,
    list_only: Annotated[
        bool, typer.Option("--list", help="List the figures, and those that cannot be drawn.")
    ] = False,
) -> None:
    """Draw the thesis's figures again: a PNG and a CSV each, and an index.html gallery.

    They are recomputed from the captions, and have not been overlaid on the originals.

    `affect figures 7.14 8 -o figures`
    """
    figures = thesis_figures(ids or ())
    if list_only:
        for figure in figures:
            print(wrapped(figure.caption, first=f"{figure.id:<9}", indent=" " * 9))
        if not ids:
            print("\nNot reproduced:")
            for omission in OMISSIONS:
                print(wrapped(f"{omission.figures}: {omission.reason}.", first="  ", indent="    "))
        return
    with _processes(len(figures)) as executor, progress_bar("Drawing") as progress:
        index = write_figures(
            folder, ids or (), formats=formats or (), executor=executor, progress=progress
        )
    say(f"Wrote {len(figures)} figure{'s' * (len(figures) > 1)} with data. Open {index}")
    say("Note: Figures are recomputed from their captions, not overlaid on the originals.")


@contextmanager
def _processes(figures: int) -> Iterator[Executor | None]:
    count = min(os.cpu_count() or 1, figures // _FIGURES_PER_PROCESS, _MAX_PROCESSES)
    if count < 2:
        yield None
        return
    # Ctrl-C is left to this process, which then cancels what the others have not begun.
    ignore_interrupt = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(count, get_context("spawn"), signal.signal, ignore_interrupt)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
