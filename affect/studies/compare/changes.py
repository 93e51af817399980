"""What sets a model apart from the one it grew from, and what that does to the frequency."""

import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.errors import unknown
from affect.common.outcomes import OUTCOMES, outcome_column
from affect.common.rounding import heading
from affect.common.tabular import Columns, Tabular
from affect.frequency import FrequencyResult
from affect.models import Model
from affect.models.named import ALIASES
from affect.studies.compare.models import combined_error, has_rate, probability_error, quantity
from affect.studies.compare.sweep import Sweep
from distributions import Distribution

_STATISTICS: dict[str, Callable[[FloatArray], Any]] = {
    "least": np.min,
    "median": np.median,
    "greatest": np.max,
}


class Difference(NamedTuple):
    """One parameter, before and after."""

    parameter: str
    before: Any
    after: Any

    def __str__(self) -> str:
        return f"{self.parameter}: {describe_value(self.before)} -> {describe_value(self.after)}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Change:
    """How a model differs from its parent, and the effect on its frequencies.

    Attributes
    ----------
    ratios
        By outcome, this model's frequency over its parent's at each point. NaN where the point
        was refused or the parent gives 0.
    ratio_errors
        Their errors: an estimated bound, or if ``sampled`` one standard error.
    per_incident
        Whether those are ratios of probabilities, because one of the two has no incident rate.
    """

    model: Model
    parent: Model
    differences: list[Difference]
    ratios: dict[str, FloatArray]
    ratio_errors: dict[str, FloatArray]
    sampled: bool
    per_incident: bool
    sweep: Sweep | None

    @classmethod
    def between(
        cls, before: FrequencyResult, after: FrequencyResult, sweep: Sweep | None
    ) -> "Change":
        per_incident = not (has_rate(before.model) and has_rate(after.model))
        new_rate, old_rate = after.incident_rate_per_km_yr, before.incident_rate_per_km_yr
        rates = 1.0 if per_incident else _ratio(new_rate, old_rate)
        ratios, errors = {}, {}
        for outcome in OUTCOMES:
            column = outcome_column(outcome, per_incident=True)
            old, new = quantity(before, column), quantity(after, column)
            old_error, new_error = (probability_error(r, outcome) for r in (before, after))
            ratio = _ratio(new, old)
            ratios[outcome] = rates * ratio
            error = combined_error(after, new_error, ratio * old_error)
            errors[outcome] = rates * _ratio(error, old)
        return cls(
            model=after.model,
            parent=before.model,
            differences=differences(before.model, after.model),
            ratios=ratios,
            ratio_errors=errors,
            sampled=after.method == "monte-carlo",
            per_incident=per_incident,
            sweep=sweep,
        )

    def statistic(self, outcome: str, name: str) -> float:
        """The ``least``, ``median`` or ``greatest`` of an outcome's ratios."""
        known = np.extract(np.isfinite(self.ratios[outcome]), self.ratios[outcome])
        return float(_STATISTICS[name](known)) if known.size else np.nan

    @property
    def relative_error(self) -> float:
        """The greatest relative error of any ratio."""
        shares = [_ratio(self.ratio_errors[outcome], self.ratios[outcome]) for outcome in OUTCOMES]
        return float(np.fmax.reduce(np.ravel(shares)))

    def summary(self) -> str:
        """The parameters that differ, in words."""
        names = dict.fromkeys(each.parameter.partition(".")[0] for each in self.differences)
        return ", ".join(heading(name)[0] for name in names) or "nothing"

    def factors(self, outcome: str) -> str:
        """The least and the greatest ratio for an ``outcome``, as in ``x1.20 to x2.21``."""
        ends = [self.statistic(outcome, name) for name in ("least", "greatest")]
        return "-" if np.isnan(ends[0]) else " to ".join(dict.fromkeys(map(_times, ends)))

    def effects(self) -> list[str]:
        """What the change does to each outcome, and any caution about those ratios."""
        return [*(f"Effect on {each}: {self.effect(each)}" for each in OUTCOMES), *self.cautions()]

    def cautions(self) -> list[str]:
        """Say if the ratios are of probabilities, or have a sampling error."""
        lines = []
        if self.per_incident:
            lines.append("With no rate, the ratios are of probability per incident.")
        if self.sampled and not np.isnan(self.relative_error):
            lines.append(f"Sampled: each has a standard error of up to {self.relative_error:.1%}.")
        return lines

    def effect(self, outcome: str) -> str:
        """The ratios for an ``outcome`` in words, with where the least and the greatest are."""
        ratios = np.ravel(self.ratios[outcome])
        least, median, greatest = (_times(self.statistic(outcome, name)) for name in _STATISTICS)
        if np.isnan(ratios).all():
            return "no ratio: zero or refused throughout"
        if least == greatest and (self.sweep is None or not np.isnan(ratios).any()):
            return least
        if self.sweep is None or self.sweep.values.size < ratios.size:
            return f"{least} to {greatest}, median {median}"
        extremes = sorted({np.nanargmin(ratios), np.nanargmax(ratios)})
        return ", ".join(f"{_times(ratios[at])} at {self.sweep.value_text(at)}" for at in extremes)

    def __repr__(self) -> str:
        lines = [f"{self.model.description}."] if self.model.description else []
        lines += [str(item) for item in self.differences] or ["No parameter differs."]
        filled = map(_filled, [*lines, *self.effects()])
        return "\n".join([f"{self.model.name}, from {self.parent.name}", *filled])


@dataclass(frozen=True, repr=False)
class Changes(Tabular):
    """A :class:`Change` for each model that grew from another. Index it by the model's name."""

    _by_model: dict[str, Change]

    def __getitem__(self, name: str) -> Change:
        if (change := self._by_model.get(ALIASES.get(name, name))) is None:
            raise unknown("model with a parent", name, self._by_model)
        return change

    def __iter__(self) -> Iterator[Change]:
        return iter(self._by_model.values())

    def __len__(self) -> int:
        return len(self._by_model)

    def columns(self) -> Columns:
        """One row for each model, with the spread of its ratios over the points."""
        texts = {
            "model": [change.model.name for change in self],
            "grows_from": [change.parent.name for change in self],
            "description": [change.model.description for change in self],
            "changed": ["; ".join(map(str, change.differences)) for change in self],
            "ratio_of": ["probability" if c.per_incident else "frequency" for c in self],
        }
        numbers = {
            f"{outcome}_ratio_{name}": [change.statistic(outcome, name) for change in self]
            for outcome in OUTCOMES
            for name in _STATISTICS
        }
        numbers["ratio_relative_error"] = [change.relative_error for change in self]
        return {name: np.array(text, dtype=object) for name, text in texts.items()} | {
            name: np.array(values, dtype=float) for name, values in numbers.items()
        }

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self)) or "None of these models grew from another."


def differences(parent: Model, model: Model) -> list[Difference]:
    """The parameters that differ. Sample sizes are left out, since they move no frequency."""
    before, after = _values(parent), _values(model)
    return [
        Difference(name, before.get(name), after.get(name))
        for name in after | before
        if before.get(name) != after.get(name)
    ]


def describe_value(value: Any) -> str:
    """A parameter's value, in few words.

    >>> from distributions import Weibull
    >>> describe_value(Weibull(shape=0.6, scale=120.851)), describe_value(None)
    ('Weibull(shape 0.6, scale 120.851)', 'none')
    """
    if isinstance(value, Distribution):
        named = (f"{name} {describe_value(item)}" for name, item in value.parameters.items())
        return f"{value.family.capitalize()}({', '.join(named)})"
    if isinstance(value, tuple):
        return f"[{', '.join(map(describe_value, value))}]"
    return f"{value:g}" if isinstance(value, float) else "none" if value is None else str(value)


def _ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    return top / np.where(bottom > 0, bottom, np.nan)


def _values(model: Model) -> dict[str, Any]:
    return {p.name: p.value for p in model.parameters() if p.name.partition(".")[0] != "samples"}


def _times(ratio: float) -> str:
    return f"x{ratio:#.3g}".removesuffix(".")


def _filled(line: str) -> str:
    """Indent a line and wrap it at 80 columns, between the old and new values if it has them."""
    before, arrow, after = line.partition(" -> ")
    parts = [before, f"  -> {after}"] if arrow and len(line) > 78 else [line]
    return "\n".join(
        textwrap.fill(part, 80, initial_indent="  ", subsequent_indent="    ") for part in parts
    )
