"""How much each frequency moves when one input does."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from affect.common.account import Plot, Section
from affect.common.arrays import FloatArray
from affect.common.batches import Progress, step_of
from affect.common.checks import check_fraction
from affect.common.errors import Message
from affect.common.notes import Note, RowLog
from affect.common.outcomes import OUTCOMES, outcome_column
from affect.common.results import LoggedResult, with_status
from affect.common.rows import Rows, formatted
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult, failure_frequency
from affect.frequency.account import span
from affect.models import DEFAULT_MODEL, Model, ModelLike, get_model
from affect.models.requirements import check_has_rate, check_one_model
from affect.pipe import Pipe
from affect.studies.account import StudyAccount, outlined, plot_of_row
from affect.studies.adjusted_models import adjusted

_ALWAYS = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j")
_IF_GIVEN = ("cover_mm", "cover_factor", "protection_factor")
# For the elasticity: the step's own error is near 1e-6, and the quadrature's at most 1e-5.
_SMALL_CHANGE = 1e-3

_LOCATION = Note(
    "rural to suburban",
    "For location, lowered means rural and raised means suburban.",
    field="location",
    brief="location goes from rural to suburban",
)
_IMPOSSIBLE = Note(
    "changed pipe impossible",
    "A changed pipe would fail undamaged, or have no bore, so that side is blank.",
)
_STRENGTHS_MEET = Note(
    "tensile held at yield",
    "The tensile strength would fall below the yield strength, so it is held equal to it.",
    kind="assumed",
    field="smts_mpa",
)
_NOT_CONVERGED = Note(
    "tolerance not met", "An integral did not reach the tolerance.", kind="unconverged"
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SensitivityAccount(StudyAccount["SensitivityResult"]):
    """``row`` is the pipe to plot."""

    row: int | None = None

    subject = "Sensitivity of the failure frequencies"

    def frequencies(self) -> list[FrequencyResult]:
        return [result.base for result in self.results]

    def named_logs(self) -> Mapping[str, RowLog]:
        return {base.model.name: base.log for base in self.frequencies()}

    def headline(self) -> str:
        by_input: dict[str, list[float]] = {}
        for result in self.results:
            for position, name in enumerate(result.inputs):
                slopes = np.ravel(result.elasticity["total"][..., position])
                by_input.setdefault(name, []).extend(slopes[np.isfinite(slopes)])
        medians = {name: np.median(np.abs(slopes)) for name, slopes in by_input.items() if slopes}
        if not medians:
            return "" if self.computed() else "No pipe could be computed."
        name = max(medians, key=medians.__getitem__)
        return (
            f"{self.scope()}, {name} is the number that matters most: 1% more changes the total "
            f"frequency by {span(by_input[name], '+.1f')}%."
        )

    def short_table(self) -> Rows:
        """Each changed frequency over the unchanged one."""
        size, parts = self.pipe.size, []
        # There is room for the column of model names or those of leaks, but not both.
        outcomes = OUTCOMES[1:] if self.model_column else OUTCOMES
        for result in self.results:
            ratios = {
                f"{outcome}_{side}": ratio.reshape(size, len(result.inputs))
                for outcome in outcomes
                for side, ratio in zip(("lowered", "raised"), result.ratios(outcome), strict=True)
            }
            for position, name in enumerate(result.inputs):
                names = dict.fromkeys(self.model_column, result.base.model.name) | {"input": name}
                part = {column: np.full(size, text, object) for column, text in names.items()}
                parts.append(part | {column: each[:, position] for column, each in ratios.items()})
        return self.brief(list(parts[0]), parts)

    def caption(self) -> str:
        return (
            f"Each input in turn is lowered and raised by {100 * self.result.change:g}%. The table "
            "gives each changed frequency over the unchanged one."
        )

    def plot_of(self, result: SensitivityResult, title: str | None) -> Plot | None:
        return plot_of_row("plot_tornado", result, result.base.log, self.row, title)

    def sections(self) -> list[Section]:
        """The elasticities, if there is one pipe."""
        sections = []
        for result in self.results if self.pipe.size == 1 else ():
            if not result.base.log.refused.any():
                slopes = {o: np.ravel(result.elasticity[o])[:-1] for o in OUTCOMES}
                unchanged = (
                    f"{o} {getattr(result.base, outcome_column(o)).item():.3e}" for o in OUTCOMES
                )
                sections.append(
                    Section(
                        f"The % change in frequency for a 1% rise, in {result.base.model.name}",
                        table=formatted(
                            {"input": result.inputs[:-1], **slopes}, dict.fromkeys(slopes, ".2f")
                        ),
                        bullets=[f"Unchanged, per km yr: {', '.join(unchanged)}"],
                        place="screen",
                    )
                )
        return [*sections, *super().sections()]

    def remarks(self) -> list[str]:
        if not self.computed():
            return []
        how = f"Each input is changed by {100 * self.result.change:g}%, with the others held."
        changes = [note for result in self.results for note in result.change_notes()]
        return [*super().remarks(), Message(how, label="others held"), *changes]

    def arguments(self) -> Mapping[str, Any]:
        return {"change": self.result.change, **super().arguments()}


@dataclass(frozen=True, kw_only=True, repr=False)
class SensitivityResult(LoggedResult):
    """How each frequency responds to each input, as :func:`frequency_sensitivity` returns it.

    Arrays have the shape of the pipe, and then a last axis with an entry for each of ``inputs``.

    Attributes
    ----------
    base
        The :class:`FrequencyResult` with nothing changed.
    inputs
        The names of the pipe's fields that were varied. The last is ``"location"``.
    change
        The fraction by which each was lowered and raised.
    value
        Each input's unchanged value, in the unit of its name. Location is not a number, so it has
        NaN here and in ``elasticity``.
    lowered, raised
        The :class:`FrequencyResult` with one input at a time lowered or raised. For location they
        are rural and suburban.
    elasticity
        d ln(frequency) / d ln(input), for ``"leak"``, ``"rupture"`` and ``"total"``. An elasticity
        of −3 means that 1% more of the input gives 3% fewer failures.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    base: FrequencyResult
    inputs: tuple[str, ...]
    change: float
    value: FloatArray
    lowered: FrequencyResult
    raised: FrequencyResult
    elasticity: dict[str, FloatArray]
    log: RowLog

    _account = SensitivityAccount

    @property
    def pipe(self) -> Pipe:
        """The pipes with nothing changed."""
        return self.base.pipe

    def ratios(self, outcome: str = "total") -> tuple[FloatArray, FloatArray]:
        """The frequency with each input lowered, and with each raised, over the unchanged one.

        ``outcome`` is ``"leak"``, ``"rupture"`` or ``"total"``. A ratio is NaN where the unchanged
        frequency is 0.
        """
        name = outcome_column(outcome)
        base = np.expand_dims(getattr(self.base, name), -1)
        base = np.where(base > 0, base, np.nan)
        return getattr(self.lowered, name) / base, getattr(self.raised, name) / base

    def change_notes(self) -> list[Message]:
        """The notes that arise from varying the inputs. Those on the pipes are in ``base``."""
        return [
            note.message()
            for note, where in self.log.masks.items()
            if not np.any(self.base.log.masks.get(note, False))
            and np.any(where & ~self.log.refused)
        ]

    def result_columns(self) -> Columns:
        """One row for each pipe and input, with the inputs running fastest."""
        values: dict[str, Any] = {
            "model": np.array(self.base.model.name, dtype=object),
            "input": np.array(self.inputs, dtype=object),
            "value": self.value,
            "lowered_value": _changed_values(self.lowered.pipe, self.inputs),
            "raised_value": _changed_values(self.raised.pipe, self.inputs),
        }
        for outcome in OUTCOMES:
            name = f"{outcome}_per_km_yr"
            values[name] = np.expand_dims(getattr(self.base, name), -1)
            values[f"{outcome}_lowered_per_km_yr"] = getattr(self.lowered, name)
            values[f"{outcome}_raised_per_km_yr"] = getattr(self.raised, name)
            values[f"{outcome}_elasticity"] = self.elasticity[outcome]
        return with_status(values, self.log)

    def columns(self) -> Columns:
        given = self.pipe.columns()
        repeated = {name: column.repeat(len(self.inputs)) for name, column in given.items()}
        return repeated | self.result_columns()

    __repr__ = outlined


def frequency_sensitivity(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    change: float = 0.1,
    incident_rate_per_km_yr: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> SensitivityResult:
    """Find how much the frequencies move when each input is lowered and raised in turn.

    The other inputs are held, so a thinner wall also raises the hoop stress. Cover and protection
    are varied where they are given.

    Parameters
    ----------
    pipe
        One pipe or a batch. One impossible pipe raises; in a batch its rows are refused.
    model
        A name, the path of a TOML file, or a :class:`Model`.
    change
        Between 0 and 1: 0.1 is 10% either way. The elasticities do not depend on it.
    incident_rate_per_km_yr
        Damage incidents per km·yr on rural land, in place of the model's.
    executor, progress
        Where to run, and what to call with the work done and its total.

    Returns
    -------
    SensitivityResult
        The changed frequencies per km·yr, and the elasticities. :func:`plot_tornado` draws them.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> result = frequency_sensitivity(pipe)
    >>> result.inputs[abs(result.elasticity["total"][:-1]).argmax()]
    'wall_mm'
    """
    (model,) = adjusted([get_model(model)], incident_rate_per_km_yr, None)
    check_fraction("change", change)
    check_one_model(model)
    check_has_rate(model)
    base = failure_frequency(pipe, model, executor=executor)
    fields = _fields(pipe, model)
    inputs = (*fields, "location")

    def varied(position: int, fraction: float) -> FrequencyResult:
        advance = step_of(progress, position, len(fractions))
        changed = _changed(base, fields, 1 + fraction)
        return failure_frequency(changed, model, executor=executor, progress=advance)

    fractions = (-change, change, -_SMALL_CHANGE, _SMALL_CHANGE)
    lowered, raised, below, above = (varied(*step) for step in enumerate(fractions))
    return SensitivityResult(
        base=base,
        inputs=inputs,
        change=change,
        value=np.stack([*fields.values(), np.full(pipe.shape, np.nan)], axis=-1),
        lowered=lowered,
        raised=raised,
        elasticity={outcome: _elasticity(below, above, inputs, outcome) for outcome in OUTCOMES},
        log=_log(base, lowered, raised, inputs),
    )


def _fields(pipe: Pipe, model: Model) -> dict[str, FloatArray]:
    """The numbers to vary, as the calculation uses them."""
    given = [name for name in _IF_GIVEN if not np.isnan(getattr(pipe, name)).all()]
    fields = {name: getattr(pipe, name) for name in (*_ALWAYS, *given)}
    if model.cover_table is None:
        # A bar of no width would say that cover does not matter, when it is only not used.
        fields.pop("cover_mm", None)
    fields["charpy_j"] = np.where(np.isnan(pipe.charpy_j), model.default_charpy_j, pipe.charpy_j)
    return fields


def _changed(base: FrequencyResult, fields: dict[str, FloatArray], factor: float) -> Pipe:
    """The pipes with a new last axis, along which one input at a time is changed."""
    position = np.arange(len(fields) + 1)
    changed: dict[str, Any] = {
        name: np.expand_dims(value, -1) * np.where(position == own, factor, 1.0)
        for own, (name, value) in enumerate(fields.items())
    }
    changed["smts_mpa"] = np.maximum(changed["smts_mpa"], changed["smys_mpa"])
    location = np.expand_dims(base.pipe.location, -1)
    return Pipe(
        **changed,
        location=np.where(position == len(fields), "rural" if factor < 1 else "suburban", location),
        refusals=np.expand_dims(np.where(base.log.refused, base.notes, ""), -1),
    )


def _changed_values(pipe: Pipe, inputs: tuple[str, ...]) -> FloatArray:
    numbers = [getattr(pipe, name)[..., own] for own, name in enumerate(inputs[:-1])]
    return np.stack([*numbers, np.full(pipe.shape[:-1], np.nan)], axis=-1)


def _elasticity(
    below: FrequencyResult, above: FrequencyResult, inputs: tuple[str, ...], outcome: str
) -> FloatArray:
    """A central difference of logarithms. NaN where the input or the frequency is 0."""
    name = f"{outcome}_per_km_yr"
    with np.errstate(divide="ignore", invalid="ignore"):
        run = np.log(_changed_values(above.pipe, inputs) / _changed_values(below.pipe, inputs))
        slope = np.log(getattr(above, name) / getattr(below, name)) / run
    return np.where(np.isfinite(slope), slope, np.nan)


def _log(
    base: FrequencyResult,
    lowered: FrequencyResult,
    raised: FrequencyResult,
    inputs: tuple[str, ...],
) -> RowLog:
    """Each pipe's own notes on all its rows, and then those of each change."""
    shape = lowered.pipe.shape
    log = base.log.rearranged(lambda array: np.broadcast_to(array[..., np.newaxis], shape))
    log.note(_LOCATION, np.array(inputs) == "location")
    distinct = np.expand_dims(base.pipe.smts_mpa > base.pipe.smys_mpa, -1)
    for side in (lowered, raised):
        log.note(_IMPOSSIBLE, side.log.refused)
        log.note(_STRENGTHS_MEET, distinct & (side.pipe.smts_mpa == side.pipe.smys_mpa))
        log.note(_NOT_CONVERGED, side.status == "unconverged")
    return log
