"""``affect crosscheck``: quadrature against Monte Carlo, ours or someone else's."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from affect.cli.console import progress_bar
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PipeInput
from affect.cli.options import METHOD_PANEL, ModelOptions, Samples, Sampling, Seed
from affect.cli.output import PlottedOutput, plot_option
from affect.common.account import Plot
from affect.common.errors import conflict_error
from affect.common.units import folded
from affect.io.monte_carlo import DRAW_FIELDS, RESULT_FIELDS, read_monte_carlo
from affect.io.reading.mapping import as_mapping
from affect.pipe import Pipe
from affect.studies.crosscheck import (
    CrossCheck,
    assess_damage,
    crosscheck,
    crosscheck_table,
    monte_carlo_convergence,
)
from affect.studies.crosscheck.result import FALSE_ALARM_RATE

_check_option = partial(option, "Check")
_EXAMPLE_RESULTS = "synthetic-monte-carlo"


@dataclass(frozen=True, kw_only=True)
class SamplingOptions(OptionGroup):
    """The keyword arguments of ``crosscheck`` that steer our own Monte Carlo."""

    rtol: Annotated[
        float | None,
        option(METHOD_PANEL, "NUMBER", "Relative standard error: 0.004, or 0.01 for many rows."),
    ] = None
    seed: Seed = 0
    sampling: Sampling = "importance"
    samples: Samples = None


@dataclass(frozen=True, kw_only=True)
class CheckOptions(OptionGroup):
    """What to check against, and how strictly."""

    against: Annotated[
        str | None,
        _check_option(
            "TABLE",
            "Check these Monte Carlo results in place of ours. They need errors, or samples "
            "beside probabilities or hits; and their pipes' columns, or ids from FILE.",
        ),
    ] = None
    draws: Annotated[
        str | None,
        _check_option(
            "TABLE",
            "List the draws whose outcomes differ from ours. Each row has length_mm, depth_mm, "
            "any dent_mm or force_kn, and its outcome: holds, leak or rupture.",
        ),
    ] = None
    shared_draws: Annotated[
        bool, _check_option(None, "That table's rows reused the same draws.", "--shared-draws")
    ] = False
    false_alarm_rate: Annotated[
        float, _check_option("NUMBER", "The most often that correct results may disagree.")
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
    output: PlottedOutput,
    convergence_plot: ConvergencePlot = None,
) -> int:
    """Check quadrature against Monte Carlo, on gouge and dent, leak and rupture.

    The verdict says what it did not check, and how large an error it would have caught. Where the
    two disagree, it lists the single changes to our model that would explain it. The exit status
    is 1 unless they agree.

    `affect crosscheck --example 1 --plot parity.png`

    `affect crosscheck --example synthetic-monte-carlo -o report.html`
    """
    chosen = ModelOptions(model=models.model).load()
    if check.draws is not None:
        has_others = check != CheckOptions(draws=check.draws) or sampling != SamplingOptions()
        if has_others or convergence_plot or len(chosen) > 1 or any(models.adjustments().values()):
            raise conflict_error(
                "--draws judges single defects under one --model: leave out any other model, and "
                "the options for rates, sampling and tables of results",
                "draws",
            )
        return output.present(assess_damage(_read_theirs(check.draws, source, draws=True), *chosen))
    keywords: dict[str, Any] = {"false_alarm_rate": check.false_alarm_rate, **models.adjustments()}
    if check.against is None and source.example != _EXAMPLE_RESULTS:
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
        pipe = _read_theirs(check.against, source)
        keywords |= {"models": chosen if models.model else None, "shared_draws": check.shared_draws}
        with progress_bar("Checking") as progress:
            result = crosscheck_table(pipe, **keywords, progress=progress)

    if convergence_plot is not None:
        output.draw(_convergence(result, sampling.seed), convergence_plot)
    return output.present(result)


def _read_theirs(path: str | None, source: PipeInput, *, draws: bool = False) -> Pipe:
    """Beside a FILE, each ``--column`` goes to whichever of the two tables has that field."""
    reading, fields = source.reading, DRAW_FIELDS if draws else RESULT_FIELDS
    if path is None:
        return source.pipes(extra=fields)
    if source.file is None and source.example is None:
        return replace(source, file=path).pipes(extra=fields)
    names = {folded(name) for field in fields for name in (field.key, field.name)}
    choices = reading.column or []
    own = [choice for choice in choices if folded(choice.partition("=")[0]) in names]
    others = [choice for choice in choices if choice not in own]
    saved = as_mapping(reading.mapping)
    theirs = [name for name in saved.fields if folded(name) in names]
    pipes = replace(source, reading=replace(reading, column=others)).pipes(unmapped=theirs)
    mapping = replace(saved, sheet=None).without([n for n in saved.fields if n not in theirs])
    return read_monte_carlo(
        path,
        pipes,
        draws=draws,
        columns=own,
        mapping=mapping,
        decimal=reading.decimal,
        encoding=reading.encoding,
    )


def _convergence(result: CrossCheck, seed: int) -> Plot | None:
    if result.log.refused.all():
        return None
    pipe, name = result.pipe[result.worst_row], result.model[result.worst_row]
    convergence = monte_carlo_convergence(pipe, result.models[name], seed=seed)
    title = None if pipe.origin is None else f"Monte Carlo of {name} for {pipe.place(0)}"
    return Plot("plot_convergence", convergence, title=title)
