"""The library's remedies, worded as a command's options."""

import re
from collections.abc import Mapping

from affect.common.errors import InputError, Remedy, message_of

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
    "harm_columns": "--harm-column",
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
        return " ".join(f"{flag} {quoted(f'{key}={item}')}" for key, item in value.items())
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return f"{flag} {quoted(str(value))}"


def quoted(word: str) -> str:
    """Double quotes suit every shell, unless the word has something that expands inside them."""
    if re.fullmatch(r"[\w=:.,/-]+", word):
        return word
    if re.search(r'["$`!\\]', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'
