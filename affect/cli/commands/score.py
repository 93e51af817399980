"""``affect score``: models against a table of real failures."""

from dataclasses import replace
from typing import Annotated

from affect.cli.console import progress_bar, say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MODEL_PANEL, Seed, with_python_models
from affect.cli.output import PlottedOutput, output_option
from affect.common.errors import conflict_error, missing_error
from affect.common.units import FRACTION, parse_quantity
from affect.examples.catalogue import example_notes
from affect.io.failures import read_failures
from affect.io.pipes import PipeTable
from affect.models import DEFAULT_MODEL
from affect.studies.compare.models import get_any_models
from affect.studies.score import score_models
from affect.studies.score.result import BAND_EDGES


def command(
    source: PipeInput,
    output: PlottedOutput,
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
        str | None, output_option("COLUMN", "Also score each group: a column, or diameter-band.")
    ] = None,
    calibration: Annotated[
        bool, output_option(None, "Give a row for each band of predicted share.", "--calibration")
    ] = False,
    per_failure: Annotated[
        bool, output_option(None, "Give a row for each failure.", "--per-failure")
    ] = False,
    edges: Annotated[
        str | None,
        output_option("A,B,C", f"Between the bands: by default {','.join(map(str, BAND_EDGES))}."),
    ] = None,
    seed: Seed = 0,
) -> int:
    """Test models on real failures: did the pipes that they expect to rupture do so?

    FILE is a table of pipes that a digger broke, each at its pressure at the time. Its column
    `release` says leak, puncture or rupture.

    `affect score --example synthetic-failures -m stages --plot calibration.png`
    """
    view = _view(calibration, per_failure)
    limits = BAND_EDGES
    if edges is not None:
        limits = tuple(parse_quantity(e, FRACTION, name="--edges") for e in edges.split(","))
    models, pipes = get_any_models(with_python_models(model or [DEFAULT_MODEL])), _read(source)
    with progress_bar("Computing") as progress:
        scores = score_models(pipes, models, seed=seed, progress=progress)
    if not (scores.scored.any() or per_failure):
        # With nothing to sum up, only the reasons are shown.
        say_not_written(output.path)
        output, view = replace(output, path=None, format=None), "failures"
    return output.present(scores, view=view, by=by, edges=limits)


def _view(calibration: bool, per_failure: bool) -> str:
    if calibration and per_failure:
        raise conflict_error(
            "--calibration and --per-failure are different tables: leave one out", "per_failure"
        )
    return "calibration" if calibration else "failures" if per_failure else "summary"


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
