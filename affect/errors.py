"""The errors that users' input can cause. All are :class:`InputError`."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the fix."""


class RowError(InputError):
    """A fault in one row, which a reader can turn into a line of its file."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row, self.problem = row, problem

    def __str__(self) -> str:
        return f"index {self.row}: {self.problem}"


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not on offer, listing the near matches or else the choices.

    >>> print(unknown("sweep", "wal", ["wall", "pressure"]))
    unknown sweep 'wal'. Did you mean wall?
    """
    by_folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(name).casefold(), by_folded, n=4)
    if near:
        advice = f"Did you mean {' or '.join(by_folded[match] for match in near)}?"
    else:
        names = list(by_folded.values())
        advice = f"Choose from {', '.join(names[:30])}{', ...' if len(names) > 30 else '.'}"
    return InputError(f"unknown {kind} {str(name)!r}. {advice}")
