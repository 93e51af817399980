"""Controls whose choices belong to the file, sheet, figure or model for which they were made."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any

from htmltools import Tag, TagChild
from shiny import Inputs, module, reactive, ui

import affect


class Form:
    """The choices that were made for whatever ``owner`` now returns, and for nothing else.

    ``app.js`` files each change under the token of the form's owner, and sends them all as the
    input ``id``. So a new owner starts with no choices, and one that returns finds its own.
    An owner is any plain value, such as a file's number and a sheet's name.
    """

    def __init__(self, input: Inputs, id: str, owner: Callable[[], object] = lambda: None) -> None:
        self._input, self._id, self._owner = input, id, owner

    @property
    def token(self) -> str:
        """What stands for the present owner in the page."""
        owner = self._owner()
        return "" if owner is None else hashlib.sha256(repr(owner).encode()).hexdigest()[:16]

    def __call__(self) -> dict[str, str]:
        """The text of each control that the user has changed, by the control's name."""
        token = self.token
        sent = self._input[self._id]() if self._id in self._input else {}
        return {name: str(text).strip() for name, text in sent.get(token, {}).items()}

    def so_far(self) -> dict[str, str]:
        """The choices to draw the form with. Later ones do not redraw it under the user's hands."""
        self._owner()
        with reactive.isolate():
            return self()

    def around(self, *children: TagChild, **attributes: Any) -> Tag:
        """The form that holds these controls for the present owner."""
        return form(self._id, *children, data_token=self.token, **attributes)


def form(id: str, *children: TagChild, **attributes: Any) -> Tag:
    """Controls that ``app.js`` sends together as the input ``id``."""
    return ui.tags.form(*children, data_input=module.resolve_id(id), **attributes)


def labelled(label: TagChild, control: Tag) -> Tag:
    """A control under its label."""
    return ui.tags.label(ui.span(label), control, class_="labelled")


def box(name: str, held: Mapping[str, str], field: str = "", **attributes: Any) -> Tag:
    """A text box. It is marked while an error names its ``field``, which is by default its name."""
    return _control(
        ui.tags.input(type="text", value=held.get(name, ""), spellcheck="false"),
        name=name,
        class_="form-control",
        data_field=field or name,
        **attributes,
    )


def select(
    name: str, choices: Mapping[str, str], held: Mapping[str, str], **attributes: Any
) -> Tag:
    """A list. ``choices`` has the text of each value."""
    options = [
        ui.tags.option(text, value=value, selected=value == held.get(name))
        for value, text in choices.items()
    ]
    return _control(ui.tags.select(options), name=name, class_="form-select", **attributes)


def tick(name: str, label: str, held: Mapping[str, str], **attributes: Any) -> Tag:
    """A tick box, whose choice is blank when it is not ticked."""
    attributes.setdefault("checked", bool(held.get(name)))
    control = ui.tags.input(type=attributes.pop("type", "checkbox"), **attributes)
    return ui.tags.label(_control(control, name=name), label, class_="tick")


def named(*names: str, blank: str | None = None) -> dict[str, str]:
    """Choices for :func:`select` that are their own text, after any that is ``blank``."""
    return ({} if blank is None else {"": blank}) | {name: name for name in names}


def chosen(choices: Mapping[str, Any], key: str) -> Any:
    """What a list's key stands for. Some of the library's names may also be paths; a key is not."""
    if key not in choices:
        raise affect.InputError(f"{key!r} is not on the list: choose again", kind="unknown")
    return choices[key]


def number(text: str, name: str, field: str) -> float | None:
    """What was typed in a box for a plain number, or None if it is blank."""
    try:
        return float(text) if text else None
    except ValueError:
        raise affect.InputError(
            f"{name} is {text!r}: give a plain number with a point for decimals, as 0.2 for 20%",
            field=field,
        ) from None


def _control(tag: Tag, **attributes: Any) -> Tag:
    tag.attrs.update(attributes, data_shiny_no_bind_input="")
    return tag
