"""Solving for the wall or the pressure that meets a target."""

from affect.studies.design.calculate import greatest_pressure, least_wall
from affect.studies.design.result import DesignResult

__all__ = ["DesignResult", "greatest_pressure", "least_wall"]
