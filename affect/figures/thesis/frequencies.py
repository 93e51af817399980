"""Figures of failure frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

from affect.common.arrays import FloatArray
from affect.figures.style import LineStyle, axis_label, model_style
from affect.figures.thesis.chart import Chart, Curve
from affect.figures.thesis.figure import ThesisFigure
from affect.frequency import FrequencyResult, failure_frequency
from affect.models import DEFAULT_MODEL, STAGES
from affect.pipe import Pipe
from affect.pipe.thesis_examples import thesis_example
from affect.studies.compare.sweep import Sweep, at_design_factor, evenly_spaced, swept

_POINTS = 33
_ANY_FREQUENCY = "Failure frequency (per km·yr)"
_DESIGN_FACTORS = evenly_spaced(0.1, 0.72, 32)
# A model keeps its colour and dashes, so its several curves differ in their markers' fill.
_FILLS: tuple[LineStyle, ...] = (
    {},
    {"markerfacecolor": "white"},
    {"fillstyle": "left", "markerfacecoloralt": "white"},
)
_FILL_OF = {"total": 0, "leak": 1, "rupture": 2}
_FIRST_STAGES = {
    STAGES[:3]: "the first three stages",
    STAGES[:4]: "the first four stages",
    STAGES[:5]: "the first five stages",
    STAGES: "all six stages",
}


@dataclass(frozen=True, repr=False)
class ExampleFigure(ThesisFigure):
    """Frequency against wall, for some of the thesis's examples."""

    models: tuple[str, ...]
    examples: tuple[int, ...]
    outcomes: tuple[str, ...] = ("total",)

    @property
    def subject(self) -> str:
        by = _FIRST_STAGES.get(self.models) or _listed(self.models)
        return f"{_listed(self.outcomes).capitalize()} frequency against wall, by {by}"

    @property
    def conditions(self) -> str:
        pipes = [thesis_example(number)[0] for number in self.examples]
        return (
            f"Example{'s' * (len(pipes) > 1)} {_listed(self.examples)}: "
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

    def _x(self) -> FloatArray:
        return thesis_example(self.examples[0], points=_POINTS).wall_mm

    def chart_at(self, wall_mm: FloatArray, /) -> Chart:
        curves = []
        for model, (index, number) in product(self.models, enumerate(self.examples)):
            pipes = swept(thesis_example(number)[0], Sweep("wall_mm", wall_mm))
            result = failure_frequency(pipes, model)
            if len(self.examples) == 1:
                curves += _by_outcome(result, self.outcomes)
                continue
            column = f"{model}_example_{number}_total_per_km_yr"
            style = _filled(model, index, f"{model}, example {number}")
            curves.append(Curve(column, result.total_per_km_yr, style, f"{pipes.charpy_j[0]:g} J"))
        return _frequency_chart("wall_mm", pipes, self.outcomes, curves)


@dataclass(frozen=True, repr=False)
class WallTrend(ThesisFigure):
    """AFFECT against wall, with the pressure raised to hold the design factor (thesis 8.2)."""

    design_factor: float

    @property
    def subject(self) -> str:
        return "Rupture and total frequency against wall, by AFFECT"

    @property
    def conditions(self) -> str:
        return (
            f"610 mm, L450, Charpy 167 J; pressure set for a design factor of {self.design_factor}"
        )

    def _x(self) -> FloatArray:
        return evenly_spaced(12.7, 31, _POINTS)

    def chart_at(self, wall_mm: FloatArray, /) -> Chart:
        walls = Sweep("wall_mm", wall_mm)
        pipes = at_design_factor(swept(_tough_pipe(12.7), walls), self.design_factor)
        return _trend("wall_mm", pipes)


@dataclass(frozen=True, repr=False)
class DesignFactorTrend(ThesisFigure):
    """AFFECT against design factor, at one wall (thesis 8.3)."""

    wall_mm: float

    @property
    def subject(self) -> str:
        return "Rupture and total frequency against design factor, by AFFECT"

    @property
    def conditions(self) -> str:
        return f"610 × {self.wall_mm} mm, L450, Charpy 167 J; the pressure varies"

    def _x(self) -> FloatArray:
        return _DESIGN_FACTORS

    def chart_at(self, design_factor: FloatArray, /) -> Chart:
        pipes = swept(_tough_pipe(self.wall_mm), Sweep("design_factor", design_factor))
        return _trend("design_factor", pipes)


@dataclass(frozen=True, repr=False)
class UkopaPipe(ThesisFigure):
    """One of the three pipes in the slides of Goodfellow and others, IPC2018-78767."""

    diameter_mm: float
    wall_mm: float
    grade: str
    origin: ClassVar[str] = "computed for a pipe in the slides"

    @property
    def name(self) -> str:
        return f"UKOPA 2018, {self.diameter_mm:g} mm"

    @property
    def subject(self) -> str:
        return "Rupture frequency against design factor, by ukopa-2018 and AFFECT"

    @property
    def conditions(self) -> str:
        return f"{self.diameter_mm:g} × {self.wall_mm:g} mm, {self.grade}, rural, Charpy 27 J"

    @property
    def remark(self) -> str:
        return (
            "The Charpy energy and the range of design factor are assumed. The slides set the "
            "2018 model beside that of 2013; here it is beside AFFECT."
        )

    def _x(self) -> FloatArray:
        return _DESIGN_FACTORS

    def chart_at(self, design_factor: FloatArray, /) -> Chart:
        size = Pipe(
            diameter_mm=self.diameter_mm,
            wall_mm=self.wall_mm,
            pressure_barg=0,
            grade=self.grade,
            charpy_j=27,
        )
        pipes = swept(size, Sweep("design_factor", design_factor))
        curves = [
            curve
            for model in ("ukopa-2018", DEFAULT_MODEL)
            for curve in _by_outcome(failure_frequency(pipes, model), ("rupture",))
        ]
        return _frequency_chart("design_factor", pipes, ("rupture",), curves)


def _tough_pipe(wall_mm: float) -> Pipe:
    """The 167 J pipe of the thesis's Table 8.5, with its pressure yet to be set."""
    return Pipe(diameter_mm=610, wall_mm=wall_mm, pressure_barg=0, grade="L450", charpy_j=167)


def _trend(x_column: str, pipes: Pipe) -> Chart:
    outcomes = ("rupture", "total")
    return _frequency_chart(
        x_column, pipes, outcomes, _by_outcome(failure_frequency(pipes), outcomes)
    )


def _by_outcome(result: FrequencyResult, outcomes: tuple[str, ...]) -> list[Curve]:
    model, several = result.model.name, len(outcomes) > 1
    return [
        Curve(
            f"{model}_{outcome}_per_km_yr",
            getattr(result, f"{outcome}_per_km_yr"),
            _filled(model, _FILL_OF[outcome], outcome) if several else model_style(model),
            outcome if several else "",
        )
        for outcome in outcomes
    ]


def _filled(model: str, fill: int, label: str) -> LineStyle:
    return model_style(model) | _FILLS[fill] | {"markersize": 7, "label": label}


def _frequency_chart(
    x_column: str, pipes: Pipe, outcomes: tuple[str, ...], curves: list[Curve]
) -> Chart:
    y_label = axis_label(f"{outcomes[0]}_per_km_yr") if len(outcomes) == 1 else _ANY_FREQUENCY
    x = getattr(pipes, x_column).round(10)
    return Chart(x_column=x_column, x=x, y_label=y_label, curves=curves)


def _listed(items: Sequence[object]) -> str:
    *rest, last = map(str, items)
    return f"{', '.join(rest)} and {last}" if rest else last
