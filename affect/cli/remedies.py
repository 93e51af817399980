"""The library's remedies, worded as a command's options."""

import re
import sys
from collections.abc import Mapping

from affect.common.errors import InputError, Message, Remedy, message_of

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
