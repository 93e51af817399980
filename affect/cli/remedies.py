"""The library's remedies, worded as a command's options, and as a command to paste."""

import re
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from affect.common.errors import InputError, Message, Remedy, UnclearTableError, message_of
from affect.examples.files import example_paths

# Every other argument is the option of the same name, with hyphens.
_OPTIONS = {
    "columns": "--column",
    "incident_rate_per_km_yr": "--incident-rate",
    "rate_per_km_yr": "--incident-rate",
    "first": "--from",
    "last": "--to",
    "distance_m": "--distance",
    "wind_m_s": "--wind",
    "table": "--against",
}
UNIT_SUFFIX = re.compile("_(mm|barg|mpa|j|km)$")
# The commands that stop without a field which is incidental to the others.
_ALSO_NEEDED = {"fleet": "length_km"}


def with_options(problem: InputError | str) -> str:
    """An error or a note, with the options that would settle it.

    >>> with_options(InputError("no wall", remedies=[Remedy("columns", {"wall": "W T:in"})]))
    'no wall (--column "wall=W T:in")'
    """
    return message_of(problem).worded(as_option)


def as_option(remedy: Remedy) -> str:
    """A keyword argument as it is typed after a command."""
    name, value = remedy
    if (name, value) == ("frequencies", "file"):
        return "--rates-in-file"
    if name == "fill" and isinstance(value, Mapping):
        return " ".join(as_option(Remedy(UNIT_SUFFIX.sub("", k), v)) for k, v in value.items())
    flag = _OPTIONS.get(name, f"--{name.replace('_', '-')}")
    if value is None or value is True:
        return flag
    if isinstance(value, Mapping):
        return " ".join(f"{flag} {quoted(_inert(f'{key}={item}'))}" for key, item in value.items())
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return f"{flag} {quoted(str(value))}"


def quoted(word: str) -> str:
    """A word as it is typed in this system's shells: on Windows, both cmd and PowerShell."""
    on_windows = sys.platform == "win32"
    if re.fullmatch(r"[\w=:./\\-]+" if on_windows else r"[\w=:.,/-]+", word):
        return word
    if on_windows:
        # Backslashes are plain there, unless a quotation mark follows.
        return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
    if re.search(r'["$`!\\]', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'


def _inert(choice: str) -> str:
    """A choice of column that names the same header, with nothing that a shell would act on.

    Headers are matched without their punctuation, so it can be spelled out or left out.
    """
    if sys.platform == "win32":
        choice = re.sub("[$`!]", " ", choice.replace('"', " in ").replace("%", " percent "))
    return " ".join(choice.split())


def for_side_table(problem: InputError | str, arguments: Mapping[str, str]) -> Message:
    """A reader's message, with the remedies that a command has for a table beside its main one.

    ``arguments`` has the command's own name for each of the reader's options that it offers.
    """
    said = message_of(problem)
    kept = [
        Remedy(arguments.get(name, name), value)
        for name, value in said.remedies
        if name in arguments or name not in ("columns", "mapping", "sheet", "decimal", "encoding")
    ]
    advice = ". To settle it, change this table, or save it as its own workbook"
    message = said.saying(
        said if len(kept) == len(said.remedies) else said.removesuffix(".") + advice
    )
    message.remedies = tuple(kept)
    return message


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
