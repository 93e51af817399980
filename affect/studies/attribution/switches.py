"""The changes between two models, and the mixed models that have only some of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from affect.frequency.case import DentDamage
from affect.models import Model
from affect.settings.parameters import declared_fields

MAX_CHANGES = 10

Reach = Literal["weights", "gouge", "dent", "both"]

_DENT = ("dent_depth_mm", "dent_force_kn")
_RATE = ("incident_rate_per_km_yr", "suburban_factor", "cover_table")
_GOUGE_SIZES = ("gouge_length_mm", "gouge_depth_mm")
_DENTED_SIZES = ("dented_gouge_length_mm", "dented_gouge_depth_mm")
_DENTING = ("rerounding_factor", *_DENT, "force_relation")
_LABELS = ("name", "description", "grows_from", "samples")

# A field that is not listed here is taken to reach both kinds of damage, which is always safe.
_REACHES: dict[Reach, tuple[str, ...]] = {
    "weights": (*_RATE, "gouge_share"),
    "gouge": _GOUGE_SIZES,
    "dent": (*_DENTED_SIZES, *_DENTING, "dent_term"),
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
        nested = "nested" in (self.before.dent_term, self.after.dent_term)
        if switch.fields == ("gouge_rule",) and not nested:
            return "gouge"
        found = (reach for reach, fields in _REACHES.items() if set(switch.fields) <= set(fields))
        return next(found, "both")


def _written_out(model: Model, rural: bool) -> Model:
    """The model for rural or other land, with its sizes of gouges in dents stated in full."""
    local = model.replace(suburban=None, suburban_factor=None) if rural else model.off_rural_land()
    damage = DentDamage.of(local)
    return local.replace(
        dented_gouge_length_mm=damage.length_mm, dented_gouge_depth_mm=damage.depth_mm
    )


def _position(field: str) -> int:
    """A field's place in the order of changes: damage, then limit states, then the rate."""
    if field in _ORDER:
        return _ORDER.index(field)
    return len(_ORDER) + (field in _REACHES["weights"])
