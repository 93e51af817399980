"""The unit of evidence."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Check:
    """One statement from a source, set beside what we compute.

    ``known_disagreement`` is empty for a statement that is expected to hold. Otherwise it says
    how we differ, and the statement is expected not to hold.
    """

    name: str
    source: str
    published: str
    ours: str
    holds: bool
    known_disagreement: str = ""

    @property
    def as_expected(self) -> bool:
        return bool(self.holds) != bool(self.known_disagreement)
