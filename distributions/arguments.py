"""Turning mistakes in a user's arguments and subclasses into ``InputError``."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from inspect import isabstract, signature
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
    """Make a decorator that says what is ``wanted`` when NumPy cannot use a function's arguments.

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


def named_parameters(kind: _Class) -> _Class:
    """Make a keyword-only class list its parameters when one is missing, unknown or unnamed.

    The class may have ``_conversions``, which maps names that people try to advice for them.
    """
    initialise = kind.__init__

    @wraps(initialise)
    def explained(self: object, /, *positional: object, **given: object) -> None:
        try:
            initialise(self, *positional, **given)
        except TypeError:
            if (mistake := _mistaken_call(kind, positional, given)) is None:
                raise
            raise mistake from None

    kind.__init__ = explained
    return kind


def refuse_overrides(kind: type, advice: str, field: str | None = None) -> None:
    """Refuse a user's subclass that redefines part of one of our concrete classes.

    Closed forms, copies, sources and saved files would all still be the original's.
    """
    lineage = kind.__mro__
    ours = next(k for k in lineage if k.__module__.startswith(("affect.", "distributions.")))
    theirs = {name for each in lineage[: lineage.index(ours)] for name in vars(each)}
    members = {*dir(ours), *(() if is_dataclass(ours) else ours.__annotations__)}
    redefined = sorted(name for name in theirs & members if not name.startswith(("__", "_abc_")))
    if redefined and not isabstract(ours):
        raise InputError(
            f"{kind.__name__} overrides {', '.join(redefined)} of {ours.__name__}, which would be "
            f"used only in part, and credited to the original's source: {advice}",
            kind="unsupported",
            field=field,
        )


def _mistaken_call(
    kind: type, positional: tuple[object, ...], given: dict[str, object]
) -> ArgumentError | None:
    parameters = signature(kind).parameters
    listed = ", ".join(f"{name}=..." for name in parameters if not name.startswith("_"))
    usage = f"give {kind.__name__}({listed})"
    if positional:
        return ArgumentError(f"parameters must be named: {usage}", kind="ambiguous")
    for name in given:
        if name not in parameters:
            advice = getattr(kind, "_conversions", {}).get(name)
            problem = f"unknown parameter {name!r}: {usage}{f'. {advice}' if advice else ''}"
            return ArgumentError(problem, kind="unknown", field=name)
    for name, parameter in parameters.items():
        if name not in given and parameter.default is parameter.empty:
            return ArgumentError(f"{name} is missing: {usage}", kind="missing", field=name)
    return None
