"""``affect figures``: the thesis's figures, recomputed."""

import os
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from affect.cli.console import progress_bar, say, say_notes, wrapped
from affect.cli.groups import OptionGroup, option
from affect.cli.options import with_python_models
from affect.cli.output import PlottedOutput, Width, output_option
from affect.cli.running import DONE
from affect.common.account import account_of
from affect.common.errors import conflict_error, missing_error
from affect.figures.thesis.catalogue import OMISSIONS, thesis_figures
from affect.figures.thesis.figure import FigureAccount, ThesisFigure
from affect.figures.thesis.overlay import overlay_figure
from affect.report.gallery import make_folder, picture_formats, write_figures

# Starting a process costs about as much as drawing this many.
_FIGURES_PER_PROCESS = 8
_MAX_PROCESSES = 8
_TABLE_FORMATS: tuple[Literal["table", "csv", "json"], ...] = ("table", "csv", "json")
_FORMAT_HELP = "svg or pdf, beside the PNG. Repeatable. With --against, also csv or json to print."

_against_option = partial(option, "Against a chart that you have digitised")


@dataclass(frozen=True, kw_only=True)
class Against(OptionGroup):
    """``--against``, and the keyword arguments of ``overlay_figure``."""

    against: Annotated[
        str | None, _against_option("FILE", "Its points, as WebPlotDigitizer exports them.")
    ] = None
    curve: Annotated[
        list[str] | None, _against_option("NAME", "Which curve it is. Repeat for each dataset.")
    ] = None
    unit: Annotated[
        str | None, _against_option("UNIT", 'Of its y values, such as "per 1000 km yr".')
    ] = None
    tolerance: Annotated[
        float | None,
        _against_option("FRACTION", "Exit 1 if a point is further off; by default 10%."),
    ] = None
    sheet: Annotated[str | None, _against_option("NAME", "Which sheet of a workbook.")] = None
    encoding: Annotated[str | None, _against_option("NAME", "Such as utf-8 or cp1252.")] = None

    def __post_init__(self) -> None:
        if self.against is None and (given := self.keywords()):
            raise missing_error(
                f"--{next(iter(given))} is for a digitised chart: add --against FILE", "against"
            )

    def keywords(self) -> dict[str, Any]:
        given = {name: value for name, value in asdict(self).items() if value not in (None, [])}
        given.pop("against", None)
        return given


def command(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ID", help="Figures (5.1, A.77) or chapters (8, A, ukopa). By default, all."
        ),
    ] = None,
    folder: Annotated[
        Path, output_option("DIR", "The folder to write to.", "--output", "-o")
    ] = Path("figures"),
    formats: Annotated[list[str] | None, output_option("KIND", _FORMAT_HELP, "--format")] = None,
    list_only: Annotated[
        bool, option("Options", None, "List the figures, and those that cannot be drawn.", "--list")
    ] = False,
    model: Annotated[
        list[str] | None,
        option(
            "Options", "NAME", "Add a model or its file, marked as not in the thesis. Repeatable."
        ),
    ] = None,
    width: Width = None,
    record: Annotated[
        Path | None, output_option("FILE", "Write what it takes to repeat this run, as .json.")
    ] = None,
    *,
    overlay: Against,
) -> int:
    """Draw the thesis's figures again: a PNG and a CSV each, and an index.html gallery.

    They are recomputed from the captions, and have not been overlaid on the originals. If you
    have the thesis, digitise a chart and give it to --against.

    `affect figures 7.14 8 -o figures`

    `affect figures 7.14 --model mine.toml --width 89mm --format pdf`

    `affect figures 7.14 --against digitised.csv`
    """
    output = PlottedOutput(record=record, width=width)
    models = with_python_models(model or [])
    figures = thesis_figures(ids or (), models=models)
    if overlay.against is not None:
        if len(figures) > 1 or list_only:
            raise conflict_error(
                "--against takes one figure and no --list: affect figures 7.14 --against FILE",
                "against",
            )
        return _overlay(figures[0], overlay, folder, formats or [], output)
    if list_only:
        _list(figures, with_omissions=not ids)
        return DONE
    with _processes(0 if models else len(figures)) as executor, progress_bar("Drawing") as progress:
        index = write_figures(
            folder,
            ids or (),
            models=models,
            width=width,
            formats=formats or (),
            executor=executor,
            progress=progress,
        )
    say(f"Wrote {len(figures)} figure{'s' if len(figures) > 1 else ''} with data. Open {index}")
    account = FigureAccount(figures)
    output.write_record(account)
    say_notes(account.notes())
    return DONE


def _list(figures: list[ThesisFigure], *, with_omissions: bool) -> None:
    for figure in figures:
        print(wrapped(figure.caption, first=f"{figure.id:<9}", indent=" " * 9))
    if with_omissions:
        print("\nNot reproduced:")
        for omission in OMISSIONS:
            print(wrapped(f"{omission.figures}: {omission.reason}.", first="  ", indent="    "))


def _overlay(
    figure: ThesisFigure, options: Against, folder: Path, formats: list[str], output: PlottedOutput
) -> int:
    assert options.against is not None
    formats = [name.casefold() for name in formats]
    printed = next((kind for kind in _TABLE_FORMATS if kind in formats), None)
    pictures = picture_formats(name for name in formats if name != printed)
    overlay = overlay_figure(figure, options.against, **options.keywords())
    stem = f"figure-{figure.id}-against"
    tables = {folder / f"{stem}.csv": overlay, folder / f"{stem}-points.csv": overlay.points}
    if any(path.exists() and overlay.path and path.samefile(overlay.path) for path in tables):
        raise conflict_error(
            f"{overlay.path} would be overwritten: rename it, or choose another folder with -o",
            "against",
        )
    make_folder(folder)
    account = account_of(overlay)
    for path, table in tables.items():
        output.write_beside(account, path, table.columns, account.heading())
    for extension in pictures:
        output.draw(account.plot(), folder / f"{stem}.{extension}")
    return replace(output, format=printed).present(account)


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
