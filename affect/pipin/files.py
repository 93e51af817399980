"""Finding a version of PIPIN by name or path, and its TOML file format."""

from contextlib import suppress
from os import PathLike
from pathlib import Path

from affect.common.errors import InputError, missing_error, unknown, unsupported_error
from affect.models import MODELS, Model, get_model
from affect.models.files import PYTHON_FILE
from affect.models.named import ALIASES
from affect.pipin.model import PIPIN_MODELS, PipinModel
from affect.settings import TomlFormat, from_table, read_toml
from affect.settings.reading import is_toml_path

PipinLike = PipinModel | str | PathLike[str]

_FORMAT = TomlFormat(PipinModel, "affect-pipin")
# For telling the kind of a file. Its loader checks the version.
_ANY_VERSION = 1000


def get_pipin_model(model: PipinLike = "mcpipin") -> PipinModel:
    """Find a version of HSE's PIPIN by its name or its file.

    Parameters
    ----------
    model
        ``"mcpipin"``, ``"pipinv3"``, a :class:`PipinModel` or a TOML path. The file names one of
        the two versions as its ``base``, and gives whatever differs from it.

    Returns
    -------
    PipinModel
        The parameters. Those of PIPINV3 have stand-ins for HSE's damage data.
    """
    if isinstance(model, PipinModel):
        return model
    if not isinstance(model, str | PathLike):
        raise InputError(
            f"a PIPIN model is a name, a TOML path or a PipinModel, not {model!r}", field="model"
        )
    if isinstance(model, str) and model.casefold() in PIPIN_MODELS:
        return PIPIN_MODELS[model.casefold()]
    if PYTHON_FILE.fullmatch(str(model)):
        raise unsupported_error(
            f"{model}: PIPIN takes no Python model or rules: give mcpipin, pipinv3 or a TOML file",
            "model",
        )
    if is_toml_path(model):
        return _load(model)
    raise unknown("PIPIN model", model, PIPIN_MODELS, field="model")


def is_pipin(model: object) -> bool:
    """Whether this is a version of PIPIN, its name or its parameter file."""
    if not isinstance(model, str | PathLike):
        return isinstance(model, PipinModel)
    if isinstance(model, str) and model.casefold() in (*PIPIN_MODELS, *MODELS, *ALIASES):
        return model.casefold() in PIPIN_MODELS
    with suppress(InputError, OSError):
        if Path(model).is_file():
            table = read_toml(model, file_format=_FORMAT.name, version=_ANY_VERSION)
            return str(table.get("base")).casefold() in PIPIN_MODELS
    return False


def get_any_model(model: Model | PipinLike) -> Model | PipinModel:
    """Find a version of PIPIN or an AFFECT model, by its name or its TOML file."""
    if isinstance(model, Model | PipinModel):
        return model
    if is_pipin(model):
        return get_pipin_model(model)
    try:
        return get_model(model)
    except InputError as error:
        if error.kind == "unknown" and not is_toml_path(model):
            raise unknown("model", model, [*PIPIN_MODELS, *ALIASES, *MODELS]) from None
        raise


def pipin_to_toml(model: PipinLike = "mcpipin") -> str:
    """Write PIPIN's parameters as the text of a TOML file, each under its meaning and source.

    ``model`` is ``"mcpipin"``, ``"pipinv3"``, a :class:`PipinModel` or a TOML path. Edit the text,
    and read it back with :func:`get_pipin_model`.
    """
    model = get_pipin_model(model)
    return _FORMAT.text(model, header={"base": model.version})


def _load(path: str | PathLike[str]) -> PipinModel:
    table = _FORMAT.read(path)
    if "base" not in table:
        raise missing_error(
            f'{path}: add base = "mcpipin" or base = "pipinv3" as the first line', "base"
        )
    name = str(table.pop("base"))
    if name.casefold() not in PIPIN_MODELS:
        raise unknown("base", name, PIPIN_MODELS).at(path)
    table.setdefault("label", Path(path).stem)
    return from_table(PipinModel, table, base=PIPIN_MODELS[name.casefold()], place=str(path))
