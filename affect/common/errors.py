"""Errors and messages. Each carries its kind and field as data, so no code reads its words."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, Self

from distributions.errors import (
    InputError as InputError,
    Kind as Kind,
    Remedy as Remedy,
    with_remedies,
)

# A traceback should show the name that users catch it by.
InputError.__module__ = "affect"

_ROUTINE = ("assumed", "outside-tests", "caution")


class _Constructor(Protocol):
    def __call__(self, text: str, field: str | None = None, /, *fixes: Remedy) -> InputError: ...


def _of_kind(kind: Kind) -> _Constructor:
    """A function that makes one kind of error from its message, its field and its remedies."""
    return lambda text, field=None, *fixes: InputError(text, kind=kind, field=field, remedies=fixes)


ambiguous_error = _of_kind("ambiguous")
conflict_error = _of_kind("conflict")
file_error = _of_kind("file")
missing_error = _of_kind("missing")
range_error = _of_kind("out-of-range")
size_error = _of_kind("too-large")
unit_error = _of_kind("unit")
unsupported_error = _of_kind("unsupported")


class Message(str):
    """A note on a result, or a reason for refusing a row.

    It is a ``str``, with the ``kind``, ``field`` and ``remedies`` that :class:`InputError` has.

    Parameters
    ----------
    sentence
        The text.
    kind
        What sort of problem it is, such as ``"assumed"``, ``"ignored"`` or ``"outside-tests"``.
    field
        The argument, column or parameter that it is about, such as ``"wall_mm"``, or None.
    remedies
        A :class:`Remedy` for each argument that would fix it.
    warning
        Whether it must stand out: something that was given was not used, was replaced, or was read
        in a way that moves the number. By default only the kinds ``"assumed"``,
        ``"outside-tests"`` and ``"caution"`` are routine.
    label
        A few words that may stand for a routine note where there is little room.

    Examples
    --------
    >>> note = Message("Choose a sheet.", kind="ambiguous", remedies=[Remedy("sheet", "Pipes")])
    >>> note.kind, note.worded()
    ('ambiguous', "Choose a sheet (sheet='Pipes').")
    """

    __slots__ = ("field", "kind", "label", "remedies", "warning")
    kind: Kind
    field: str | None
    remedies: tuple[Remedy, ...]
    warning: bool
    label: str

    def __new__(
        cls,
        sentence: str,
        *,
        kind: Kind = "caution",
        field: str | None = None,
        remedies: Iterable[Remedy] = (),
        warning: bool | None = None,
        label: str = "",
    ) -> Self:
        message = super().__new__(cls, sentence)
        message.kind, message.field, message.remedies = kind, field, tuple(remedies)
        message.warning = kind not in _ROUTINE if warning is None else warning
        message.label = label
        return message

    def saying(self, sentence: str) -> "Message":
        """Reword the message.

        Parameters
        ----------
        sentence
            The new text.

        Returns
        -------
        Message
            That text, with everything else the same.
        """
        return Message(sentence, **{name: getattr(self, name) for name in Message.__slots__})

    def worded(self, wording: Callable[[Remedy], str] = str) -> str:
        """Give the sentence together with its remedies.

        Parameters
        ----------
        wording
            A function that turns a :class:`Remedy` into text. By default, a Python keyword
            argument.

        Returns
        -------
        str
            The sentence, followed by the remedies in brackets.
        """
        return with_remedies(str(self), filter(None, map(wording, self.remedies)))

    def as_error(self) -> InputError:
        """The same problem as an :class:`InputError`, ready to raise."""
        return InputError(str(self), kind=self.kind, field=self.field, remedies=self.remedies)


def message_of(problem: InputError | str, kind: Kind = "caution") -> Message:
    """An error or any text as a message. Plain text is given the ``kind``."""
    if isinstance(problem, InputError):
        return Message(
            problem.problem, kind=problem.kind, field=problem.field, remedies=problem.remedies
        )
    return problem if isinstance(problem, Message) else Message(problem, kind=kind)


class RowError(InputError):
    """A fault in one row, which a reader can turn into a line of its file."""

    def __init__(
        self, row: int, reason: str, *, kind: Kind = "invalid", field: str | None = None
    ) -> None:
        super().__init__(row, reason, kind=kind, field=field)
        self.row, self.reason = row, reason

    @property
    def problem(self) -> str:
        return f"index {self.row}: {self.reason}"


class UnclearTableError(InputError):
    """Everything that keeps a table from being read, so that one more try is enough.

    Its ``kind`` and ``field`` are the first problem's, and its ``remedies`` settle them all.

    Attributes
    ----------
    source
        What messages call the table.
    problems
        What must be settled.
    advice
        What would cost only some rows or calculations, and may be settled at the same time.
    """

    def __init__(
        self, source: str, problems: Sequence[Message], advice: Sequence[Message] = ()
    ) -> None:
        first = problems[0]
        remedies = first.remedies if len(problems) == 1 else _together(problems)
        super().__init__(source, problems, kind=first.kind, field=first.field, remedies=remedies)
        self.source, self.problems, self.advice = source, tuple(problems), tuple(advice)

    @property
    def problem(self) -> str:
        if len(self.problems) == 1:
            return f"{self.source}: {self.problems[0]}"
        lines = [f"{self.source}: {len(self.problems)} things are missing or unclear:"]
        return "\n  - ".join([*lines, *self.problems])


def _together(problems: Iterable[Message]) -> list[Remedy]:
    """The first remedy of each problem, with the choices of columns as one argument."""
    first = [problem.remedies[0] for problem in problems if problem.remedies]
    columns: dict[str, str] = {}
    for _, value in first:
        columns |= value if isinstance(value, dict) else {}
    others = dict.fromkeys(remedy for remedy in first if not isinstance(remedy.value, dict))
    return [*([Remedy("columns", columns)] if columns else []), *others]


def unknown(
    noun: str, name: object, choices: Iterable[str], *, field: str | None = None
) -> InputError:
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
    return InputError(
        f"unknown {noun} {str(name)!r}. {advice}", kind="unknown", field=field or noun
    )
