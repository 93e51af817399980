"""``affect compare``: models side by side, and what each stage changed."""

from dataclasses import replace
from typing import Annotated, Literal

from affect.cli.console import progress_bar, say_not_written
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import PlottedOutput, output_option
from affect.cli.sweeps import SweepOptions, thesis_number
from affect.common.account import account_of
from affect.common.errors import conflict_error
from affect.studies.attribution import attribute_changes
from affect.studies.compare import Comparison, compare
from affect.studies.compare.models import get_any_models


def command(
    source: PipeInput,
    sweeping: SweepOptions,
    models: ModelOptions,
    method: MethodOptions,
    output: PlottedOutput,
    outcome: Annotated[
        Literal["leak", "rupture", "total"] | None,
        output_option("NAME", "leak, rupture or total: the one to show in the table and the plot."),
    ] = None,
    per_incident: Annotated[
        bool, output_option(None, "Show probabilities per damage incident.", "--per-incident")
    ] = False,
    changes: Annotated[
        bool,
        output_option(None, "Give only what each stage changed, and its effect.", "--changes"),
    ] = False,
    attribution: Annotated[
        bool,
        output_option(
            None, "Give the factor due to each change between two models.", "--attribution"
        ),
    ] = False,
    bands: Annotated[
        bool, output_option(None, "Add uncertainty bands to models with sample sizes.", "--bands")
    ] = False,
    level: Annotated[
        float | None,
        output_option("FRACTION", "The bands' level: by default 0.9, or 90%."),
    ] = None,
) -> int:
    """Models side by side, with what each changed from the one it grew from.

    By default, the six stages over the walls of the thesis's first example. FILE may be HSE's own
    input file, and `--model` also takes mcpipin and pipinv3.

    `affect compare --example 4 --sweep design-factor --plot stages.png`
    """
    if level is not None and not bands:
        raise conflict_error("--level is for bands: add --bands", "level")
    if bands and changes and output.plot is None:
        raise conflict_error("--changes shows no bands: leave one out, or add --plot FILE", "bands")
    others = {"changes": changes, "bands": bands, "per_incident": per_incident}
    if attribution and (other := next((name for name, on in others.items() if on), None)):
        raise conflict_error(
            f"--attribution does not go with --{other.replace('_', '-')}: leave one out", other
        )
    chosen, adjustments = get_any_models(models.given() or "stages"), models.adjustments()
    pipe, sweep = sweeping.read(source)
    if not changes:
        output.check_size(pipe.size * (sweep.values.size if sweep else 1) * len(chosen))
    with progress_bar("Computing") as progress:
        comparison = compare(
            pipe,
            chosen,
            sweep=sweep,
            design_factor=sweeping.design_factor,
            bands=bands,
            level=0.9 if level is None else level,
            progress=progress,
            **adjustments,
            **method.keywords(),
        )
    if attribution:
        with progress_bar("Attributing") as progress:
            found = attribute_changes(comparison, rtol=method.rtol, progress=progress)
        return output.present(found, outcome=outcome, title=_title(source, comparison))
    if changes and not account_of(comparison).computed():
        say_not_written(output.path)
        output, changes = replace(output, path=None), False
    view = {"outcome": outcome, "per_incident": per_incident, "changes": changes}
    return output.present(comparison, title=_title(source, comparison), **view)


def _title(source: PipeInput, comparison: Comparison) -> str | None:
    if (number := thesis_number(source)) is None:
        return None
    altered = ", altered" if source.options.values() else ""
    return f"Example {number}{altered}: {comparison.conditions}"
