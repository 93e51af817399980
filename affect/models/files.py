"""Finding a model by name or path, and the TOML file format."""

import dataclasses
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from affect.common.errors import (
    InputError,
    ambiguous_error,
    conflict_error,
    missing_error,
    unknown,
    unsupported_error,
)
from affect.models.model import Model
from affect.models.named import ALIASES, GROUPS, MODELS
from affect.settings import TomlFormat, from_table
from affect.settings.reading import is_toml_path, parse_toml, without_format

ModelLike = Model | str | PathLike[str]

PYTHON_FILE = re.compile(r"(?P<path>.+\.py)(?::(?P<name>\w+))?", re.IGNORECASE)
"""How the command line names a model in a Python file. Nothing in the library runs one."""

_FORMAT = TomlFormat(Model, "affect-model")
# PIPIN is built on this package, so it is known here only by these names.
_PIPIN_FORMAT, _PIPIN_NAMES = "affect-pipin", ("mcpipin", "pipinv3")


def get_model(model: ModelLike) -> Model:
    """Find a model by its name or its file.

    Parameters
    ----------
    model
        A name such as ``"affect"``, the path of a TOML file, or a :class:`Model`.

    Returns
    -------
    Model
        A model that differs from the published one of its name is marked "(modified)".

    Raises
    ------
    InputError
        With the field ``"model"``: of kind ``"unknown"`` for a name that is not on offer,
        ``"ambiguous"`` for a group's name, and ``"unsupported"`` for a version of PIPIN.
    """
    if isinstance(model, Model):
        return _marked_if_modified(model)
    if not isinstance(model, str | PathLike):
        if type(model).__name__ == "PipinModel":
            raise _pipin_refusal("this")
        raise InputError(f"a model is a name, a TOML path or a Model, not {model!r}", field="model")
    if (named := _named(model)) is not None:
        return named
    if model in GROUPS:
        members = ", ".join(GROUPS[str(model)])
        raise ambiguous_error(
            f"{model!r} is several models, and one is needed: choose from {members}", "model"
        )
    if is_model_path(model):
        return load_model(model)
    if str(model).casefold() in _PIPIN_NAMES:
        raise _pipin_refusal(model)
    raise unknown("model", model, [*MODELS, *ALIASES, *GROUPS])


def get_models(models: ModelLike | Iterable[ModelLike]) -> list[Model]:
    """Find several models by their names, groups or files.

    Parameters
    ----------
    models
        One or several of what :func:`get_model` takes, or the name of a group: ``"stages"`` for the
        thesis's six, ``"all"`` for every published model, and ``"limit-states"`` for AFFECT and its
        three variants.

    Returns
    -------
    list of Model
        The models in the order given, each once.

    Examples
    --------
    >>> [model.name for model in get_models(["pie", "affect"])]
    ['pie', 'split-distributions']
    """
    found: dict[str, Model] = {}
    for item in [models] if isinstance(models, str) or not isinstance(models, Iterable) else models:
        members = GROUPS[item] if isinstance(item, str) and item in GROUPS else [item]
        for model in map(get_model, members):
            if found.setdefault(model.name, model) != model:
                raise conflict_error(
                    f"two different models are named {model.name!r}: rename one", "model"
                )
    if not found:
        raise missing_error("no model was given: name at least one", "model")
    return list(found.values())


def load_model(path: str | PathLike[str]) -> Model:
    """Read a model from a TOML file.

    Parameters
    ----------
    path
        A file that holds a whole model, as :func:`model_to_toml` writes it, or ``base = "NAME"``
        and only the parameters that differ from that model.

    Returns
    -------
    Model
        If the file gives no ``name``, the model is named after the file.
    """
    if PYTHON_FILE.fullmatch(str(path)):
        raise unsupported_error(
            f"{path} is Python code, which is run only if it is named on the command line: give "
            "a TOML file here, or import the file yourself and pass its model",
            "model",
        )
    table = parse_toml(path)
    if table.get("format") == _PIPIN_FORMAT or str(table.get("base")).casefold() in _PIPIN_NAMES:
        raise _pipin_refusal(path)
    table = without_format(table, path, file_format=_FORMAT.name, version=_FORMAT.version)
    base = None
    if "base" in table:
        base_name = table.pop("base")
        if (base := _named(base_name)) is None:
            raise unknown("base", base_name, MODELS).at(path)
    elif "gouge_length_mm" not in table:
        raise missing_error(
            f'{path}: add base = "affect", or another model, as the first line', "base"
        )

    name = table.setdefault("name", Path(path).stem)
    model = from_table(Model, table, base=base, place=str(path))
    # Building on a base marks a model that has the base's name as modified, changed or not.
    return _marked_if_modified(dataclasses.replace(model, name=name))


def model_to_toml(model: ModelLike) -> str:
    """Write out a model as TOML, to edit and then read with :func:`load_model`.

    Parameters
    ----------
    model
        A name, the path of a TOML file, or a :class:`Model`.

    Returns
    -------
    str
        The text of the file, with each parameter's meaning and source in a comment.
    """
    model = get_model(model)
    for rule in model.rules:
        if rule.is_own:
            raise unsupported_error(
                f"the {rule.field} of {model.name} is {rule.title}, and a TOML file holds no code, "
                "so that opening one is always safe: keep this model in a Python file",
                rule.field,
            )
    base = model.name if model.name in MODELS else model.grows_from
    header = {"base": base} if base in MODELS else {}
    header |= {"name": model.name, "description": model.description}
    return _FORMAT.text(model, header)


def is_model_path(name: str | PathLike[str]) -> bool:
    """Whether a name that matches no model is meant as a file's path."""
    return bool(PYTHON_FILE.fullmatch(str(name))) or is_toml_path(name)


def _pipin_refusal(name: object) -> InputError:
    return unsupported_error(
        f"{name} is HSE's model, PIPIN, which has its own calculation: choose an AFFECT model here",
        "model",
    )


def _marked_if_modified(model: Model) -> Model:
    """Mark a model as modified if it has a published model's name but not its values."""
    namesake = _named(model.name)
    if namesake is None or namesake is model:
        return model
    if [entry.value for entry in model.parameters()] == [e.value for e in namesake.parameters()]:
        return namesake
    return dataclasses.replace(model, name=f"{model.name} (modified)")


def _named(name: object) -> Model | None:
    if not isinstance(name, str):
        return None
    return MODELS.get(ALIASES.get(name.casefold(), name.casefold()))
