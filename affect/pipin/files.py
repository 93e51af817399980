"""Finding a version of PIPIN by name or path, and its TOML file format."""

from os import PathLike
from pathlib import Path

from affect.errors import InputError, unknown
from affect.pipin.model import PIPIN_MODELS, PipinModel
from affect.settings import from_table, read_toml, to_toml

PipinLike = PipinModel | str | PathLike[str]

_FORMAT = "affect-pipin"
_VERSION = 1


def get_pipin_model(model: PipinLike = "mcpipin") -> PipinModel:
    """``"mcpipin"``, ``"pipinv3"``, or the parameters in a TOML file.

    The file names one of the two as its ``base``, and gives whatever differs from it.
    """
    if isinstance(model, PipinModel):
        return model
    if not isinstance(model, str | PathLike):
        raise InputError(f"a PIPIN model is a name, a TOML path or a PipinModel, not {model!r}")
    if isinstance(model, str) and model.casefold() in PIPIN_MODELS:
        return PIPIN_MODELS[model.casefold()]
    if isinstance(model, PathLike) or model.casefold().endswith(".toml") or Path(model).is_file():
        return _load(model)
    raise unknown("PIPIN model", model, PIPIN_MODELS)


def pipin_to_toml(model: PipinLike = "mcpipin") -> str:
    """Every parameter of PIPIN as a TOML file, with its meaning and source."""
    model = get_pipin_model(model)
    return to_toml(model, file_format=_FORMAT, version=_VERSION, header={"base": model.version})


def _load(path: str | PathLike[str]) -> PipinModel:
    table = read_toml(path, file_format=_FORMAT, version=_VERSION)
    if "base" not in table:
        raise InputError(f'{path}: add base = "mcpipin" or base = "pipinv3" as the first line')
    name = str(table.pop("base"))
    if name.casefold() not in PIPIN_MODELS:
        raise InputError(f"{path}: {unknown('base', name, PIPIN_MODELS)}")
    table.setdefault("label", Path(path).stem)
    return from_table(PipinModel, table, base=PIPIN_MODELS[name.casefold()], place=str(path))
