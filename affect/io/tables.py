"""The table that a command writes: the input as it was typed, and then the results."""

from collections.abc import Iterable, Sequence
from typing import Any

from affect.common.errors import InputError, conflict_error
from affect.common.rows import Rows, as_rows, join_rows
from affect.common.tabular import Columns
from affect.pipe import Pipe
from affect.pipe.account import input_table as input_table


def beside_input(
    pipe: Pipe, results: Columns | Sequence[Columns], *, drop: Iterable[str] = ()
) -> Rows:
    """The pipes' ``input_table`` and then result columns, with a row for each pipe and result."""
    listed = [results] if isinstance(results, dict) else results
    return join_rows(input_table(pipe), listed, drop=drop)


def result_table(results: Any, **options: Any) -> Rows:
    """The table that the matching command writes for a result.

    A result's own ``columns()`` has the pipes' fields in this package's units. This table has
    the input's columns as they were typed instead, so it can go back to the file's owner.

    Parameters
    ----------
    results
        The result of a calculation on pipes, or a list of them for the same pipes under
        several models. A network's totals and a fit have rows of their own, with no input.
    options
        Passed to each result's ``result_columns``, as in ``details=True``. A fit takes
        ``pipe=``, and adds what each candidate predicts for that pipe.

    Returns
    -------
    Rows
        A table with a row for each pipe and model, which :func:`write_table` takes. It has
        ``columns()`` and ``to_dataframe()``.

    Examples
    --------
    >>> import affect, io
    >>> file = io.StringIO("OD (in),WT (in),MAOP (psig),Grade\\n24,0.5,1000,X52")
    >>> pipes = affect.read_pipes(file)
    >>> result_table(affect.failure_frequency(pipes)).names[:6]
    ('OD (in)', 'WT (in)', 'MAOP (psig)', 'Grade', 'model', 'leak_per_km_yr')
    """
    listed = list(results) if isinstance(results, list | tuple) else [results]
    if listed and all(hasattr(each, "own_columns") for each in listed):
        return _interleaved([each.own_columns(**options) for each in listed])
    if not listed or not all(hasattr(each, "result_columns") for each in listed):
        raise InputError("give the result of a calculation on pipes, or a list", field="results")
    pipe = listed[0].pipe
    if not all(pipe.same_as(each.pipe) for each in listed):
        raise conflict_error(
            "the results are for different pipes: compute them as one batch", "results"
        )
    parts = [part for each in listed for part in _parts(each, options)]
    inputs = input_table(pipe, unused=getattr(listed[0], "unused_fields", ()))
    return join_rows(inputs, parts, drop=getattr(listed[0], "superseded_columns", ()))


def _interleaved(tables: list[Columns]) -> Rows:
    """The first row of each table, then the second of each, and so on."""
    if len({as_rows(table).size for table in tables}) > 1:
        raise conflict_error("the results have different rows: make a table of each", "results")
    return join_rows({}, tables)


def _parts(result: Any, options: dict[str, Any]) -> list[Columns]:
    """A result's columns, cut into sets that each have one row for each pipe."""
    if hasattr(result, "added_columns"):
        return result.added_columns(**options)
    columns = result.result_columns(**options)
    # A result with several rows for each pipe keeps them together.
    step = max(len(next(iter(columns.values()))) // max(result.pipe.size, 1), 1)
    return [{name: cells[at::step] for name, cells in columns.items()} for at in range(step)]
