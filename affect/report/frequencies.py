"""The report of a failure frequency calculation."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np

from affect.common.batches import Progress
from affect.common.notes_by_model import summaries
from affect.frequency import FrequencyResult
from affect.frequency.by_model import Results, by_label
from affect.io.writing.atomic import AnyPath
from affect.report import tables, variants
from affect.report.page import check_page_path, write_template


def write_report(
    results: Results,
    path: AnyPath,
    *,
    title: str | None = None,
    notes: Iterable[str] = (),
    details: bool = False,
    limit_states: bool = False,
    progress: Progress | None = None,
) -> None:
    """Write a whole calculation as one self-contained HTML report.

    It has the inputs, each model's parameters with their sources, the results and a plot, the
    notes, the refused rows, the limits of the models and the version.

    Parameters
    ----------
    results
        A result of :func:`failure_frequency`, or several for the same pipes.
    path
        The ``.html`` file to write. It is never left half written, and never replaces the file
        that the pipes were read from.
    title, notes
        A heading, and sentences of your own to add to the notes.
    details
        List the gouge and dent parts and the critical length too. One pipe always has them.
    limit_states
        Also say how far each pipe's frequencies move under the other limit states, as
        :func:`limit_state_effect` finds it. That takes a few milliseconds for each pipe and model.
    progress
        Called with how much of that work is done, and its total.
    """
    named = by_label(results)
    pipe = next(iter(named.values())).pipe
    table = None if pipe.origin is None else pipe.origin.table
    check_page_path(path, inputs=[table.path] if table is not None and table.path else [])
    logs = {name: result.log.rearranged(np.ravel) for name, result in named.items()}
    columns = tables.result_columns(named)
    own_notes = [notes] if isinstance(notes, str) else notes
    listing, note_keys = tables.results(pipe, columns)
    write_template(
        "report.html",
        path,
        title=title or "Pipeline failure frequencies from external interference",
        size=pipe.size,
        source=tables.source_name(table),
        runs=[_run(name, result) for name, result in named.items()],
        notes=[*own_notes, *(() if table is None else table.notes), *summaries(logs)],
        overview=tables.overview(named),
        highest=tables.highest(pipe, columns),
        plot=_plot(named),
        refused=tables.refused(pipe, logs),
        unconverged=sum(np.count_nonzero(c["status"] == "unconverged") for c in columns),
        results=listing,
        note_keys=note_keys,
        details=tables.details(pipe, columns) if details or pipe.size == 1 else None,
        hole_sizes=variants.hole_sizes(named),
        limit_states=variants.limit_states(named, progress) if limit_states else [],
        inputs=tables.inputs(pipe),
        reading=None if table is None else tables.reading(table),
        parameters=tables.parameters({r.model.name: r.model for r in named.values()}),
    )


def _run(name: str, result: FrequencyResult) -> dict[str, Any]:
    return {"name": name, "model": result.model, "method": result.method, "seed": result.seed}


def _plot(named: dict[str, FrequencyResult]) -> str | None:
    """A PNG in base 64, which stays small however many points it has."""
    from affect.figures.files import render
    from affect.figures.frequencies import plot_frequencies

    if all(np.all(result.log.refused) for result in named.values()):
        return None
    picture = render(plot_frequencies(named.values(), title=""), "png", dpi=160)
    return base64.b64encode(picture).decode("ascii")
