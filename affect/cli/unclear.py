"""Wording a table's problems, with a command that would settle them."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from affect.cli.remedies import UNIT_SUFFIX, as_option, quoted, with_options
from affect.common.errors import InputError, Remedy, UnclearTableError
from affect.examples.files import example_paths

# The commands that stop without a field which is incidental to the others.
_ALSO_NEEDED = {"fleet": "length_km"}


def with_command(error: UnclearTableError, program: str, words: Sequence[str]) -> InputError:
    """The error as a command says it, given the ``words`` that were typed after ``program``."""
    if len(error.problems) == 1:
        lines = [with_options(error)]
    else:
        lines = [error.problem.partition("\n")[0]]
        lines += [f"  - {with_options(problem)}" for problem in error.problems]
    lines += [f"Also: {with_options(advice)}" for advice in error.advice]
    first = (remedy for problem in error.problems for remedy in problem.remedies[:1])
    if argument := next((name for name, value in first if isinstance(value, dict)), None):
        chosen = next(value for _, value in error.remedies if isinstance(value, dict))
        columns = chosen | _advised_units(error, program.split()[-1])
        typed = map(quoted, _without(words, as_option(Remedy(argument)), columns))
        command = " ".join([program, *typed, as_option(Remedy(argument, columns))])
        blanks = " and ".join(dict.fromkeys(re.findall(r"[=:](HEADER|UNIT)\b", command)))
        lines.append(f"Fill in {blanks}, and run:" if blanks else "If that is right, run:")
        lines.append(f"  {command}")
    return InputError("\n".join(lines), kind=error.kind, field=error.field)


def of_side_table(error: UnclearTableError) -> InputError:
    """The error for a table that has no option to choose its columns."""
    if Path(error.source) in example_paths().values():
        return error
    advice = "--column and --mapping are for the main table, so change the headers in this one."
    return InputError(f"{error.problem}\n{advice}", kind=error.kind, field=error.field)


def _advised_units(error: UnclearTableError, command: str) -> dict[str, str]:
    """The columns of incidental fields that lack a unit, so that no third command is needed."""
    return {
        key: choice
        for advice in error.advice
        for _, value in advice.remedies[:1]
        if advice.kind == "unit" and isinstance(value, dict)
        for key, choice in value.items()
        if not choice.endswith(":UNIT") or advice.field == _ALSO_NEEDED.get(command)
    }


def _without(words: Sequence[str], flag: str, fields: Collection[str]) -> list[str]:
    """The words, less any use of the ``flag`` for the fields that are about to get another."""
    kept: list[str] = []
    for word in words:
        choice = word.removeprefix(f"{flag}=")
        is_choice = choice != word or kept[-1:] == [flag]
        if is_choice and UNIT_SUFFIX.sub("", choice.partition("=")[0].casefold()) in fields:
            kept = kept if choice != word else kept[:-1]
        else:
            kept.append(word)
    return kept
