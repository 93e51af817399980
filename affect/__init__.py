"""Leak and rupture frequencies of buried pipelines under external interference."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

__version__ = "0.1.0"

_PUBLIC_MODULES = (
    "distributions",
    "affect.errors",
    "affect.examples",
    "affect.pipe",
    "affect.mechanics.ng18",
    "affect.mechanics.dent_gouge",
    "affect.mechanics.dent_force",
    "affect.models",
    "affect.frequency",
    "affect.io",
    "affect.pipin",
    "affect.calibration",
    "affect.consequences",
    "affect.studies.thesis",
    "affect.studies.compare",
    "affect.studies.crosscheck",
    "affect.studies.design",
    "affect.studies.sensitivity",
    "affect.studies.fleet",
    "affect.studies.uncertainty",
    "affect.figures.thesis",
    "affect.report.gallery",
    "affect.figures.frequencies",
    "affect.figures.comparison",
    "affect.figures.crosscheck",
    "affect.figures.design",
    "affect.figures.fitting",
    "affect.figures.consequences",
    "affect.report",
    "affect.risk",
    "affect.figures.zones",
)


def __getattr__(name: str) -> Any:
    if not name.startswith("_") and not find_spec(f"affect.{name}"):
        for module in _PUBLIC_MODULES:
            if find_spec(module) and hasattr(import_module(module), name):
                return globals().setdefault(name, getattr(import_module(module), name))
    raise AttributeError(f"module 'affect' has no attribute {name!r}")
