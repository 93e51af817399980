"""``affect models``: the models, and any one's parameters with their sources."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer

from affect.cli.console import say, wrapped
from affect.cli.groups import OptionGroup
from affect.cli.output import FILE_FORMATS, Output, data_stream
from affect.common.errors import InputError
from affect.common.rows import as_rows
from affect.io.writing import write_text
from affect.models import MODELS, STAGES, Model, model_to_toml
from affect.pipin import PipinModel, get_any_model, pipin_to_toml
from affect.settings.listing import parameter_columns

_PIPIN = {
    "mcpipin": "For pipin and zones: HSE's model, as report RR1036 gives it",
    "pipinv3": "For pipin and zones: HSE's version 3, on stand-in damage data",
}


@dataclass(frozen=True, kw_only=True)
class _Destination(OptionGroup):
    format: Annotated[
        Literal["toml", "table", "csv", "json", "parquet"] | None,
        typer.Option(metavar="KIND", help="toml, table, csv, json or parquet."),
    ] = None
    path: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            writable=True,
            metavar="FILE",
            help="Write a .toml file, or a table as .csv, .json, .xlsx, .parquet, .html or .txt.",
        ),
    ] = None

    def __post_init__(self) -> None:
        named = FILE_FORMATS.get(self._suffix, "toml" if self._suffix == ".toml" else self.format)
        if self.format not in (None, named):
            raise InputError(f"--format {self.format} contradicts -o {self.path}: leave one out")

    @property
    def _suffix(self) -> str:
        return "" if self.path is None else self.path.suffix.casefold()

    def table(self) -> Output | None:
        """Where a table goes, or None if TOML was asked for."""
        if self.format == "toml" or self._suffix == ".toml":
            return None
        return Output(format=self.format, path=self.path)


def command(
    destination: _Destination,
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A model's name, or a TOML file.")
    ] = None,
) -> None:
    """List the models, or show one: every parameter, with its meaning and source.

    One model is shown as TOML, which you can save, edit and give to --model.

    `affect models split-distributions -o mine.toml`
    """
    output = destination.table()
    if name is None and output is not None:
        _list(output)
    elif name is None:
        raise InputError("TOML holds one model, so name it: affect models affect -o mine.toml")
    elif output is None or destination == _Destination():
        _write_toml(get_any_model(name), destination.path)
    else:
        _tabulate(get_any_model(name), output)


def _tabulate(model: Model | PipinModel, output: Output) -> None:
    columns = parameter_columns(model)
    sources = [str(entry.source) for entry in model.parameters()]
    brief = {"parameter": columns["parameter"], "value": columns["value"], "source": sources}
    output.write(columns, title=f"Model {model.name}", shown=as_rows(brief))


def _list(output: Output) -> None:
    stages = {name: number for number, name in enumerate(STAGES, start=1)}
    models, names, blanks = MODELS.values(), [*MODELS, *_PIPIN], [None] * len(_PIPIN)
    table = {
        "name": names,
        "stage": [stages.get(name) for name in names],
        "grows_from": [*(model.grows_from for model in models), *blanks],
        "incident_rate_per_km_yr": [*(model.incident_rate_per_km_yr for model in models), *blanks],
        "description": [*(model.description for model in models), *_PIPIN.values()],
    }
    output.write(table, title="Models", shown=["name", "stage", "description"])
    if output.on_screen:
        say("For one model's parameters and sources: affect models NAME")


def _write_toml(model: Model | PipinModel, path: Path | None) -> None:
    toml = model_to_toml(model) if isinstance(model, Model) else pipin_to_toml(model)
    lines = toml.split("\n")
    text = "\n".join(wrapped(line, indent="# ") if line[:1] == "#" else line for line in lines)
    if path is None:
        data_stream().write(text)
    else:
        write_text(path, text)
        say(f"Wrote {path}")
