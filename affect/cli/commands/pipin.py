"""``affect pipin``: frequencies by hole size, from HSE's model."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from affect.cli.console import in_turn, say
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PipeInput
from affect.cli.options import (
    METHOD_PANEL,
    MODEL_PANEL,
    Samples,
    Seed,
    only_model,
    with_cover_table,
)
from affect.cli.output import Output, PlottedOutput, data_stream, output_option
from affect.common.account import Account
from affect.common.errors import InputError, conflict_error, missing_error, unsupported_error
from affect.io.hse import hse_text, write_hse
from affect.models import get_models
from affect.pipin import PipinModel, get_pipin_model, pipin_frequency


@dataclass(frozen=True, kw_only=True)
class Parameters(OptionGroup):
    """The options that choose the version of PIPIN, and change its parameters."""

    model: Annotated[
        list[str] | None,
        option(
            MODEL_PANEL,
            "NAME",
            "mcpipin (the default), pipinv3 (on stand-in data), or a TOML file of either.",
            *("--model", "-m", "--version"),
        ),
    ] = None
    all_causes: Annotated[
        bool, option(MODEL_PANEL, None, "Add mechanical, natural and other causes.", "--all-causes")
    ] = False
    every_puncture_fails: Annotated[
        bool,
        option(MODEL_PANEL, None, "Count the deepest gouges too.", "--every-puncture-fails"),
    ] = False
    cover_table: Annotated[
        Path | None, option(MODEL_PANEL, "FILE", "Your factors: columns cover_mm and factor.")
    ] = None
    cover_column: Annotated[
        list[str] | None,
        option(MODEL_PANEL, "FIELD=HEADER", "A column of that table: cover=Depth:cm."),
    ] = None

    def load(self) -> PipinModel:
        if self.cover_column and self.cover_table is None:
            raise missing_error(
                "--cover-column is for a table: add --cover-table FILE", "cover_table"
            )
        model = _pipin_model(only_model(self.model or ["mcpipin"]))
        if self.every_puncture_fails:
            model = model.replace(every_puncture_fails=True)
        return with_cover_table([model], self.cover_table, self.cover_column)[0]


def _pipin_model(name: str) -> PipinModel:
    try:
        return get_pipin_model(name)
    except InputError as error:
        try:
            get_models([name])
        except InputError:
            raise error from None
    raise unsupported_error(
        f"{name} is not a version of PIPIN: use affect run --model {name}", "model"
    )


@dataclass(frozen=True, kw_only=True)
class Solver(OptionGroup):
    """The options that choose PIPIN's numerical method."""

    method: Annotated[
        Literal["sobol", "monte-carlo", "form"],
        option(METHOD_PANEL, "NAME", "sobol, monte-carlo (plain, and slow) or form."),
    ] = "sobol"
    rtol: Annotated[
        float | None,
        option(METHOD_PANEL, "NUMBER", "Relative standard error; by default 0.01."),
    ] = None
    seed: Seed = 0
    samples: Samples = None
    against_sampling: Annotated[
        bool,
        option(METHOD_PANEL, None, "With form: its excess over sampling.", "--against-sampling"),
    ] = False
    design_points: Annotated[
        Path | None,
        option(METHOD_PANEL, "FILE", "With form: write the design points.", writable=True),
    ] = None

    def __post_init__(self) -> None:
        if self.method != "form" and (self.against_sampling or self.design_points):
            raise conflict_error(
                "--against-sampling and --design-points need --method form: add it", "method"
            )

    def runs(self) -> list[dict[str, Any]]:
        """The keywords of each call of ``pipin_frequency``, the main one first."""
        sampling = {"rtol": self.rtol, "seed": self.seed, "samples": self.samples}
        if self.against_sampling:
            return [{"method": "form"}, sampling]
        return [{"method": self.method, **sampling}]


@dataclass(frozen=True, kw_only=True)
class PipinOutput(PlottedOutput):
    """The usual output options, with HSE's own format added."""

    format: Annotated[
        Literal["table", "csv", "json", "parquet", "hse"] | None,
        output_option(
            "KIND", "table (rounded, the default), csv, json, parquet, or hse (per metre-year)."
        ),
    ] = None  # type: ignore[assignment]

    @property
    def kind(self) -> str:
        as_text = self.path is None or self.path.suffix.casefold() in (".csv", ".txt")
        return "hse" if self.format == "hse" and as_text else super().kind

    def write_account(self, account: Account[Any]) -> None:
        if self.kind != "hse":
            super().write_account(account)
        elif self.path is None:
            data_stream().write(hse_text(account.result))
        else:
            write_hse(account.result, self.path)
            say(f"Wrote {self.path}")


def command(source: PipeInput, parameters: Parameters, solver: Solver, output: PipinOutput) -> int:
    """Frequencies by hole size, from HSE's MCPIPIN and PIPINV3.

    FILE is a table of pipes, or HSE's own input file. HSE counts any hole over 110 mm as a rupture.

    `affect pipin --example hse-21 --plot holes.png`
    """
    model = parameters.load()
    if solver.against_sampling and output.kind == "hse":
        raise conflict_error(
            "HSE's format has no columns for --against-sampling: use --format csv", "format"
        )
    Output(path=solver.design_points)  # An unknown format is refused before the work.
    pipe = source.pipes(hse=True)
    output.check_size(pipe.size)
    solve = partial(pipin_frequency, pipe, model, all_causes=parameters.all_causes)
    result, *sampled = in_turn(lambda run, progress: solve(**run, progress=progress), solver.runs())
    if solver.design_points is not None:
        points = result.design_point_table()
        output.write_beside(result, solver.design_points, points.columns, points.title)
    return output.present(result, against=sampled[0] if sampled else None)
