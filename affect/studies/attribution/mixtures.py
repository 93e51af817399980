"""The changes between two models, and the frequencies of every mixture of them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, product, zip_longest
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.common.notes import Note, RowLog
from affect.frequency import failure_frequency, incident_rate
from affect.frequency.case import Hits
from affect.models import Model
from affect.pipe import Pipe
from affect.settings.parameters import declared_fields

MAX_CHANGES = 10

Reach = Literal["weights", "gouge", "dent", "both"]

_DENT = ("dent_depth_mm", "dent_force_kn")
_RATE = ("incident_rate_per_km_yr", "suburban_factor", "cover_table")
_GOUGE_SIZES = ("gouge_length_mm", "gouge_depth_mm", "gouge_correlation")
_DENTED_SIZES = ("dented_gouge_length_mm", "dented_gouge_depth_mm", "dented_gouge_correlation")
_DENTING = ("rerounding_factor", *_DENT, "force_relation")
_LABELS = ("name", "description", "grows_from", "samples")

# A field that is not listed here is taken to reach both kinds of damage, which is always safe.
_REACHES: dict[Reach, tuple[str, ...]] = {
    "weights": (*_RATE, "gouge_share"),
    "gouge": _GOUGE_SIZES,
    "dent": (*_DENTED_SIZES, *_DENTING, "dent_term", "dent_rule"),
}
_GROUPS = {
    "denting": _DENTING,
    "gouge_sizes": _GOUGE_SIZES,
    "dented_gouge_sizes": _DENTED_SIZES,
    "incidents": _REACHES["weights"],
}
_ORDER = (*_DENTING, *_GOUGE_SIZES, *_DENTED_SIZES)


class Switch(NamedTuple):
    """One change: the fields that go from the first model's values to the second's together."""

    name: str
    fields: tuple[str, ...]


@dataclass(frozen=True)
class Switchboard:
    """Two models as they apply to one kind of land, and the changes between them."""

    before: Model
    after: Model
    switches: tuple[Switch, ...]

    @classmethod
    def between(
        cls, before: Model, after: Model, *, rural: bool, per_incident: bool, grouped: bool = False
    ) -> Self:
        before, after = (_written_out(model, rural) for model in (before, after))
        ignored = (*_LABELS, *_RATE) if per_incident else _LABELS
        groups = _GROUPS if grouped else {"dent": _DENT}
        changes: dict[str, list[str]] = {}
        for field in sorted(declared_fields(Model), key=_position):
            if field not in ignored and getattr(before, field) != getattr(after, field):
                names = (name for name, fields in groups.items() if field in fields)
                changes.setdefault(next(names, "limit_states" if grouped else field), []).append(
                    field
                )
        return cls(before, after, tuple(Switch(name, tuple(f)) for name, f in changes.items()))

    def mixed(self, switched: Iterable[int]) -> Model:
        """The first model, with the changes at these positions made."""
        fields = (field for position in switched for field in self.switches[position].fields)
        return self.before.replace(**{field: getattr(self.after, field) for field in fields})

    def reaching(self, reach: Reach) -> list[int]:
        """The positions of the changes that have this reach."""
        return [at for at, switch in enumerate(self.switches) if self._reach(switch) == reach]

    def _reach(self, switch: Switch) -> Reach:
        """Which integrals a change can move. ``weights`` means none of them."""
        # Of the dent terms, only the nested one asks whether a plain gouge would fail.
        nested = self.before.rules.nested or self.after.rules.nested
        if switch.fields == ("gouge_rule",) and not nested:
            return "gouge"
        found = (reach for reach, fields in _REACHES.items() if set(switch.fields) <= set(fields))
        return next(found, "both")


def _written_out(model: Model, rural: bool) -> Model:
    """The model for rural or other land, with its sizes of gouges in dents stated in full."""
    local = model.replace(suburban=None, suburban_factor=None) if rural else model.off_rural_land()
    hits = Hits.of(local, dented=True)
    return local.replace(
        dented_gouge_length_mm=hits.length_mm,
        dented_gouge_depth_mm=hits.depth_mm,
        dented_gouge_correlation=hits.correlation,
    )


def _position(field: str) -> int:
    """A field's place in the order of changes: damage, then limit states, then the rate."""
    if field in _ORDER:
        return _ORDER.index(field)
    return len(_ORDER) + (field in _REACHES["weights"])


_NOT_CONVERGED = Note(
    "tolerance not met",
    "An integral of a mixed model did not reach the tolerance: loosen it.",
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
