"""Individual and societal risk along a real route."""

from affect.risk.route.calculate import route_risk
from affect.risk.route.criteria import Criterion, load_criteria
from affect.risk.route.footprint import Footprint, WindRose, cloud_footprint
from affect.risk.route.people import People
from affect.risk.route.result import RouteResult
from affect.risk.route.route import Route

__all__ = [
    "Criterion",
    "Footprint",
    "People",
    "Route",
    "RouteResult",
    "WindRose",
    "cloud_footprint",
    "load_criteria",
    "route_risk",
]
