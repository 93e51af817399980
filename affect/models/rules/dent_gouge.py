"""The British Gas dent-gouge fracture model as a rule."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from affect.common.arrays import FloatArray, Floats
from affect.mechanics import dent_gouge
from affect.mechanics.dent_gouge import DentedPipe
from affect.models.rules.base import ENDLESS_MM, Case, DentRule, Tested
from affect.models.rules.ng18 import add_bulging, folias_kinks_mm, shell_mm
from affect.models.rules.sheet import Sheet, number, sources_of, term
from affect.settings import thesis

if TYPE_CHECKING:
    from affect.models.model import Model

_TOUGHNESS_CONSTANTS = ("k1", "k2", "unit_factor", "youngs_modulus_mpa", "charpy_area_mm2")
_Y1 = "Y_1 = 1.12 - 0.23*x + 10.6*x^2 - 21.7*x^3 + 30.4*x^4"
_Y2 = "Y_2 = 1.12 - 1.39*x + 7.32*x^2 - 13.1*x^3 + 14*x^4"


class BritishGasDent(DentRule):
    """The equations are those of :class:`DentGouge`. The margin is in MPa of hoop stress."""

    name = "dent-gouge"
    source = thesis("2.2.1.2 and 3.1.2; the equations are reconstructed")
    shares_equation, kinks_known, pipes_at_once = False, True, 4096
    dentless_condition = "solved from S = Y_1"
    tested = (
        Tested("wall_mm", 6.6, 16.4, "dent-gouge"),
        Tested("diameter_mm", 323.9, 1066.8, "dent-gouge"),
        Tested("charpy_j", 15, 70.5, "dent-gouge"),
    )

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.constants, self.uses_length = model.dent_gouge, model.dent_term == "finite-gouge"
        allowance = ", allowing for the gouge's length," if self.uses_length else ""
        self.title = f"the dent-gouge model{allowance}"

    def __call__(
        self, pipe: Case, *, depth_mm: Floats, dent_mm: Floats, length_mm: Floats = ENDLESS_MM
    ) -> FloatArray:
        failure_mpa = dent_gouge.failure_stress_mpa(
            self.constants, pipe, depth_mm, dent_mm, self._bulging(pipe, length_mm)
        )
        return failure_mpa - pipe.hoop_stress_mpa

    def flow_mpa(self, case: Case) -> FloatArray:
        return self.constants.flow_multiple * case.smys_mpa

    def critical_dent_ratio(self, case: Case, length_mm: Floats, depth_mm: Floats) -> FloatArray:
        dented, bulging = DentedPipe.of(self.constants, case), self._bulging(case, length_mm)
        return dent_gouge.critical_dent_ratio(dented, depth_mm / case.wall_mm, bulging)

    def dentless_depth_mm(self, case: Case, length_mm: Floats) -> FloatArray:
        dented, bulging = DentedPipe.of(self.constants, case), self._bulging(case, length_mm)
        return case.wall_mm * dent_gouge.dentless_depth_ratio(dented, bulging)

    def certain_depth_mm(self, case: Case, dentless_mm: FloatArray) -> FloatArray:
        return dentless_mm

    def kinks_mm(self, case: Case) -> list[FloatArray]:
        return folias_kinks_mm(case, self.model.folias) if self.uses_length else []

    def add_properties(self, sheet: Sheet, case: Case) -> None:
        constants = self.constants
        factors = (constants.unit_factor, constants.youngs_modulus_mpa, constants.charpy_area_mm2)
        sheet.add(
            "dent_toughness",
            "Toughness, from the Charpy energy",
            "T = {}*1.5*pi*{}/{}".format(*map(number, factors))
            + f"*exp((ln(0.738*C_v) - {term(constants.k1)})/{number(constants.k2)})",
            constants.toughness(case.charpy_j),
            "MPa^2 mm",
            self._credit(*_TOUGHNESS_CONSTANTS),
        )

    def add_steps(self, sheet: Sheet, case: Case, dent_mm: float) -> None:
        add, constants = partial(sheet.add, source=self.source), self.constants
        x = sheet.values["d_2"] / case.wall_mm
        sheet.add("dented_gouge_depth_ratio", "Its depth over the wall", "x = d_2/t", x)
        y1, y2 = dent_gouge.membrane_compliance(x), dent_gouge.bending_compliance(x)
        add("membrane_compliance", "Its shape factor in tension", _Y1, y1)
        add("bending_compliance", "Its shape factor in bending", _Y2, y2)

        equation = f"sigma_c = {number(constants.flow_multiple)}*sigma_Y*(1 - x)"
        source = self._credit("flow_multiple")
        if self.uses_length:
            if "M_1" not in sheet.values:
                add_bulging(sheet, case, self.model, "folias", "dented_gouge", "1")
            equation, source = f"{equation}/(1 - x/M_1)", str(self.model.source_of("dent_term"))
        ligament = dent_gouge.strength_left(x, self._bulging(case, sheet.values["L_1"]))
        meaning, value = "The stress at which the wall under it collapses", self.flow_mpa(case)
        sheet.add("collapse_stress_mpa", meaning, equation, value * ligament, "MPa", source)
        equation = "S = sqrt(T/(sigma_c^2*d_2*ln(1/cos(pi*sigma_H/(2*sigma_c)))))"
        value = dent_gouge.fracture_resistance(DentedPipe.of(constants, case), x, ligament)
        add("fracture_resistance", "Its resistance to fracture", equation, value)

        bending, membrane = number(constants.bending), number(constants.membrane)
        equation = f"H_0 = D*(S - Y_1)/({bending}*Y_2*R/t - {membrane}*Y_1)"
        meaning = "It fails in a dent this deep, with no pressure"
        source = self._credit("membrane", "bending")
        sheet.add("critical_dent_mm", meaning, equation, dent_mm, "mm", source)

    def _bulging(self, case: Case, length_mm: Floats) -> FloatArray | None:
        return self.model.dent_bulging(length_mm / shell_mm(case)) if self.uses_length else None

    def _credit(self, *names: str) -> str:
        return sources_of(self.constants, self.model.source_of("dent_gouge"), *names)
