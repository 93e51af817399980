"""What there is to say about each row of a batch: notes, refusals and non-convergence."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import reduce
from typing import Any

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Kind, Message, Remedy, message_of

Mask = bool | np.bool_ | BoolArray
Index = tuple[int, ...]

_STATUSES = np.array(["ok", "unconverged", "refused"], dtype=object)


@dataclass(frozen=True)
class Note:
    """A few words for the row, and the full sentence that is said once for the batch.

    An empty ``label`` keeps the note off the rows, and an empty ``explanation`` is for what a
    file's own notes have said. The kind ``unconverged`` also sets the rows' status.
    ``kind``, ``field``, ``remedies`` and ``warning`` are as in :class:`Message`. A ``brief`` stands
    for the sentence where there is little room, as the ``label`` does by default.
    """

    label: str
    explanation: str
    _: KW_ONLY
    kind: Kind = "caution"
    remedies: tuple[Remedy, ...] = dataclasses.field(default=(), compare=False)
    field: str | None = None
    warning: bool | None = None
    brief: str = ""

    def message(self, scope: str = "") -> Message:
        """The full sentence, with a few words on which rows it applies to."""
        sentence = f"{self.explanation.removesuffix('.')}{scope}."
        return Message(
            sentence,
            kind=self.kind,
            field=self.field,
            remedies=self.remedies,
            warning=self.warning,
            label=self.brief or self.label,
        )


@dataclass
class RowLog:
    """Notes are kept as one mask each, so a million rows cost no strings until they are shown."""

    shape: tuple[int, ...]
    masks: dict[Note, Mask] = dataclasses.field(default_factory=dict)
    reasons: TextArray | None = None

    def note(self, note: Note, where: Mask = True) -> None:
        """Attach a note to some rows."""
        if where is not np.False_:
            self.masks[note] = self.masks[note] | where if note in self.masks else where

    def refuse(
        self,
        where: Mask,
        reason: str | Callable[[Index], str],
        *,
        kind: Kind = "invalid",
        field: str | None = None,
        remedies: Iterable[Remedy] = (),
    ) -> None:
        """Refuse some rows; a row keeps its first reason. A single case raises instead.

        A reason that is already a :class:`Message` keeps its own kind, field and remedies.
        """
        if where is np.False_ or not np.count_nonzero(where):
            return
        about = Message("", kind=kind, field=field, remedies=remedies)

        def message(row: Index) -> Message:
            text = reason if isinstance(reason, str) else reason(row)
            return text if isinstance(text, Message) else about.saying(text)

        if not self.shape:
            raise message(()).as_error()
        fresh = np.broadcast_to(where, self.shape) & ~self.refused
        # Copied, since logs derived from one another share this array.
        reasons = np.full(self.shape, "", object) if self.reasons is None else self.reasons.copy()
        rows = [()] if isinstance(reason, str) else map(tuple, np.argwhere(fresh).tolist())
        reasons[fresh] = np.fromiter(map(message, rows), object)
        self.reasons = reasons

    def blanked(self, value: FloatArray) -> FloatArray:
        """A number for each row, with NaN in the refused ones."""
        return value if self.reasons is None else np.where(self.refused, np.nan, value)

    def copy(self) -> "RowLog":
        return RowLog(self.shape, dict(self.masks), self.reasons)

    def rearranged(self, function: Callable[[Any], Any]) -> "RowLog":
        """The log of a batch that ``function`` has indexed, reshaped or broadcast."""

        def apply(item: Any) -> Any:
            return function(np.broadcast_to(item, self.shape))

        log = RowLog(np.shape(apply(False)), {note: apply(m) for note, m in self.masks.items()})
        if self.reasons is not None:
            reasons = np.asarray(apply(self.reasons), dtype=object)
            if not log.shape and reasons.item():
                raise message_of(reasons.item(), "invalid").as_error()
            log.reasons = reasons if log.shape else None
        return log

    @property
    def refused(self) -> BoolArray:
        return np.zeros(self.shape, bool)[()] if self.reasons is None else self.reasons != ""

    @property
    def unconverged(self) -> BoolArray:
        masks: Any = (mask for note, mask in self.masks.items() if note.kind == "unconverged")
        return reduce(np.logical_or, masks, np.False_) & ~self.refused

    @property
    def status(self) -> TextArray:
        """``ok``, ``unconverged`` or ``refused`` for each row."""
        return _STATUSES[2 * self.refused + self.unconverged]

    @property
    def text(self) -> TextArray:
        """Each row's reason for refusal, or else its notes, joined by semicolons."""
        labels = [note.label for note in self.masks if note.label]
        code = np.zeros(self.shape, np.int64 if len(labels) < 63 else object)
        for bit, mask in enumerate(m for note, m in self.masks.items() if note.label):
            code += np.asarray(mask).astype(code.dtype) << bit
        combinations, position = np.unique(code.ravel(), return_inverse=True)
        joined = [
            "; ".join({label: None for bit, label in enumerate(labels) if combination >> bit & 1})
            for combination in combinations.tolist()
        ]
        text = np.array(joined, dtype=object)[position].reshape(self.shape)
        return text[()] if self.reasons is None else np.where(self.refused, self.reasons, text)

    def summary(self) -> list[Message]:
        """Each note that applies to a computed row, once and in full, with its count of rows."""
        computed = ~self.refused
        lines = []
        for note, mask in self.masks.items():
            if note.explanation and (count := np.count_nonzero(mask & computed)):
                scope = f" ({count:,} of {computed.size:,} rows)" if computed.size > 1 else ""
                lines.append(note.message(scope))
        return lines


def summaries(logs: Mapping[str, RowLog]) -> list[Message]:
    """The notes in full, from one log for each model."""
    return attributed({name: log.summary() for name, log in logs.items()})


def reasons_for(row: int, logs: Mapping[str, RowLog]) -> list[Message]:
    """Why one row was refused."""
    return attributed(
        {
            name: [log.reasons[row]] if log.reasons is not None and log.reasons[row] else []
            for name, log in logs.items()
        }
    )


def attributed(said: Mapping[str, Iterable[str]]) -> list[Message]:
    """What not every model says is marked with those that do."""
    speakers: dict[Message, list[str]] = {}
    for name, sentences in said.items():
        for sentence in sentences:
            speakers.setdefault(message_of(sentence), []).append(name)
    return [
        sentence
        if len(names) >= len(said)
        else sentence.saying(f"For {', '.join(names)}: {sentence}")
        for sentence, names in speakers.items()
    ]
