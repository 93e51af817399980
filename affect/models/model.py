"""Everything that defines a failure frequency model."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, Self, get_args

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.checks import check_range
from affect.common.errors import (
    InputError,
    conflict_error,
    missing_error,
    range_error,
    unknown,
)
from affect.common.table import Table
from affect.mechanics.dent_force import DentForce
from affect.mechanics.dent_gouge import DentGouge
from affect.mechanics.ng18 import FlowStress, Folias
from affect.models.rules import RULES, Rules
from affect.models.rules.own import Margin, OwnFunction
from affect.models.samples import Samples
from affect.settings import USER, Parameter, Settings, Source, assumed, parameter, thesis
from affect.settings.parameters import declared_fields
from distributions import Distribution, Lognormal, Truncated
from distributions.arguments import named_parameters, refuse_overrides

DentTerm = Literal["complete", "nested", "finite-gouge"]
CHOICES = {field: tuple(names) for field, names in RULES.items()} | {
    "dent_term": get_args(DentTerm)
}
"""The names that each of a model's switches takes."""

_THESIS = thesis("2.5 and 5.1")


def _choices(field: str) -> str:
    return f"{', '.join(map(repr, CHOICES[field]))}, or in Python a function"


@named_parameters
@dataclass(frozen=True, kw_only=True)
class CoverTable(Settings):
    """Factors on the incident rate, by depth of cover.

    The factor is interpolated linearly between the depths. Outside them the nearest factor is used.
    A pipe's own ``cover_factor`` takes precedence over the table.
    """

    cover_mm: tuple[float, ...] = parameter("Depths of cover, increasing", at_least=0)
    factor: tuple[float, ...] = parameter("The factor at each depth", above=0)
    # The file that it was read from, for a result's notes and record.
    _table: Table | None = dataclasses.field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.cover_mm) != len(self.factor) or len(self.factor) < 2:
            raise conflict_error(
                "a cover table needs two or more depths, with one factor for each", "factor"
            )
        for shallower, deeper in pairwise(self.cover_mm):
            if deeper <= shallower:
                raise InputError(
                    f"cover_mm must increase, but {deeper:g} follows {shallower:g}",
                    field="cover_mm",
                )


@named_parameters
@dataclass(frozen=True, kw_only=True)
class SuburbanDamage(Settings):
    """The damage on suburban and town land, for a model that was fitted to it separately.

    For pipes off rural land, these values replace the :class:`Model` fields of the same names.
    """

    gouge_depth_mm: Distribution = parameter("Depth of plain gouges")
    gouge_share: float = parameter("Share of incidents with no dent", at_least=0, at_most=1)
    incident_rate_per_km_yr: float = parameter("Damage incidents per km yr", above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_sizes({"gouge_depth_mm": self.gouge_depth_mm})


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Model(Settings):
    """A failure frequency model: damage distributions, an incident rate and limit states.

    A hit leaves a gouge, or a gouge in a dent, of random size. Past a critical size the wall fails:
    as a leak if the gouge is short, and as a rupture if it is long. Each frequency is
    rate·(s·p_gouge + (1 − s)·p_dent), where s is ``gouge_share`` and each p is the probability of
    that outcome from that kind of damage (Lyons thesis, chapters 2, 5 and 7).

    Start from :func:`get_model`, and change what you need with :meth:`replace`. A distribution may
    be a :class:`Distribution` or a frozen one of SciPy's. Its parameters may be arrays, which
    broadcast against the pipe. :meth:`parameters` lists each value with its source.

    Results call the model by its ``name``, and ``description`` is a line about it. ``grows_from``
    names its parent, against which :func:`compare` takes ratios.

    A rule of your own is a function of arrays that returns a margin, below zero where the pipe
    fails. It takes a ``pipe``, which has ``diameter_mm``, ``wall_mm``, ``pressure_barg``,
    ``smys_mpa``, ``smts_mpa``, ``charpy_j`` and ``hoop_stress_mpa``. Then it takes by name:

    - as ``gouge_rule``, ``length_mm`` and ``depth_mm``;
    - as ``boundary_rule``, ``length_mm``;
    - as ``dent_rule``, any of ``length_mm``, ``depth_mm``, ``dent_mm`` (with no pressure) and
      ``force_kn``.

    Examples
    --------
    >>> import affect
    >>> model = affect.get_model("affect").replace(name="mine", folias=affect.Folias(quadratic=0.4))
    >>> model.grows_from, model.source_of("folias").basis
    ('split-distributions', 'user')
    """

    name: str
    description: str = ""
    grows_from: str | None = None

    gouge_length_mm: Distribution = parameter("Full axial length of gouges")
    gouge_depth_mm: Distribution = parameter("Depth of gouges")
    dented_gouge_length_mm: Distribution | None = parameter(
        "Length of gouges in dents; none means as other gouges", None, _THESIS
    )
    dented_gouge_depth_mm: Distribution | None = parameter(
        "Depth of gouges in dents; none means as other gouges", None, _THESIS
    )
    gouge_correlation: float = parameter(
        "Correlation of the normal scores of a gouge's length and depth", 0.0, _THESIS
    )
    dented_gouge_correlation: float | None = parameter(
        "That correlation for gouges in dents; none means as other gouges", None, _THESIS
    )
    dent_depth_mm: Distribution | None = parameter(
        "Dent depth at pressure; give this or the force", None, _THESIS
    )
    dent_force_kn: Distribution | None = parameter(
        "Dent force; give this or the depth", None, _THESIS
    )
    rerounding_factor: float = parameter(
        "Dent depth unpressurised, over that at pressure", 1.0, _THESIS, above=0
    )
    gouge_share: float = parameter(
        "Share of incidents with no dent", 0.82, thesis("Table 2.11"), at_least=0, at_most=1
    )
    incident_rate_per_km_yr: float | None = parameter(
        "Damage incidents per km yr; none gives probabilities only", None, above=0
    )
    suburban_factor: float | None = parameter(
        "Suburban or town rate over rural; none means no factor", None, _THESIS, above=0
    )
    default_charpy_j: float = parameter(
        "2/3-size Charpy energy where none is given",
        27.0,
        thesis("8.1.1"),
        above=0,
    )
    max_gouge_length_mm: float | None = parameter(
        "Longer gouges never fail; none means no limit", None, _THESIS, above=0
    )
    boundary_rule: str | Margin = parameter(
        f"What parts leaks from ruptures: {_choices('boundary_rule')}", "ng18", _THESIS
    )
    gouge_rule: str | Margin = parameter(
        f"When a plain gouge fails: {_choices('gouge_rule')}", "ng18", _THESIS
    )
    dent_rule: str | Margin = parameter(
        f"When a gouge in a dent fails: {_choices('dent_rule')}", "dent-gouge", _THESIS
    )
    dent_term: DentTerm = parameter(
        "'complete' counts every gouge in a dent that fails, and takes it as endless; 'nested' "
        "leaves out those that would fail with no dent; 'finite-gouge' allows for their length",
        "complete",
        _THESIS,
    )
    flow_stress: FlowStress = parameter("Flow stress in NG-18", FlowStress())
    folias: Folias = parameter("Folias factor", Folias())
    boundary_folias: Folias | None = parameter(
        "Folias factor between leak and rupture; none means the same", None, _THESIS
    )
    dent_gouge: DentGouge = parameter("Dent-gouge fracture model", DentGouge())
    force_relation: DentForce = parameter("Dent force against depth", DentForce())
    suburban: SuburbanDamage | None = parameter(
        "Separate suburban damage, in place of suburban_factor", None, _THESIS
    )
    cover_table: CoverTable | None = parameter(
        "Factor on the rate by depth of cover; none means that cover is not used",
        None,
        thesis("8.1.1, applies none"),
    )
    samples: Samples | None = parameter(
        "The records behind the fits; none means not known",
        None,
        assumed("none are recorded"),
    )

    def __post_init__(self) -> None:
        for field, names in RULES.items():
            given = getattr(self, field)
            if not (callable(given) or (isinstance(given, str) and given in names)):
                raise unknown(field, given, names)
        super().__post_init__()
        _check_sizes(self.distributions)
        for field in ("gouge_correlation", "dented_gouge_correlation"):
            check_range(field, getattr(self, field) or 0.0, above=-1, below=1)
        for field, value in {"model": self, **vars(self)}.items():
            check_not_overridden(field, value)
        _ = self.rules  # This checks the arguments of a user's functions.
        if (self.dent_depth_mm is None) == (self.dent_force_kn is None):
            raise InputError(
                "give one of dent_depth_mm and dent_force_kn, and set the other to none",
                kind="missing" if self.dent_depth_mm is None else "conflict",
                field="dent_force_kn",
            )
        if self.suburban is not None and self.suburban_factor is not None:
            raise conflict_error(
                "give suburban or suburban_factor, and set the other to none", "suburban_factor"
            )

    def replace(self, source: Source = USER, /, **changes: Any) -> Self:
        """Make a variant of this model, with some fields changed.

        Parameters
        ----------
        source
            Where the new values come from, for the listing of parameters. By default, the user.
        **changes
            New values, by field name.

        Returns
        -------
        Model
            A model that grows from this one. Unless you give a new ``name``, "(modified)" is added
            to the old one. A changed distribution, rate or share loses its sample size.
        """
        if changes.get("name", self.name) == self.name:
            changes["name"] = self.name.removesuffix(" (modified)") + " (modified)"
        changes.setdefault("grows_from", self.name.removesuffix(" (modified)"))
        changes.setdefault("description", "")
        if self.samples is not None and "samples" not in changes:
            refitted = changes.keys() & declared_fields(Samples).keys()
            if refitted:
                changes["samples"] = self.samples.replace(**dict.fromkeys(refitted))
        return super().replace(source, **changes)

    def with_incident_rate(self, rate_per_km_yr: float, *, source: Source = USER) -> Self:
        """This model with another rate of damage, on every kind of land.

        The rate off rural land keeps its ratio to the rural one. ``replace`` changes only the
        field that it is given, so it would leave a separate suburban rate as it was.

        Parameters
        ----------
        rate_per_km_yr
            Damage incidents per km·yr on rural land, above 0.
        source
            Where the rate comes from, for the listing of parameters.

        Returns
        -------
        Model
            A variant of this model. If this one has no rural rate, there is no ratio to keep,
            and a separate suburban rate stays as it is.

        Examples
        --------
        >>> import affect
        >>> model = affect.get_model("hazard-analysis")
        >>> doubled = model.with_incident_rate(2 * model.incident_rate_per_km_yr)
        >>> print(*(f"{m.suburban.incident_rate_per_km_yr:.3e}" for m in (model, doubled)))
        3.722e-03 7.444e-03
        """
        changed = self.replace(source, incident_rate_per_km_yr=rate_per_km_yr)
        before, after = self.incident_rate_per_km_yr, changed.incident_rate_per_km_yr
        if after is None:
            raise missing_error(
                "the incident rate is missing: give a number above 0", "incident_rate_per_km_yr"
            )
        if self.suburban is None or before is None:
            return changed
        # A rural rate that was already changed alone leaves nothing to scale. Return early, so that
        # results still note that the suburban rate is the published one.
        if after == before and self.source_of("incident_rate_per_km_yr").basis != "published":
            return changed
        ratio = self.suburban.incident_rate_per_km_yr / before
        suburban = self.suburban.replace(source, incident_rate_per_km_yr=ratio * after)
        return changed.replace(self.source_of("suburban"), suburban=suburban)

    @cached_property
    def rules(self) -> Rules:
        """The limit states ``gouge``, ``boundary`` and ``dent``, to call for their margins.

        They take the arguments that a rule of your own does, so that yours can build on them.
        The gouge must be shallower than the wall. A margin that needs a Charpy energy is NaN for
        a pipe that has none.

        Examples
        --------
        >>> import affect
        >>> rules, pipe = affect.get_model("affect").rules, affect.thesis_example(1)[0]
        >>> print(f"{rules.gouge(pipe, length_mm=200, depth_mm=3):.1f} MPa")
        126.5 MPa
        >>> print(rules.dent(pipe, depth_mm=3, dent_mm=60) < 0)
        True
        """
        return Rules.of(self)

    def parameters(self, inherited: Source = USER) -> Iterator[Parameter]:
        """List each parameter's ``name``, ``value``, ``description`` and ``source``.

        Nested names are dotted, as in ``folias.quadratic``. A rule that is a function is listed
        by its name. A value with no recorded source is given the ``inherited`` one.
        """
        for entry in super().parameters(inherited):
            yield entry._replace(value=OwnFunction(entry.value)) if callable(entry.value) else entry

    @property
    def distributions(self) -> Mapping[str, Distribution]:
        """The distributions that are set, by field name."""
        return {
            name: value for name, value in vars(self).items() if isinstance(value, Distribution)
        }

    @cached_property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape that the distributions' array parameters broadcast to; ``()`` with none."""
        shapes = {name: value.batch_shape for name, value in self.distributions.items()}
        if self.suburban is not None:
            shapes["suburban"] = self.suburban.gouge_depth_mm.batch_shape
        try:
            return np.broadcast_shapes(*shapes.values())
        except ValueError:
            found = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
            raise conflict_error(
                f"the parameters' shapes do not broadcast together: {found}", "model"
            ) from None

    @cached_property
    def least_spread(self) -> float:
        """The relative width of the narrowest distribution: (x84 − x16) / (x84 + x16).

        x16 and x84 are its 16th and 84th percentiles.
        """
        ranges = [(each.ppf(0.16), each.ppf(0.84)) for each in self.distributions.values()]
        with np.errstate(all="ignore"):
            spreads = [(high - low) / (abs(high) + abs(low)) for low, high in ranges]
        return min(float(np.min(spread, initial=np.inf)) for spread in spreads)

    def map_arrays(self, function: Callable[[FloatArray], Any]) -> Self:
        """This model with a function, such as a slice, applied to each array parameter."""
        if not self.batch_shape:
            return self
        changes: dict[str, Any] = {k: v.map_arrays(function) for k, v in self.distributions.items()}
        if self.suburban is not None:
            depths = self.suburban.gouge_depth_mm.map_arrays(function)
            changes["suburban"] = self.suburban.replace(gouge_depth_mm=depths)
        return self.replace(**changes)

    def dent_bulging(self, z: FloatArray) -> FloatArray | None:
        """The Folias factor that the dent term gives a gouge ``z`` times sqrt(R·t) long.

        It is None if the model takes gouges in dents as endless.
        """
        return self.folias.factor(z) if self.dent_term == "finite-gouge" else None

    def off_rural_land(self) -> Self:
        """The model for suburban and town pipes: this one with its ``suburban`` values in place."""
        if self.suburban is None:
            return self
        fields = {name: getattr(self.suburban, name) for name in declared_fields(SuburbanDamage)}
        return self.replace(suburban=None, **fields)


# Assumed. At hundreds of times the published medians, these catch only typing and unit mistakes.
_GREATEST_MEDIAN = {
    "gouge_length_mm": 1e5,
    "dented_gouge_length_mm": 1e5,
    "gouge_depth_mm": 200.0,
    "dented_gouge_depth_mm": 200.0,
    "dent_depth_mm": 2e3,
    "dent_force_kn": 2e4,
}
# Nine sizes in ten must be under this multiple of the greatest median.
_GREATEST_SPREAD = 1e3
_LEAST_SIZE = 1e-9


def check_not_overridden(field: str, value: object) -> None:
    """Refuse a subclass that redefines part of one of this package's sets of parameters."""
    if isinstance(value, Settings):
        rules = "write a new equation as a gouge_rule, boundary_rule or dent_rule"
        refuse_overrides(type(value), f"give constants as arguments, and {rules}", field)


def _check_sizes(distributions: Mapping[str, Distribution]) -> None:
    """Refuse the first absurd distribution among these, which are named by their fields."""
    for field, distribution in distributions.items():
        greatest, unit = _GREATEST_MEDIAN[field], "kN" if field.endswith("_kn") else "mm"
        median, upper = distribution.median_and_upper_decile
        if np.shape(median) != distribution.batch_shape:
            raise InputError(
                f"{field} gives {np.size(median)} answers for one size: annotate the fields that "
                "differ from pipe to pipe as float, and no others",
                field=field,
            )
        if not np.all(median <= greatest):
            problem = f"its median is {np.max(median):.3g} {unit}"
        elif not np.all(upper <= _GREATEST_SPREAD * greatest):
            problem = f"one in ten is over {np.max(upper):.3g} {unit}"
        elif np.any(upper < _LEAST_SIZE):
            problem = f"nine in ten are under {np.min(upper):.3g} {unit}"
        else:
            continue
        raise range_error(
            f"{field} describes no real damage, since {problem}: {_advice(distribution, unit)}",
            field,
        )


def _advice(distribution: Distribution, unit: str) -> str:
    if isinstance(distribution, Truncated):
        return _advice(distribution.parent, unit)
    if isinstance(distribution, Lognormal):
        return (
            "log_mean and log_sd are those of the natural logarithm. For a plain mean and "
            "deviation, write mean and sd in a file, or call Lognormal.from_mean_and_sd"
        )
    return f"check its parameters, and that they are in {unit}"
