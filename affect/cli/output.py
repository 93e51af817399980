"""The one way out of a command: its table, plot, record, notes and exit status."""

import io
import os
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TextIO

from affect.cli.console import (
    MAX_LISTED,
    print_section,
    progress_bar,
    say,
    say_first,
    say_not_written,
    say_notes,
    wrapped,
)
from affect.cli.groups import OptionGroup, option
from affect.cli.remedies import with_options
from affect.cli.running import DONE, INPUT_FILES, NOT_DONE, PARTLY_DONE, WORDS
from affect.common.account import Account, Plot, TableAccount, account_of
from affect.common.errors import InputError, conflict_error
from affect.common.rounding import printable
from affect.common.rows import Rows, TableLike, as_rows
from affect.io.writing import FORMATS, format_of, stream_table, write_record, write_table
from affect.io.writing.formats import write_with_record

OUTPUT_PANEL = "Output"

FILE_FORMATS = FORMATS | {".html": "html"}
_MAX_ROWS_ON_SCREEN = 1000


output_option = partial(option, OUTPUT_PANEL)


@dataclass(frozen=True, kw_only=True)
class Output(OptionGroup):
    """``--format``, ``-o``, ``--record`` and ``--all-notes``."""

    format: Annotated[
        Literal["table", "csv", "json", "parquet"] | None,
        output_option("KIND", "table (rounded, the default), csv, json or parquet."),
    ] = None
    path: Annotated[
        Path | None,
        output_option(
            "FILE",
            "Write a .csv, .json, .xlsx, .parquet, .txt or .tex table, or an .html report.",
            *("--output", "-o"),
            writable=True,
        ),
    ] = None
    record: Annotated[
        Path | None,
        output_option("FILE", "Write what it takes to repeat this run, as .json.", writable=True),
    ] = None
    all_notes: Annotated[bool, output_option(None, "Give every note in full.", "--all-notes")] = (
        False
    )

    def __post_init__(self) -> None:
        kind = self.kind
        if self.record is not None:
            format_of(self.record, {".json": "json"})
        if self.format not in (None, kind):
            raise InputError(f"--format {self.format} contradicts -o {self.path}: leave one out")
        if kind == "parquet" and self.path is None and sys.stdout.isatty():
            raise conflict_error(
                "Parquet is not text, so a terminal cannot show it: add -o FILE.parquet", "format"
            )

    @property
    def kind(self) -> str:
        """``table``, ``csv``, ``json``, ``xlsx``, ``parquet``, ``tex`` or ``html``."""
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

    def present(self, results: Any, **options: Any) -> int:
        """Write and say all that was asked for, and return the exit status.

        ``results`` and ``options`` are as for ``account_of``.
        """
        account = account_of(results, **options, command=_command())
        self.write_record(account)
        self.write_account(account)
        # A log beside a bare table is the only place where the notes stand.
        stand_elsewhere = self.on_screen or self.kind in ("html", "xlsx", "parquet")
        briefly = (stand_elsewhere or sys.stderr.isatty()) and not self.all_notes
        say_notes(account.notes(), briefly=briefly)
        reasons, count = account.refusals(MAX_LISTED)
        refusals = (f"Refused: {with_options(reason)}" for reason in reasons)
        say_first(
            refusals, count, "A report lists more, and a table of rows has each one's reason."
        )
        for sentence in account.shortfalls():
            say(sentence, "warning")
        if headline := account.headline():
            say(headline, account.verdict())
        if not account.computed():
            return NOT_DONE
        return DONE if account.complete() else PARTLY_DONE

    def write_record(self, results: Any) -> None:
        """Write the record, if it was asked for."""
        if self.record is not None:
            write_record(account_of(results, command=_command()), self.record)
            say(f"Wrote {self.record}")

    def write_beside(
        self, main: Any, path: Path | None, table: Callable[[], TableLike], title: str
    ) -> None:
        """If a path was given, write another table there, with the main result's notes."""
        if path is not None:
            side = TableAccount([as_rows(table())], main=account_of(main), title=title)
            Output(path=path).write_account(replace(side, command=_command()))

    def write_account(self, account: Account[Any]) -> None:
        """Write only the table or the report."""
        if self.path is None:
            self._print_account(account)
            return
        if self.kind == "html":
            from affect.report import write_report

            write_report(account, self.path)
        else:
            with progress_bar("Writing") as progress:
                write_table(account, self.path, format=self.kind, progress=progress)
        say(f"Wrote {self.path}")

    def _print_account(self, account: Account[Any]) -> None:
        if self.kind == "parquet":
            with progress_bar("Writing") as bar:
                write_with_record(
                    account.table(), account, sys.stdout.buffer, "parquet", progress=bar
                )
        elif not self.on_screen:
            self._print(account.table())
        elif text := account.text():
            print(printable(text), flush=True)
        else:
            if caption := account.caption():
                print(*map(wrapped, printable(caption).split("\n")), "", sep="\n")
            self._print(account.short_table())
            for part in account.sections() if account.computed() else ():
                if part.place == "screen":
                    print_section(part.heading, part.table, part.bullets)

    def _print(self, rows: Rows) -> None:
        on_terminal = sys.stdout.isatty()
        stream = sys.stdout if self.kind == "table" else data_stream()
        shown = rows.head(_MAX_ROWS_ON_SCREEN) if on_terminal and self.format is None else rows
        with progress_bar("Writing", enabled=not on_terminal) as progress:
            stream_table(shown, stream, self.kind, progress)
        sys.stdout.flush()
        if shown.size < rows.size:
            say(f"That is {shown.size:,} of {rows.size:,} rows. For all, add -o results.csv.")


def _command() -> dict[str, Any]:
    """The command as it was typed, but for the folders of its files."""

    def without_folder(word: str) -> str:
        flag, equals, value = word.partition("=") if "=" in word else ("", "", word)
        folder, name = os.path.split(value)
        in_folder = name and os.path.isdir(os.path.expanduser(folder))  # noqa: PTH111, PTH112
        return flag + equals + (name if in_folder else value)

    line = shlex.join(["affect", *map(without_folder, WORDS.get())])
    return {"line": line, "files": INPUT_FILES.get()}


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


def _checked_width(width: str | None) -> str | None:
    if width is not None:
        from affect.figures.files import plot_width_in

        plot_width_in(width)
    return width


Width = Annotated[
    str | None,
    output_option("WIDTH", "Lay plots out for a column: 89mm or 3.5in.", callback=_checked_width),
]


@dataclass(frozen=True, kw_only=True)
class PlottedOutput(Output):
    """The same, with ``--plot`` and ``--width``."""

    plot: PlotFile = None
    width: Width = None
    units: Annotated[
        Literal["metric", "us"],
        output_option("KIND", "metric, or us for the pipe's sizes and pressure in --plot."),
    ] = "metric"

    def present(self, results: Any, **options: Any) -> int:
        account = account_of(results, **options)
        if self.kind == "html" and (self.width or self.units != "metric"):
            say("Warning: --width and --units are for plots' own files, not a report.", "warning")
        # The plot comes first, so that piping the table to head does not lose it.
        if self.plot is not None:
            self.draw(account.plot() if account.computed() else None, self.plot)
        return super().present(account)

    def draw(self, plot: Plot | None, path: Path | None) -> None:
        """If a path was given, draw a plot there, or say that there is none."""
        if plot is None or path is None:
            say_not_written(path)
            return
        from affect.figures import files

        files.save_plot(plot.draw(), path, width=self.width, units=self.units)
        say(f"Wrote {path}")
