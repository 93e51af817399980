"""The options that say which pipes to assess, and how to read a table."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from affect.cli.console import progress_bar
from affect.cli.groups import OptionGroup, option
from affect.cli.remedies import for_side_table, with_command
from affect.cli.running import WORDS
from affect.common.errors import (
    InputError,
    UnclearTableError,
    conflict_error,
    missing_error,
    unsupported_error,
)
from affect.examples.catalogue import EXAMPLES, Kind, check_example
from affect.examples.files import example_path
from affect.io.pipe_fields import ID_FIELD, PIPE_FIELDS
from affect.io.pipe_values import one_pipe, parse_values
from affect.io.reading.fields import Field
from affect.pipe import Pipe
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example

PIPE_PANEL = "One pipe, or what a file leaves blank"
READING_PANEL = "Reading the file"

_pipe_option = partial(option, PIPE_PANEL)
_reading_option = partial(option, READING_PANEL)

File = Annotated[
    str | None,
    typer.Argument(metavar="FILE", help="CSV, xlsx, JSON or Parquet, or - for standard input."),
]
Example = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="In place of FILE, one from 'affect examples'."),
]


def choose_source(file: str | None, example: str | None, kinds: Sequence[Kind]) -> str | None:
    """The path that FILE or an ``--example`` of one of these kinds stands for, if there is one."""
    if file is not None and example is not None:
        raise InputError(f"both {file} and --example {example} were given: leave one out")
    if example is None:
        if isinstance(file, str) and file in EXAMPLES and not Path(file).exists():
            raise InputError(f"{file}: there is no such file. For the example: --example {file}")
        return file
    check_example(example, kinds)
    return None if example in THESIS_EXAMPLES else str(example_path(example))


@contextmanager
def side_table(**arguments: str) -> Iterator[None]:
    """Word the errors of reading a table that is not a command's main one, with its own options.

    ``side_table(columns="cover_column")`` offers ``--cover-column`` in place of ``--column``.
    """
    try:
        yield
    except UnclearTableError as error:
        problems = [for_side_table(problem, arguments) for problem in error.problems]
        reworded = UnclearTableError(error.source, problems)
        raise with_command(reworded, "affect", WORDS.get()) from None
    except InputError as error:
        raise for_side_table(error, arguments).as_error() from None


@dataclass(frozen=True, kw_only=True)
class Reading(OptionGroup):
    """What settles a file that could be read in two ways."""

    column: Annotated[
        list[str] | None,
        _reading_option("FIELD=HEADER", "Which column holds a field. Add :UNIT for its unit."),
    ] = None
    mapping: Annotated[
        Path | None, _reading_option("FILE", "Columns, units and codes, saved by affect inspect.")
    ] = None
    sheet: Annotated[str | None, _reading_option("NAME", "Which sheet of a workbook.")] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, _reading_option("MARK", "point or comma.")
    ] = None
    encoding: Annotated[str | None, _reading_option("NAME", "Such as utf-8 or cp1252.")] = None

    def keywords(self) -> dict[str, Any]:
        """For ``read_table`` and the readers that are built on it."""
        others = {"sheet": self.sheet, "decimal": self.decimal, "encoding": self.encoding}
        return {"columns": self.column or None, "mapping": self.mapping, **others}


@dataclass(frozen=True, kw_only=True)
class PipeReading(Reading):
    column: Annotated[
        list[str] | None,
        _reading_option("FIELD=HEADER", "A field's column and unit: diameter=PIPE_OD:in."),
    ] = None


@dataclass(frozen=True, kw_only=True)
class PipeOptions(OptionGroup):
    """The fields of one pipe, each with an optional unit."""

    diameter: Annotated[str | None, _pipe_option("MM", "Outside diameter: 610 or 24in.")] = None
    wall: Annotated[str | None, _pipe_option("MM", "Wall thickness: 12.7 or 0.5in.")] = None
    pressure: Annotated[str | None, _pipe_option("BARG", "Pressure: 70 or 1000psig.")] = None
    grade: Annotated[str | None, _pipe_option("NAME", "Steel grade: X52 or L450.")] = None
    smys: Annotated[str | None, _pipe_option("MPA", "Yield strength: 450 or 65ksi.")] = None
    smts: Annotated[str | None, _pipe_option("MPA", "Tensile strength.")] = None
    charpy: Annotated[str | None, _pipe_option("J", "Charpy energy, 2/3 size.")] = None
    location: Annotated[str | None, _pipe_option("NAME", "rural, suburban or town.")] = None
    cover: Annotated[str | None, _pipe_option("MM", "Depth of cover, for a cover table.")] = None
    cover_factor: Annotated[str | None, _pipe_option("NUMBER", "Factor for depth of cover.")] = None
    protection_factor: Annotated[
        str | None, _pipe_option("NUMBER", "Factor for slabs or other protection.")
    ] = None
    length: Annotated[str | None, _pipe_option("KM", "Length of the pipe.")] = None
    years: Annotated[str | None, _pipe_option("NUMBER", "Years of exposure.")] = None

    def values(self) -> dict[str, Any]:
        """Those that were given, as keyword arguments of ``Pipe``."""
        return parse_values(
            {
                field.key: getattr(self, field.key, None)
                for field in PIPE_FIELDS
                if field is not ID_FIELD
            }
        )


@dataclass(frozen=True, kw_only=True)
class PipeInput(OptionGroup):
    """FILE, ``--example`` or one pipe by options. Beside a file, options fill its gaps."""

    file: File = None
    example: Example = None
    options: PipeOptions
    reading: PipeReading

    @property
    def given(self) -> bool:
        return self.file is not None or self.example is not None or bool(self.options.values())

    def path(self, kinds: Sequence[Kind] = ("pipes",)) -> str | None:
        """The file to read. Pipes by options and the thesis's examples have none."""
        return choose_source(self.file, self.example, kinds)

    def pipes(
        self,
        *,
        extra: Sequence[Field] = (),
        fixed: Mapping[str, float] | None = None,
        one_wall: bool = False,
        hse: bool = False,
        unmapped: Sequence[str] = (),
    ) -> Pipe:
        """The pipes, always as a one-dimensional batch.

        ``extra`` and ``fixed`` are as in ``read_pipes``. ``one_wall`` takes a thesis example at
        its thinnest wall, unless one was given. With ``hse``, FILE may be MCPIPIN's input.
        What the mapping says of the ``unmapped`` fields is for another table.
        """
        path = self.path(("pipes", "hse") if hse else ("pipes",))
        values, keywords = self.options.values(), self.reading.keywords()
        if path is None and any(keywords.values()):
            raise conflict_error(
                "--column, --mapping, --sheet, --decimal and --encoding need a FILE to read"
            )
        if not self.given:
            raise missing_error(
                "no pipes were given: give a FILE, or --example hse-584, or --diameter, --wall, "
                "--pressure and --grade",
                "file",
            )
        if unmapped:
            from affect.io.reading.mapping import as_mapping

            keywords["mapping"] = as_mapping(self.reading.mapping).without(unmapped)
        if one_wall and self.example in THESIS_EXAMPLES:
            values.setdefault("wall_mm", thesis_example(self.example).wall_mm[0])
        with progress_bar("Reading") as progress:
            keywords |= {"fill": values, "fixed": fixed, "extra": extra, "progress": progress}
            if self.example is not None:
                from affect.examples.pipes import example_pipes

                return example_pipes(self.example, **keywords)
            if path is None:
                return one_pipe(values, fixed or {}).ravel()
            return _read(path, keywords, hse=hse)


def _read(path: str, keywords: dict[str, Any], *, hse: bool) -> Pipe:
    """The readers are imported here, since one pipe needs none and HSE's brings in all of PIPIN."""
    from affect.io.pipes import read_pipes

    if hse:
        from affect.io.any_pipes import read_any_pipes

        return read_any_pipes(path, **keywords)
    try:
        return read_pipes(path, **keywords)
    except InputError:
        from affect.io.hse import is_hse_file

        # Only the start of a stream would tell, and that has been read.
        if Path(path).is_file() and is_hse_file(path):
            raise unsupported_error(
                f"{path} is in MCPIPIN's format: give it to affect pipin, zones or compare", "file"
            ) from None
        raise
