"""Importing the libraries that come only with an optional extra."""

from importlib import import_module
from types import ModuleType

from affect.common.errors import InputError


def require(module: str, *, extra: str, field: str | None = None) -> ModuleType:
    """Import a module, or raise an error that says which extra installs it.

    The advice names the clone, because the distribution is not on a package index.
    """
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module.partition('.')[0]}, which comes with the optional extra "
            f"'{extra}'. In AFFECT's folder, run: pip install \".[{extra}]\"",
            kind="not-installed",
            field=field,
        ) from error
