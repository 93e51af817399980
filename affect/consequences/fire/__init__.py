"""Pipeline fires: outflow, fireball, jet flame and harm. MISHAP's method, but not MISHAP."""

from affect.consequences.fire.calculate import pipeline_fire as pipeline_fire
from affect.consequences.fire.result import FireResult as FireResult
from affect.consequences.fire.settings import FireSettings as FireSettings
