"""Figures of NG-18 beside BS 7910 level 2 (thesis chapters 3 and 4)."""

from dataclasses import dataclass
from typing import NamedTuple

from affect.common.arrays import FloatArray
from affect.figures.style import series_style
from affect.figures.thesis.chart import Chart, Curve
from affect.figures.thesis.figure import ThesisFigure
from affect.mechanics.bs7910 import level2_curve
from affect.mechanics.defects import assess_bs7910, assess_ng18
from affect.mechanics.lame import membrane_and_bending_mpa
from affect.mechanics.ng18 import FlowStress, Folias
from affect.mechanics.ng18_toughness import strip_yield_curve
from affect.pipe import Pipe
from affect.studies.compare.sweep import evenly_spaced

# The pipe of Table 4.3, and the forms of NG-18 that section 4.2.1.1 chooses to suit BS 7910.
_DIAMETER_MM, _SMYS_MPA, _SMTS_MPA, _CHARPY_J = 610.0, 450.0, 535.0, 100 / 1.5
_BORE_STRESS_MPA = 0.72 * _SMYS_MPA
_FLOW_STRESS = FlowStress(yield_multiple=0.5, tensile_multiple=0.5)
_FOLIAS = Folias(quadratic=0.40)
_COLLAPSE_LR = _FLOW_STRESS.mpa(_SMYS_MPA, _SMTS_MPA) / _SMYS_MPA

_ATTRIBUTES = {
    "stress intensity": "stress_intensity_mpa_sqrt_m",
    "reference stress": "reference_stress_mpa",
    "toughness": "toughness_mpa_sqrt_m",
}


class Defect(NamedTuple):
    """An axial defect. ``depth_ratio`` is its depth over the wall, or None if it goes through."""

    length_mm: float
    depth_ratio: float | None = None

    def __str__(self) -> str:
        depth = "" if self.depth_ratio is None else f", {self.depth_ratio:.0%} deep"
        return f"{self.length_mm:g} mm long{depth}"


THROUGH_WALL = (Defect(203), Defect(89), Defect(5))  # Table 4.4
PART_WALL = (Defect(1350, 0.14), Defect(480, 0.54), Defect(20, 0.63))  # Table 4.5


class Level2Diagram(ThesisFigure):
    """The failure assessment diagram of BS 7910 level 2 (thesis 3.1.1.6)."""

    subject = "The failure assessment curve of BS 7910 level 2"
    conditions = "Cut off for L450; a defect below the curve is acceptable"
    remark = "The thesis shows the standard's own diagram, and this cut-off is assumed."

    _x = evenly_spaced(0, 1.2, 601)

    def chart_at(self, lr: FloatArray, /) -> Chart:
        kr = level2_curve(lr, _COLLAPSE_LR)
        return _diagram(lr, [Curve("bs7910_kr", kr, series_style(0, "BS 7910 level 2"))])


class TwoDiagrams(Level2Diagram):
    """The diagrams of BS 7910 level 2 and PD 6493 together (thesis 4.2.2.1)."""

    subject = "The failure assessment curves of BS 7910 level 2 and PD 6493"
    conditions = "L450, with no cut-off; NG-18 implies the curve of PD 6493"
    remark = "The range of load ratio is assumed."

    def chart_at(self, lr: FloatArray, /) -> Chart:
        curves = [
            Curve("bs7910_kr", level2_curve(lr), series_style(0, "BS 7910 level 2")),
            Curve("pd6493_kr", strip_yield_curve(lr / _COLLAPSE_LR), series_style(1, "PD 6493")),
        ]
        return _diagram(lr, curves)


def _diagram(lr: FloatArray, curves: list[Curve]) -> Chart:
    x_label = "Load ratio, Lr (reference stress / yield strength)"
    y_label = "Fracture ratio, Kr (stress intensity / toughness)"
    return Chart("lr", lr, y_label, curves, x_label, kind="linear")


@dataclass(frozen=True, repr=False)
class RatioToBs7910(ThesisFigure):
    """One term of toughness-dependent NG-18 over the same term of BS 7910 (thesis 4.2.2)."""

    term: str
    defects: tuple[Defect, ...] = ()

    conditions = "610 mm, L450, Charpy 66.67 J; pressure set for 324 MPa at the bore"
    remark = (
        "The least wall thickness is assumed. The thesis also words the ratio as BS 7910 over "
        "NG-18, but the values that it quotes are NG-18 over BS 7910."
    )

    @property
    def subject(self) -> str:
        subject = f"{self.term.capitalize()} by NG-18 over that by BS 7910"
        if not self.defects:
            return f"{subject}, for any defect"
        kind = "through" if self.defects == THROUGH_WALL else "part"
        return f"{subject}, for {kind}-wall defects"

    _x = evenly_spaced(5, 60, 56)

    def chart_at(self, wall_mm: FloatArray, /) -> Chart:
        curves = [
            Curve(
                f"defect_{index + 1}_ratio",
                self._ratio(wall_mm, defect),
                series_style(index, f"defect {index + 1}\n{defect}"),
            )
            for index, defect in enumerate(self.defects)
        ]
        if not curves:
            ratio = self._ratio(wall_mm, THROUGH_WALL[0])
            curves = [Curve(f"{self.term}_ratio", ratio, series_style(0, "every defect"))]
        y_label = f"Ratio of {self.term} (NG-18 / BS 7910)"
        return Chart("wall_mm", wall_mm, y_label, curves, kind="ratio")

    def _ratio(self, wall_mm: FloatArray, defect: Defect) -> FloatArray:
        per_barg = membrane_and_bending_mpa(
            diameter_mm=_DIAMETER_MM, wall_mm=wall_mm, pressure_barg=1
        )
        pipe = Pipe(
            diameter_mm=_DIAMETER_MM,
            wall_mm=wall_mm,
            pressure_barg=_BORE_STRESS_MPA / sum(per_barg),
            smys_mpa=_SMYS_MPA,
            smts_mpa=_SMTS_MPA,
            charpy_j=_CHARPY_J,
        )
        length_mm = defect.length_mm
        depth_mm = None if defect.depth_ratio is None else defect.depth_ratio * wall_mm
        ng18 = assess_ng18(
            pipe, length_mm=length_mm, depth_mm=depth_mm, folias=_FOLIAS, flow_stress=_FLOW_STRESS
        )
        bs7910 = assess_bs7910(pipe, length_mm=length_mm, depth_mm=depth_mm)
        return getattr(ng18, _ATTRIBUTES[self.term]) / getattr(bs7910, _ATTRIBUTES[self.term])
