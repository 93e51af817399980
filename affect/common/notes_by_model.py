"""What several models say of the same pipes, with each thing said once."""

from collections.abc import Iterable, Mapping

from affect.common.errors import Message, message_of
from affect.common.notes import RowLog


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
