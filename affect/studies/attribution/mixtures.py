"""The frequencies of every mixture of two models, and each change's Shapley value."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, product, zip_longest
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.common.notes import Note, RowLog
from affect.frequency import failure_frequency, incident_rate
from affect.pipe import Pipe
from affect.studies.attribution.switches import Switchboard

_NOT_CONVERGED = Note(
    "tolerance not met",
    "An integral of a mixed model did not reach the tolerance: loosen rtol.",
    kind="unconverged",
    field="rtol",
)


class Mixtures(NamedTuple):
    """``values`` has an axis of (off, on) for each change, then (leak, rupture), then the pipes."""

    values: FloatArray
    log: RowLog


def every_mixture(
    pipe: Pipe, board: Switchboard, *, per_incident: bool, **options: Any
) -> Mixtures:
    """The leak and rupture frequencies of a batch of pipes, for every subset of the changes.

    Few of the subsets need integrating. The rate and the gouge share only weight the integrals,
    and one calculation serves a subset of the changes to plain gouges and, at the same time,
    any subset of the changes to dents. So the first stage against the last takes 16, not 256.
    """
    log = RowLog(pipe.shape)
    shared, weights = board.reaching("both"), board.reaching("weights")
    gouges, dents = board.reaching("gouge"), board.reaching("dent")

    def table(positions: Sequence[int], *last: int) -> FloatArray:
        axes = [2 if at in positions else 1 for at in range(len(board.switches))]
        return np.full((*axes, *last, pipe.size), np.nan)

    def cell(switched: Sequence[int]) -> tuple[int, ...]:
        return tuple(int(at in switched) for at in range(len(board.switches)))

    gouge, dent = table(shared + gouges, 2), table(shared + dents, 2)
    pairs = zip_longest(_subsets(gouges), _subsets(dents), fillvalue=())
    for common, (of_gouges, of_dents) in product(_subsets(shared), pairs):
        switched = (*common, *of_gouges, *of_dents)
        names = " and ".join(board.switches[at].name for at in sorted(switched))
        result = failure_frequency(pipe, board.mixed(switched), **options)
        _copy_problems(result.log, log, names)
        parts = [part.probability for part in result.parts.values()]
        gouge[cell((*common, *of_gouges))], dent[cell((*common, *of_dents))] = parts[:2], parts[2:]

    share, rate = table(weights, 1), table(weights, 1)
    for switched in _subsets(weights):
        model = board.mixed(switched)
        share[cell(switched)] = incident_rate.gouge_share(pipe, model)
        rate[cell(switched)] = (
            1 if per_incident else incident_rate.incident_rate_per_km_yr(pipe, model, log.copy())
        )
    return Mixtures(log.blanked(rate * (share * gouge + (1 - share) * dent)), log)


def shapley_values(values: FloatArray, count: int) -> FloatArray:
    """Each change's mean effect over all the orders in which the changes can be made.

    The first ``count`` axes of ``values`` are (off, on). The result has one axis in their place,
    along which it adds up to all on less all off.

    >>> shapley_values(np.array([[0.0, 1.0], [2.0, 7.0]]), 2)
    array([4., 3.])
    """
    others_on = np.indices((2,) * max(count - 1, 0)).sum(axis=0).astype(int)
    weights = np.array([1 / (count * math.comb(count - 1, size)) for size in range(count)])
    effects = [
        np.tensordot(weights[others_on], values.take(1, axis) - values.take(0, axis), count - 1)
        for axis in range(count)
    ]
    return np.reshape(effects, (count, *values.shape[count:]))


def has_effect(values: FloatArray, count: int) -> BoolArray:
    """For each change and pipe, whether the change moves either frequency in any mixture."""
    pipes = values.shape[-1]
    moved = [
        (values.take(1, axis) != values.take(0, axis)).reshape(-1, pipes).any(axis=0)
        for axis in range(count)
    ]
    return np.array(moved, bool).reshape(count, pipes)


def _subsets(positions: Sequence[int]) -> Iterator[tuple[int, ...]]:
    return chain.from_iterable(combinations(positions, n) for n in range(len(positions) + 1))


def _copy_problems(found: RowLog, log: RowLog, names: str) -> None:
    log.refuse(
        found.refused,
        lambda row: f"with only {names} changed, {found.text[row]}",
        kind="out-of-range",
        field="models",
    )
    log.note(_NOT_CONVERGED, found.status == "unconverged")
