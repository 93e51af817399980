"""Choosing the one pipe, and the one model, that a plot is of."""

import shlex
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from affect.cli.output import OUTPUT_PANEL
from affect.cli.rows import InputRows
from affect.common.errors import InputError, unknown

PlotRow = Annotated[
    str | None,
    typer.Option(
        metavar="ID",
        help="Which pipe of a file to plot: its id, or its line if the file has no ids.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]


def check_plot_models(plot: Path | None, count: int) -> None:
    """Call it before the work, to fail early."""
    if plot is not None and count > 1:
        raise InputError(f"--plot draws one model, not {count}: give one --model, or no --plot")


def plotted_row(rows: InputRows, plot: Path | None, wanted: str | None) -> int:
    """The position of the row to plot. Call it before the work, to fail early."""
    if plot is None and wanted is not None:
        raise InputError("--plot-row chooses the pipe of a plot: add --plot FILE")
    if plot is None or rows.table is None or (wanted is None and rows.pipe.size == 1):
        return 0
    table = rows.table
    kind, names = ("id", table["id"]) if rows.id_header else (table.line_word, table.lines)
    labels = np.array([str(name) for name in names.tolist()], dtype=object)
    if wanted is None:
        raise InputError(
            f"the plot is of one pipe: choose its {kind}, as in --plot-row {shlex.quote(labels[0])}"
        )
    found = np.flatnonzero(labels == wanted)
    if not found.size:
        raise unknown(kind, wanted, labels[:1000])
    if found.size > 1:
        raise InputError(f"{found.size} rows have the id {wanted!r}: give the one to plot its own")
    return int(found[0])
