"""``affect fit``: from damage records to a model file."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from affect.calibration import FitResult, fit_model
from affect.cli.commands.fit_report import print_report
from affect.cli.console import progress_bar, say, say_first, say_notes
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import Example, File, Reading, choose_source
from affect.cli.options import refuse_pipin
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, plot_option, save_plot
from affect.cli.remedies import with_options
from affect.cli.running import DONE, PARTLY_DONE
from affect.common.errors import InputError, conflict_error, missing_error
from affect.common.units import EXPOSURE_KM_YR, parse_quantity
from affect.examples.catalogue import example_notes
from affect.io.pipe_values import parse_pipe
from affect.io.records import read_records
from affect.io.tables import result_table
from affect.io.writing import write_text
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


def command(
    *,
    file: File = None,
    example: Example = None,
    options: FitOptions,
    pipe_options: SpreadPipe,
    reading: Reading,
    model_path: Annotated[
        Path | None, _file("Write the model, as a .toml file.", "--output", "-o")
    ] = None,
    format: Annotated[
        Literal["table", "csv", "json"] | None,
        typer.Option(
            metavar="KIND",
            help="table (the report, by default), or csv or json for the candidate fits.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None,
    candidates: Annotated[
        Path | None, _file("Write every candidate fit, with its prediction.")
    ] = None,
    left_out: Annotated[Path | None, _file("Write each row that was left out, and why.")] = None,
    plot: PlotFile = None,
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
    _check_name(model_path)
    candidates_file, left_out_file = Output(path=candidates), Output(path=left_out)
    pipe, keywords = pipe_options.pipe(), options.keywords()
    with progress_bar("Reading") as progress:
        records = read_records(source, **reading.keywords(), progress=progress)
    notes = [*example_notes(example), *records.notes]
    try:
        fit = fit_model(records, name=model_path.stem if model_path else "fitted", **keywords)
    except InputError:
        # The notes on how the file was read may explain the error.
        say_notes(notes)
        raise
    notes = list(dict.fromkeys([*notes, *fit.notes]))

    _draw(fit, pipe, plot, spread_plot)
    if model_path is not None:
        write_text(model_path, model_to_toml(fit.model))
        say(f"Wrote {model_path}")
    if candidates is not None:
        candidates_file.write(result_table(fit, pipe=pipe), title="Candidate fits", notes=notes)
    if left_out is not None:
        left_out_file.write(fit.left_out_columns(), title="Records left out")
    if (screen := Output(format=format)).on_screen:
        print_report(fit, fit.spread(pipe))
    else:
        screen.write(result_table(fit, pipe=pipe))
        for group in fit.left_out:
            say(f"Left out of {group.fit}: {group.rows.size:,}, {group.reason}.")
    say_notes(notes)
    if model_path is None:
        say("No model was saved. To save it, add -o model.toml.")
    mistakes = fit.mistakes()
    refusals = (f"Refused: {with_options(mistake)}" for mistake in mistakes)
    say_first(refusals, len(mistakes), "For all, add --left-out FILE.")
    return PARTLY_DONE if mistakes else DONE


def _check_name(model_path: Path | None) -> None:
    if model_path is not None and model_path.suffix.casefold() != ".toml":
        raise InputError(
            f"-o {model_path}: the model's name must end in .toml. For a table, use --candidates",
            field="output",
        )


def _draw(fit: FitResult, pipe: Pipe, plot: Path | None, spread_plot: Path | None) -> None:
    if plot is None and spread_plot is None:
        return
    from affect.figures.fitting import plot_fit_spread, plot_fits

    if plot is not None:
        save_plot(plot_fits(fit), plot)
    if spread_plot is not None:
        save_plot(plot_fit_spread(fit, pipe), spread_plot)
