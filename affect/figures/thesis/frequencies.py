"""Figures of failure frequency."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import ClassVar

from affect.common.arrays import FloatArray
from affect.common.errors import missing_error
from affect.figures.style import LineStyle, axis_label
from affect.figures.thesis.chart import VARIANTS, Chart, Curve
from affect.figures.thesis.figure import ADDED, ThesisFigure, column_of
from affect.frequency import failure_frequency
from affect.models import DEFAULT_MODEL, STAGES, Model
from affect.pipe import Pipe
from affect.pipe.thesis_examples import thesis_example
from affect.studies.compare.sweep import Sweep, at_design_factor, evenly_spaced, swept

_POINTS = 33
_ANY_FREQUENCY = "Failure frequency (per km·yr)"
_DESIGN_FACTORS = evenly_spaced(0.1, 0.72, 32)
_OUTCOME_ORDER = ("total", "leak", "rupture")
_FIRST_STAGES = {
    STAGES[:3]: "the first three stages",
    STAGES[:4]: "the first four stages",
    STAGES[:5]: "the first five stages",
    STAGES: "all six stages",
}


class _FrequencyFigure(ThesisFigure):
    """Failure frequencies along a sweep, by AFFECT unless a subclass names other models."""

    @property
    def _model_names(self) -> Iterable[str]:
        return [DEFAULT_MODEL]

    def _check_can_add(self, model: Model) -> None:
        if model.incident_rate_per_km_yr is None:
            raise missing_error(
                f"{model.name} has no incident rate, so it gives no frequencies: set "
                "incident_rate_per_km_yr in a model based on it",
                "models",
            )

    def _curves(self, model: Model, pipes: Pipe, outcomes: tuple[str, ...]) -> list[Curve]:
        result, curves = failure_frequency(pipes, model), []
        log = result.log if model.name.endswith(ADDED) else None
        for outcome in outcomes:
            look, tag, quantity = self._style(model), "", f"{outcome}_per_km_yr"
            if len(outcomes) > 1:
                label = f"{look['label']}, {outcome}" if self.added_models else outcome
                look, tag = _variant(look, _OUTCOME_ORDER.index(outcome), label), outcome
            values = getattr(result, quantity)
            curves.append(Curve(column_of(model, quantity), values, look, tag, log))
        return curves

    def _chart(self, x_column: str, pipes: Pipe, outcomes: tuple[str, ...]) -> Chart:
        curves = [c for model in self.drawn_models for c in self._curves(model, pipes, outcomes)]
        y_label = axis_label(f"{outcomes[0]}_per_km_yr") if len(outcomes) == 1 else _ANY_FREQUENCY
        x = getattr(pipes, x_column).round(10)
        return Chart(x_column, x, y_label, curves)


@dataclass(frozen=True, repr=False)
class ExampleFigure(_FrequencyFigure):
    """Frequency against wall, for some of the thesis's examples."""

    models: tuple[str, ...]
    examples: tuple[int, ...]
    outcomes: tuple[str, ...] = ("total",)

    @property
    def subject(self) -> str:
        by = _FIRST_STAGES.get(self.models) or _listed(self.models)
        return f"{_listed(self.outcomes).capitalize()} frequency against wall thickness, by {by}"

    @property
    def conditions(self) -> str:
        pipes = [thesis_example(number)[0] for number in self.examples]
        return (
            f"Example{'s' if len(pipes) > 1 else ''} {_listed(self.examples)}: "
            f"{pipes[0].diameter_mm:g} mm, {pipes[0].pressure_barg:g} barg, L450, "
            f"Charpy {_listed([f'{pipe.charpy_j:g}' for pipe in pipes])} J"
        )

    @property
    def remark(self) -> str:
        if self.id in ("5.8", "A.28"):
            return (
                "The caption says PIE; the text around Figure 5.8 means Modified PIE, drawn here."
            )
        return "The thesis calls these Models A and B." if "model-b" in self.models else ""

    @property
    def _x(self) -> FloatArray:
        return thesis_example(self.examples[0], points=_POINTS).wall_mm

    @property
    def _model_names(self) -> Iterable[str]:
        return self.models

    def chart_at(self, wall_mm: FloatArray, /) -> Chart:
        pipes = [swept(thesis_example(n)[0], Sweep("wall_mm", wall_mm)) for n in self.examples]
        charts = [self._chart("wall_mm", each, self.outcomes) for each in pipes]
        if len(charts) == 1:
            return charts[0]
        curves, models = [], enumerate(self.drawn_models)
        for (at, model), (index, n) in product(models, enumerate(self.examples)):
            curve, tag = charts[index].curves[at], f"{pipes[index].charpy_j[0]:g} J"
            look = _variant(curve.style, index, f"{curve.name}, example {n}")
            column = column_of(model, f"example_{n}_total_per_km_yr")
            curves.append(replace(curve, column=column, style=look, tag=tag))
        return replace(charts[0], curves=curves)


@dataclass(frozen=True, repr=False)
class WallTrend(_FrequencyFigure):
    """AFFECT against wall, with the pressure raised to hold the design factor (thesis 8.2)."""

    design_factor: float

    subject = "Rupture and total frequency against wall thickness, by AFFECT"

    @property
    def conditions(self) -> str:
        return (
            f"610 mm, L450, Charpy 167 J; pressure set for a design factor of {self.design_factor}"
        )

    _x = evenly_spaced(12.7, 31, _POINTS)

    def chart_at(self, wall_mm: FloatArray, /) -> Chart:
        walls = Sweep("wall_mm", wall_mm)
        pipes = at_design_factor(swept(_tough_pipe(12.7), walls), self.design_factor)
        return self._chart("wall_mm", pipes, ("rupture", "total"))


@dataclass(frozen=True, repr=False)
class DesignFactorTrend(_FrequencyFigure):
    """AFFECT against design factor, at one wall (thesis 8.3)."""

    wall_mm: float

    subject = "Rupture and total frequency against design factor, by AFFECT"

    @property
    def conditions(self) -> str:
        return f"610 × {self.wall_mm} mm, L450, Charpy 167 J; the pressure varies"

    _x = _DESIGN_FACTORS

    def chart_at(self, design_factor: FloatArray, /) -> Chart:
        pipes = swept(_tough_pipe(self.wall_mm), Sweep("design_factor", design_factor))
        return self._chart("design_factor", pipes, ("rupture", "total"))


@dataclass(frozen=True, repr=False)
class UkopaPipe(_FrequencyFigure):
    """One of the three pipes in the slides of Goodfellow and others, IPC2018-78767."""

    diameter_mm: float
    wall_mm: float
    grade: str
    origin: ClassVar[str] = "computed for a pipe in the slides"

    @property
    def name(self) -> str:
        return f"UKOPA 2018, {self.diameter_mm:g} mm"

    subject = "Rupture frequency against design factor, by ukopa-2018 and AFFECT"

    @property
    def conditions(self) -> str:
        return f"{self.diameter_mm:g} × {self.wall_mm:g} mm, {self.grade}, rural, Charpy 27 J"

    remark = (
        "The Charpy energy and the range of design factor are assumed. The slides set the "
        "2018 model beside that of 2013; here it is beside AFFECT."
    )

    _x = _DESIGN_FACTORS

    def chart_at(self, design_factor: FloatArray, /) -> Chart:
        size = Pipe(
            diameter_mm=self.diameter_mm,
            wall_mm=self.wall_mm,
            pressure_barg=0,
            grade=self.grade,
            charpy_j=27,
        )
        pipes = swept(size, Sweep("design_factor", design_factor))
        return self._chart("design_factor", pipes, ("rupture",))

    _model_names = ("ukopa-2018", DEFAULT_MODEL)


def _tough_pipe(wall_mm: float) -> Pipe:
    """The 167 J pipe of the thesis's Table 8.5, with its pressure yet to be set."""
    return Pipe(diameter_mm=610, wall_mm=wall_mm, pressure_barg=0, grade="L450", charpy_j=167)


def _variant(look: LineStyle, index: int, label: str) -> LineStyle:
    return look | VARIANTS[index] | {"markersize": 7, "label": label}


def _listed(items: Sequence[object]) -> str:
    *rest, last = map(str, items)
    return f"{', '.join(rest)} and {last}" if rest else last
