"""The options that sweep one input, and the rows that a sweep makes of a command's pipes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from affect.cli.groups import OptionGroup, option
from affect.cli.hse_input import read_pipes_or_hse
from affect.cli.inputs import PipeInput
from affect.cli.rows import InputRows
from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import InputError
from affect.common.notes import RowLog
from affect.common.units import NUMBER, parse_quantity
from affect.io.pipes import PIPE_FIELDS
from affect.io.writing import Rows
from affect.pipe import Pipe
from affect.pipe.plausibility import refuse_wrong_units
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example
from affect.studies.compare import Comparison
from affect.studies.compare.sweep import (
    DEFAULT_POINTS,
    Sweep,
    default_range,
    evenly_spaced,
    sweep_column,
    swept,
)

_MAX_POINTS = 10_000
_FIELDS = {field.name: field for field in PIPE_FIELDS}
# These stand in for what the sweep is about to set.
_STAND_INS = {"wall_mm": 1.0, "diameter_mm": 10_000.0, "pressure_barg": 0.0}

_option = partial(option, "Sweep")


@dataclass(frozen=True, kw_only=True)
class SweepOptions(OptionGroup):
    """Which input to vary, and over what."""

    sweep: Annotated[
        str | None,
        _option("NAME", "wall, pressure, design-factor, diameter or charpy."),
    ] = None
    first: Annotated[str | None, _option("VALUE", "Its first value: 10 or 0.375in.", "--from")] = (
        None
    )
    last: Annotated[str | None, _option("VALUE", "Its last value.", "--to")] = None
    points: Annotated[
        int | None,
        _option("N", "How many values, from 2; by default 9.", min=2, max=_MAX_POINTS),
    ] = None
    values: Annotated[str | None, _option("A,B,C", "The values themselves: 9.5,12.7,15.9.")] = None
    design_factor: Annotated[
        float | None,
        _option("NUMBER", "Set the pressure to hold this design factor."),
    ] = None

    def __post_init__(self) -> None:
        if self.values is not None and (self.first, self.last, self.points) != (None,) * 3:
            raise InputError("give --values, or --from, --to and --points, but not both")

    def read(self, source: PipeInput) -> tuple[InputRows, Sweep | None]:
        """The pipes and the sweep. A thesis example sweeps its own walls unless told otherwise."""
        if self.design_factor is not None and source.options.pressure is not None:
            raise InputError("--design-factor sets the pressure: leave out --pressure")
        column = None if self.sweep is None else sweep_column(self.sweep)
        example = thesis_number(source)
        own_walls = example is not None and source.options.wall is None
        if column is None and own_walls:
            column = "wall_mm"
        if column is None and any(
            item is not None for item in (self.first, self.last, self.points, self.values)
        ):
            raise InputError("say what these values are of, as in --sweep wall")
        if example is None:
            fixed = self._stand_ins(source, column)
            # A file may still have those columns, which must be known so as not to be echoed.
            replaced = [replace(_FIELDS[name], required=False) for name in fixed]
            rows = read_pipes_or_hse(source, fixed=fixed, extra=replaced)
        else:
            rows = replace(source, example=example).read(one_wall=True)
        if column is None:
            return rows, None
        ranged = (
            thesis_example(example).wall_mm
            if example and own_walls and column == "wall_mm"
            else None
        )
        sweep = Sweep(column, self._values(rows.pipe, column, ranged))
        if (self.values, self.first, self.last) == (None,) * 3:
            return rows, sweep
        return rows, replace(sweep, refusals=_in_wrong_units(rows.pipe, sweep))

    def _stand_ins(self, source: PipeInput, column: str | None) -> dict[str, float]:
        """What the sweep sets in full, the user need not give."""
        has_range = self.values is not None or None not in (self.first, self.last)
        needless = [column] * has_range
        if column == "design_factor" or self.design_factor is not None:
            needless.append("pressure_barg")
        typed = source.options.values()
        return {
            name: value
            for name, value in _STAND_INS.items()
            if name in needless and name not in typed
        }

    def _values(self, pipe: Pipe, column: str, usual: FloatArray | None) -> FloatArray:
        quantity = (_FIELDS[column].quantity if column in _FIELDS else None) or NUMBER
        if self.values is not None:
            texts = self.values.split(",")
            return np.array(
                [parse_quantity(text, quantity, name="a value of --values") for text in texts]
            )
        first, last = default_range(pipe, column) if usual is None else usual[[0, -1]]
        if self.first is not None:
            first = parse_quantity(self.first, quantity, name="--from")
        if self.last is not None:
            last = parse_quantity(self.last, quantity, name="--to")
        if first == last:
            raise InputError(f"the sweep starts and ends at {first:g}: give --from and --to apart")
        if first > last and None in (self.first, self.last):
            raise InputError(
                f"the sweep would run from {first:g} down to {last:g}: give both --from and --to"
            )
        return evenly_spaced(first, last, self.points or DEFAULT_POINTS)


def _in_wrong_units(pipe: Pipe, sweep: Sweep) -> TextArray | None:
    """Typed values are held to the same test as any pipe's, so that 24 is not taken for 24 mm."""
    points = swept(pipe, sweep)
    log = RowLog(points.shape)
    names = ("diameter_mm", "wall_mm", sweep.column)
    refuse_wrong_units({name: getattr(points, name) for name in names}, log)
    return log.reasons


def thesis_number(source: PipeInput) -> str | None:
    """Which of the thesis's examples was asked for. With no pipes at all, it is the first."""
    if not source.given:
        return THESIS_EXAMPLES[0]
    return source.example if source.example in THESIS_EXAMPLES else None


@dataclass(frozen=True)
class PointRows(InputRows):
    """A row for each point of a sweep: the input as typed, but for what the sweep has set."""

    pipes: InputRows
    sweep: Sweep | None

    @classmethod
    def of(
        cls, pipes: InputRows, comparison: Comparison, sweep: Sweep | None, *, pressure_set: bool
    ) -> "PointRows":
        changed = [sweep.column] if sweep else []
        if pressure_set or "design_factor" in changed:
            changed.append("pressure_barg")
        points = comparison.point_columns()
        added = {name: points[name] for name in (*changed, "design_factor")}
        headers = {} if pipes.table is None else pipes.table.headers
        stale = {*added, *(headers.get(name) for name in added)}
        repeats = sweep.values.size if sweep else 1

        def take(name: str, rows: Any) -> Any:
            return added[name][rows] if name in added else pipes.columns.take(name, rows // repeats)

        names = (*(name for name in pipes.columns.names if name not in stale), *added)
        return cls(
            comparison.pipe.ravel(),
            Rows(names, comparison.pipe.size, take),
            pipes.table,
            pipes,
            sweep,
        )

    def place(self, row: int) -> str:
        if self.sweep is None:
            return self.pipes.place(row)
        pipe, point = divmod(row, self.sweep.values.size)
        return f"{self.pipes.place(pipe)} at {self.sweep.value_text(point)}"
