"""Where a command's table and plot go."""

import io
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TextIO

import typer

from affect.cli.console import progress_bar, say
from affect.cli.groups import OptionGroup, option
from affect.cli.remedies import with_options
from affect.common.errors import InputError, conflict_error
from affect.common.rounding import printable
from affect.common.rows import Rows, TableLike, as_rows
from affect.io.writing import FORMATS, format_of, stream_table, write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OUTPUT_PANEL = "Output"

FILE_FORMATS = FORMATS | {".html": "html"}
_MAX_ROWS_ON_SCREEN = 1000


@dataclass(frozen=True, kw_only=True)
class Output(OptionGroup):
    """``--format`` and ``-o``."""

    format: Annotated[
        Literal["table", "csv", "json", "parquet"] | None,
        typer.Option(
            metavar="KIND",
            help="table (rounded, the default), csv, json or parquet.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None
    path: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            writable=True,
            metavar="FILE",
            help="Write a .csv, .json, .xlsx, .parquet, .html or .txt file.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None

    def __post_init__(self) -> None:
        kind = self.kind
        if self.format not in (None, kind):
            raise InputError(f"--format {self.format} contradicts -o {self.path}: leave one out")
        if kind == "parquet" and self.path is None and sys.stdout.isatty():
            raise conflict_error(
                "Parquet is not text, so a terminal cannot show it: add -o FILE.parquet", "format"
            )

    @property
    def kind(self) -> str:
        """``table``, ``csv``, ``json``, ``xlsx``, ``parquet`` or ``html``."""
        if self.path is None or (self.format and self.path.suffix.casefold() not in FILE_FORMATS):
            return self.format or "table"
        return format_of(self.path, FILE_FORMATS)

    @property
    def on_screen(self) -> bool:
        """Whether standard output gets the rounded table, so that prose may go beside it."""
        return self.path is None and self.kind == "table"

    def check_size(self, rows: int) -> None:
        """Refuse, before the work, more rows than the format can hold."""
        if self.kind == "xlsx":
            from affect.io.writing.workbook import check_size

            check_size(rows)

    def write(
        self,
        table: TableLike,
        *,
        title: str = "",
        notes: Iterable[str] = (),
        shown: Sequence[str] | Rows | None = None,
    ) -> None:
        """Write the table. Saying the notes on standard error is left to the caller.

        ``title`` heads a page, and ``notes`` go into a page, a workbook or a Parquet file.
        ``shown`` is the rounded table, or the names of its columns; the other formats get the
        whole table.
        """
        rows, notes = as_rows(table), [with_options(note) for note in notes]
        if shown is not None and self.kind == "table":
            rows = shown if isinstance(shown, Rows) else rows.select(shown)
        if self.path is None:
            self._print(rows, notes)
            return
        if self.kind == "html":
            from affect.report.page import write_page

            write_page(rows, self.path, title=title or "Results", notes=notes)
        else:
            with progress_bar("Writing") as progress:
                write_table(rows, self.path, format=self.kind, notes=notes, progress=progress)
        say(f"Wrote {self.path}")

    def _print(self, rows: Rows, notes: list[str]) -> None:
        if self.kind == "parquet":
            from affect.io.writing.parquet import write_parquet

            with progress_bar("Writing") as progress:
                write_parquet(rows, sys.stdout.buffer, notes, progress)
            return
        on_terminal = sys.stdout.isatty()
        stream = sys.stdout if self.kind == "table" else data_stream()
        shown = rows.head(_MAX_ROWS_ON_SCREEN) if on_terminal and self.format is None else rows
        with progress_bar("Writing", enabled=not on_terminal) as progress:
            stream_table(shown, stream, self.kind, progress)
        sys.stdout.flush()
        if shown.size < rows.size:
            say(f"That is {shown.size:,} of {rows.size:,} rows. For all, add -o results.csv.")


class _Printable(io.StringIO):
    def write(self, text: str) -> int:
        return sys.stdout.write(printable(text))


def data_stream() -> TextIO:
    """Standard output for a file's contents: UTF-8 if redirected, whatever the code page."""
    if sys.stdout.isatty():
        return _Printable()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    return sys.stdout


def _checked_plot(path: Path | None) -> Path | None:
    if path is not None:
        from affect.figures.files import plot_format

        plot_format(path)
    return path


def plot_option(flag: str, help: str) -> Any:
    """An option that names a plot's file, which is checked before any work."""
    return option(OUTPUT_PANEL, "FILE", help, flag, writable=True, callback=_checked_plot)


PlotFile = Annotated[
    Path | None, plot_option("--plot", "Draw a plot in a .png, .svg or .pdf file.")
]


def save_plot(figure: "Figure", path: Path) -> None:
    """Write a plot, and say so."""
    from affect.figures.files import save_figure

    save_figure(figure, path)
    say(f"Wrote {path}")
