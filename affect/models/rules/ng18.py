"""The NG-18 equations as rules, in their flow-stress form and with toughness."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.mechanics import ng18, ng18_toughness
from affect.models.rules.base import ENDLESS_MM, BoundaryRule, Case, GougeRule, Rule, Tested
from affect.models.rules.sheet import Sheet, linear, number, sources_of
from affect.settings import thesis

if TYPE_CHECKING:
    from affect.models.model import Model


class _Ng18(Rule):
    name, title = "ng18", "flow-stress NG-18"
    source = thesis("chapter 2, NG-18; the equations are reconstructed")
    shares_equation, kinks_known, pipes_at_once = False, True, 4096

    def flow_mpa(self, case: Case) -> Floats:
        return self.model.flow_stress.mpa(case.smys_mpa, case.smts_mpa)

    def stress_ratio(self, case: Case) -> FloatArray:
        """Hoop stress over flow stress."""
        return case.hoop_stress_mpa / self.flow_mpa(case)

    def add_properties(self, sheet: Sheet, case: Case) -> None:
        if "sigma_F" in sheet.values:
            return
        flow = self.model.flow_stress
        terms = (flow.yield_multiple, "sigma_Y"), (flow.tensile_multiple, "sigma_U")
        equation = f"sigma_F = {linear(*terms, (flow.offset_mpa, ''))}"
        source = sources_of(flow, self.model.source_of("flow_stress"))
        sheet.add("flow_stress_mpa", "Flow stress", equation, self.flow_mpa(case), "MPa", source)
        ratio = self.stress_ratio(case)
        sheet.add("stress_ratio", "Hoop stress over flow stress", "r = sigma_H/sigma_F", ratio)


class FlowStressGouge(_Ng18, GougeRule):
    """A gouge fails if σH > σF·(1 − x)/(1 − x/M), where x is its depth over the wall."""

    tested = (Tested("wall_mm", 6.4, 15.6, "part-wall NG-18"),)

    def __call__(self, pipe: Case, length_mm: Floats, depth_mm: Floats) -> FloatArray:
        x, bulging = depth_mm / pipe.wall_mm, self.folias_factor(pipe, length_mm)
        with np.errstate(divide="ignore", invalid="ignore"):
            strength_mpa = np.divide(self.flow_mpa(pipe) * (1 - x), 1 - x / bulging)
        # The equation turns positive again beyond the wall, where a user's rule may ask.
        return np.where(x >= 1, 0.0, strength_mpa)[()] - pipe.hoop_stress_mpa

    def critical_depth_mm(self, case: Case, length_mm: Floats) -> FloatArray:
        bulging = self.folias_factor(case, length_mm)
        return case.wall_mm * ng18.critical_depth_ratio(self.stress_ratio(case), bulging)

    def folias_factor(self, case: Case, length_mm: Floats) -> FloatArray:
        return self.model.folias.factor(length_mm / shell_mm(case))

    def kinks_mm(self, case: Case) -> list[FloatArray]:
        return folias_kinks_mm(case, self.model.folias)

    def add_steps(self, sheet: Sheet, case: Case, depth_mm: float) -> None:
        add_bulging(sheet, case, self.model, "folias", "gouge", "1")
        meaning, equation = "It fails from this depth", "d_1 = t*(1 - r)/(1 - r/M_1)"
        sheet.add("critical_depth_mm", meaning, equation, depth_mm, "mm", self.source)
        meaning, equation = "No shallower gouge fails, however long", "d_inf = t*(1 - r)"
        least_mm = self.critical_depth_mm(case, ENDLESS_MM)
        sheet.add("least_critical_depth_mm", meaning, equation, least_mm, "mm", self.source)


class FlowStressBoundary(_Ng18, BoundaryRule):
    """A breach runs if σH > σF/M."""

    tested = (Tested("wall_mm", 4.9, 21.9, "through-wall NG-18"),)

    @cached_property
    def folias(self) -> ng18.Folias:
        return self.model.boundary_folias or self.model.folias

    @property
    def _folias_field(self) -> str:
        return "folias" if self.model.boundary_folias is None else "boundary_folias"

    def __call__(self, pipe: Case, length_mm: Floats) -> FloatArray:
        return self._rupture_mpa(pipe, length_mm) - pipe.hoop_stress_mpa

    def critical_length_mm(self, case: Case) -> FloatArray:
        return ng18.critical_z(self.stress_ratio(case), self.folias) * shell_mm(case)

    def add_steps(self, sheet: Sheet, case: Case, length_mm: float) -> None:
        if self.folias.switch_z is not None or self.folias.quartic:
            self._add_length(sheet, case, length_mm)
            self._add_condition(sheet, case, "sigma_F/M_c")
            return
        equation = f"L_c = sqrt(R*t/{number(self.folias.quadratic)}*(1/r^2 - 1))"
        source = sources_of(self.folias, self.model.source_of(self._folias_field), "quadratic")
        meaning = "A longer breach is a rupture"
        sheet.add("critical_length_mm", meaning, equation, length_mm, "mm", source)

    def _rupture_mpa(self, case: Case, length_mm: Floats) -> FloatArray:
        return self.flow_mpa(case) / self.folias.factor(length_mm / shell_mm(case))

    def _add_length(self, sheet: Sheet, case: Case, length_mm: float) -> None:
        meaning = "A longer breach is a rupture: solved from what follows"
        sheet.add("critical_length_mm", meaning, "L_c", length_mm, "mm", self.source)
        add_bulging(sheet, case, self.model, self._folias_field, "critical_length", "c")

    def _add_condition(self, sheet: Sheet, case: Case, equation: str) -> None:
        meaning = "The stress that ruptures it, which has come down to the hoop stress"
        value = self._rupture_mpa(case, sheet.values["L_c"])
        sheet.add("rupture_stress_mpa", meaning, f"sigma_R = {equation}", value, "MPa", self.source)


class ToughnessBoundary(FlowStressBoundary):
    """A breach runs if σH > (σF/M)·(2/π)·arccos(exp(−π·Kc²/(8·c·σF²))), for a half-length c."""

    name, title = "ng18-toughness", "toughness-dependent NG-18"
    source = thesis("equations 3.1 to 3.6, reconstructed")
    shares_equation = True

    def critical_length_mm(self, case: Case) -> FloatArray:
        return ng18_toughness.critical_length_mm(
            self.stress_ratio(case), shell_mm(case), self.flow_mpa(case), case.charpy_j, self.folias
        )

    def add_steps(self, sheet: Sheet, case: Case, length_mm: float) -> None:
        self._add_length(sheet, case, length_mm)
        equation, value = (
            "K_c = sqrt(1000*C_v*210000/53.33)",
            ng18_toughness.toughness(case.charpy_j),
        )
        sheet.add("toughness", "Fracture toughness", equation, value, "N/mm^1.5", self.source)
        self._add_condition(
            sheet, case, "sigma_F/M_c*(2/pi)*acos(exp(-pi*K_c^2/(4*L_c*sigma_F^2)))"
        )

    def _rupture_mpa(self, case: Case, length_mm: Floats) -> FloatArray:
        share = ng18_toughness.strength_share(length_mm, self.flow_mpa(case), case.charpy_j)
        return super()._rupture_mpa(case, length_mm) * share


def shell_mm(case: Case) -> FloatArray:
    """sqrt(R·t), the length that normalises a gouge."""
    return ng18.shell_length_mm(case.diameter_mm, case.wall_mm)


def folias_kinks_mm(case: Case, folias: ng18.Folias) -> list[FloatArray]:
    """The length, if there is one, at which a Folias factor changes form."""
    return [] if folias.switch_z is None else [folias.switch_z * shell_mm(case)]


def add_bulging(sheet: Sheet, case: Case, model: Model, field: str, name: str, index: str) -> None:
    """Add the Folias factor in one of the model's fields, at the length ``L_index``."""
    folias = getattr(model, field)
    z, symbol = sheet.values[f"L_{index}"] / shell_mm(case), f"z_{index}"
    sheet.add(f"{name}_z", "Its normalised length", f"{symbol} = L_{index}/sqrt(R*t)", z)
    if folias.switch_z is None or z <= folias.switch_z:
        names = ("quadratic", "quartic")
        square = linear((1, ""), (folias.quadratic, f"{symbol}^2"), (folias.quartic, f"{symbol}^4"))
        equation = f"sqrt({square})"
    else:
        names = ("switch_z", "beyond")
        equation = linear(*zip(folias.beyond, ("", symbol, f"{symbol}^2"), strict=True))
    source, meaning = (
        sources_of(folias, model.source_of(field), *names),
        "Its Folias bulging factor",
    )
    sheet.add(f"{name}_folias", meaning, f"M_{index} = {equation}", folias.factor(z), "", source)
