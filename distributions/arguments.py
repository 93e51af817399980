"""Turning Python's and NumPy's complaints about a user's arguments into ``InputError``."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from distributions.errors import InputError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Class = TypeVar("_Class", bound=type[Any])


class ArgumentError(InputError, TypeError):
    """An argument is missing, unknown or of the wrong type, so this is a ``TypeError`` too."""


def expects(
    wanted: str, field: str | None = None
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Say what is ``wanted`` when NumPy cannot use a function's arguments.

    Nothing is checked beforehand, since these functions are called inside integrals.
    """

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(function)
        def explained(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            try:
                return function(*args, **kwargs)
            except InputError:
                raise
            except (TypeError, ValueError) as error:
                raise ArgumentError(f"{wanted} ({error})", field=field) from error

        return explained

    return decorate


def named_parameters(family: _Class) -> _Class:
    """Make a family list its parameters when one is missing, unknown or given by position."""
    names, initialise = [field.name for field in fields(family)], family.__init__
    usage = f"give {family.__name__}({', '.join(f'{name}=...' for name in names)})"

    @wraps(initialise)
    def checked(self: object, /, *positional: object, **given: object) -> None:
        if positional:
            raise ArgumentError(f"parameters must be named: {usage}", kind="ambiguous")
        for name in given:
            if name not in names:
                raise ArgumentError(
                    f"unknown parameter {name!r}: {usage}", kind="unknown", field=name
                )
        for name in names:
            if name not in given:
                raise ArgumentError(f"{name} is missing: {usage}", kind="missing", field=name)
        initialise(self, **given)

    family.__init__ = checked
    return family
