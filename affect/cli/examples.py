"""``affect examples``: the files that come with the package."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from affect.cli.console import say
from affect.cli.output import Output, data_stream
from affect.errors import InputError
from affect.examples import example_path, example_paths
from affect.io.writing import atomic_write

# Each example's command, and what it holds.
_CONTENTS = {
    "hse-584": ("run", "584 UK gas pipelines, from HSE report RR1036 (Crown copyright)"),
    "hse-21": ("pipin", "MCPIPIN's input for 21 cases, from RR1036 (Crown copyright)"),
    "synthetic-network": ("fleet", "Made-up segments, with lengths, years and failures"),
    "synthetic-damage": ("fit", "Made-up records of gouges and dents"),
    "synthetic-cloud": ("shelter", "A made-up CO2 cloud, by distance and time"),
    "synthetic-cloud-grid": ("escape", "A made-up CO2 cloud, on a grid"),
    "thesis-building": ("shelter", "The thesis's reference building, to edit"),
    "zone-settings": ("zones", "The event tree, the criteria and the rest, to edit"),
    "co2-gas": ("shelter", "The properties and toxicity of CO2, to edit"),
}


def command(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="An example to copy.")] = None,
    format: Annotated[
        Literal["table", "csv", "json"] | None,
        typer.Option(case_sensitive=False, metavar="KIND", help="The list as table, csv or json."),
    ] = None,
    path: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", writable=True, metavar="FILE", help="Write the example, or the list."
        ),
    ] = None,
) -> None:
    """List the example files, or copy one as a pattern for your own.

    `affect examples hse-584 -o pipes.csv`
    """
    if name is None:
        _list(Output(format=format, path=path))
        return
    source = example_path(name)
    wanted = f".{format}" if format else (path or source).suffix.casefold()
    if wanted != source.suffix:
        raise InputError(f"an example is copied as it is, so use -o {source.name}")
    if path is None:
        data_stream().write(source.read_text(encoding="utf-8"))
    else:
        with atomic_write(path) as file:
            file.write(source.read_bytes())
        say(f"Wrote {path}")


def _list(output: Output) -> None:
    paths = example_paths()
    contents = _CONTENTS | {name: ("", "") for name in paths if name not in _CONTENTS}
    table = {
        "name": list(contents),
        "file": [paths[name].name for name in contents],
        "command": [used_by for used_by, _ in contents.values()],
        "description": [description for _, description in contents.values()],
    }
    output.write(table, title="Examples", shown=["name", "command", "description"])
    if output.on_screen:
        say("Use one with --example NAME, or copy it with: affect examples NAME -o FILE")
