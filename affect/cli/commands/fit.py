"""``affect fit``: from damage records to a model file."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from affect.calibration import fit_model
from affect.cli.console import progress_bar, say, say_notes
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import Example, File, Reading, choose_source
from affect.cli.options import refuse_pipin
from affect.cli.output import FILE_FORMATS, OUTPUT_PANEL, PlottedOutput, plot_option
from affect.common.account import Plot, account_of
from affect.common.errors import InputError, conflict_error, missing_error
from affect.common.units import EXPOSURE_KM_YR, parse_quantity
from affect.examples.catalogue import example_notes
from affect.io.pipe_values import parse_pipe
from affect.io.records import read_records
from affect.io.writing import format_of, write_text
from affect.models import DEFAULT_MODEL, model_to_toml
from affect.pipe import Pipe

_fitting = partial(option, "Fitting")
_of_pipe = partial(option, "The pipe to predict for")
_file = partial(option, OUTPUT_PANEL, "FILE", writable=True)


@dataclass(frozen=True, kw_only=True)
class FitOptions(OptionGroup):
    """The keyword arguments of ``fit_model``."""

    choose: Annotated[
        list[str] | None,
        _fitting(
            "VARIABLE=FIT",
            "A fit in place of the best: gouge-depth=lognormal-ml-0.5. Repeat it for several.",
        ),
    ] = None
    keep: Annotated[
        list[str] | None,
        _fitting(
            "VARIABLE,...",
            "Keep published values: gouge-length, gouge-depth, dented-gouge-length, "
            "dented-gouge-depth, dent-force, gouge-share.",
        ),
    ] = None
    pool: Annotated[
        bool, _fitting(None, "Fit plain gouges and gouges in dents as one population.", "--pool")
    ] = False
    correlate: Annotated[
        bool,
        _fitting(
            None, "Give the model the records' correlation of length and depth.", "--correlate"
        ),
    ] = False
    exposure_km_yr: Annotated[
        str | None,
        _fitting("NUMBER", "The exposure behind the records, for an incident rate."),
    ] = None
    incidents: Annotated[
        int | None,
        _fitting("N", "Incidents in that exposure; by default, the faults used."),
    ] = None
    rural: Annotated[
        bool, _fitting(None, "That rate is of rural land: keep the suburban factor.", "--rural")
    ] = False
    base: Annotated[str, _fitting("MODEL", "The model that supplies what is not fitted.")] = (
        DEFAULT_MODEL
    )

    def keywords(self) -> dict[str, Any]:
        choose: dict[str, str] = {}
        for text in self.choose or ():
            variable, equals, fit = text.partition("=")
            if not equals:
                raise InputError(
                    f"--choose {text} must be like gouge-depth=lognormal-ml-0.5", field="choose"
                )
            if choose.setdefault(variable, fit) != fit:
                raise conflict_error(f"--choose gives {variable} twice: keep one", "choose")
        keep = [name for text in self.keep or () for name in text.split(",")]
        refuse_pipin([self.base])
        keywords = vars(self) | {"choose": choose, "keep": keep}
        if self.exposure_km_yr is not None:
            keywords["exposure_km_yr"] = parse_quantity(
                self.exposure_km_yr, EXPOSURE_KM_YR, name="--exposure-km-yr"
            )
        return keywords


@dataclass(frozen=True, kw_only=True)
class SpreadPipe(OptionGroup):
    """By default the thesis's first example, at the wall where it compares Models C, D and E."""

    diameter: Annotated[str, _of_pipe("MM", "Outside diameter.")] = "610"
    wall: Annotated[str, _of_pipe("MM", "Wall thickness.")] = "20"
    pressure: Annotated[str, _of_pipe("BARG", "Pressure.")] = "135"
    grade: Annotated[str | None, _of_pipe("NAME", "Steel grade; L450 if no steel is given.")] = None
    smys: Annotated[str | None, _of_pipe("MPA", "Yield strength.")] = None
    smts: Annotated[str | None, _of_pipe("MPA", "Tensile strength.")] = None
    charpy: Annotated[str, _of_pipe("J", "Charpy energy, 2/3 size.")] = "27"

    def pipe(self) -> Pipe:
        steel = {} if self.grade or self.smys else {"grade": "L450"}
        return parse_pipe(**vars(self) | steel)


@dataclass(frozen=True, kw_only=True)
class FitOutput(PlottedOutput):
    """Here ``-o`` can also name the model's file."""

    path: Annotated[
        Path | None,
        _file("Write the model as .toml, or else an .html report or a table.", "--output", "-o"),
    ] = None

    def __post_init__(self) -> None:
        if self.model_path is None:
            if self.path is not None:
                format_of(self.path, {".toml": "toml"} | FILE_FORMATS)
            super().__post_init__()

    @property
    def model_path(self) -> Path | None:
        return self.path if self.path and self.path.suffix.casefold() == ".toml" else None


def command(
    *,
    file: File = None,
    example: Example = None,
    options: FitOptions,
    pipe_options: SpreadPipe,
    reading: Reading,
    output: FitOutput,
    damaged_wall: Annotated[
        str | None,
        _fitting("MM", "The damaged pipes' wall, where the file gives none: for depths in %."),
    ] = None,
    candidates: Annotated[
        Path | None, _file("Write every candidate fit, with its prediction.")
    ] = None,
    left_out: Annotated[Path | None, _file("Write each row that was left out, and why.")] = None,
    spread_plot: Annotated[
        Path | None,
        plot_option("--spread-plot", "Draw each candidate's prediction against the wall."),
    ] = None,
) -> int:
    """Fit distributions to damage records, and make a model that every other command takes.

    FILE has one row for each defect: fault, type, length_mm, depth_mm, and the pipe's columns.

    `affect fit --example synthetic-damage --exposure-km-yr 763289 -o ours.toml`
    """
    if (source := choose_source(file, example, ["records"])) is None:
        raise missing_error(
            "no records were given: give a FILE, or --example synthetic-damage", "file"
        )
    if (model_path := output.model_path) is not None:
        output = replace(output, path=None)
    for path in filter(None, [candidates, left_out]):
        format_of(path, FILE_FORMATS)
    pipe, keywords = pipe_options.pipe(), options.keywords()
    with progress_bar("Reading") as progress:
        records = read_records(
            source, damaged_wall=damaged_wall, **reading.keywords(), progress=progress
        )
    try:
        fit = fit_model(records, name=model_path.stem if model_path else "fitted", **keywords)
    except InputError:
        # The notes on how the file was read may explain the error.
        say_notes(records.notes)
        raise
    account = account_of(fit, pipe=pipe, own_notes=example_notes(example))

    output.draw(Plot("plot_fit_spread", fit, pipe), spread_plot)
    if model_path is None:
        say("No model was saved. To save it, add -o model.toml.")
    else:
        write_text(model_path, model_to_toml(fit.model))
        say(f"Wrote {model_path}")
    output.write_beside(account, candidates, account.table, "Candidate fits")
    output.write_beside(account, left_out, fit.left_out_columns, "Records left out")
    return output.present(account)
