"""Figures of the damage distributions."""

from dataclasses import dataclass
from typing import NamedTuple

from affect.common.arrays import FloatArray
from affect.figures.style import LineStyle, model_style
from affect.figures.thesis.chart import Chart, Curve
from affect.figures.thesis.figure import ThesisFigure
from affect.models import MODELS
from affect.studies.compare.changes import describe_value
from affect.studies.compare.sweep import evenly_spaced
from distributions import Distribution

# Far enough into each tail to show where the fits part company.
_LARGEST = {
    "gouge_length_mm": 2000,
    "gouge_depth_mm": 16,
    "dent_depth_mm": 80,
    "dent_force_kn": 320,
}
_KINDS: dict[str, tuple[str, LineStyle]] = {
    "": ("", {}),
    "plain": ("plain gouges", {}),
    "rural": ("plain gouges, rural", {}),
    "suburban": ("plain gouges, suburban", {"fillstyle": "left", "markerfacecoloralt": "white"}),
    "dented": ("gouges in dents", {"markerfacecolor": "white"}),
}


class Fit(NamedTuple):
    """Whose distribution to draw and, where the model has several, of which kind of gouge."""

    model: str
    kind: str = ""

    def distribution(self, variable: str) -> Distribution:
        model = MODELS[self.model]
        owner = model.suburban if self.kind == "suburban" else model
        return getattr(owner, f"dented_{variable}" if self.kind == "dented" else variable)


@dataclass(frozen=True, repr=False)
class SurvivalFigure(ThesisFigure):
    """The chance that damage is larger than each size."""

    variable: str
    fits: tuple[Fit, ...]
    left_out: str = ""

    @property
    def subject(self) -> str:
        variable = self.variable.rpartition("_")[0].replace("_", " ")
        kind = _KINDS[self.fits[0].kind][0] if len(self.fits) == 1 else ""
        subject = f"How often {variable} exceeds each value"
        return f"{subject}, for {kind}" if kind else subject

    @property
    def conditions(self) -> str:
        models = dict.fromkeys(fit.model for fit in self.fits)
        return f"As published for the {' and '.join(models)} model{'s' * (len(models) > 1)}"

    @property
    def remark(self) -> str:
        return f"The thesis also plots {self.left_out}." if self.left_out else ""

    def _x(self) -> FloatArray:
        return evenly_spaced(0, _LARGEST[self.variable], 161)

    def chart_at(self, sizes: FloatArray, /) -> Chart:
        curves = []
        for fit in self.fits:
            distribution, (words, fill) = fit.distribution(self.variable), _KINDS[fit.kind]
            label = ", ".join(filter(None, (fit.model, words)))
            style = model_style(fit.model) | fill | {"markersize": 7}
            style["label"] = f"{label}\n{describe_value(distribution)}"
            column = "_".join(filter(None, (fit.model, fit.kind, "p_exceeded")))
            curves.append(Curve(column, distribution.sf(sizes), style))
        return Chart(
            x_column=self.variable,
            x=sizes,
            y_label="Probability of being exceeded",
            curves=curves,
            kind="survival",
        )
