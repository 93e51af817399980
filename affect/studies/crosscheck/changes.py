"""The single changes to a model, or to its pipes, that could account for another program's results.

The parameters come from the model itself and the switches from the named models, so a new
field needs no entry here. Only slips that no parameter expresses are listed.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, or_else
from affect.models import CHOICES, Model
from affect.pipe import Pipe
from affect.settings import Settings
from affect.settings.parameters import declared_fields, without_none
from distributions import Distribution

_ATMOSPHERE_BAR = 1.01325
_FT_LBF_PER_J = 0.738
_KM_PER_MILE = 1.609344
_LABELS = {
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
    """

    parameter: str
    words: str
    make: Callable[[Program, float], Program]
    start: float = math.nan
    slips: Mapping[float, str] = {}


def as_computed(pipe: Pipe, model: Model) -> Program:
    """Our own program, with pipes whose every field can be changed by itself."""
    fields: dict[str, Any] = pipe.field_columns()
    fields |= {"grade": None, "charpy_j": or_else(pipe.charpy_j, model.default_charpy_j)}
    return Program(Pipe(**fields), model)


def changes(ours: Program, other_models: Iterable[Model]) -> list[Change]:
    """Every change to try. Of those that fit equally well, the earlier is the likelier."""
    others = [other for other in other_models if other.name != ours.model.name]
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
        "flow_stress.yield_multiple": {1: "yield for flow stress"},
        "dent_gouge.flow_multiple": {1: "yield for flow stress"},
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
    def changed(path: str, ours: Program, value: float) -> Program:
        return ours._replace(model=_with_value(ours.model, path, value))

    numbers = {path: (value, f"{value:g}") for path, value in _numbers(model)}
    for name, (_, hint) in declared_fields(Model).items():
        if getattr(model, name) is None and without_none(hint)[0] is float:
            values = (getattr(other, name) for other in others)
            numbers[name] = next(filter(None, values), 0.0), "none"
    for path, (start, shown) in numbers.items():
        words = f"{_LABELS.get(path, path)} of {{}} in place of {shown}"
        yield Change(path, words, partial(changed, path), start, _known_slips(path, start))


def _numbers(holder: Any, path: str = "") -> Iterator[tuple[str, float]]:
    """Every number in a model and in its distributions and settings, by its dotted name."""
    if isinstance(holder, float):
        yield path, holder
    elif isinstance(holder, Settings | Distribution):
        names = declared_fields(type(holder)) if isinstance(holder, Settings) else holder.parameters
        for name in names:
            yield from _numbers(getattr(holder, name), f"{path}.{name}".lstrip("."))


def _with_value(holder: Any, path: str, value: float) -> Any:
    name, _, rest = path.partition(".")
    inner = _with_value(getattr(holder, name), rest, value) if rest else value
    return replace(holder, **{name: inner})


def _switches(model: Model, others: list[Model]) -> Iterator[Change]:
    """Each other rule, and each other distribution or set of constants that another model has."""
    for name, (declared, _) in declared_fields(Model).items():
        values = [(f"{name} {choice!r}", choice) for choice in CHOICES.get(name, ())]
        values += [(f"the {name} of {other.name}", getattr(other, name)) for other in others]
        seen = [getattr(model, name)]
        for words, value in values if "description" in declared.metadata else ():
            if not isinstance(value, float) and value not in seen:
                seen.append(value)
                yield _with_fields(name, words, {name: value})


def _slips(model: Model) -> Iterator[Change]:
    halves = {n: _Halved(whole=each) for n, each in model.distributions.items() if n in _LENGTHS}
    yield _with_fields(_LENGTHS[0], "the half length for the length", halves)
    for name, each in model.distributions.items():
        if len(numbers := dict(_numbers(each))) == 2:
            swapped = dict(zip(numbers, reversed(numbers.values()), strict=True))
            words = f"{' and '.join(numbers)} exchanged in {name}"
            yield Change(name, words, partial(_with_parameters, name, swapped))
    for pair in (_LENGTHS, _DEPTHS):
        plain, dented = (getattr(model, name) for name in pair)
        exchanged = dict(zip(pair, (dented, plain), strict=True))
        yield _with_fields(pair[0], f"{' and '.join(pair)} exchanged", exchanged)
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


def _with_fields(parameter: str, words: str, fields: Mapping[str, Any]) -> Change:
    return Change(
        parameter, words, lambda ours, _: ours._replace(model=replace(ours.model, **fields))
    )


def _with_parameters(name: str, values: Mapping[str, float], ours: Program, _: float) -> Program:
    distribution: Any = replace(getattr(ours.model, name), **values)
    return ours._replace(model=replace(ours.model, **{name: distribution}))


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
class _Halved(Distribution):
    """The distribution of half a size."""

    whole: Distribution

    def logpdf(self, x: ArrayLike) -> FloatArray:
        return self.whole.logpdf(np.multiply(x, 2)) + math.log(2)

    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        return self.whole.cumulative_hazard(np.multiply(x, 2))

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        return self.whole.from_cumulative_hazard(hazard) / 2
