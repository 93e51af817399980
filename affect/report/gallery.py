"""The thesis's figures as a folder of pictures and data, with a page to browse them."""

from collections.abc import Iterable
from concurrent.futures import Executor
from itertools import groupby
from os import PathLike
from pathlib import Path

from affect.common.batches import Progress, run_jobs
from affect.common.errors import InputError, file_error
from affect.common.tabular import Columns
from affect.figures.files import PLOT_FORMATS, plot_width_in, render
from affect.figures.thesis.catalogue import CHAPTERS, OMISSIONS, chapter_of, thesis_figures
from affect.figures.thesis.figure import ThesisFigure
from affect.io.writing import atomic_write, write_table
from affect.models import ModelLike
from affect.report.pages import write_template

_SIGNATURE = b'<meta name="format" content="affect-gallery">'


def write_figures(
    folder: str | PathLike[str],
    ids: str | Iterable[str] = (),
    *,
    models: ModelLike | Iterable[ModelLike] = (),
    width: str | None = None,
    formats: str | Iterable[str] = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write figures as ``figure-5.1.png`` and ``figure-5.1.csv``, with a page to browse them.

    Parameters
    ----------
    folder
        Made if need be. Its ``index.html`` also shows the figures of earlier runs.
    ids
        Figures (``"5.1"``) or chapters (``"8"``, ``"A"``, ``"ukopa"``). By default, all.
    models
        Models to add to each figure that can take them, marked as not in the thesis. Their
        figures are drawn in this process, since a model may hold functions that cannot be sent.
    width
        Lay each plot out for a column, such as ``"89mm"``, as :func:`save_plot` does.
    formats
        ``"svg"`` or ``"pdf"``, or both, to write beside each PNG.
    executor, progress
        Where to draw, and what to call with the figures done and their total.

    Returns
    -------
    pathlib.Path
        The gallery page, ``index.html`` in the folder.
    """
    figures, extensions = thesis_figures(ids, models=models), picture_formats(formats)
    if width is not None:
        plot_width_in(width)
    index = _prepare(Path(folder))
    jobs = ((figure, extensions, width) for figure in figures)
    executor = None if models else executor
    drawn = run_jobs(_draw, jobs, total=len(figures), executor=executor, progress=progress)
    for figure, (data, pictures) in zip(figures, drawn, strict=True):
        write_table(data, index.with_name(_file_name(figure, "csv")))
        for extension, picture in pictures.items():
            with atomic_write(index.with_name(_file_name(figure, extension))) as file:
                file.write(picture)
    _write_index(index)
    return index


def picture_formats(formats: str | Iterable[str]) -> list[str]:
    """The extensions to write: ``png``, and those that were asked for."""
    wanted = [name.casefold() for name in ([formats] if isinstance(formats, str) else formats)]
    for name in wanted:
        if name not in PLOT_FORMATS:
            raise InputError(f"figures cannot be written as {name!r}: choose png, svg or pdf")
    return list(dict.fromkeys(["png", *wanted]))


def make_folder(folder: Path) -> None:
    """Make the folder for some figures, unless it is there."""
    if folder.exists() and not folder.is_dir():
        raise file_error(f"{folder} is a file: give a folder for the figures")
    folder.mkdir(parents=True, exist_ok=True)


def _prepare(folder: Path) -> Path:
    make_folder(folder)
    index = folder / "index.html"
    if index.exists() and _SIGNATURE not in index.read_bytes():
        raise InputError(f"{index} is not a gallery, and would be lost: choose another folder")
    return index


def _draw(
    figure: ThesisFigure, extensions: list[str], width: str | None
) -> tuple[Columns, dict[str, bytes]]:
    plot = figure.plot()
    return figure.columns(), {kind: render(plot, kind, width=width) for kind in extensions}


def _file_name(figure: ThesisFigure, extension: str) -> str:
    return f"figure-{figure.id}.{extension}"


def _write_index(index: Path) -> None:
    def files(figure: ThesisFigure) -> dict[str, str]:
        names = {extension: _file_name(figure, extension) for extension in (*PLOT_FORMATS, "csv")}
        return {kind: name for kind, name in names.items() if index.with_name(name).is_file()}

    catalogue = thesis_figures()
    present = [(figure, found) for figure in catalogue if "png" in (found := files(figure))]
    chapters = groupby(present, key=lambda entry: chapter_of(entry[0].id))
    write_template(
        "gallery.html",
        index,
        chapters=[(key, CHAPTERS[key], list(entries)) for key, entries in chapters],
        drawn=len(present),
        drawable=len(catalogue),
        omissions=OMISSIONS,
    )
