"""``affect inspect``: how a table would be read."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from affect.cli.console import print_section, progress_bar, say, say_notes
from affect.cli.inputs import Example, File, PipeOptions, PipeReading, choose_source
from affect.cli.output import OUTPUT_PANEL, Output
from affect.cli.remedies import with_options
from affect.cli.running import DONE, PARTLY_DONE
from affect.common.errors import missing_error
from affect.common.rows import as_rows
from affect.io.inspection import Inspection, inspect_table
from affect.io.writing import write_text


def command(
    *,
    file: File = None,
    example: Example = None,
    kind: Annotated[
        Literal["pipes", "failures", "records", "cloud", "cloud-grid"],
        typer.Option(metavar="NAME", help="pipes, failures, records, cloud or cloud-grid."),
    ] = "pipes",
    options: PipeOptions,
    reading: PipeReading,
    format: Annotated[
        Literal["table", "csv", "json", "parquet"] | None,
        typer.Option(
            metavar="KIND", help="table, csv, json or parquet.", rich_help_panel=OUTPUT_PANEL
        ),
    ] = None,
    path: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            writable=True,
            metavar="FILE",
            help="Save a .toml mapping to edit, or write the table as other commands do.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None,
) -> int:
    """Show each field's column and unit, some values as they were read, and what is left over.

    Save the decisions with -o FILE.toml, edit them, and give them to any command as --mapping.
    The exit status is 1 while something is left to settle.

    `affect inspect register.xlsx -o mapping.toml`
    """
    saves_mapping = path is not None and path.suffix.casefold() == ".toml"
    output = Output(format=format, path=None if saves_mapping else path)
    if (source := choose_source(file, example, ["grid" if kind == "cloud-grid" else kind])) is None:
        raise missing_error("no table was given: give a FILE", "file")
    with progress_bar("Reading") as progress:
        fill, keywords = options.values(), reading.keywords()
        found = inspect_table(source, kind=kind, fill=fill, progress=progress, **keywords)
    if output.on_screen:
        _print(found)
    else:
        output.write(
            found, title=f"How {found.source} is read", notes=(*found.problems, *found.notes)
        )
    if path is not None and saves_mapping:
        write_text(path, found.to_toml())
        say(f"Wrote {path}")
    say_notes(found.notes)
    for problem in found.problems:
        say(f"To settle: {with_options(problem)}")
    return DONE if found.ready else PARTLY_DONE


def _print(found: Inspection) -> None:
    fields = [each for each in found.fields if each.column or each.problem or each.candidate]
    table = {
        "field": [each.name for each in fields],
        "column": [each.column or f"({each.reason})" for each in fields],
        "unit": [
            f"{each.unit or '?'} ({each.unit_reason})" if each.unit_reason else ""
            for each in fields
        ],
        "values": [", ".join(each.read or each.typed) for each in fields],
    }
    refused = f", of which {found.refused:,} would be refused" if found.ready else ""
    print_section(f"{found.source} has {found.rows:,} rows{refused}.", as_rows(table))
    if found.leftover:
        print_section(f"Not read: {', '.join(found.leftover)}")
