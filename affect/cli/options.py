"""The options that choose models and a method."""

import runpy
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from affect.cli.console import in_turn
from affect.cli.groups import OptionGroup, option
from affect.common.errors import InputError, file_error, missing_error
from affect.common.units import FREQUENCY_PER_KM_YR, parse_quantity
from affect.frequency import FrequencyResult, failure_frequency
from affect.models import DEFAULT_MODEL, CoverTable, Model, get_models
from affect.models.files import PYTHON_FILE
from affect.pipe import Pipe
from affect.settings import Settings, Source

MODEL_PANEL, METHOD_PANEL = "Model", "Method"

_Item = TypeVar("_Item")
_AnyModel = TypeVar("_AnyModel", bound=Settings)

_model_option, _method_option = partial(option, MODEL_PANEL), partial(option, METHOD_PANEL)

Rtol = Annotated[
    float | None,
    _method_option("NUMBER", "Relative error: by default 1e-8, or 0.01 for Monte Carlo."),
]
Seed = Annotated[int, _method_option("N", "Seed of the random numbers.", min=0)]
Sampling = Annotated[Literal["importance", "plain"], _method_option("KIND", "importance or plain.")]
Samples = Annotated[
    int | None, _method_option("N", "Draws for each part. With --rtol, the most to draw.")
]


@dataclass(frozen=True, kw_only=True)
class ModelOptions(OptionGroup):
    """``--model``, and the changes that users most often make to one."""

    model: Annotated[
        list[str] | None,
        _model_option(
            "NAME",
            "A name from 'affect models', a TOML file, or a Python FILE.py[:NAME] to run. "
            "Repeat it for several; "
            "'stages' means all six, 'all' every published one but PIPIN, and "
            "'limit-states' AFFECT with its three variants.",
            *("--model", "-m"),
        ),
    ] = None
    incident_rate: Annotated[
        str | None,
        _model_option("PER_KM_YR", "Rural damage incidents, in place of the model's rate."),
    ] = None
    cover_table: Annotated[
        Path | None, _model_option("FILE", "Factors on that rate, in columns cover_mm and factor.")
    ] = None
    cover_column: Annotated[
        list[str] | None, _model_option("FIELD=HEADER", "A column of that table: cover=Depth:cm.")
    ] = None

    def __post_init__(self) -> None:
        if self.cover_column and self.cover_table is None:
            raise missing_error(
                "--cover-column is for a table: add --cover-table FILE", "cover_table"
            )

    def given(self) -> list[str | Model]:
        """What ``--model`` names, with the model of each Python file in the file's place."""
        return with_python_models(self.model or ())

    def load(self, default: str | Sequence[str] = DEFAULT_MODEL) -> list[Model]:
        """The models asked for, in order, each once."""
        try:
            models = get_models(self.given() or default)
        except InputError:
            refuse_pipin(self.model or ())
            raise
        if (rate := self._rate()) is not None:
            source = Source("user", "--incident-rate")
            try:
                models = [model.with_incident_rate(rate, source=source) for model in models]
            except InputError as error:
                raise error.at("--incident-rate") from None
        return get_models(with_cover_table(models, self.cover_table, self.cover_column))

    def adjustments(self) -> dict[str, Any]:
        """The rate and the cover table, for a study that gives them to its models itself."""
        table = self.cover_table and _cover_table(self.cover_table, self.cover_column)
        return {"incident_rate_per_km_yr": self._rate(), "cover_table": table}

    def _rate(self) -> float | None:
        if self.incident_rate is None:
            return None
        return parse_quantity(self.incident_rate, FREQUENCY_PER_KM_YR, name="--incident-rate")


@dataclass(frozen=True, kw_only=True)
class MethodOptions(OptionGroup):
    """How to compute: the keyword arguments of ``failure_frequency``."""

    method: Annotated[
        Literal["quadrature", "monte-carlo"], _method_option("NAME", "quadrature or monte-carlo.")
    ] = "quadrature"
    rtol: Rtol = None
    seed: Seed = 0
    sampling: Sampling = "importance"
    samples: Samples = None

    def __post_init__(self) -> None:
        if self.method == "quadrature" and (self.samples is not None or self.sampling == "plain"):
            raise InputError("--samples and --sampling are for sampling: add --method monte-carlo")

    def keywords(self) -> dict[str, Any]:
        """The options, as keyword arguments of ``failure_frequency``."""
        return asdict(self)

    def frequencies(
        self, pipe: Pipe, models: list[Model], **others: Any
    ) -> Iterator[FrequencyResult]:
        """Each model's result in turn. ``others`` are more keywords of ``failure_frequency``."""
        keywords = self.keywords() | others
        return in_turn(
            lambda model, progress: failure_frequency(pipe, model, **keywords, progress=progress),
            models,
        )


def with_python_models(names: Iterable[str]) -> list[str | Model]:
    """Run each ``FILE.py`` or ``FILE.py:NAME`` that was typed, and put its model in its place.

    This is the only place where a model's code is run. Give it nothing that came from a file.
    """
    run = cache(_run_file)
    found: list[str | Model] = []
    for typed in names:
        if not (match := PYTHON_FILE.fullmatch(typed)):
            found.append(typed)
            continue
        path, name = Path(match["path"]).expanduser(), match["name"] or "model"
        models = {key: value for key, value in run(path).items() if isinstance(value, Model)}
        if name not in models:
            choices = "".join(f", or give {path}:{other}" for other in models)
            raise missing_error(
                f"{path} has no Model called {name}: end it with {name} = "
                f'affect.get_model("affect").replace(...){choices}',
                "model",
            )
        model = models[name]
        if model.name.endswith(" (modified)"):  # Like a TOML file, it may leave the name out.
            model = replace(model, name=match["name"] or path.stem)
        found.append(model)
    return found


def _run_file(path: Path) -> dict[str, Any]:
    """The names that a Python file defines. What it prints is kept out of the results."""
    if not path.is_file():
        raise file_error(f"cannot read {path}: there is no such file. Check the path.", "model")
    folder = str(path.resolve().parent)
    sys.path.append(folder)  # For the modules beside it. Coming last, they hide none of ours.
    try:
        with redirect_stdout(sys.stderr):
            return runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise file_error(f"{path}{''.join(lines[-1:])}: {what}", "model") from None
    finally:
        sys.path.remove(folder)


def only_model(models: Sequence[_Item]) -> _Item:
    """The model, for a command that takes just one."""
    if len(distinct := [m for at, m in enumerate(models) if m not in models[:at]]) > 1:
        raise InputError(f"this takes one model, not {len(distinct)}: give one --model")
    return models[0]


def with_cover_table(
    models: list[_AnyModel], path: Path | None, columns: list[str] | None = None
) -> list[_AnyModel]:
    """The models, with the factors of ``--cover-table`` if it was given."""
    if path is None:
        return models
    table = _cover_table(path, columns)
    return [model.replace(Source("user", path.name), cover_table=table) for model in models]


def _cover_table(path: Path, columns: list[str] | None) -> CoverTable:
    from affect.cli.inputs import side_table
    from affect.io.pipes import read_cover_table  # One pipe by options needs no file reader.

    with side_table(columns="cover_column"):
        return read_cover_table(path, columns=columns)


def refuse_pipin(names: Sequence[str]) -> None:
    """Say where a version of PIPIN can be used, if one is named."""
    from affect.pipin import is_pipin

    if name := next(filter(is_pipin, names), None):
        raise InputError(f"{name} is HSE's model: use affect pipin --model {name}") from None
