"""The options that say which pipes to assess, and how to read a table."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import typer

from affect.arrays import BoolArray
from affect.cli.console import progress_bar
from affect.cli.groups import OptionGroup
from affect.cli.rows import InputRows
from affect.errors import InputError
from affect.examples import example_path, example_paths
from affect.io.fields import Field
from affect.io.layout import TEXT
from affect.io.pipes import PIPE_FIELDS, PipeTable
from affect.io.plausibility import plausible_pipe, refuse_wrong_units
from affect.io.table import Table, read_table
from affect.io.units import parse_quantity
from affect.notes import RowLog
from affect.pipe import Pipe

PIPE_PANEL = "One pipe, or what a file leaves blank"
READING_PANEL = "Reading the file"

Values = dict[str, Any]

_STEEL = ("grade", "smys_mpa")


def _pipe_option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=PIPE_PANEL)


def _reading_option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=READING_PANEL)


File = Annotated[
    str | None,
    typer.Argument(metavar="FILE", help="A CSV, xlsx or JSON table, or - for standard input."),
]
Example = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="In place of FILE, one from 'affect examples'."),
]


def choose_source(file: str | None, example: str | None) -> str | None:
    """The path that FILE or ``--example`` stands for, if either was given."""
    if file is not None and example is not None:
        raise InputError(f"both {file} and --example {example} were given: leave one out")
    if example is None:
        if isinstance(file, str) and file in example_paths() and not Path(file).exists():
            raise InputError(f"{file}: there is no such file. For the example: --example {file}")
        return file
    if (path := example_path(example)).suffix == ".toml":
        raise InputError(f"{example} holds settings, not a table: choose from 'affect examples'")
    return str(path)


@dataclass(frozen=True, kw_only=True)
class Reading(OptionGroup):
    """What settles a file that could be read in two ways."""

    column: Annotated[
        list[str] | None,
        _reading_option("FIELD=HEADER", "Which column holds a field. Add :UNIT for its unit."),
    ] = None
    sheet: Annotated[str | None, _reading_option("NAME", "Which sheet of a workbook.")] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, _reading_option("MARK", "point or comma.")
    ] = None
    encoding: Annotated[str | None, _reading_option("NAME", "Such as utf-8 or cp1252.")] = None

    def keywords(self) -> dict[str, Any]:
        """For ``read_table`` and the readers that are built on it."""
        others = {"sheet": self.sheet, "decimal": self.decimal, "encoding": self.encoding}
        return {"columns": self.column or None, **others}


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

    def values(self) -> Values:
        """Those that were given, as keyword arguments of ``Pipe``."""
        return {
            field.name: parse_quantity(text, field.quantity, name=_flag(field))
            if field.quantity
            else text
            for field in PIPE_FIELDS
            if (text := getattr(self, field.key, None)) is not None
        }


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

    def read(
        self, *, extra: Sequence[Field] = (), fixed: Mapping[str, float] | None = None
    ) -> InputRows:
        """The pipes, always as a one-dimensional batch.

        ``extra`` fields of a file are read too. ``fixed`` stands in for a field that the command
        solves for, which the user need not give.
        """
        source, values = choose_source(self.file, self.example), self.options.values()
        if source is None:
            if any(self.reading.keywords().values()):
                raise InputError("--column, --sheet, --decimal and --encoding need a FILE to read")
            return _one_pipe(values, fixed or {})
        with progress_bar("Reading") as progress, _recognising_hse_files(source):
            keywords: dict[str, Any] = self.reading.keywords() | {"progress": progress}
            pipes = _read_with_gaps_filled(source, values, extra, fixed or {}, keywords)
        return InputRows.of_table(pipes)


@contextmanager
def _recognising_hse_files(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        from affect.io.hse import is_hse_file

        # Only the start of a stream would tell, and that has been read.
        if Path(source).is_file() and is_hse_file(source):
            raise InputError(
                f"{source} is in MCPIPIN's format: give it to affect pipin or affect zones"
            ) from None
        raise


def _flag(field: Field) -> str:
    return f"--{field.key.replace('_', '-')}"


def _one_pipe(values: Values, fixed: Mapping[str, float]) -> InputRows:
    fields = {**values, **fixed}
    missing = [_flag(field) for field in PIPE_FIELDS if field.required and field.name not in fields]
    if fields.keys().isdisjoint(_STEEL):
        missing.append("--grade (or --smys)")
    if not values:
        raise InputError(
            f"no pipes were given: give a FILE, or --example hse-584, or {', '.join(missing)}"
        )
    if missing:
        raise InputError(f"this pipe also needs {', '.join(missing)}")
    if fixed:
        # What stands in for the unknown need not be plausible, so it is added after the checks.
        typed = {name: value for name, value in values.items() if name not in fixed}
        _check_values(typed)
        return InputRows.of_options(Pipe(**fields), values)
    return InputRows.of_options(plausible_pipe(**fields), values)


def _check_values(values: Values) -> None:
    refuse_wrong_units({name: np.array(value) for name, value in values.items()}, RowLog(shape=()))


def _read_with_gaps_filled(
    source: str,
    values: Values,
    extra: Sequence[Field],
    fixed: Mapping[str, float],
    keywords: dict[str, Any],
) -> PipeTable:
    _check_values(values)
    fields = [
        replace(field, required=False) if field.name in values else field
        for field in PIPE_FIELDS
        if field.name not in fixed
    ]
    table = original = read_table(source, [*fields, *extra], **keywords)
    for field in PIPE_FIELDS:
        if field.name in values and field.name in fixed:
            raise InputError(f"{_flag(field)} is what this command finds: leave it out")
        if field.name in values:
            table = _filled(table, field, values[field.name], _gaps(original, field))
    return PipeTable(table, fixed)


def _gaps(table: Table, field: Field) -> BoolArray:
    """The rows that say nothing of a field. A grade speaks for its strengths."""
    names = {*_STEEL, field.name} if field.name in (*_STEEL, "smts_mpa") else {field.name}
    if field.name == "smts_mpa":
        names.remove("smys_mpa")
    columns = [table[name] for name in names if name in table]
    blanks = [np.isnan(column) if column.dtype == float else column == "" for column in columns]
    return np.all([np.ones(len(table), bool), *blanks], axis=0)


def _filled(table: Table, field: Field, value: float | str, gaps: BoolArray) -> Table:
    """The table as if ``value`` had been typed in the gaps."""
    if not gaps.any():
        raise InputError(
            f"{_flag(field)} only fills gaps, and every row of {table.source} has its own value. "
            f"Leave it out, or set the file's column aside with --column {field.key}="
        )
    text = f"{value:.12g}" if field.quantity else str(value)
    symbol = field.quantity.unit.symbol if field.quantity else ""
    unit = f" {symbol}" if symbol not in ("", field.key) else ""
    header = table.headers.get(field.name, field.name)
    cells = table.typed[header] if field.name in table else np.array("", TEXT)
    # The output shows the value, with its unit unless that is the column's.
    column_unit = table.units.get(field.name)
    is_bare = field.name not in table or (column_unit is not None and column_unit.is_own)
    typed = np.where(gaps, np.array(text if is_bare else text + unit, TEXT), cells)
    note = (
        f"{_flag(field)} {text}{unit} is used where the file gives none "
        f"({np.count_nonzero(gaps):,} of {len(table):,} rows)."
    )
    return replace(
        table,
        values=table.values | {field.name: np.where(gaps, value, table[field.name])},
        typed=table.typed | {header: typed},
        headers=table.headers | {field.name: header},
        notes=(*table.notes, note),
    )
