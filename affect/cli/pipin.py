"""``affect pipin``: frequencies by hole size, from HSE's model."""

import io
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import typer

from affect.batches import step_of
from affect.cli.console import progress_bar, say
from affect.cli.groups import OptionGroup
from affect.cli.inputs import PipeInput, choose_source
from affect.cli.options import METHOD_PANEL, MODEL_PANEL, Samples, Seed
from affect.cli.output import OUTPUT_PANEL, Output, data_stream
from affect.cli.rows import InputRows
from affect.cli.running import DONE
from affect.errors import InputError
from affect.io.grids import MAX_FILE_BYTES
from affect.io.hse import is_hse_file, read_hse, write_hse
from affect.io.pipes import read_cover_table
from affect.io.plausibility import refuse_wrong_units
from affect.io.writing import write_text
from affect.notes import RowLog
from affect.pipin import (
    HOLES,
    PipinModel,
    PipinResult,
    get_pipin_model,
    pipin_frequency,
    pipin_to_toml,
)
from affect.settings import Source
from affect.tabular import Columns

_NOT_IN_HSE_FILES = {"charpy_j", "cover_factor", "protection_factor"}


def _option(panel: str, help: str, *names: str, **others: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel=panel, **others)


@dataclass(frozen=True, kw_only=True)
class Parameters(OptionGroup):
    """Which PIPIN to run."""

    model: Annotated[
        str,
        _option(
            MODEL_PANEL,
            "mcpipin, pipinv3 (on stand-in data), or a TOML file.",
            *("--model", "-m", "--version"),
            metavar="NAME",
        ),
    ] = "mcpipin"
    all_causes: Annotated[
        bool, _option(MODEL_PANEL, "Add mechanical, natural and other failures.", "--all-causes")
    ] = False
    every_puncture_fails: Annotated[
        bool,
        _option(
            MODEL_PANEL, "Count the deepest gouges, which mcpipin misses.", "--every-puncture-fails"
        ),
    ] = False
    cover_table: Annotated[
        Path | None,
        _option(MODEL_PANEL, "Your factors, in the columns cover_mm and factor.", metavar="FILE"),
    ] = None
    save_parameters: Annotated[
        Path | None,
        _option(MODEL_PANEL, "Write them all as TOML, to edit.", metavar="FILE", writable=True),
    ] = None

    def load(self) -> PipinModel:
        model = get_pipin_model(self.model)
        if self.every_puncture_fails:
            model = model.replace(every_puncture_fails=True)
        if self.cover_table is not None:
            source = Source("user", self.cover_table.name)
            model = model.replace(source, cover_table=read_cover_table(self.cover_table))
        return model


@dataclass(frozen=True, kw_only=True)
class Solver(OptionGroup):
    """How to solve it."""

    method: Annotated[
        Literal["sobol", "monte-carlo", "form"],
        _option(METHOD_PANEL, "sobol, monte-carlo (plain, and slow) or form.", metavar="NAME"),
    ] = "sobol"
    rtol: Annotated[
        float | None,
        _option(METHOD_PANEL, "Relative standard error; by default 0.01.", metavar="NUMBER"),
    ] = None
    seed: Seed = 0
    samples: Samples = None
    against_sampling: Annotated[
        bool, _option(METHOD_PANEL, "With form: its excess over sampling.", "--against-sampling")
    ] = False
    design_points: Annotated[
        Path | None,
        _option(
            METHOD_PANEL,
            "With form: write the design points and importance factors.",
            metavar="FILE",
            writable=True,
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.method != "form" and (self.against_sampling or self.design_points):
            raise InputError("--against-sampling and --design-points need --method form: add it")

    def runs(self) -> list[dict[str, Any]]:
        """The keywords of each call of ``pipin_frequency``, the main one first."""
        sampling = {"rtol": self.rtol, "seed": self.seed, "samples": self.samples}
        if self.against_sampling:
            return [{"method": "form"}, sampling]
        return [{"method": self.method, **sampling}]


@dataclass(frozen=True, kw_only=True)
class PipinOutput(Output):
    """The usual formats, and HSE's."""

    format: Annotated[
        Literal["table", "csv", "json", "hse"] | None,
        _option(
            OUTPUT_PANEL,
            "table (rounded, the default), csv, json, or hse (per metre-year).",
            case_sensitive=False,
            metavar="FORMAT",
        ),
    ] = None  # type: ignore[assignment]

    @property
    def kind(self) -> str:
        as_text = self.path is None or self.path.suffix.casefold() in (".csv", ".txt")
        return "hse" if self.format == "hse" and as_text else super().kind


def command(source: PipeInput, parameters: Parameters, solver: Solver, output: PipinOutput) -> int:
    """Frequencies by hole size, from HSE's MCPIPIN and PIPINV3.

    FILE is a table of pipes, or HSE's own input file such as `--example hse-21`. HSE counts any
    hole over 110 mm as a rupture.
    """
    model = parameters.load()
    if solver.against_sampling and output.kind == "hse":
        raise InputError("HSE's format has no columns for --against-sampling: use --format csv")
    points_output = Output(path=solver.design_points)
    if parameters.save_parameters is not None:
        write_text(parameters.save_parameters, pipin_to_toml(model))
        say(f"Wrote {parameters.save_parameters}")
        if not source.given:
            return DONE

    rows, row_parameters = _read(source)
    output.check_size(rows.pipe.size)
    runs = solver.runs()
    with progress_bar("Computing") as progress:
        results = [
            pipin_frequency(
                rows.pipe,
                model,
                all_causes=parameters.all_causes,
                row_parameters=row_parameters,
                progress=step_of(progress, step, len(runs)),
                **keywords,
            )
            for step, keywords in enumerate(runs)
        ]
    logs = {str(result.method): result.log for result in results}
    notes = _notes(results)
    _write(output, rows, results, [*rows.notes(logs), *notes])
    if solver.design_points is not None:
        points = _design_points(rows, results[0])
        points_output.write(points, title="Design points", notes=rows.notes(results[0].log))
    return rows.report(logs, notes=notes)


def _read(source: PipeInput) -> tuple[InputRows, list[dict[str, Any]] | None]:
    """The pipes, and each row's parameters if the file is HSE's."""
    file: Any = choose_source(source.file, source.example)
    if file == "-" or (file is not None and Path(file).is_fifo()):
        file = _buffered(file)
        source = replace(source, file=file)
    where = {"sheet": source.reading.sheet, "encoding": source.reading.encoding}
    is_hse = file is not None and is_hse_file(file, **where)
    if isinstance(file, io.BytesIO):
        file.seek(0)
    if not is_hse:
        return source.read(), None
    values = source.options.values()
    if values.keys() - _NOT_IN_HSE_FILES or source.reading.column or source.reading.decimal:
        raise InputError(
            "HSE's input file has fixed fields: beside it give only --charpy, --cover-factor "
            "or --protection-factor"
        )
    refuse_wrong_units({name: np.array(value) for name, value in values.items()}, RowLog(()))
    pipes = read_hse(file, fixed=values, **where)
    return InputRows.of_table(pipes), pipes.row_parameters


def _buffered(name: str) -> io.BytesIO:
    """A stream in memory, since its format is found by reading it."""
    if name == "-":
        buffer, name = io.BytesIO(sys.stdin.buffer.read(MAX_FILE_BYTES + 1)), "standard input"
    else:
        with Path(name).open("rb") as stream:
            buffer = io.BytesIO(stream.read(MAX_FILE_BYTES + 1))
    buffer.name = name
    return buffer


def _notes(results: list[PipinResult]) -> list[str]:
    result = results[0]
    causes = "all causes" if result.all_causes else "third-party damage"
    notes = [f"These frequencies are for {causes}, from {result.model.name}."]
    if results[-1].seed is not None:
        notes.append(f"Sampled with seed {results[-1].seed}. Each error is one standard error.")
    return notes


def _write(
    output: PipinOutput, rows: InputRows, results: list[PipinResult], notes: list[str]
) -> None:
    result = results[0]
    if output.kind == "hse":
        text = io.StringIO()
        write_hse(result, text, ids=_ids(rows).tolist())
        if output.path is None:
            data_stream().write(text.getvalue())
        else:
            write_text(output.path, text.getvalue())
            say(f"Wrote {output.path}")
        return
    columns, shown = result.result_columns(), [f"{hole}_per_km_yr" for hole in HOLES]
    if len(results) > 1:
        columns |= _excess(result, results[1])
        shown = [f"{hole}_excess_percent" for hole in HOLES]
    # A table that is copied away from its notes must still say whose numbers it holds.
    if set(result.model_names) != {"mcpipin"}:
        shown.insert(0, "model")
    brief = rows.brief(columns, [*shown, "status"])
    output.write(rows.join(columns), title="PIPIN", notes=notes, shown=brief)


def _excess(form: PipinResult, sampled: PipinResult) -> Columns:
    """FORM over sampling, as in Table 7 of RR1036."""
    columns = {}
    for hole, reference in sampled.holes_per_km_yr.items():
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = 100 * (form.holes_per_km_yr[hole] / reference - 1)
        columns[f"{hole}_sampled_per_km_yr"] = reference
        columns[f"{hole}_sampled_error_per_km_yr"] = getattr(sampled, f"{hole}_error_per_km_yr")
        columns[f"{hole}_excess_percent"] = excess
    return columns


def _design_points(rows: InputRows, result: PipinResult) -> Columns:
    assert result.design_points is not None
    columns = result.design_points.columns()
    row = columns.pop("row")
    return {"id": _ids(rows)[row], "model": result.model_names[row]} | columns


def _ids(rows: InputRows) -> Any:
    """The file's ids, or else the rows' numbers."""
    if rows.table is None or rows.id_header is None:
        return np.arange(1, rows.pipe.size + 1)
    return rows.table["id"].astype(object)
