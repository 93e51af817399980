"""``affect run``: frequencies for every pipe and model."""

from typing import Annotated

from affect.cli.console import progress_bar, say_notes
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import PlottedOutput, output_option
from affect.common.errors import InputError, Message, conflict_error
from affect.common.units import LENGTH_MM, parse_quantity
from affect.frequency.hole_sizes import HOLE_SIZES_MM, checked_hole_sizes


def command(
    source: PipeInput,
    models: ModelOptions,
    method: MethodOptions,
    output: PlottedOutput,
    details: Annotated[
        bool,
        output_option(
            None, "Add the gouge and dent parts, the critical length and the rate.", "--details"
        ),
    ] = False,
    hole_sizes: Annotated[
        str | None,
        output_option(
            "[MM,...]", "Split the leaks at these hole diameters, by default 25.4,76.2,152.4."
        ),
    ] = None,
    limit_states: Annotated[
        bool,
        output_option(
            None, "In a report, say how far other equations move the frequencies.", "--limit-states"
        ),
    ] = False,
    title: Annotated[str | None, output_option("TEXT", "The title of a report or plot.")] = None,
) -> int:
    """Leak and rupture frequencies of one pipe, or of every row of a file.

    The model is split-distributions (AFFECT) unless you choose another. An .html output is a
    full report.

    `affect run pipes.xlsx --model stages -o results.xlsx`

    `affect run --diameter 24in --wall 12.7 --pressure 70 --grade X52`
    """
    if title is not None and output.plot is None and output.kind != "html":
        raise InputError("--title is for a report or a plot: add -o FILE.html or --plot FILE")
    if limit_states and (output.kind != "html" or output.path is None):
        raise conflict_error(
            "--limit-states is for a report: add -o FILE.html, or for a table of each limit "
            "state's frequencies use --model limit-states",
            "limit_states",
        )
    holes_mm = _hole_sizes_mm(hole_sizes)
    chosen, pipe = models.load(), source.pipes()
    output.check_size(pipe.size * len(chosen))
    results, sections = list(method.frequencies(pipe, chosen, hole_sizes_mm=holes_mm)), []
    if limit_states:
        from affect.studies.limit_states import limit_state_sections

        with progress_bar("Trying other limit states") as progress:
            sections = limit_state_sections(results, progress)
    if method.seed and method.method == "quadrature":
        say_notes([Message("--seed was not used: quadrature draws nothing.", kind="ignored")])
    return output.present(results, details=details, title=title, own_sections=sections)


def _hole_sizes_mm(text: str | None) -> tuple[float, ...]:
    if not text:
        return () if text is None else HOLE_SIZES_MM
    sizes_mm = [parse_quantity(size, LENGTH_MM, name="--hole-sizes") for size in text.split(",")]
    try:
        return checked_hole_sizes(sizes_mm)
    except InputError as error:
        raise error.at("--hole-sizes") from None
