"""A comparison as people read it on a terminal."""

from collections.abc import Iterable

import numpy as np

from affect.cli.console import wrapped
from affect.cli.output import Output
from affect.common.arrays import TextArray
from affect.common.outcomes import OUTCOMES
from affect.common.rounding import MISSING, printable
from affect.common.rows import Rows, as_rows
from affect.common.tabular import Columns
from affect.studies.compare import Comparison

_NUMBER_WIDTH = 8


def show(
    comparison: Comparison,
    output: Output,
    title: str,
    outcome: str | None,
    per_incident: bool | None,
) -> None:
    """Print one outcome side by side, unless it is None, and then the changes."""
    print(wrapped(printable(title)))
    if outcome is not None:
        in_probability = comparison.quantity_name(outcome, per_incident).startswith("p_")
        what = "probability per damage incident" if in_probability else "frequency per km yr"
        print((f"{outcome} {what}" if comparison.pipe.size > 1 else what).capitalize(), end="\n\n")
        output.write(rounded_table(comparison, outcome, per_incident))
    if comparison.changes or outcome is None:
        extremes = "least and greatest " if comparison.pipe.size > 1 else ""
        print(f"\nWhat each model changed, and the {extremes}factor on the frequency\n")
        print(printable(repr(comparison.changes)), flush=True)


def rounded_table(comparison: Comparison, outcome: str, per_incident: bool | None) -> Rows:
    """Three digits and stacked headings, so that the six stages fit in 80 columns."""
    if comparison.pipe.size == 1:
        return _one_point(comparison, per_incident)
    keys, models = _split(comparison, outcome, per_incident)
    if (sweep := comparison.sweep) is not None:
        keys[sweep.column] = np.tile(np.array(sweep.texts, object), comparison.pipe_count)
    if len(keys) > 1:
        # A table too wide for one block repeats only its first column, so that must say it all.
        names, values = keys.values()
        joined = [f"{name} at {value}" for name, value in zip(names, values, strict=True)]
        keys = {"_at_".join(keys): np.array(joined, dtype=object)}
    return as_rows(keys | {_stacked(name): _three_digits(v) for name, v in models.items()})


def _one_point(comparison: Comparison, per_incident: bool | None) -> Rows:
    """A row for each model, and a column for each outcome."""
    tables = {outcome: _split(comparison, outcome, per_incident)[1] for outcome in OUTCOMES}
    numbers = {o: _three_digits(v[0] for v in table.values()) for o, table in tables.items()}
    return as_rows({"model": np.array(list(tables["total"]), dtype=object)} | numbers)


def _split(
    comparison: Comparison, outcome: str, per_incident: bool | None
) -> tuple[Columns, Columns]:
    """The columns that say which point a row is, and those of the models."""
    columns = list(comparison.side_by_side(outcome, per_incident=per_incident).columns().items())
    keys = (comparison.labels is not None) + (comparison.sweep is not None)
    return dict(columns[:keys]), dict(columns[keys:])


def _three_digits(values: Iterable[float]) -> TextArray:
    return np.array([MISSING if np.isnan(v) else f"{v:.2e}" if v else "0" for v in values], object)


def _stacked(name: str) -> str:
    """Turn a long name's first hyphen into a space, at which its heading can wrap."""
    return name.replace("-", " ", 1) if len(name.partition(" ")[0]) > _NUMBER_WIDTH else name
