"""What comes to light while a table is read, and who has to hear of it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from affect.common.arrays import BoolArray, TextArray
from affect.common.errors import Kind, Message, Remedy
from affect.common.notes import Mask, Note
from affect.common.table import Decision
from affect.io.reading.fields import Field


class Findings:
    """Collects the parts of a :class:`Table` that have the same names.

    Whatever concerns an incidental field is held back for the calculations that use it.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.decisions: dict[str, Decision] = {}
        self.problems: list[Message] = []
        self.notes: list[str] = []
        self.row_notes: dict[Note, Mask] = {}
        self.faults: dict[str | None, TextArray] = {}
        self.refusals = np.full(size, "", object)
        self.refused = np.zeros(size, bool)

    def stop(self, field: Field, problem: Message) -> None:
        """Record why a whole column cannot be read."""
        if field.incidental:
            self.faults[field.name] = np.broadcast_to(np.fromiter([problem], object), self.size)
        else:
            self.problems.append(problem)

    def say(self, field: Field, note: Message, label: str = "", where: Mask = True) -> None:
        """Say something once for the file, and in the few words of ``label`` on some rows."""
        if not field.incidental:
            self.notes.append(note)
        if label or field.incidental:
            sentence = str(note) if field.incidental else ""
            self.row_notes[
                replace(as_note(note), label=label, explanation=sentence, field=field.name)
            ] = where

    def refuse(
        self,
        field: Field,
        cells: TextArray,
        where: BoolArray,
        fault: str | Callable[[str], str],
        kind: Kind = "invalid",
        remedies: Iterable[Remedy] = (),
    ) -> None:
        """Refuse rows for their cell of a field. A cell, and a row, keep their first reason.

        The ``fault`` follows the cell's text in the reason, and may be a function of that text.
        """
        if not where.any():
            return
        faults = self.faults.setdefault(field.name, np.full(self.size, "", object))
        rows = np.flatnonzero(where & (faults == ""))
        texts = cells[rows].tolist()
        about = Message("", kind=kind, field=field.name, remedies=remedies)
        reasons = {
            text: about.saying(
                f"{field.key} is {shown(text)}{fault if isinstance(fault, str) else fault(text)}"
                if text.strip()
                else f"{field.key} is missing: give a value"
            )
            for text in set(texts)
        }
        faults[rows] = np.fromiter(map(reasons.get, texts), object)
        if not field.incidental:
            fresh = rows[~self.refused[rows]]
            self.refusals[fresh], self.refused[fresh] = faults[fresh], True


def as_note(message: Message) -> Note:
    """A message as a note that is said once for a batch, and not on its rows."""
    return Note(
        "",
        message,
        kind=message.kind,
        field=message.field,
        remedies=message.remedies,
        warning=message.warning,
        brief=message.label,
    )


def shown(text: str) -> str:
    """A cell or a header in quotes, cut short if it is long."""
    text = text.strip()
    return repr(text if len(text) <= 40 else f"{text[:37]}...")
