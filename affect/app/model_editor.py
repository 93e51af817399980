"""Editing a named model's distributions, switches and numbers, to make one's own."""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, get_args, get_type_hints

from htmltools import Tag
from shiny import ui

import affect
from affect.app import forms
from affect.models import CHOICES

_FAMILIES: dict[str, Any] = {
    kind.family: kind
    for kind in (affect.Weibull, affect.Lognormal, affect.Gamma, affect.Exponential)
}
_TYPES = {name: get_type_hints(affect.Model)[name] for name in affect.Model.__annotations__}
_DISTRIBUTIONS = [n for n, t in _TYPES.items() if affect.Distribution in (t, *get_args(t))]
_NUMBERS = [name for name, kind in _TYPES.items() if float in (kind, *get_args(kind))]
_SUBURBAN = [f"suburban.{name}" for name in affect.SuburbanDamage.__annotations__]
_RATE = "incident_rate_per_km_yr"

Texts = Mapping[str, str]


def editor(base: affect.Model, edits: Texts) -> Tag:
    """The controls of a form, filled with the values of ``base`` and then the ``edits``."""
    meanings = {entry.name: entry.description for entry in base.parameters()}
    held = {**_texts(base), **edits}

    def entry(name: str) -> Tag:
        legend, meaning = ui.tags.legend(name), ui.tags.small(meanings.get(name, ""))
        return ui.tags.fieldset(legend, meaning, ui.div(*_controls(name, held)))

    groups = [(ui.h2(heading), [*map(entry, names)]) for heading, names in _groups(base).items()]
    return ui.div(groups, class_="editor")


def edited_model(base: affect.Model, name: str, edits: Texts) -> affect.Model:
    """The model that the form describes. What was not changed keeps its published source."""
    if not re.fullmatch(r"\w[\w-]{0,39}", name) or name.casefold() in ("affect", *affect.MODELS):
        raise affect.InputError(
            "give the model a name of its own, of up to 40 letters, digits and hyphens",
            field="name",
        )
    return _changed(base, changes(base, edits)).replace(name=name, grows_from=base.name)


def changes(base: affect.Model, edits: Texts) -> dict[str, Any]:
    """The new value of each parameter that the edits change."""
    held = {**_texts(base), **edits}
    values = {name: _parsed(name, held) for names in _groups(base).values() for name in names}
    return {name: value for name, value in values.items() if value != _value(base, name)}


def idle_changes(base: affect.Model, edits: Texts, pipe: affect.Pipe) -> Iterator[str]:
    """A warning for each change without which this pipe's results would be just the same."""

    def results(changed: Mapping[str, Any]) -> str:
        found = affect.failure_frequency(pipe, _changed(base, changed))
        return repr([found.p_leak, found.p_rupture, found.total_per_km_yr])

    made = changes(base, edits)
    for name in made:
        # Some changes cannot be undone alone, such as a dent force in place of a depth.
        with suppress(affect.InputError):
            if results(made) == results({key: made[key] for key in made if key != name}):
                other = f"suburban.{name}"
                why = f": off rural land, {base.name} uses {other}"
                applies = base.suburban and other in _SUBURBAN and pipe.location != "rural"
                yield f"Your change to {name} has no effect on this pipe{why if applies else ''}."


def _groups(base: affect.Model) -> dict[str, list[str]]:
    groups = {"Distributions": _DISTRIBUTIONS, "Switches": [*CHOICES], "Numbers": _NUMBERS}
    return groups | ({"Off rural land": _SUBURBAN} if base.suburban else {})


def _changed(base: affect.Model, made: Mapping[str, Any]) -> affect.Model:
    own = {name: value for name, value in made.items() if name not in _SUBURBAN}
    if own.get(_RATE) is not None:
        base = base.with_incident_rate(own.pop(_RATE))
    if base.suburban and (off := {_field(n): made[n] for n in made if n in _SUBURBAN}):
        own["suburban"] = base.suburban.replace(**off)
    return base.replace(**own)


def _field(name: str) -> str:
    return name.removeprefix("suburban.")


def _value(model: affect.Model, name: str) -> Any:
    return getattr(model.suburban if name in _SUBURBAN else model, _field(name))


def _may_be_blank(name: str) -> bool:
    return name not in _SUBURBAN and type(None) in get_args(_TYPES[name])


def _texts(model: affect.Model) -> dict[str, str]:
    """What each control holds for a model."""
    values = {name: _value(model, name) for names in _groups(model).values() for name in names}
    for name, value in dict(values).items():
        if _field(name) in _DISTRIBUTIONS:
            values[name] = value.family if value else "none"
            values |= {f"{name}.{value.family}.{k}": getattr(value, k) for k in _keys(value)}
    return {
        n: "" if value is None else str(value).removesuffix(".0") for n, value in values.items()
    }


def _parsed(name: str, held: Texts) -> Any:
    if name in CHOICES:
        return forms.chosen(forms.named(*CHOICES[name]), held[name])
    if _field(name) in _NUMBERS:
        if not (held[name] or _may_be_blank(name)):
            raise affect.InputError(f"{name} is blank: give a number", kind="missing", field=name)
        return forms.number(held[name], name, name)
    if (family := held[name]) == "none":
        return None
    kind = forms.chosen(_FAMILIES, family)
    try:
        texts = {key: held.get(f"{name}.{family}.{key}", "") for key in _keys(kind)}
        if blank := [key for key, text in texts.items() if not text]:
            raise affect.InputError(f"give the {' and '.join(blank)} of its {family} distribution")
        return kind(**{key: forms.number(text, key, name) for key, text in texts.items()})
    except affect.InputError as error:
        raise affect.InputError(f"{name}: {error.problem}", kind=error.kind, field=name) from None


def _keys(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)] if kind else []


def _controls(name: str, held: Texts) -> Iterator[Tag]:
    """A distribution has boxes for every family, and ``app.js`` shows the chosen one's."""
    if name in CHOICES:
        yield forms.select(name, forms.named(*CHOICES[name]), held, aria_label=name)
    elif _field(name) in _NUMBERS:
        blank = "none" if _may_be_blank(name) else ""
        yield forms.box(name, held, aria_label=name, placeholder=blank)
    else:
        families = [*_FAMILIES, "none"] if _may_be_blank(name) else [*_FAMILIES]
        yield forms.select(name, forms.named(*families), held, aria_label=name)
        for family, kind in _FAMILIES.items():
            for key in _keys(kind):
                box = forms.box(f"{name}.{family}.{key}", held, name)
                yield ui.tags.label(key, box, data_family=family, hidden=family != held[name])
