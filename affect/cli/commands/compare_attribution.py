"""``affect compare --attribution``: the factor that is due to each change."""

from pathlib import Path
from typing import Any

import numpy as np

from affect.cli.console import progress_bar, say_not_written, wrapped
from affect.cli.output import Output, save_plot
from affect.cli.reporting import all_notes, report
from affect.common.outcomes import OUTCOMES
from affect.common.rounding import MISSING, printable
from affect.common.rows import Rows, as_rows
from affect.io.tables import result_table
from affect.studies.attribution import Attribution, attribute_changes
from affect.studies.compare import Comparison

_HOW = (
    "The factors of a pipe multiply to the ratio of the two models. Each is the geometric mean "
    "of a change's effect, over all the orders in which the changes can be made."
)


def attribute(
    comparison: Comparison,
    output: Output,
    *,
    title: str,
    plot: Path | None,
    outcome: str | None,
    rtol: float | None,
) -> int:
    """Compute and write the attribution of a comparison, and return the exit status."""
    with progress_bar("Attributing") as progress:
        attribution = attribute_changes(comparison, rtol=rtol, progress=progress)
    points = comparison.pipe
    logs = {name: log.rearranged(np.ravel) for name, log in attribution.logs.items()}
    if all(log.refused.all() for log in logs.values()):
        say_not_written(plot)
    elif plot is not None:
        from affect.figures.attribution import plot_attribution

        save_plot(plot_attribution(attribution, outcome or OUTCOMES, title=title), plot)
    if output.on_screen:
        print(wrapped(printable(title)), printable(_heading(attribution)), "", sep="\n")
    notes = [*all_notes(points, logs), _HOW]
    output.write(result_table(attribution), title=title, notes=notes, shown=_rounded(attribution))
    return report(points, logs, notes=[_HOW], place=comparison.place)


def _heading(attribution: Attribution) -> str:
    """Name each pair of models, since a model's parent is not always the one listed before it."""
    pairs = [f"from {breakdown.heading}" for breakdown in attribution.breakdowns]
    if len(pairs) == 1:
        return f"Factor due to each change, {pairs[0]}"
    return "\n  ".join(["Factor due to each change, with each model against its parent:", *pairs])


def _rounded(attribution: Attribution) -> Rows:
    """What names each row, and its factors to three digits."""
    comparison, columns = attribution.comparison, attribution.result_columns()
    shown: dict[str, Any] = {}
    if comparison.labels is not None:
        shown["id"] = np.ravel(comparison.labels)[attribution.points]
    if (sweep := comparison.sweep) is not None:
        shown[sweep.column] = np.array(sweep.texts, object)[attribution.points % sweep.values.size]
    if len(attribution.breakdowns) > 1:
        shown["model"] = columns["model"]
    shown["change"] = columns["change"]
    for outcome in OUTCOMES:
        factors = columns[f"{outcome}_factor"].tolist()
        texts = [MISSING if np.isnan(f) else f"{f:#.3g}".removesuffix(".") for f in factors]
        shown[outcome] = np.array(texts, object)
    return as_rows(shown)
