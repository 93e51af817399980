"""The single changes to a model, or to its pipes, that could account for another program's results.

The parameters come from the model itself and the switches from the named models, so a new
field needs no entry here. Only slips that no parameter expresses are listed.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, or_else
from affect.common.checks import check_range
from affect.models import CHOICES, Model
from affect.pipe import Pipe
from affect.settings import Settings
from affect.settings.parameters import declared_fields, without_none
from distributions import Distribution

_ATMOSPHERE_BAR = 1.01325
_FT_LBF_PER_J = 0.738
_KM_PER_MILE = 1.609344
_FLOW_STRESSES = ("flow_stress.yield_multiple", "dent_gouge.flow_multiple")
_LABELS = {
    " and ".join(_FLOW_STRESSES): "in both equations, a flow stress over yield",
    "charpy_j": "Charpy energy",
    "folias.quadratic": "a Folias coefficient",
    "rerounding_factor": "a re-rounding factor",
    "incident_rate_per_km_yr": "an incident rate",
    "gouge_share": "a share of plain gouges",
}
_LENGTHS = ("gouge_length_mm", "dented_gouge_length_mm")
_DEPTHS = ("gouge_depth_mm", "dented_gouge_depth_mm")


class Program(NamedTuple):
    """What another program may have computed, and how it may have labelled the results.

    Results that are named with one of the ``exchanged`` words are those of the other. With
    ``other_basis``, parts that should be given their kind of damage are per incident, and the
    reverse.
    """

    pipe: Pipe
    model: Model
    exchanged: tuple[str, str] = ("", "")
    other_basis: bool = False


class Change(NamedTuple):
    """``make(program, value)`` applies the change. One with a ``start`` has a value to be fitted.

    Its ``words`` then have a ``{}`` for that value, and ``slips`` names the well-known values.
    At its start it changes nothing, unless it ``adds`` a number that our model does not have.
    """

    parameter: str
    words: str
    make: Callable[[Program, float], Program]
    start: float = math.nan
    slips: Mapping[float, str] = {}
    adds: bool = False


def as_computed(pipe: Pipe, model: Model) -> Program:
    """Our own program, with pipes whose every field can be changed by itself."""
    fields: dict[str, Any] = pipe.field_columns()
    fields |= {"grade": None, "charpy_j": or_else(pipe.charpy_j, model.default_charpy_j)}
    # Under a published name, every trial would be compared with the published model.
    return Program(Pipe(**fields), replace(model, name="trial"))


def changes(ours: Program, others: list[Model]) -> list[Change]:
    """Every change to try. Of those that fit equally well, the earlier is the likelier."""
    return [
        *_pipe_factors(ours.pipe),
        *_parameters(ours.model, others),
        *_slips(ours.model),
        *_switches(ours.model, others),
        *(_fixed("model", f"the model {other.name}", model=other) for other in others),
    ]


def _known_slips(parameter: str, ours: float) -> dict[float, str]:
    """The values that well-known slips would give to a parameter, or to a factor on a field."""
    slips: dict[str, dict[float, str]] = {
        "charpy_j": {
            1.5: "a full-size energy for a 2/3-size one",
            2 / 3: "a 2/3-size energy reduced again",
            1 / _FT_LBF_PER_J: "joules taken for ft-lbf",
            _FT_LBF_PER_J: "joules converted to ft-lbf twice",
        },
        "pressure_barg": {0.1: "MPa taken for bar"},
        "diameter_mm": {0.5: "the radius for the diameter"},
        "folias.quadratic": {
            ours / 4: "the half length for the length",
            ours * 4: "the length for the half length",
            ours / 2: "the diameter for the radius",
            ours * 2: "the radius for the diameter",
        },
        "dent_gouge.bending": {ours * 2: "the diameter for the radius"},
        **{
            name: {1: "yield for flow stress", 1.1: "the 1.1 of ASME B31G"}
            for name in _FLOW_STRESSES
        },
        "rerounding_factor": {1: "no re-rounding", 1 / (ours or 1): "dividing by the factor"},
        "gouge_share": {1 - ours: "the shares of gouges and dents exchanged"},
        "incident_rate_per_km_yr": {ours * _KM_PER_MILE: "frequencies per mile"},
    }
    return slips.get(parameter, {})


def _pipe_factors(pipe: Pipe) -> Iterator[Change]:
    def scaled(name: str, ours: Program, factor: float) -> Program:
        return _with_pipe(ours, **{name: factor * getattr(ours.pipe, name)})

    for name, values in pipe.field_columns().items():
        if values.dtype == float:
            words = f"{_LABELS.get(name, name)} × {{}}"
            yield Change(name, words, partial(scaled, name), 1.0, _known_slips(name, 1.0))


def _parameters(model: Model, others: list[Model]) -> Iterator[Change]:
    def changed(paths: list[str], ours: Program, value: float) -> Program:
        return _with_values(dict.fromkeys(paths, value), ours, value)

    numbers = {path: (value, f"{value:g}") for path, value in _numbers(model)}
    for name, (_, hint) in declared_fields(Model).items():
        if getattr(model, name) is None and without_none(hint)[0] is float:
            values = (getattr(other, name) for other in others)
            numbers[name] = next(filter(None, values), 0.0), "none"
    # A program may hold in one constant what we state for each equation or kind of damage.
    alike: dict[tuple[str, float], list[str]] = {}
    for path, (start, _) in numbers.items():
        quantity = re.sub(r"^(dented_|boundary_|suburban\.)", "", path)
        alike.setdefault(("flow" if path in _FLOW_STRESSES else quantity, start), []).append(path)
    together = [p for (_, start), p in alike.items() if len(p) > 1 and start]
    for paths in [*together, *([path] for path in numbers)]:
        name, (start, shown) = " and ".join(paths), numbers[paths[0]]
        words = f"{_LABELS.get(name, name)} of {{}} in place of {shown}"
        slips = _known_slips(paths[0], start)
        yield Change(name, words, partial(changed, paths), start, slips, adds=shown == "none")
    for pair, slips in ((_LENGTHS, {0.5: "the half length for the length"}), (_DEPTHS, {})):
        words = f"every {pair[0]} × {{}}"
        yield Change(pair[0], words, partial(_with_sizes_scaled, pair), 1.0, slips)


def _numbers(holder: Any, path: str = "") -> Iterator[tuple[str, float]]:
    """Every number in a model and in its distributions and settings, by its dotted name."""
    if isinstance(holder, float):
        yield path, holder
    elif isinstance(holder, Settings | Distribution):
        names = declared_fields(type(holder)) if isinstance(holder, Settings) else holder.parameters
        for name in names:
            yield from _numbers(getattr(holder, name), f"{path}.{name}".lstrip("."))


def _replaced(holder: Any, values: Mapping[str, Any]) -> Any:
    """A copy with new values under some dotted names."""
    inner: dict[str, dict[str, Any]] = {}
    for path, value in values.items():
        name, _, rest = path.partition(".")
        inner.setdefault(name, {})[rest] = value
    fields = {n: v[""] if "" in v else _replaced(getattr(holder, n), v) for n, v in inner.items()}
    return replace(holder, **fields)


def _switches(model: Model, others: list[Model]) -> Iterator[Change]:
    """Each other rule, and each other distribution or set of constants that another model has."""
    for name, (declared, _) in declared_fields(Model).items():
        values = [(f"{name} {choice!r}", choice) for choice in CHOICES.get(name, ())]
        values += [(f"the {name} of {other.name}", getattr(other, name)) for other in others]
        seen = [getattr(model, name)]
        for words, value in values if "description" in declared.metadata else ():
            if not isinstance(value, float) and value not in seen:
                seen.append(value)
                yield Change(name, words, partial(_with_values, {name: value}))


def _slips(model: Model) -> Iterator[Change]:
    for name, each in model.distributions.items():
        if len(numbers := dict(_numbers(each))) == 2:
            paths = [f"{name}.{number}" for number in numbers]
            swapped = dict(zip(paths, reversed(numbers.values()), strict=True))
            words = f"{' and '.join(numbers)} exchanged in {name}"
            yield Change(name, words, partial(_with_values, swapped))
    for pair in (_LENGTHS, _DEPTHS):
        plain, dented = (getattr(model, name) for name in pair)
        exchanged = dict(zip(pair, (dented, plain), strict=True))
        yield Change(pair[0], f"{' and '.join(pair)} exchanged", partial(_with_values, exchanged))
    yield _fixed("model", "the two kinds of damage exchanged", exchanged=("gouge", "dent"))
    yield _fixed("model", "leaks and ruptures exchanged", exchanged=("leak", "rupture"))
    basis = "parts per incident confused with parts given their kind of damage"
    yield _fixed("model", basis, other_basis=True)
    for words, bar in {"absolute for gauge": 1, "gauge for absolute": -1}.items():
        yield Change("pressure_barg", f"{words} pressure", partial(_atmospheres_more, bar))
    for words, walls in {"the mean diameter (D − t)": 1, "the bore (D − 2t)": 2}.items():
        yield Change("diameter_mm", f"hoop stress on {words}", partial(_hoop_stress_inside, walls))


def _fixed(parameter: str, words: str, **parts: Any) -> Change:
    return Change(parameter, words, lambda ours, _: ours._replace(**parts))


def _with_values(values: Mapping[str, Any], ours: Program, _: float) -> Program:
    return ours._replace(model=_replaced(ours.model, values))


def _with_sizes_scaled(names: tuple[str, str], ours: Program, factor: float) -> Program:
    check_range("factor", factor, above=0)
    sizes = {name: each for name, each in ours.model.distributions.items() if name in names}
    scaled = {name: _Scaled(whole=each, factor=factor) for name, each in sizes.items()}
    return _with_values(scaled, ours, factor)


def _with_pipe(ours: Program, **fields: FloatArray) -> Program:
    return ours._replace(pipe=ours.pipe.replace(**fields))


def _atmospheres_more(count: int, ours: Program, _: float) -> Program:
    return _with_pipe(ours, pressure_barg=ours.pipe.pressure_barg + count * _ATMOSPHERE_BAR)


def _hoop_stress_inside(walls: int, ours: Program, _: float) -> Program:
    """A lower pressure gives that stress. The dent force depends on P/σU, which is kept."""
    pipe = ours.pipe
    share = 1 - walls * pipe.wall_mm / pipe.diameter_mm
    smts_mpa = np.maximum(share * pipe.smts_mpa, pipe.smys_mpa)
    return _with_pipe(ours, pressure_barg=share * pipe.pressure_barg, smts_mpa=smts_mpa)


@dataclass(frozen=True, kw_only=True, eq=False)
class _Scaled(Distribution):
    """The distribution of a size times a factor."""

    whole: Distribution
    factor: float

    def logpdf(self, x: ArrayLike) -> FloatArray:
        return self.whole.logpdf(np.divide(x, self.factor)) - math.log(self.factor)

    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        return self.whole.cumulative_hazard(np.divide(x, self.factor))

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        return self.whole.from_cumulative_hazard(hazard) * self.factor
