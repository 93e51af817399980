"""Choosing the one pipe, and the one model, that a plot is of."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from affect.cli.output import OUTPUT_PANEL
from affect.common.errors import InputError, Remedy, unknown
from affect.pipe import Pipe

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
        raise InputError(
            f"--plot draws one model, not {count}: give one --model, or no --plot",
            kind="conflict",
            field="plot",
        )


def plotted_row(pipe: Pipe, plot: Path | None, wanted: str | None) -> int:
    """The position of the row to plot. Call it before the work, to fail early."""
    if plot is None and wanted is not None:
        raise InputError(
            "--plot-row chooses the pipe of a plot: add --plot FILE", kind="missing", field="plot"
        )
    if plot is None or pipe.origin is None or (wanted is None and pipe.size == 1):
        return 0
    kind, names = pipe.row_names()
    labels = np.array([str(name) for name in names.tolist()], dtype=object)
    if wanted is None:
        raise InputError(
            f"the plot is of one pipe: choose its {kind}",
            remedies=[Remedy("plot_row", labels[0])],
            kind="missing",
            field="plot_row",
        )
    found = np.flatnonzero(labels == wanted)
    if not found.size:
        raise unknown(kind, wanted, labels[:1000], field="plot_row")
    if found.size > 1:
        raise InputError(
            f"{found.size} rows have the id {wanted!r}: give the one to plot its own",
            kind="ambiguous",
            field="plot_row",
        )
    return int(found[0])
