"""The unit of evidence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Check:
    """One statement from a source, set beside what we compute.

    ``known_disagreement`` is empty for a statement that is expected to hold. Otherwise it says
    how we differ, and the statement is expected not to hold. ``context_only`` marks a comparison
    of unlike things, which can catch a gross error but confirms nothing.
    """

    name: str
    source: str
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
        """In capitals where it is not the verdict that was expected."""
        if self.known_disagreement:
            return "NOW HOLDS" if self.holds else "known disagreement"
        if not self.holds:
            return "FAILS"
        return "context only" if self.context_only else "holds"


def tally(checks: Sequence[Check]) -> str:
    """How many checks have each verdict."""
    counts = Counter(check.verdict for check in checks).most_common()
    return f"Checks run: {len(checks)} ({', '.join(f'{verdict}: {n}' for verdict, n in counts)})."
