"""``affect crosscheck``: quadrature against Monte Carlo, ours or someone else's."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from affect.cli.console import progress_bar, say, say_first, say_not_written
from affect.cli.groups import OptionGroup
from affect.cli.inputs import PipeInput
from affect.cli.options import METHOD_PANEL, ModelOptions, Samples, Sampling, Seed
from affect.cli.output import Output, PlotFile, plot_option, save_plot
from affect.cli.reporting import all_notes, brief, report
from affect.cli.running import PARTLY_DONE
from affect.common.errors import conflict_error
from affect.common.rows import Rows, as_rows
from affect.common.units import folded
from affect.io.monte_carlo import RESULT_FIELDS, read_monte_carlo
from affect.io.reading.mapping import as_mapping
from affect.io.tables import result_table
from affect.pipe import Pipe
from affect.studies.crosscheck import (
    CrossCheck,
    crosscheck,
    crosscheck_table,
    monte_carlo_convergence,
)
from affect.studies.crosscheck.result import FALSE_ALARM_RATE

_CHECK_PANEL = "Check"
_SCORES = ("z_leak", "z_rupture", "largest_z")
_RESULT_NAMES = {folded(name) for field in RESULT_FIELDS for name in (field.key, field.name)}


@dataclass(frozen=True, kw_only=True)
class SamplingOptions(OptionGroup):
    """The keyword arguments of ``crosscheck`` that steer our own Monte Carlo."""

    rtol: Annotated[
        float | None,
        typer.Option(
            metavar="NUMBER",
            help="Monte Carlo's relative standard error: 0.004 for a few rows, 0.01 for many.",
            rich_help_panel=METHOD_PANEL,
        ),
    ] = None
    seed: Seed = 0
    sampling: Sampling = "importance"
    samples: Samples = None


@dataclass(frozen=True, kw_only=True)
class CheckOptions(OptionGroup):
    """What to check against, and how strictly."""

    against: Annotated[
        str | None,
        typer.Option(
            metavar="TABLE",
            help="Check these Monte Carlo results in place of ours. They need errors, or samples "
            "beside probabilities or hits; and their pipes' columns, or ids from FILE.",
            rich_help_panel=_CHECK_PANEL,
        ),
    ] = None
    shared_draws: Annotated[
        bool,
        typer.Option(
            "--shared-draws",
            help="That table's rows reused the same random numbers.",
            rich_help_panel=_CHECK_PANEL,
        ),
    ] = False
    false_alarm_rate: Annotated[
        float,
        typer.Option(
            metavar="NUMBER",
            help="The most often that correct results may be said to disagree.",
            rich_help_panel=_CHECK_PANEL,
        ),
    ] = FALSE_ALARM_RATE


ConvergencePlot = Annotated[
    Path | None,
    plot_option(
        "--convergence-plot",
        "Draw our Monte Carlo closing in, for the row with the largest z-score.",
    ),
]


def command(
    *,
    source: PipeInput,
    models: ModelOptions,
    sampling: SamplingOptions,
    check: CheckOptions,
    output: Output,
    plot: PlotFile = None,
    convergence_plot: ConvergencePlot = None,
) -> int:
    """Check quadrature against Monte Carlo, on gouge and dent, leak and rupture.

    The verdict allows for the number of comparisons, looks for a common bias, and says how large
    an error it would have caught. The exit status is 1 unless the two agree.

    `affect crosscheck --example 1 --plot parity.png`
    """
    chosen = ModelOptions(model=models.model).load()
    keywords: dict[str, Any] = {"false_alarm_rate": check.false_alarm_rate, **models.adjustments()}
    if check.against is None:
        if check.shared_draws:
            raise conflict_error(
                "--shared-draws describes a table of results: add --against TABLE", "shared_draws"
            )
        pipe = source.pipes()
        output.check_size(pipe.size * len(chosen))
        with progress_bar("Sampling") as progress:
            result = crosscheck(pipe, chosen, **keywords, **asdict(sampling), progress=progress)
    else:
        if sampling != SamplingOptions(seed=sampling.seed):
            raise conflict_error(
                "--against draws no samples: leave out --rtol, --samples, --sampling", "table"
            )
        pipe = _read_against(check.against, source)
        result = crosscheck_table(
            pipe,
            models=chosen if models.model else None,
            shared_draws=check.shared_draws,
            **keywords,
        )

    logs = result.logs
    notes = [
        remark.saying(f"{remark} For that, use --against FILE.")
        if remark.field == "table"
        else remark
        for remark in result.remarks
    ]
    output.write(
        result_table(result),
        title="Quadrature against Monte Carlo",
        notes=[*result.summary(), *all_notes(pipe, logs), *notes],
        shown=_by_quantity(result) if result.model.size == 1 else _by_row(result),
    )
    if result.log.refused.all():
        say_not_written(plot, convergence_plot)
        return report(pipe, logs, notes=notes)
    if plot is not None:
        from affect.figures.crosscheck import plot_parity

        save_plot(plot_parity(result), plot)
    if convergence_plot is not None:
        _draw_convergence(result, sampling.seed, convergence_plot)
    status = report(pipe, logs, notes=notes)
    say_first(result.disagreements(), int(result.outliers.sum()), "See the verdict column.")
    say("\n".join(result.summary()))
    return status if result.passed else PARTLY_DONE


def _read_against(path: str, source: PipeInput) -> Pipe:
    """Beside a FILE, each ``--column`` goes to whichever of the two tables has that field."""
    reading = source.reading
    if source.file is None and source.example is None:
        return replace(source, file=path).pipes(extra=RESULT_FIELDS)
    choices = reading.column or []
    own = [choice for choice in choices if folded(choice.partition("=")[0]) in _RESULT_NAMES]
    others = [choice for choice in choices if choice not in own]
    saved = as_mapping(reading.mapping)
    theirs = [name for name in saved.fields if folded(name) in _RESULT_NAMES]
    pipes = replace(source, reading=replace(reading, column=others)).pipes(unmapped=theirs)
    mapping = replace(saved, sheet=None).without([n for n in saved.fields if n not in theirs])
    return read_monte_carlo(
        path,
        pipes,
        columns=own,
        mapping=mapping,
        decimal=reading.decimal,
        encoding=reading.encoding,
    )


def _by_quantity(result: CrossCheck) -> Rows:
    if result.log.refused[0]:
        return as_rows(result).select(["model", "status", "notes"])
    found = result.comparisons.values()
    columns = {
        "probability of": [_in_words(name) for name in result.comparisons],
        "quadrature": [f"{c.quadrature[0]:.4e}" for c in found],
        "sampled": [f"{c.monte_carlo[0]:.4e}" for c in found],
        "error": [f"{c.monte_carlo_error[0]:.1e}" for c in found],
        "z": _score_texts(np.concatenate([c.z for c in found])),
    }
    return as_rows(columns)


def _in_words(quantity: str) -> str:
    damage, _, outcome = quantity.rpartition("_")
    given = {"": "per incident", "gouge": "given a gouge", "dent": "given a dent"}[damage]
    return f"{outcome}, {given}"


def _by_row(result: CrossCheck) -> Rows:
    columns = result.result_columns()
    texts = columns | {name: _score_texts(columns[name]) for name in _SCORES}
    return brief(result.pipe, texts, ["model", *_SCORES, "verdict"])


def _score_texts(z: Any) -> Any:
    return np.where(np.isnan(z), "-", np.char.mod("%.2f", z)).astype(object)


def _draw_convergence(result: CrossCheck, seed: int, path: Path) -> None:
    from affect.figures.crosscheck import plot_convergence

    pipe, name = result.pipe[result.worst_row], result.model[result.worst_row]
    convergence = monte_carlo_convergence(pipe, result.models[name], seed=seed)
    title = None if pipe.origin is None else f"Monte Carlo of {name} for {pipe.place(0)}"
    save_plot(plot_convergence(convergence, title=title), path)
