"""The options that say which pipes to assess, and how to read a table."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import typer

from affect.cli.console import progress_bar
from affect.cli.groups import OptionGroup, option
from affect.cli.rows import InputRows
from affect.common.arrays import BoolArray
from affect.common.errors import InputError
from affect.common.notes import RowLog
from affect.common.table import Table
from affect.common.units import parse_quantity
from affect.examples.catalogue import (
    EXAMPLES,
    Kind,
    check_example,
    example_notes,
    thesis_csv,
    thesis_values,
)
from affect.examples.files import example_path
from affect.io.pipes import PIPE_FIELDS, PipeTable, with_incidental
from affect.io.reading.fields import Field
from affect.io.reading.layout import TEXT
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.pipe import Pipe
from affect.pipe.plausibility import plausible_pipe, refuse_wrong_units
from affect.pipe.thesis_examples import THESIS_EXAMPLES

PIPE_PANEL = "One pipe, or what a file leaves blank"
READING_PANEL = "Reading the file"

Values = dict[str, Any]

_STEEL = ("grade", "smys_mpa")


_pipe_option = partial(option, PIPE_PANEL)
_reading_option = partial(option, READING_PANEL)

File = Annotated[
    str | None,
    typer.Argument(metavar="FILE", help="A CSV, xlsx or JSON table, or - for standard input."),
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

    def path(self, kinds: Sequence[Kind] = ("pipes",)) -> str | None:
        """The file to read. Pipes by options and the thesis's examples have none."""
        return choose_source(self.file, self.example, kinds)

    def pipes(self, *, hse: bool = False, **options: Any) -> Pipe:
        """The pipes as a one-dimensional batch. With ``hse``, FILE may be MCPIPIN's input."""
        from affect.cli.hse_input import read_pipes_or_hse

        return (read_pipes_or_hse(self, **options) if hse else self.read(**options)).pipe

    def read(
        self,
        *,
        extra: Sequence[Field] = (),
        fixed: Mapping[str, float] | None = None,
        one_wall: bool = False,
    ) -> InputRows:
        """The pipes, always as a one-dimensional batch.

        ``extra`` fields of a file are read too. ``fixed`` stands in for a field that the command
        solves for, which the user need not give. Options replace the values of a thesis example,
        which has a row for each wall unless a wall is given or fixed, or ``one_wall`` is set.
        """
        path, values, fixed = self.path(), self.options.values(), fixed or {}
        if path is not None:
            with _recognising_hse_files(path):
                return self._read_file(path, values, extra, fixed)
        if any(self.reading.keywords().values()):
            raise InputError("--column, --sheet, --decimal and --encoding need a FILE to read")
        if self.example is None:
            return _one_pipe(values, fixed)
        one_wall = one_wall or "wall_mm" in {*values, *fixed}
        replaced = {*fixed, "grade"} if "smys_mpa" in values else fixed
        values = {
            k: v for k, v in thesis_values(self.example).items() if k not in replaced
        } | values
        # A mistake in the options is reported once, and not for each wall.
        thinnest = _one_pipe(values, fixed)
        if one_wall:
            return thinnest
        walls = io.BytesIO(thesis_csv(self.example, values).encode())
        return self._read_file(walls, {}, extra, fixed)

    def as_example(self, table: Table) -> Table:
        """An example goes by its name, not by where it is installed, and says if it is made up."""
        if self.example is None:
            return table
        notes = (*example_notes(self.example), *table.notes)
        return replace(table, source=f"example {self.example}", notes=notes)

    def _read_file(
        self, source: Source, values: Values, extra: Sequence[Field], fixed: Mapping[str, float]
    ) -> InputRows:
        check_units(values)
        fields = [
            replace(field, required=False) if field.name in values else field
            for field in PIPE_FIELDS
            if field.name not in fixed
        ]
        with progress_bar("Reading") as progress:
            keywords = self.reading.keywords()
            original = read_table(
                source, [*fields, *with_incidental(extra)], **keywords, progress=progress
            )
        table = self.as_example(original)
        for field in PIPE_FIELDS:
            if field.name in values and field.name in fixed:
                raise InputError(f"{_flag(field)} is what this command finds: leave it out")
            if field.name in values:
                table = _filled(table, field, values[field.name], _gaps(original, field))
        return InputRows.of_table(PipeTable(table, fixed))


@contextmanager
def _recognising_hse_files(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        from affect.io.hse import is_hse_file

        # Only the start of a stream would tell, and that has been read.
        if isinstance(source, str) and Path(source).is_file() and is_hse_file(source):
            raise InputError(
                f"{source} is in MCPIPIN's format: give it to affect pipin, zones or compare"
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
        check_units(typed)
        return InputRows.of_options(Pipe(**fields), values)
    return InputRows.of_options(plausible_pipe(**fields), values)


def check_units(values: Values) -> None:
    """Refuse typed values that look to be in another unit."""
    refuse_wrong_units({name: np.array(value) for name, value in values.items()}, RowLog(shape=()))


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
