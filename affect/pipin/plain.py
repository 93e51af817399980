"""Plain sampling of the forward conditions: HSE's method, and the check on the fast path."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.pipin import limit_states
from affect.pipin.variables import PROPERTIES, SUBMODELS, VARIABLES, Case, Draw, Probabilities
from integrators import plain_sampling

_LENGTH_SAMPLES = 50_000


def by_plain_sampling(case: Case, seed: int, first: int, most: int) -> Iterator[Probabilities]:
    """Yield estimates from ``first`` draws of each submodel, doubling them up to ``most``."""
    rng = np.random.default_rng(seed)
    pipes = case.draw(PROPERTIES, rng.standard_normal((len(PROPERTIES), _LENGTH_SAMPLES)))
    length_mm = float(limit_states.critical_length_mm(case.model, pipes).mean())
    hits, drawn = np.zeros(len(SUBMODELS)), 0
    while drawn < most:
        count = max(2, min(drawn or first, most - drawn))
        for position, submodel in enumerate(SUBMODELS):
            event, dimensions = partial(event_of, case, submodel), len(VARIABLES[submodel])
            hits[position] += plain_sampling(event, dimensions, seed=rng, samples=count).hits
        drawn += count
        # With no hits, or all hits, the variance would be 0. Take that of one hit more, or fewer.
        counted = np.clip(hits, 1, drawn - 1) / drawn
        variance = counted * (1 - counted) / drawn
        yield Probabilities(hits / drawn, np.diag(variance), length_mm, drawn)


def event_of(case: Case, submodel: str, *hazards: FloatArray) -> BoolArray:
    """Whether a submodel fails, given one unit exponential for each of its variables."""
    pairs = zip(VARIABLES[submodel], hazards, strict=True)
    draw = Draw({name: case.variables[name].from_cumulative_hazard(h) for name, h in pairs})
    return limit_states.fails(submodel, case.model, draw)
