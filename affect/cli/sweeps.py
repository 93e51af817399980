"""The options that sweep one input."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PipeInput
from affect.common.errors import Remedy, conflict_error, missing_error
from affect.io.pipe_fields import PIPE_FIELDS
from affect.pipe import Pipe
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example
from affect.studies.compare import Sweep, plan_sweep
from affect.studies.compare.planning import MAX_POINTS
from affect.studies.compare.sweep import sweep_column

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
        _option("N", "How many values, from 2; by default 9.", min=2, max=MAX_POINTS),
    ] = None
    values: Annotated[str | None, _option("A,B,C", "The values themselves: 9.5,12.7,15.9.")] = None
    design_factor: Annotated[
        float | None,
        _option("NUMBER", "Set the pressure to hold this design factor."),
    ] = None

    def read(self, source: PipeInput) -> tuple[Pipe, Sweep | None]:
        """The pipes and the sweep. A thesis example sweeps its own walls unless told otherwise."""
        if self.design_factor is not None and source.options.pressure is not None:
            raise conflict_error(
                "--design-factor sets the pressure: leave out --pressure", "design_factor"
            )
        column = None if self.sweep is None else sweep_column(self.sweep)
        example = thesis_number(source)
        own_walls = example is not None and source.options.wall is None
        if column is None and own_walls:
            column = "wall_mm"
        if column is None and any(
            item is not None for item in (self.first, self.last, self.points, self.values)
        ):
            raise missing_error("say what these values are of", "sweep", Remedy("sweep", "wall"))
        if example is None:
            fixed = self._stand_ins(source, column)
            # A file may still have those columns, which must be known so as not to be echoed.
            replaced = [replace(f, required=False) for f in PIPE_FIELDS if f.name in fixed]
            pipe = source.pipes(hse=True, fixed=fixed, extra=replaced)
        else:
            pipe = replace(source, example=example).pipes(one_wall=True)
        if column is None:
            return pipe, None
        walls = None
        if example and own_walls and column == "wall_mm":
            walls = tuple(thesis_example(example).wall_mm[[0, -1]])
        return pipe, plan_sweep(
            pipe,
            column,
            self.values,
            first=self.first,
            last=self.last,
            points=self.points,
            default_range=walls,
        )

    def _stand_ins(self, source: PipeInput, column: str | None) -> dict[str, float]:
        """Placeholders for the fields that the sweep sets, so that the user need not give them."""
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


def thesis_number(source: PipeInput) -> str | None:
    """Which of the thesis's examples was asked for. With no pipes at all, it is the first."""
    if not source.given:
        return THESIS_EXAMPLES[0]
    return source.example if source.example in THESIS_EXAMPLES else None
