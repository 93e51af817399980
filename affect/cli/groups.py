"""Groups of options that are declared once and shared between commands."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args, get_type_hints

import typer
from typer.models import OptionInfo

from affect.cli.help import Command
from affect.cli.parsing import lenient
from affect.cli.running import DONE, INPUT_FILES, guarded, new_app, stopping_on_closed_pipe
from affect.common.errors import InputError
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
    inputs = [
        item
        for name, value in values.items()
        if name not in output_names
        for item in (value if isinstance(value, list | tuple) else [value])
        if isinstance(item, str | Path) and _is_file(item)
    ]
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
