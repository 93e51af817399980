"""``affect uncertainty``: bands on the frequencies of every pipe."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

import numpy as np
import typer

from affect.cli.console import in_turn, print_section, say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import METHOD_PANEL, ModelOptions, Seed
from affect.cli.output import Output, PlotFile, save_plot
from affect.cli.plotted import check_plot_models
from affect.cli.reporting import all_notes, brief, report
from affect.common.outcomes import OUTCOMES
from affect.common.rows import Rows, as_rows
from affect.common.tabular import Columns
from affect.common.units import FRACTION, parse_quantity
from affect.io.tables import result_table
from affect.pipe import Pipe
from affect.studies.uncertainty import UncertaintyResult, frequency_uncertainty
from affect.studies.uncertainty.replicates import check_model

_PARTS = ("", "_low", "_high")


def command(
    source: PipeInput,
    models: ModelOptions,
    output: Output,
    level: Annotated[
        str,
        typer.Option(
            metavar="FRACTION", help="The band's level: 0.9 or 90%.", rich_help_panel=METHOD_PANEL
        ),
    ] = "90%",
    replicates: Annotated[
        int,
        typer.Option(
            metavar="N", help="Databases to draw and refit.", rich_help_panel=METHOD_PANEL
        ),
    ] = 2000,
    seed: Seed = 0,
    rtol: Annotated[
        float | None, option(METHOD_PANEL, "NUMBER", "Relative error of the quadrature.")
    ] = None,
    plot: PlotFile = None,
) -> int:
    """Bands on leak, rupture and total frequency, and each input's share of the variance.

    The bands cover the sampling error of the records behind the model: not the choice of family
    for its distributions, nor the error of its limit states.

    `affect uncertainty --example 1 --wall 15`
    """
    fraction = parse_quantity(level, FRACTION, name="--level")
    chosen = models.load()
    for model in chosen:
        check_model(model)
    check_plot_models(plot, len(chosen))
    pipe = source.pipes()
    output.check_size(pipe.size * len(chosen))
    band = partial(
        frequency_uncertainty,
        pipe,
        level=fraction,
        replicates=replicates,
        seed=seed,
        rtol=rtol,
    )
    results = list(in_turn(lambda model, progress: band(model, progress=progress), chosen))
    logs = {result.estimate.model.name: result.log for result in results}
    columns = [result.result_columns() for result in results]
    notes = _how_drawn(results)
    output.write(
        result_table(results),
        title="Uncertainty of the frequencies",
        notes=[*all_notes(pipe, logs), *notes],
        shown=_shown(pipe, columns),
    )
    computed = [result for result in results if not result.log.refused.all()]
    for result in computed if output.on_screen else ():
        _print_shares(result)
    if plot is not None and not computed:
        say_not_written(plot)
    elif plot is not None:
        from affect.figures.uncertainty import plot_uncertainty

        save_plot(plot_uncertainty(computed[0], labels=None if pipe.origin else [""]), plot)
    return report(pipe, logs, notes=notes)


def _how_drawn(results: Sequence[UncertaintyResult]) -> list[str]:
    errors = np.concatenate([result.band_relative_error for result in results])
    if np.isnan(errors).all():
        return []
    first = results[0]
    return [
        f"{100 * first.level:g}% bands from {first.replicates:,} replicates, with seed "
        f"{first.seed}. The standard error of a limit is at most {np.nanmax(errors):.1%} of it."
    ]


def _shown(pipe: Pipe, columns: Sequence[Columns]) -> Rows:
    if pipe.size > 1:
        names = [f"{outcome}{part}_per_km_yr" for outcome in OUTCOMES for part in _PARTS]
        return brief(pipe, columns, [*(["model"] if len(columns) > 1 else []), *names, "status"])
    cases = [(table, outcome) for table in columns for outcome in OUTCOMES]
    return as_rows(
        {
            "model": [table["model"][0] for table, _ in cases],
            "outcome": [outcome for _, outcome in cases],
        }
        | {
            f"{part[1:] or 'frequency'}_per_km_yr": [
                table[f"{outcome}{part}_per_km_yr"][0] for table, outcome in cases
            ]
            for part in _PARTS
        }
    )


def _print_shares(result: UncertaintyResult) -> None:
    scope = ", as a mean over the pipes" if result.pipe.size > 1 else ""
    heading = f"Share of the variance (%) for {result.estimate.model.name}{scope}"
    shares = result.mean_variance_shares()
    percent = {outcome: np.round(100 * shares[outcome], 1) for outcome in OUTCOMES}
    print_section(heading, {"input": shares["input"], **percent})
