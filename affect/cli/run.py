"""``affect run``: frequencies for every pipe and model."""

from affect.cli.console import progress_bar, step_of
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import Output
from affect.frequency import failure_frequency


def command(
    source: PipeInput,
    models: ModelOptions,
    method: MethodOptions,
    output: Output,
) -> int:
    """Leak and rupture frequencies of one pipe, or of every row of a file."""
    chosen, rows = models.load(), source.read()
    output.check_size(rows.pipe.size * len(chosen))
    with progress_bar("Computing") as progress:
        results = [
            failure_frequency(
                rows.pipe, model, **method.keywords(), progress=step_of(progress, step, len(chosen))
            )
            for step, model in enumerate(chosen)
        ]
    logs = {result.model.name: result.log for result in results}
    columns = [result.result_columns() for result in results]
    brief = rows.brief(columns, ["model", "leak_per_km_yr", "rupture_per_km_yr", "status"])
    output.write(
        rows.join(columns), title="Failure frequencies", notes=rows.notes(logs), shown=brief
    )
    return rows.report(logs, notes=method.notes())
