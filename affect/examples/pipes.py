"""The examples that are pipes, by name."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from affect.common.errors import conflict_error
from affect.common.table import Table
from affect.examples.catalogue import check_example, example_notes
from affect.examples.files import example_path
from affect.io.any_pipes import read_any_pipes
from affect.io.pipe_fields import INCIDENTAL_FIELDS, PIPE_FIELDS
from affect.io.pipe_values import Typed, one_pipe, parse_values
from affect.io.pipes import PipeTable
from affect.io.reading.fields import Field
from affect.io.reading.table import table_of
from affect.pipe import Pipe
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example


def example_pipes(
    name: str | int,
    *,
    fill: Typed | None = None,
    fixed: Mapping[str, float] | None = None,
    extra: Sequence[Field] = (),
    **options: Any,
) -> Pipe:
    """The pipes of an example that comes with the package, with their ids.

    Parameters
    ----------
    name
        ``"hse-584"``, ``"hse-21"``, ``"synthetic-network"``, or 1 to 6 for the thesis's pipes
        (Table 5.1), each at nine walls.
    fill
        Values for the gaps, as in :func:`read_pipes`. In the thesis's examples they replace the
        example's own, and a wall makes it one pipe.
    fixed, extra, options
        As in :func:`read_pipes`.

    Returns
    -------
    Pipe
        A one-dimensional batch.

    Examples
    --------
    >>> example_pipes(1, fill={"pressure": "10 MPa"}).place(0)
    'example 1, line 2 (id 12.7mm)'
    >>> example_pipes("hse-584").size
    584
    """
    name, fixed = str(name), fixed or {}
    check_example(name, ("pipes", "hse"))
    if name not in THESIS_EXAMPLES:
        pipes = read_any_pipes(example_path(name), fill=fill, fixed=fixed, extra=extra, **options)
        return pipes.described(f"example {name}", example_notes(name))
    if given := [key for key, value in options.items() if value and key != "progress"]:
        raise conflict_error(
            f"example {name} is not a file, so {given[0]} has no use: leave it out", given[0]
        )
    example, changes = thesis_example(name), parse_values(fill or {})
    replaced = {*fixed, "grade"} if "smys_mpa" in changes else fixed
    own = {key: cells[0] for key, cells in example.given_columns().items() if key not in replaced}
    # A mistake in the changes is reported once, and not for each wall.
    thinnest = one_pipe(own | changes, fixed)
    if "wall_mm" in {*changes, *fixed}:
        return thinnest.ravel()
    return PipeTable(_at_each_wall(name, example, own | changes, extra), fixed)


def _at_each_wall(
    name: str, example: Pipe, values: Mapping[str, Any], extra: Sequence[Field]
) -> Table:
    columns = {
        "id": np.array([f"{wall_mm:g}mm" for wall_mm in example.wall_mm]),
        **{key: np.full(example.size, value) for key, value in values.items()},
        "wall_mm": example.wall_mm,
    }
    return table_of(columns, [*PIPE_FIELDS, *INCIDENTAL_FIELDS, *extra], f"example {name}")
