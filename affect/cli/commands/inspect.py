"""``affect inspect``: how a table would be read."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from affect.cli.console import progress_bar, say
from affect.cli.groups import option
from affect.cli.inputs import READING_PANEL, Example, File, PipeOptions, PipeReading, choose_source
from affect.cli.output import Output, output_option
from affect.common.account import Account
from affect.common.errors import missing_error
from affect.io.inspection import inspect_table
from affect.io.writing import write_text


@dataclass(frozen=True, kw_only=True)
class MappingOutput(Output):
    """The usual output, in which ``-o FILE.toml`` saves the mapping and still prints the table."""

    path: Annotated[
        Path | None,
        output_option(
            "FILE",
            "Save a .toml mapping to edit, or write the table as other commands do.",
            *("--output", "-o"),
            writable=True,
        ),
    ] = None

    @property
    def mapping_path(self) -> Path | None:
        return self.path if self.path and self.path.suffix.casefold() == ".toml" else None

    @property
    def kind(self) -> str:
        return (self.format or "table") if self.mapping_path else super().kind

    def write_account(self, account: Account[Any]) -> None:
        if self.mapping_path is None:
            super().write_account(account)
            return
        write_text(self.mapping_path, account.result.to_toml())
        say(f"Wrote {self.mapping_path}")
        replace(self, path=None).write_account(account)


def command(
    *,
    file: File = None,
    example: Example = None,
    kind: Annotated[
        Literal["pipes", "failures", "monte-carlo", "records", "cloud", "cloud-grid"],
        option(
            READING_PANEL, "NAME", "pipes, failures, monte-carlo, records, cloud or cloud-grid."
        ),
    ] = "pipes",
    options: PipeOptions,
    reading: PipeReading,
    output: MappingOutput,
) -> int:
    """Show each field's column and unit, some values as they were read, and what is left over.

    Save the decisions with -o FILE.toml, edit them, and give them to any command as --mapping.
    The exit status is 1 while something is left to settle.

    `affect inspect register.xlsx -o mapping.toml`
    """
    example_kind: Any = {"cloud-grid": "grid", "monte-carlo": "pipes"}.get(kind, kind)
    if (source := choose_source(file, example, [example_kind])) is None:
        raise missing_error("no table was given: give a FILE", "file")
    with progress_bar("Reading") as progress:
        fill, keywords = options.values(), reading.keywords()
        found = inspect_table(source, kind=kind, fill=fill, progress=progress, **keywords)
    return output.present(found)
