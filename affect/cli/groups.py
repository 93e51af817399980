"""Groups of options that are declared once and shared between commands."""

import copy
import inspect
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

import typer
from typer.models import OptionInfo

from affect.cli.help import Command
from affect.cli.running import DONE, INPUT_FILES, guarded, new_app, stopping_on_closed_pipe
from affect.common.errors import InputError
from affect.common.units import NUMBER, parse_quantity
from affect.examples.files import example_paths
from affect.io.writing import check_destination


@dataclass(frozen=True, kw_only=True)
class OptionGroup:
    """A command's parameter of this type stands for all its fields, which may be groups too."""


def option(panel: str, metavar: str | None, help: str, *flags: str, **others: Any) -> Any:
    """An option, and the section of the help that it is in. A switch has no ``metavar``."""
    return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel=panel, **others)


def expand(command: Callable[..., int | None]) -> Callable[..., None]:
    """A command as Typer needs it, with its groups flattened and its result as the exit status.

    Options declared ``writable=True`` name files to write. They are checked before any work.
    """
    parameters = list(_flattened(command))

    def expanded(**values: Any) -> None:
        _check_outputs(values, [item.name for item in parameters if _is_output(item)])
        with stopping_on_closed_pipe():
            status = _call(command, values)
        raise typer.Exit(status or DONE)

    expanded.__doc__ = command.__doc__
    expanded.__annotations__ = {item.name: item.annotation for item in parameters}
    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    return expanded


def run_command(
    command: Callable[..., int | None], args: Sequence[str] | None = None, *, name: str
) -> int:
    """Run a program that has one command, and return its exit status."""

    def start() -> None:
        app = new_app()
        app.command(cls=Command, context_settings=app.info.context_settings)(expand(command))
        app(args, prog_name=name)

    return guarded(start)


def _parameters(target: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    hints = get_type_hints(target, include_extras=True)
    for name, item in inspect.signature(target).parameters.items():
        yield item.replace(kind=item.KEYWORD_ONLY, annotation=hints[name])


def _is_group(item: inspect.Parameter) -> bool:
    return OptionGroup in getattr(item.annotation, "__mro__", ())


def _is_output(item: inspect.Parameter) -> bool:
    return any(isinstance(info, OptionInfo) and info.writable for info in get_args(item.annotation))


def _flattened(target: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    for item in _parameters(target):
        yield from _flattened(item.annotation) if _is_group(item) else [_lenient(item)]


def _lenient(item: inspect.Parameter) -> inspect.Parameter:
    return item.replace(annotation=lenient(item.annotation))


def _call(target: Callable[..., Any], values: dict[str, Any]) -> Any:
    arguments = {
        item.name: _call(item.annotation, values) if _is_group(item) else values[item.name]
        for item in _parameters(target)
    }
    return target(**arguments)


def _check_outputs(values: dict[str, Any], output_names: list[str]) -> None:
    """Whatever existing file another option names is taken to be an input."""
    outputs = [Path(values[name]) for name in output_names if values[name] is not None]
    given = [
        str(item)
        for name, value in values.items()
        if name not in output_names
        for item in (value if isinstance(value, list | tuple) else [value])
        if isinstance(item, str | Path)
    ]
    # A file may also be named as in KEY=FILE or FILE.py:NAME.
    forms = (f for text in given for f in (text, text.partition("=")[2], text.rpartition(":")[0]))
    inputs = list(filter(_is_file, forms))
    INPUT_FILES.set([Path(item).expanduser() for item in inputs])
    for position, path in enumerate(outputs):
        if path == Path("-"):
            raise InputError("- is not a file to write: for standard output, leave the option out")
        check_destination(path, inputs=[*inputs, *example_paths().values()])
        if _is_standard_input(path):
            check_destination(path, inputs=[path])
        if path.resolve() in [earlier.resolve() for earlier in outputs[:position]]:
            raise InputError(f"{path} is named for two outputs: give each its own name")


def _is_file(text: str | Path) -> bool:
    with suppress(OSError, RuntimeError):
        return Path(text).expanduser().is_file()
    return False


def _is_standard_input(path: Path) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    return False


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
