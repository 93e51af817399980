"""Figures of the damage distributions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from affect.common.arrays import FloatArray
from affect.common.errors import unsupported_error
from affect.figures.style import LineStyle, plain
from affect.figures.thesis.chart import VARIANTS, Chart, Curve
from affect.figures.thesis.figure import ThesisFigure, column_of
from affect.models import MODELS, Model
from affect.studies.compare.changes import describe_value
from affect.studies.compare.sweep import evenly_spaced

# Far enough into each tail to show where the fits part company.
_LARGEST = {
    "gouge_length_mm": 2000,
    "gouge_depth_mm": 16,
    "dent_depth_mm": 80,
    "dent_force_kn": 320,
}
_KINDS: dict[str, tuple[str, LineStyle]] = {
    "": ("", {}),
    "plain": ("plain gouges", VARIANTS[0]),
    "rural": ("plain gouges, rural", VARIANTS[0]),
    "suburban": ("plain gouges, suburban", VARIANTS[2]),
    "dented": ("gouges in dents", VARIANTS[1]),
}


class Fit(NamedTuple):
    """One curve to draw: a model's name, and the kind of gouge if that model has several."""

    model: str
    kind: str = ""


@dataclass(frozen=True, repr=False)
class SurvivalFigure(ThesisFigure):
    """A figure of the probability that damage exceeds each size, by one or more models."""

    variable: str
    fits: tuple[Fit, ...]
    left_out: str = ""
    linear: bool = False

    @property
    def subject(self) -> str:
        variable = self.variable.rpartition("_")[0].replace("_", " ")
        kind = _KINDS[self.fits[0].kind][0] if len(self.fits) == 1 else ""
        subject = f"How often {variable} exceeds each value"
        return f"{subject}, for {kind}" if kind else subject

    @property
    def conditions(self) -> str:
        models = list(self._model_names)
        return f"As published for the {' and '.join(models)} model{'s' if len(models) > 1 else ''}"

    @property
    def remark(self) -> str:
        return f"The thesis also plots {self.left_out}." if self.left_out else ""

    @property
    def _x(self) -> FloatArray:
        return evenly_spaced(0, _LARGEST[self.variable], 161)

    @property
    def _model_names(self) -> Iterable[str]:
        return dict.fromkeys(fit.model for fit in self.fits)

    def _check_can_add(self, model: Model) -> None:
        if getattr(model, self.variable) is None:
            raise unsupported_error(
                f"{self.name} is of {self.variable}, and {model.name} has no such distribution",
                "models",
            )

    def chart_at(self, sizes: FloatArray, /) -> Chart:
        fits = [(MODELS[fit.model], fit.kind) for fit in self.fits]
        for model in self.added_models:
            split = getattr(model, f"dented_{self.variable}", None) is not None
            fits += [(model, kind) for kind in (("plain", "dented") if split else ("",))]
        curves = []
        for model, kind in fits:
            owner = model.suburban if kind == "suburban" else model
            name = f"dented_{self.variable}" if kind == "dented" else self.variable
            distribution, (words, fill) = getattr(owner, name), _KINDS[kind]
            look = self._style(model) | fill | {"markersize": 7}
            label = ", ".join(filter(None, (plain(model.name), words)))
            look["label"] = f"{label}\n{plain(describe_value(distribution))}"
            curves.append(Curve(column_of(model, kind, "p_exceeded"), distribution.sf(sizes), look))
        chart = Chart(self.variable, sizes, "Probability of being exceeded", curves)
        return replace(chart, kind="linear" if self.linear else "survival")
