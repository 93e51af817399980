"""``affect models``: the models, and any one's parameters with their sources."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer

from affect.cli.console import say, wrapped
from affect.cli.groups import OptionGroup
from affect.cli.options import with_python_models
from affect.cli.output import FILE_FORMATS, Output, data_stream, output_option
from affect.common.account import Account
from affect.common.errors import InputError
from affect.common.rows import Rows, as_rows
from affect.io.writing import write_record, write_text
from affect.models import MODELS, STAGES, Model, model_to_toml
from affect.pipin import PipinModel, get_any_model, pipin_to_toml
from affect.settings.writing import parameter_columns

_SHOWN_OF_MODELS = ("name", "stage", "description")
_SHOWN_OF_PARAMETERS = ("parameter", "value", "basis", "source")
_PIPIN = {
    "mcpipin": "For pipin and zones: HSE's model, as report RR1036 gives it",
    "pipinv3": "For pipin and zones: HSE's version 3, on stand-in damage data",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Listing(Account[Rows]):
    """A table of models or of one ``model``'s parameters, and the columns that people read."""

    shown: tuple[str, ...]
    model: Model | PipinModel | None = None

    def short_table(self) -> Rows:
        return self.result.select(self.shown)

    def settings(self) -> Mapping[str, Model | PipinModel]:
        return {} if self.model is None else {self.model.name: self.model}


@dataclass(frozen=True, kw_only=True)
class _Destination(OptionGroup):
    format: Annotated[
        Literal["toml", "table", "csv", "json", "parquet"] | None,
        output_option("KIND", "toml, table, csv, json or parquet."),
    ] = None
    path: Annotated[
        Path | None,
        output_option(
            "FILE",
            "Write a .toml file, or a table as .csv, .json, .xlsx, .parquet, .html, .tex or .txt.",
            *("--output", "-o"),
            writable=True,
        ),
    ] = None
    record: Annotated[
        Path | None,
        output_option("FILE", "Write the versions and parameters, as .json.", writable=True),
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
        return Output(format=self.format, path=self.path, record=self.record)


def command(
    destination: _Destination,
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="A model's name, a TOML file, or a .py file."),
    ] = None,
) -> None:
    """List the models, or show one: every parameter, with its meaning and source.

    One model is shown as TOML, which you can save, edit and give to --model.

    `affect models split-distributions -o mine.toml`
    """
    output = destination.table()
    if name is None:
        if output is None:
            raise InputError("TOML holds one model, so name it: affect models affect -o mine.toml")
        output.present(_Listing([_every_model()], title="Models", shown=_SHOWN_OF_MODELS))
        if output.on_screen:
            say("For one model's parameters and sources: affect models NAME")
        return
    model = get_any_model(*with_python_models([name]))
    table, title = as_rows(parameter_columns(model)), f"Model {model.name}"
    listing = _Listing([table], title=title, shown=_SHOWN_OF_PARAMETERS, model=model)
    has_code = isinstance(model, Model) and any(rule.is_own for rule in model.rules)
    if output is not None and (destination.format or destination.path or has_code):
        output.present(listing)
        return
    if destination.record is not None:
        write_record(listing, destination.record)
    _write_toml(model, destination.path)


def _every_model() -> Rows:
    stages = {name: number for number, name in enumerate(STAGES, start=1)}
    models, names, blanks = MODELS.values(), [*MODELS, *_PIPIN], [None] * len(_PIPIN)
    table = {
        "name": names,
        "stage": [stages.get(name) for name in names],
        "grows_from": [*(model.grows_from for model in models), *blanks],
        "incident_rate_per_km_yr": [*(model.incident_rate_per_km_yr for model in models), *blanks],
        "description": [*(model.description for model in models), *_PIPIN.values()],
    }
    return as_rows(table)


def _write_toml(model: Model | PipinModel, path: Path | None) -> None:
    toml = model_to_toml(model) if isinstance(model, Model) else pipin_to_toml(model)
    lines = toml.split("\n")
    text = "\n".join(wrapped(line, indent="# ") if line[:1] == "#" else line for line in lines)
    if path is None:
        data_stream().write(text)
    else:
        write_text(path, text)
        say(f"Wrote {path}")
