"""Help as plain text, in sections. Typer's own takes longer to import than all the rest."""

import inspect
import os
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup

from affect.cli.remedies import of_side_table, with_command
from affect.common.errors import UnclearTableError

_Sections = dict[str, list[tuple[str, str]]]


class Command(TyperCommand):
    """A paragraph of the docstring that is all in backticks is shown as an example."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """An option whose metavar ends in ",...]" may go without its numbers, and is then ""."""
        flags = {f for p in self.params if (p.metavar or "").endswith(",...]") for f in p.opts}
        words = [
            f"{word}=" if word in flags and not _is_numbers(following) else word
            for word, following in zip(args, [*args[1:], ""], strict=False)
        ]
        ctx.meta["words"] = list(args)
        return super().parse_args(ctx, words)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except UnclearTableError as error:
            # The options for reading are for the command's main table only.
            given = filter(None, map(ctx.params.get, ("file", "against")))
            main = ("standard input", *(str(Path(path).expanduser()) for path in given))
            if not error.source.startswith(main):
                raise of_side_table(error) from None
            raise with_command(error, ctx.command_path, ctx.meta["words"]) from None

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        for paragraph in inspect.cleandoc(self.help or "").split("\n\n"):
            text = " ".join(paragraph.replace("`", "").split())
            formatter.write_paragraph()
            if paragraph.startswith("`") and paragraph.endswith("`"):
                formatter.write(f"    {text}\n")
            else:
                with formatter.indentation():
                    formatter.write_text(text)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write(option_sections(self, ctx), formatter)


class Group(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        commands: _Sections = defaultdict(list)
        for name, command in self.commands.items():
            commands[_section(command)].append((name, command.short_help or ""))
        _write(commands | option_sections(self, ctx), formatter)


def option_sections(command: Any, ctx: Any) -> _Sections:
    sections: _Sections = defaultdict(list)
    for parameter in command.get_params(ctx):
        if parameter.param_type_name == "argument":
            sections["Arguments"].append((parameter.metavar, parameter.help or ""))
        elif record := parameter.get_help_record(ctx):
            sections[_section(parameter)].append(record)
    return sections


def _is_numbers(word: str) -> bool:
    return re.match(r"-?\.?\d", word) is not None and not os.path.exists(word)  # noqa: PTH110


def _section(item: Any) -> str:
    panel = getattr(item, "rich_help_panel", None)
    return panel if isinstance(panel, str) else "Options"


def _write(sections: _Sections, formatter: Any) -> None:
    width = max(len(name) for records in sections.values() for name, _ in records)
    for heading, records in sections.items():
        with formatter.section(heading):
            formatter.write_dl([(name.ljust(width), text) for name, text in records])
