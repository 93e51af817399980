"""The numbers and statements in the text of the Lyons thesis. Its charts are not to hand."""

from validation.check import Check
from validation.thesis import damage, numbers, statements, thick_walls


def checks() -> list[Check]:
    return [*numbers.checks(), *statements.checks(), *thick_walls.checks(), *damage.checks()]
