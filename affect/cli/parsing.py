"""Options that are plain numbers or choices, read alike in every command."""

import copy
from typing import Annotated, Any, get_args

import typer
from typer.models import OptionInfo

from affect.common.errors import InputError
from affect.common.units import NUMBER, parse_quantity


def lenient(annotation: Any) -> Any:
    """An option that also takes 1% for a share, 1e6 for a count, and a choice in any case."""
    kind, *extras = get_args(annotation) or (annotation,)
    if not (extras and isinstance(extras[0], OptionInfo)):
        return annotation
    info = copy.copy(extras[0])
    info.case_sensitive = False
    if kind in (int, int | None):
        least, most, info.min, info.max = info.min, info.max, None, None
        # Older versions of Typer need a parser to have a name, which a partial lacks.
        info.parser = lambda text: _whole_number(text, least=least, most=most)
    elif kind in (float, float | None):
        info.parser = _number
    return Annotated[kind, info]


def _number(text: str | float) -> float:
    try:
        return parse_quantity(text, NUMBER, name="it")
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def _whole_number(text: str | int, *, least: float | None, most: float | None) -> int:
    # A float would round a long seed.
    value = int(text) if str(text).isdecimal() else _number(text)
    if value % 1 or (least is not None and value < least) or (most is not None and value > most):
        limits = "" if least is None else f", {least} or more"
        limits = limits if most is None else f" from {least} to {most}"
        raise typer.BadParameter(f"it is {text}: give a whole number{limits}")
    return int(value)
