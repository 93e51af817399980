"""``affect examples``: the files that come with the package."""

import io
from pathlib import Path
from typing import Annotated, Literal

import typer

from affect.cli.console import say
from affect.cli.output import Output, data_stream, output_option
from affect.common.account import TableAccount
from affect.common.errors import InputError, conflict_error, unknown
from affect.common.rows import Rows, as_rows
from affect.examples.catalogue import EXAMPLES
from affect.examples.files import example_paths
from affect.examples.pipes import example_pipes
from affect.io.writing import atomic_write, stream_table
from affect.pipe.account import input_table


class _Listing(TableAccount):
    def short_table(self) -> Rows:
        return self.table().select(["name", "command", "description"])


def command(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="An example to copy.")] = None,
    format: Annotated[
        Literal["table", "csv", "json", "parquet"] | None,
        output_option("KIND", "The list as table, csv, json or parquet."),
    ] = None,
    path: Annotated[
        Path | None,
        output_option("FILE", "Write the example, or the list.", "--output", "-o", writable=True),
    ] = None,
    record: Annotated[
        Path | None, output_option("FILE", "With the list: its record, as .json.", writable=True)
    ] = None,
) -> None:
    """List the example files, or copy one as a pattern for your own.

    `affect examples hse-584 -o pipes.csv`
    """
    if name is None:
        _list(Output(format=format, path=path, record=record))
        return
    if record is not None:
        raise conflict_error("copying an example computes nothing: leave out --record", "record")
    if name not in EXAMPLES:
        raise unknown("example", name, EXAMPLES)
    content = _content(name)
    own = Path(_file_name(name))
    if (f".{format}" if format else (path or own).suffix.casefold()) != own.suffix:
        raise InputError(f"an example is copied as it is, so use -o {own}")
    if path is None:
        data_stream().write(content.decode().replace("\r\n", "\n"))
    else:
        with atomic_write(path) as file:
            file.write(content)
        say(f"Wrote {path}")


def _content(name: str) -> bytes:
    if path := example_paths().get(name):
        return path.read_bytes()
    text = io.StringIO()
    stream_table(input_table(example_pipes(name)), text, "csv")
    return text.getvalue().encode()


def _file_name(name: str) -> str:
    path = example_paths().get(name)
    return path.name if path else f"example-{name}.csv"


def _list(output: Output) -> None:
    table = {
        "name": list(EXAMPLES),
        "file": [_file_name(name) for name in EXAMPLES],
        "command": [entry.command for entry in EXAMPLES.values()],
        "description": [entry.description for entry in EXAMPLES.values()],
    }
    output.present(_Listing([as_rows(table)], title="Examples"))
    if output.on_screen:
        say("Use one with --example NAME, or copy it with: affect examples NAME -o FILE")
