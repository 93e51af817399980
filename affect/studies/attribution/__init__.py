"""How much of the difference between two models is due to each change."""

from affect.studies.attribution.calculate import attribute_changes
from affect.studies.attribution.result import Attribution

__all__ = ["Attribution", "attribute_changes"]
