"""A check: one published or required value, set beside ours."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Check:
    """One statement from a source, set beside what we compute.

    ``known_disagreement`` is empty for a statement that is expected to hold. Otherwise it says
    how we differ, and the statement is expected not to hold. ``context_only`` marks a comparison
    of unlike things, which can catch a gross error but confirms nothing. Checks that share a
    ``source`` may leave it to :func:`cite`.
    """

    name: str
    source: str = ""
    published: str
    ours: str
    holds: bool
    known_disagreement: str = ""
    context_only: bool = False

    @property
    def as_expected(self) -> bool:
        return bool(self.holds) != bool(self.known_disagreement)

    @property
    def verdict(self) -> str:
        """The outcome in a word or two, in capitals if it was not expected."""
        if self.known_disagreement:
            return "NOW HOLDS" if self.holds else "known disagreement"
        if not self.holds:
            return "FAILS"
        return "context only" if self.context_only else "holds"


Checks = Iterator[Check]


def cite(source: str, *found: Check | Iterable[Check]) -> Checks:
    """File some checks, or groups of them, under the source that they test."""
    for group in found:
        for check in [group] if isinstance(group, Check) else group:
            yield replace(check, source=source)


def tally(checks: Sequence[Check]) -> str:
    """How many checks have each verdict."""
    counts = Counter(check.verdict for check in checks).most_common()
    return f"Checks run: {len(checks)} ({', '.join(f'{verdict}: {n}' for verdict, n in counts)})."
