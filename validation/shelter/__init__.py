"""Evidence for the shelter and escape models (Lyons thesis, chapters 9 and 10).

The dispersion runs behind Tables 9.4, 9.6, 10.2 and 10.3 are private, so those are not here.
"""

from validation.check import Check
from validation.shelter import independent, published


def checks() -> list[Check]:
    return [*published.checks(), *independent.checks()]
