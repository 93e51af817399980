"""Expected leaks and ruptures on a network or a route (Lyons thesis, 8.1)."""

from affect.studies.fleet.calculate import expected_failures, largest_segments
from affect.studies.fleet.result import FleetResult, FleetTotals

__all__ = ["FleetResult", "FleetTotals", "expected_failures", "largest_segments"]
