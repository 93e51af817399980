"""Editing a named model's distributions and switches, to make one's own."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args, get_origin, get_type_hints

from htmltools import Tag, TagChild
from shiny import ui

import affect
from affect.app import parts

_FAMILIES: dict[str, Any] = {
    kind.family: kind
    for kind in (affect.Weibull, affect.Lognormal, affect.Gamma, affect.Exponential)
}
_TYPES = {name: get_type_hints(affect.Model)[name] for name in affect.Model.__annotations__}
_DISTRIBUTIONS = [n for n, t in _TYPES.items() if affect.Distribution in (t, *get_args(t))]
_SWITCHES = [name for name, kind in _TYPES.items() if get_origin(kind) is Literal]
_NUMBERS = [name for name, kind in _TYPES.items() if float in (kind, *get_args(kind))]
_RATE = "incident_rate_per_km_yr"


def editor(base: affect.Model) -> Tag:
    """The controls of a form, filled with the values of ``base``."""
    meanings = {entry.name: entry.description for entry in base.parameters()}

    def entry(name: str, *controls: TagChild) -> Tag:
        legend, meaning = ui.tags.legend(name), ui.tags.small(meanings[name])
        return ui.tags.fieldset(legend, meaning, ui.div(*controls), data_field=name)

    return ui.div(
        ui.h2("Distributions"),
        [
            entry(name, *_distribution_controls(name, getattr(base, name)))
            for name in _DISTRIBUTIONS
        ],
        ui.h2("Switches"),
        [entry(n, _select(n, get_args(_TYPES[n]), getattr(base, n))) for n in _SWITCHES],
        ui.h2("Rates and factors"),
        [entry(name, _box(name, getattr(base, name))) for name in _NUMBERS],
        class_="editor",
    )


def edited_model(base: affect.Model, name: str, form: Mapping[str, str]) -> affect.Model:
    """The model that the form describes. What was not changed keeps its published source."""
    if not re.fullmatch(r"\w[\w-]{0,39}", name) or name.casefold() in ("affect", *affect.MODELS):
        raise affect.InputError(
            "give the model a name of its own, of up to 40 letters, digits and hyphens",
            field="name",
        )
    values = _values(form) if form else {}
    changes = {key: value for key, value in values.items() if value != getattr(base, key)}
    if changes.get(_RATE) is not None:
        base = base.with_incident_rate(changes.pop(_RATE))
    return base.replace(name=name, **changes)


def _values(form: Mapping[str, str]) -> dict[str, Any]:
    return {
        **{name: _distribution(name, form) for name in _DISTRIBUTIONS},
        **{name: form[name] for name in _SWITCHES},
        **{name: parts.number(form[name], name, name) for name in _NUMBERS},
    }


def _distribution(name: str, form: Mapping[str, str]) -> affect.Distribution | None:
    if (family := form[name]) == "none":
        return None
    kind = parts.chosen(_FAMILIES, family)
    try:
        values = {
            key: parts.number(form[f"{name}.{family}.{key}"], key, name) for key in _keys(kind)
        }
        if blank := [key for key, value in values.items() if value is None]:
            raise affect.InputError(f"give the {' and '.join(blank)} of its {family} distribution")
        return kind(**values)
    except affect.InputError as error:
        raise affect.InputError(f"{name}: {error.problem}", kind=error.kind, field=name) from None


def _keys(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _distribution_controls(name: str, value: affect.Distribution | None) -> list[Tag]:
    """The family, and boxes for every family's parameters. ``app.js`` shows the chosen one's."""
    may_be_none = type(None) in get_args(_TYPES[name])
    current = "none" if value is None else value.family
    controls = [_select(name, [*_FAMILIES, "none"] if may_be_none else [*_FAMILIES], current)]
    for family, kind in _FAMILIES.items():
        for key in _keys(kind):
            box = _box(f"{name}.{family}.{key}", getattr(value, key) if family == current else None)
            controls.append(ui.tags.label(key, box, data_family=family, hidden=family != current))
    return controls


def _select(name: str, choices: Iterable[str], selected: str) -> Tag:
    return parts.form_select(name, name, {choice: choice for choice in choices}, selected)


def _box(name: str, value: float | None) -> Tag:
    text = "" if value is None else repr(float(value)).removesuffix(".0")
    return ui.tags.input(name=name, value=text, class_="form-control", aria_label=name)
