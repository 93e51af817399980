"""The error for a user's mistake. It is in the lowest package, so that every layer can raise it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Kind = Literal[
    "missing",  # Something that is needed was not given.
    "invalid",  # A value is of the wrong type or form.
    "unknown",  # A name is not among those on offer.
    "out-of-range",  # A number is beyond what is possible.
    "unit",  # A unit is missing, unknown or unlikely.
    "ambiguous",  # The input could mean two things.
    "conflict",  # Two inputs contradict each other.
    "unsupported",  # The input is sound, but this calculation is not defined for it.
    "file",  # A file cannot be read or written.
    "too-large",  # The input is beyond a stated limit of size.
    "not-installed",  # An optional extra is needed.
    "assumed",  # A default stands in for what was not given.
    "ignored",  # Something that was given has no effect.
    "outside-tests",  # The input is beyond the evidence for an equation.
    "unconverged",  # A result did not reach its tolerance.
    "caution",  # Anything else that a reader of the result should know.
]


class Remedy(NamedTuple):
    """An argument that would fix a problem, as an :class:`InputError` or a note suggests it.

    ``Remedy("columns", {"diameter": "PIPE_OD:in"})`` is shown as that keyword argument in Python,
    and as an option on the command line.

    Parameters
    ----------
    argument
        The name of the keyword argument.
    value
        The value to give it, or None if only the user can choose.
    """

    argument: str
    value: object = None

    def __str__(self) -> str:
        return f"{self.argument}={'...' if self.value is None else repr(self.value)}"


class InputError(ValueError):
    """The error for input that cannot be used. Its message names the place and the fix.

    It is a :class:`ValueError`. Test its ``kind`` and ``field``, since its words may change.

    Parameters
    ----------
    *args
        The message.
    kind
        What sort of mistake it is, such as ``"missing"``, ``"unit"`` or ``"out-of-range"``.
    field
        The argument, column or parameter at fault, such as ``"wall_mm"``, or None.
    remedies
        A :class:`Remedy` for each argument that would fix it.
    """

    def __init__(
        self,
        *args: object,
        kind: Kind = "invalid",
        field: str | None = None,
        remedies: Iterable[Remedy] = (),
    ) -> None:
        super().__init__(*args)
        self.kind, self.field, self.remedies = kind, field, tuple(remedies)

    @property
    def problem(self) -> str:
        """The message without its remedies."""
        return super().__str__()

    def at(self, place: object) -> "InputError":
        """Make the same error with a place, such as a file or a line, before its message."""
        return InputError(
            f"{place}: {self.problem}", kind=self.kind, field=self.field, remedies=self.remedies
        )

    def __str__(self) -> str:
        return with_remedies(self.problem, map(str, self.remedies))


def with_remedies(sentence: str, worded: Iterable[str]) -> str:
    """Add remedies, already worded for Python or for a command, to a sentence in brackets.

    >>> with_remedies("Choose a sheet.", [str(Remedy("sheet", "Pipes"))])
    "Choose a sheet (sheet='Pipes')."
    """
    if not (listed := ", ".join(worded)):
        return sentence
    stop = "." if sentence.endswith(".") else ""
    return f"{sentence.removesuffix('.')} ({listed}){stop}"
