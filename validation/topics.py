"""The topics of evidence. Each is a module of this package with a function ``checks``."""

from importlib import import_module

from validation.check import Check

TOPICS = {
    "thesis": "The thesis's numbers and statements",
    "real-failures": "Real failures",
    "worked-values": "Worked values",
    "limit-states": "Other limit states",
    "quadrature": "Quadrature against mpmath",
    "monte-carlo": "Monte Carlo's errors",
    "crosscheck": "Quadrature against Monte Carlo",
    "fitting": "Fitting and uncertainty",
    "shelter": "Shelter and escape",
    "pipin": "HSE's PIPIN",
    "fire": "Pipeline fires",
    "zones": "Individual risk and planning zones",
}


def run_topic(topic: str) -> list[Check]:
    return import_module(f"validation.{topic.replace('-', '_')}").checks()
