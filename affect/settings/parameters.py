"""Declaring parameters: meaning, limits and where each value comes from."""

import dataclasses
import inspect
import math
import re
import sys
import textwrap
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Self, Union, get_args, get_origin, get_type_hints

import numpy as np

from affect.common.checks import Limits
from affect.common.errors import InputError, range_error, unknown
from distributions import Distribution, as_distribution


class Source(NamedTuple):
    """Where a value comes from.

    ``inferred`` means that it reproduces published numbers, ``second-hand`` that it was seen in a
    public program but not in the paper that the program cites, and ``recalled`` that it was
    remembered from the literature and not checked.
    """

    basis: Literal["published", "inferred", "second-hand", "recalled", "assumed", "fitted", "user"]
    citation: str = ""

    def __str__(self) -> str:
        return f"{self.basis}: {self.citation}" if self.citation else self.basis


def published(citation: str) -> Source:
    """Mark a value as printed in the publication cited."""
    return Source("published", citation)


def thesis(place: str) -> Source:
    """Mark a value as printed at this place in the Lyons thesis."""
    return published(f"Lyons thesis, {place}")


def inferred(citation: str) -> Source:
    """Mark a value as not printed, but found to reproduce published numbers."""
    return Source("inferred", citation)


def second_hand(program: str) -> Source:
    """Mark a value as seen in a public program, and not in the paper that the program cites."""
    return Source("second-hand", program)


def recalled(origin: str) -> Source:
    """Mark a value as remembered from the literature, and not checked."""
    return Source("recalled", origin)


def assumed(reason: str) -> Source:
    """Mark a value as assumed for a reason, in the listing of a model's parameters.

    Give the result as the first argument of ``replace`` or ``credit``.
    """
    return Source("assumed", reason)


def fitted(records: str) -> Source:
    """Mark a value as fitted to these records."""
    return Source("fitted", records)


USER = Source("user")
_DECLARED: dict[type, dict[str, tuple[dataclasses.Field[Any], Any]]] = {}


class _NoSuchParameter(InputError, KeyError, AttributeError):
    """A look-up of a parameter that does not exist, to be caught like any failed look-up."""

    @property
    def problem(self) -> str:
        return str(self.args[0])  # KeyError would put it in quotes.


class Parameter(NamedTuple):
    """One line of a parameter listing. Nested names are dotted, as in TOML."""

    name: str
    value: Any
    description: str
    source: Source


def parameter(
    description: str, default: Any = MISSING, source: Source = USER, **limits: float
) -> Any:
    """Declare a field of a :class:`Settings` class.

    ``source`` is that of the default. The ``limits`` are ``above``, ``at_least`` and ``at_most``.
    """
    about = {"description": description, "source": source, "limits": dict(sorted(limits.items()))}
    return field(default=default, metadata=about)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Base of every parameter set. Subclasses are frozen, keyword-only dataclasses.

    Fields may be numbers, text, booleans, literals, distributions, other settings, tuples of
    those, or optional. They are checked against their type and limits on construction.

    Describe each field once, in its :func:`parameter`. A subclass's docstring gains a Parameters
    section made from those, for ``help()`` and the API reference.
    """

    # Each source is stored with its value, so that a changed value does not keep the old source.
    _sources: Mapping[str, tuple[Any, Source]] = field(
        default_factory=dict, repr=False, compare=False
    )

    def __init_subclass__(cls) -> None:
        # This runs before @dataclass, while the class still holds its fields as attributes.
        fields = {name: f for name, f in vars(cls).items() if isinstance(f, dataclasses.Field)}
        if cls.__doc__ and "Parameters\n" not in cls.__doc__:
            cls.__doc__ = _with_parameters(inspect.cleandoc(cls.__doc__), fields)

    def __post_init__(self) -> None:
        for name, (declared, hint) in declared_fields(type(self)).items():
            value = _checked(name, getattr(self, name), hint, declared.metadata.get("limits", {}))
            object.__setattr__(self, name, value)

    def replace(self, source: Source = USER, /, **changes: Any) -> Self:
        """Make a copy with some fields changed, and check it.

        ``source`` says where the new values come from, in the listing of parameters. By default
        they are the user's.
        """
        self._check_names(*changes)
        return dataclasses.replace(self, **changes).credit(source, *changes)

    def credit(self, source: Source, *names: str) -> Self:
        """Make a copy that records ``source`` as the origin of the named fields.

        An example of a source is ``affect.settings.assumed("a cautious value")``.
        """
        self._check_names(*names)
        source = _as_source(source)
        credits = {name: (getattr(self, name), source) for name in names}
        return dataclasses.replace(self, _sources={**self._sources, **credits})

    def overlay(self, values: Mapping[str, Any]) -> Self:
        """Make a copy with these values. Only those that differ are credited to the user."""
        self._check_names(*values)
        return self.replace(**{k: v for k, v in values.items() if v != getattr(self, k)})

    def source_of(self, name: str, otherwise: Source = USER) -> Source:
        """Say where the value of a field comes from, or return ``otherwise`` if that is unknown.

        The answer has a ``basis``, such as ``"published"`` or ``"assumed"``, and a ``citation``.
        """
        self._check_names(name)
        declared, _ = declared_fields(type(self))[name]
        value = getattr(self, name)
        if name in self._sources and self._sources[name][0] == value:
            return self._sources[name][1]
        is_default = value == declared.default and declared.metadata.get("source", USER) != USER
        return declared.metadata["source"] if is_default else otherwise

    def parameters(self, inherited: Source = USER) -> Iterator[Parameter]:
        """List each parameter's ``name``, ``value``, ``description`` and ``source``.

        Nested names are dotted, as in ``folias.quadratic``. A value with no recorded source is
        given the ``inherited`` one.
        """
        for name, (declared, _) in declared_fields(type(self)).items():
            if "description" not in declared.metadata:
                continue
            value, source = getattr(self, name), self.source_of(name, inherited)
            if isinstance(value, Settings):
                for inner in value.parameters(source):
                    yield inner._replace(name=f"{name}.{inner.name}")
            else:
                yield Parameter(name, value, declared.metadata["description"], source)

    def _check_names(self, *names: object) -> None:
        known = declared_fields(type(self))
        for name in names:
            if not isinstance(name, str) or name not in known:
                problem = unknown("parameter", name, known).problem
                raise _NoSuchParameter(problem, kind="unknown", field=str(name))


def _with_parameters(docstring: str, fields: Mapping[str, dataclasses.Field[Any]]) -> str:
    """A docstring with a Parameters section for these fields, ahead of its other sections."""
    entries = [
        f"{name}\n{textwrap.indent(textwrap.fill(_described(declared), 88), '    ')}"
        for name, declared in fields.items()
        if "description" in declared.metadata
    ]
    if not entries:
        return docstring
    summary, *sections = re.split(r"\n\n(?=[\w ]+\n-{3,}\n)", docstring)
    return "\n\n".join([summary, "\n".join(["Parameters", "----------", *entries]), *sections])


def _described(declared: dataclasses.Field[Any]) -> str:
    """A field's meaning, followed by its default and that default's source if it is plain."""
    meaning, default = declared.metadata["description"].rstrip("."), declared.default
    if not isinstance(default, str | Real):
        return f"{meaning}."
    source = declared.metadata["source"]
    return f"{meaning}. By default {default!r}{'' if source == USER else f' ({source})'}."


def _as_source(source: object) -> Source:
    if isinstance(source, Source):
        return source
    if source is None or isinstance(source, str):
        return Source("user", source or "")
    # Changes given as a dictionary would otherwise be taken for the source, and change nothing.
    raise InputError(
        f"give each change by its name, as name=value, not as a {type(source).__name__}",
        field="source",
    )


def declared_fields(kind: type) -> dict[str, tuple[dataclasses.Field[Any], Any]]:
    """The public fields of a settings class, each with its type."""
    if kind not in _DECLARED:
        hints, fields = get_type_hints(kind), dataclasses.fields(kind)
        _DECLARED[kind] = {f.name: (f, hints[f.name]) for f in fields if f.name[0] != "_"}
    return _DECLARED[kind]


def without_none(hint: Any) -> tuple[Any, bool]:
    """Split ``X | None`` into X and whether None is allowed."""
    if get_origin(hint) in (Union, UnionType) and NoneType in get_args(hint):
        return next(option for option in get_args(hint) if option is not NoneType), True
    return hint, False


def _checked(name: str, value: Any, hint: Any, limits: dict[str, float]) -> Any:
    hint, optional = without_none(hint)
    if value is None and optional:
        return None
    if get_origin(hint) is Literal:
        if not isinstance(value, Hashable) or value not in get_args(hint):
            raise unknown(name, value, map(str, get_args(hint)))
        return value
    if get_origin(hint) is tuple:
        if isinstance(value, str | Mapping) or not np.iterable(value):
            raise InputError(f"{name} must be a list, not {value!r}", field=name)
        return tuple(_checked(name, item, get_args(hint)[0], limits) for item in value)
    if hint in (float, int):
        return _checked_number(name, value, hint, limits)
    if hint is Distribution:
        return as_distribution(value, name)
    if not isinstance(value, hint):
        wanted = {bool: "true or false", str: "text"}.get(hint, f"a {hint.__name__}")
        raise InputError(f"{name} must be {wanted}, not {value!r}", field=name)
    return value


def _checked_number(name: str, value: Any, kind: type, limits: dict[str, float]) -> Any:
    if isinstance(value, bool) or not isinstance(value, Integral if kind is int else Real):
        wanted = "whole number" if kind is int else "number"
        raise InputError(f"{name} must be a {wanted}, not {value!r}", field=name)
    number = math.inf if isinstance(value, int) and abs(value) > sys.float_info.max else kind(value)
    if not Limits(**limits).admit(number):
        wanted = " and ".join(f"{n.replace('_', ' ')} {limit:g}" for n, limit in limits.items())
        raise range_error(
            f"{name} must be {wanted if math.isfinite(number) else 'finite'}, not {number:g}", name
        )
    return number
