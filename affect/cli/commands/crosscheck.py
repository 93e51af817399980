"""``affect crosscheck``: quadrature against Monte Carlo, ours or someone else's."""

import re
from dataclasses import asdict, dataclass
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from affect.cli.commands.crosscheck_against import read_against
from affect.cli.console import progress_bar, say, say_first, say_not_written
from affect.cli.groups import OptionGroup
from affect.cli.inputs import PipeInput
from affect.cli.options import METHOD_PANEL, ModelOptions, Samples, Sampling, Seed
from affect.cli.output import Output, PlotFile, plot_option, save_plot
from affect.cli.rows import InputRows, Logs
from affect.cli.running import PARTLY_DONE
from affect.common.errors import InputError
from affect.common.tabular import Columns
from affect.io.monte_carlo import hit_faults, result_columns
from affect.io.writing import Rows, as_rows
from affect.models import Model
from affect.studies.crosscheck import (
    CrossCheck,
    crosscheck,
    crosscheck_table,
    monte_carlo_convergence,
)
from affect.studies.crosscheck.reported import NUMBER_COLUMNS
from affect.studies.crosscheck.result import FALSE_ALARM_RATE

_CHECK_PANEL = "Check"
_SCORES = ("z_leak", "z_rupture", "largest_z")
_RESULTS = re.compile("leak|rupture|p_total|total_per", re.IGNORECASE)
_HISTORY = re.compile("observed|recorded|historical", re.IGNORECASE)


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
    chosen = models.load()
    if check.against is None:
        if check.shared_draws:
            raise InputError("--shared-draws describes a table of results: add --against TABLE")
        rows = source.read()
        output.check_size(rows.pipe.size * len(chosen))
        result = _against_ours(rows, chosen, sampling, check)
    else:
        if sampling != SamplingOptions(seed=sampling.seed):
            raise InputError("--against draws no samples: leave out --rtol, --samples, --sampling")
        rows = read_against(check.against, source)
        if models.model is None and rows.table is not None and any(rows.table["model"]):
            chosen = models.load(default="all")
        result = _against_table(rows, chosen, check)

    notes = _unchecked_results(rows) if check.against is None else []
    logs = _write(rows, result, output, notes)
    if result.log.refused.all():
        say_not_written(plot, convergence_plot)
        return rows.report(logs, notes=notes)
    if plot is not None:
        from affect.figures.crosscheck import plot_parity

        save_plot(plot_parity(result), plot)
    if convergence_plot is not None:
        _draw_convergence(rows, result, chosen, sampling.seed, convergence_plot)
    status = rows.report(logs, notes=notes)
    _say_verdict(rows, result)
    return status if result.passed else PARTLY_DONE


def _unchecked_results(rows: InputRows) -> list[str]:
    # The reader leaves out result columns that it knows, and names them in a note.
    texts = [] if rows.table is None else [*rows.table.typed, *rows.table.notes]
    if any(_RESULTS.search(text) and not _HISTORY.search(text) for text in texts):
        return ["The results in the file are not checked. For that, use --against FILE."]
    return []


def _against_ours(
    rows: InputRows, models: list[Model], sampling: SamplingOptions, check: CheckOptions
) -> CrossCheck:
    with progress_bar("Sampling") as progress:
        keywords: dict[str, Any] = {"false_alarm_rate": check.false_alarm_rate, **asdict(sampling)}
        return crosscheck(rows.pipe, models, **keywords, progress=progress)


def _against_table(rows: InputRows, models: list[Model], check: CheckOptions) -> CrossCheck:
    assert rows.table is not None
    pipe, faults = rows.pipe, hit_faults(rows.table)
    if any(faults):
        pipe = pipe.replace(refusals=np.where(pipe.refused, pipe.log.text, faults))
    try:
        return crosscheck_table(
            pipe,
            result_columns(rows.table),
            models,
            shared_draws=check.shared_draws,
            false_alarm_rate=check.false_alarm_rate,
        )
    except InputError as error:
        hint = ["Counts such as leak_hits will do too, with samples."] * ("samples" in str(error))
        sentences = [f"{rows.table.source}: {error}.", *hint, *rows.table.notes]
        raise InputError(" ".join(sentences)) from None


def _write(rows: InputRows, result: CrossCheck, output: Output, notes: list[str]) -> Logs:
    """Write the table, and return each model's log. Each pipe's rows are together."""
    count, whole = result.model.size // max(rows.pipe.size, 1), result.result_columns()
    slices = [slice(start, None, count) for start in range(count)]
    columns = [{name: column[part] for name, column in whole.items()} for part in slices]
    logs = {result.model[part][0]: result.log.rearranged(itemgetter(part)) for part in slices}
    output.write(
        rows.join(columns, drop=NUMBER_COLUMNS),
        title="Quadrature against Monte Carlo",
        notes=[*result.summary(rows.place), *rows.notes(logs), *notes],
        shown=_by_quantity(result) if result.model.size == 1 else _by_row(rows, columns),
    )
    return logs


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


def _by_row(rows: InputRows, columns: list[Columns]) -> Rows:
    texts = [part | {name: _score_texts(part[name]) for name in _SCORES} for part in columns]
    return rows.brief(texts, ["model", *_SCORES, "verdict"])


def _score_texts(z: Any) -> Any:
    return np.where(np.isnan(z), "-", np.char.mod("%.2f", z)).astype(object)


def _draw_convergence(
    rows: InputRows, result: CrossCheck, models: list[Model], seed: int, path: Path
) -> None:
    from affect.figures.crosscheck import plot_convergence

    row = int(np.argmax(np.where(result.log.refused, -2, np.nan_to_num(result.largest_z, nan=-1))))
    name = result.model[row]
    model = next((model for model in models if model.name == name), name)
    convergence = monte_carlo_convergence(result.pipe[row], model, seed=seed)
    title = f"Monte Carlo of {name} for {rows.place(result.input_row[row])}"
    save_plot(plot_convergence(convergence, title=None if rows.table is None else title), path)


def _say_verdict(rows: InputRows, result: CrossCheck) -> None:
    outliers = sorted(
        np.flatnonzero(result.outliers).tolist(), key=lambda row: -result.largest_z[row]
    )
    messages = (_disagreement(rows, result, row) for row in outliers)
    say_first(messages, len(outliers), "See the verdict column.")
    say("\n".join(result.summary(rows.place)))


def _disagreement(rows: InputRows, result: CrossCheck, row: int) -> str:
    scores = [
        f"{name.replace('_', ' ')} {z[row]:+.1f}"
        for name, z in result.z.items()
        if abs(z[row]) > result.z_limit
    ]
    place = rows.place(result.input_row[row])
    return f"Disagrees: {place}, {result.model[row]}: z of {', '.join(scores)}"
