"""``affect compare``: models side by side, and what each stage changed."""

import dataclasses
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Literal

import numpy as np
import typer

from affect.cli.commands.comparison_text import rounded_table, show
from affect.cli.console import progress_bar, say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.sweeps import PointRows, SweepOptions, thesis_number
from affect.common.arrays import FloatArray
from affect.common.errors import InputError
from affect.common.outcomes import OUTCOMES
from affect.frequency import FrequencyResult
from affect.models import Model
from affect.pipin import PipinModel, is_pipin
from affect.studies.compare import Comparison, compare
from affect.studies.compare.models import AnyModel, get_contenders, has_rate

_output_option = partial(option, OUTPUT_PANEL)


def command(
    source: PipeInput,
    sweeping: SweepOptions,
    models: ModelOptions,
    method: MethodOptions,
    output: Output,
    plot: PlotFile = None,
    outcome: Annotated[
        Literal["leak", "rupture", "total"] | None,
        typer.Option(
            metavar="NAME",
            help="leak, rupture or total: the one to show in the rounded table and the plot.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None,
    per_incident: Annotated[
        bool, _output_option(None, "Show probabilities per damage incident.", "--per-incident")
    ] = False,
    changes: Annotated[
        bool,
        _output_option(None, "Give only what each stage changed, and its effect.", "--changes"),
    ] = False,
    bands: Annotated[
        bool, _output_option(None, "Add uncertainty bands to models with sample sizes.", "--bands")
    ] = False,
    level: Annotated[
        float | None,
        _output_option("FRACTION", "The bands' level: by default 0.9, or 90%."),
    ] = None,
) -> int:
    """Models side by side, with what each changed from the one it grew from.

    By default, the six stages over the walls of the thesis's first example. FILE may be HSE's own
    input file, and `--model` also takes mcpipin and pipinv3.

    `affect compare --example 4 --sweep design-factor --plot stages.png`
    """
    if level is not None and not bands:
        raise InputError("--level is for bands: add --bands")
    if bands and changes and plot is None:
        raise InputError("--changes shows no bands: leave one out, or add --plot FILE")
    contenders, (pipes, sweep) = _load(models), sweeping.read(source)
    if not changes:
        output.check_size(pipes.pipe.size * (sweep.values.size if sweep else 1) * len(contenders))
    with progress_bar("Computing") as progress:
        comparison = compare(
            pipes.pipe,
            contenders,
            sweep=sweep,
            design_factor=sweeping.design_factor,
            labels=pipes.labels(),
            bands=bands,
            level=0.9 if level is None else level,
            progress=progress,
            **method.keywords(),
        )
    rows = PointRows.of(pipes, comparison, sweep, pressure_set=sweeping.design_factor is not None)
    logs = {name: log.rearranged(np.ravel) for name, log in comparison.logs.items()}
    remarks = [*comparison.remarks, *method.notes(), *_hints(models, comparison, per_incident)]
    if all(log.refused.all() for log in logs.values()):
        if changes:
            say_not_written(output.path)
        else:
            columns = comparison.result_columns()
            shown = rows.brief(columns, ["model", "status"])
            output.write(rows.join(columns), notes=rows.notes(logs), shown=shown)
        say_not_written(plot)
        return rows.report(logs)

    title, view = _title(source, comparison), per_incident or None
    notes = [*rows.notes(logs), *remarks]
    # First, so that closing the table early, as head does, does not lose it.
    if plot is not None:
        from affect.figures.comparison import plot_comparison

        save_plot(
            plot_comparison(comparison, outcome or OUTCOMES, per_incident=view, title=title), plot
        )
    if output.on_screen:
        show(comparison, output, title, None if changes else outcome or "total", view)
    elif changes:
        output.write(comparison.changes, title=title, notes=notes)
    else:
        brief = (
            rounded_table(comparison, outcome or "total", view) if output.kind == "table" else None
        )
        notes += [
            " ".join(repr(change).replace("\n", ":", 1).split()) for change in comparison.changes
        ]
        output.write(rows.join(comparison.result_columns()), title=title, notes=notes, shown=brief)
    return rows.report(logs, notes=remarks)


def _load(options: ModelOptions) -> list[AnyModel]:
    """The models with the user's rate and cover table, still related to one another as before."""
    originals = get_contenders(options.model or "stages")
    names = [name for name in options.model or ["stages"] if not is_pipin(name)]
    loaded = dataclasses.replace(options, model=names).load() if names else []
    changed = dict(zip((m.name for m in originals if isinstance(m, Model)), loaded, strict=True))

    def relinked(original: Model) -> Model:
        model, parent = changed[original.name], changed.get(original.grows_from or "")
        if parent is None:
            return model
        return dataclasses.replace(model, grows_from=parent.name, description=original.description)

    return [relinked(model) if isinstance(model, Model) else model for model in originals]


def _hints(options: ModelOptions, comparison: Comparison, per_incident: bool) -> Iterator[str]:
    if errors := list(_sampling_errors(comparison)):
        largest = np.max(np.concatenate(errors), initial=0)
        yield f"The largest standard error of a leak or rupture is {largest:.1%}."
    models = [result.model for result in comparison.results.values()]
    if any(isinstance(model, PipinModel) for model in models):
        if options.incident_rate is not None or options.cover_table is not None:
            yield "--incident-rate and --cover-table do not apply to PIPIN: use a parameter file."
        if per_incident:
            yield "PIPIN gives frequencies only, so --per-incident leaves it out."
    if not (per_incident or comparison.per_incident or all(map(has_rate, models))):
        yield "To see probabilities in place of frequencies, add --per-incident."


def _sampling_errors(comparison: Comparison) -> Iterator[FloatArray]:
    """The relative errors of whatever was sampled."""
    for result in comparison.results.values():
        if isinstance(result, FrequencyResult) and result.method == "monte-carlo":
            values = np.array([result.p_leak, result.p_rupture])
            errors = np.array([result.p_leak_error, result.p_rupture_error])
            yield errors[values > 0] / values[values > 0]


def _title(source: PipeInput, comparison: Comparison) -> str:
    if (number := thesis_number(source)) is None:
        return comparison.conditions
    return f"Example {number}{', altered' * bool(source.options.values())}: {comparison.conditions}"
