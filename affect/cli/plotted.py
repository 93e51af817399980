"""Choosing the one pipe, and the one model, that a plot is of."""

from pathlib import Path
from typing import Annotated

import numpy as np

from affect.cli.output import output_option
from affect.common.errors import (
    Remedy,
    ambiguous_error,
    conflict_error,
    missing_error,
    unknown,
)
from affect.pipe import Pipe

PlotRow = Annotated[
    str | None,
    output_option("ID", "Which pipe of a file to plot: its id, or its line if it has none."),
]


def check_plot_models(plot: Path | None, count: int) -> None:
    """Refuse a plot of several models. Call it before the work, to fail early."""
    if plot is not None and count > 1:
        raise conflict_error(
            f"--plot draws one model, not {count}: give one --model, or no --plot", "plot"
        )


def plotted_row(pipe: Pipe, plot: Path | None, wanted: str | None) -> int:
    """The position of the row to plot. Call it before the work, to fail early."""
    if plot is None and wanted is not None:
        raise missing_error("--plot-row chooses the pipe of a plot: add --plot FILE", "plot")
    return 0 if plot is None else chosen_row(pipe, wanted, what="plot", field="plot_row")


def chosen_row(pipe: Pipe, wanted: str | None, *, what: str, field: str) -> int:
    """The position of the one row that ``what`` is of. ``field`` is the option that names it."""
    if pipe.origin is None or (wanted is None and pipe.size == 1):
        return 0
    kind, names = pipe.row_names()
    labels = np.array([str(name) for name in names.tolist()], dtype=object)
    if wanted is None:
        raise missing_error(
            f"the {what} is of one pipe: choose its {kind}", field, Remedy(field, labels[0])
        )
    found = np.flatnonzero(labels == wanted)
    if not found.size:
        raise unknown(kind, wanted, labels[:1000], field=field)
    if found.size > 1:
        raise ambiguous_error(
            f"{found.size} rows have the id {wanted!r}: give the one for the {what} its own", field
        )
    return int(found[0])
