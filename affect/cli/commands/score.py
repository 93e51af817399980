"""``affect score``: models against a table of real failures."""

from functools import partial
from typing import Annotated

import typer

from affect.cli.console import print_section, progress_bar, say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MODEL_PANEL, Seed
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.reporting import all_notes, brief, report
from affect.common.errors import conflict_error, missing_error
from affect.common.rows import Rows, as_rows
from affect.common.tabular import Columns, ColumnTable
from affect.common.units import FRACTION, parse_quantity
from affect.examples.catalogue import example_notes
from affect.io.failures import read_failures
from affect.io.pipes import PipeTable
from affect.io.tables import result_table
from affect.models import DEFAULT_MODEL
from affect.studies.compare.models import get_any_models
from affect.studies.score import score_models
from affect.studies.score.result import BAND_EDGES

_output_option = partial(option, OUTPUT_PANEL)
_MEANING = (
    "The ratio is ruptures over those expected, with its 95% interval. The AUC is the chance that "
    "a rupture was ranked above a leak, so 0.5 is guessing. This tests the split between leaks and "
    "ruptures, and not how often pipes fail."
)
_MEANING_IN_FILES = (
    "The Brier score is the mean squared error of the predicted shares, so lower is better. The "
    "AUC gain is a row's AUC less the first model's. Each error is one standard error."
)
# What fits on a screen, and to how many decimals.
_SHOWN_SUMMARY = {"expected_ruptures": 1, "ratio": 2, "ratio_low": 2, "ratio_high": 2, "auc": 2}
_SHOWN_BANDS = dict.fromkeys(
    ("predicted_share", "observed_share", "observed_low", "observed_high"), 2
)


def command(
    source: PipeInput,
    output: Output,
    model: Annotated[
        list[str] | None,
        option(
            MODEL_PANEL,
            "NAME",
            "A name from 'affect models', or a TOML file. Repeat it for several; "
            "'stages' means all six.",
            "--model",
            "-m",
        ),
    ] = None,
    by: Annotated[
        str | None, _output_option("COLUMN", "Also score each group: a column, or diameter-band.")
    ] = None,
    calibration: Annotated[
        bool, _output_option(None, "Give a row for each band of predicted share.", "--calibration")
    ] = False,
    per_failure: Annotated[
        bool, _output_option(None, "Give a row for each failure.", "--per-failure")
    ] = False,
    edges: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C",
            help=f"Between those bands; by default {','.join(map(str, BAND_EDGES))}.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None,
    plot: PlotFile = None,
    seed: Seed = 0,
) -> int:
    """Test models on real failures: did the pipes that they expect to rupture do so?

    FILE is a table of pipes that a digger broke, each at its pressure at the time. Its column
    `release` says leak, puncture or rupture.

    `affect score --example synthetic-failures -m stages --plot calibration.png`
    """
    if calibration and per_failure:
        raise conflict_error(
            "--calibration and --per-failure are different tables: leave one out", "per_failure"
        )
    limits = BAND_EDGES
    if edges is not None:
        limits = tuple(parse_quantity(e, FRACTION, name="--edges") for e in edges.split(","))
    models, pipes = get_any_models(model or DEFAULT_MODEL), _read(source)
    with progress_bar("Computing") as progress:
        scores = score_models(pipes, models, seed=seed, progress=progress)
    remarks = [*scores.remarks, *([_MEANING] if scores.scored.any() else [])]
    notes = [*all_notes(pipes, scores.logs), *remarks]
    write = partial(output.write, title="Models scored against failed pipes", notes=notes)

    if scores.scored.any():
        summary, bands = scores.summary(by), scores.calibration(by, edges=limits)
        if plot is not None:
            from affect.figures.scores import plot_scores

            save_plot(plot_scores(scores, by, edges=limits), plot)
    else:
        say_not_written(plot, None if per_failure else output.path)
    if per_failure:
        added = scores.added_columns()
        write(result_table(scores), shown=brief(pipes, added, list(added[0])[:-1]))
    elif scores.scored.any() and calibration:
        write(bands, shown=_shown(bands, _SHOWN_BANDS))
    elif scores.scored.any():
        write(summary, notes=[*notes, _MEANING_IN_FILES], shown=_shown(summary, _SHOWN_SUMMARY))
        if output.on_screen and len(models) == 1 and by is None:
            print_section("By predicted share of ruptures", _shown(bands, _SHOWN_BANDS, "model"))
    return report(pipes, scores.logs, notes=remarks)


def _read(source: PipeInput) -> PipeTable:
    if (path := source.path(("failures",))) is None:
        raise missing_error(
            "no failures were given: give a FILE, or --example synthetic-failures", "file"
        )
    with progress_bar("Reading") as progress:
        keywords = {"fill": source.options.values(), **source.reading.keywords()}
        pipes = read_failures(path, progress=progress, **keywords)
    if source.example is None:
        return pipes
    return pipes.described(f"example {source.example}", example_notes(source.example))


def _shown(table: ColumnTable, decimals: dict[str, int], *left_out: str) -> Rows:
    columns = table.columns()
    names = ("group", "model", "band", "failures", "ruptures")
    shown: Columns = {n: columns[n] for n in names if n in columns and n not in left_out}
    return as_rows(shown | {name: columns[name].round(n) for name, n in decimals.items()})
