"""BS 7910 level 2 as rules. Its critical sizes are roots, so a sheet assesses each in turn."""

from functools import partial

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.common.notes import RowLog
from affect.mechanics import bs7910, bs7910_critical
from affect.mechanics.defects import refuse_without_toughness
from affect.models.rules.base import BoundaryRule, Case, GougeRule, Rule
from affect.models.rules.sheet import Sheet
from affect.settings import thesis

_SOURCE = thesis("equations 3.16 to 3.67, BS 7910:2005 level 2, reconstructed")
_INTENSITY = "N/mm^1.5"
_ROOT_Q = "(1 + 1.464*a^1.65)^(-0.5)"
# Mm and Hb, for a gouge that is no deeper than half its length, and for one that is.
_SHALLOW = (
    "a = 2*d_1/L_1",
    "M_m = (1.13 - 0.09*a + (0.89/(0.2 + a) - 0.54)*x_1^2 "
    f"+ (0.5 - 1/(0.65 + a) + 14*(1 - a)^24)*x_1^4)*{_ROOT_Q}",
    "H_b = 1 - (1.22 + 0.12*a)*x_1 + (0.55 - 1.05*a^0.75 + 0.47*a^1.5)*x_1^2",
)
_DEEP = (
    "a = max(L_1/(2*d_1), 0.5)",
    f"M_m = (sqrt(a)*(1 + 0.04*a) + 0.2*a^4*x_1^2 - 0.11*a^4*x_1^4)*sqrt(a)*{_ROOT_Q}",
    "H_b = 1 - (2.11 - 0.77*a)*x_1 + (0.55 - 0.72*a^0.75 + 0.14*a^1.5)*x_1^2",
)


class _Level2(Rule):
    name, title, source = "bs7910", "BS 7910 level 2", _SOURCE
    kinks_known = True

    def admit(self, case: Case, log: RowLog) -> None:
        section = bs7910.Section.of(Case(*map(log.blanked, case)))
        lr = section.undamaged_lr
        log.refuse(
            lr >= section.max_lr,
            lambda row: (
                f"the reference stress, {lr[row]:.4g} of yield, reaches BS 7910's cut-off of "
                f"{section.max_lr[row]:.4g}, so the undamaged pipe fails: check the pressure and "
                "wall"
            ),
            kind="out-of-range",
            field="pressure_barg",
        )
        refuse_without_toughness(section, case.charpy_j, log)

    def add_properties(self, sheet: Sheet, case: Case) -> None:
        if "K_mat" in sheet.values:
            return
        add, section = partial(sheet.add, source=_SOURCE), bs7910.Section.of(case)
        add(
            "inner_radius_mm",
            "Inside radius",
            "R_i = R - t",
            section.inner_radius_mm,
            "mm",
            source="",
        )
        membrane = "sigma_m = P*(R^2 + 3*R_i^2)/(20*(R^2 - R_i^2))"
        add("membrane_stress_mpa", "Membrane stress", membrane, section.membrane_mpa, "MPa")
        add("bending_stress_mpa", "Bending stress", "sigma_b = P/20", section.bending_mpa, "MPa")
        toughness = (
            "K_mat = sqrt(1000)*min((12*sqrt(1.5*C_v) - 20)*(25/t)^0.25 + 20, 0.54*1.5*C_v + 55)"
        )
        add("material_toughness", "Fracture toughness", toughness, section.toughness, _INTENSITY)
        collapse = "Lr_max = (sigma_Y + sigma_U)/(2*sigma_Y)"
        add("max_lr", "Load ratio at collapse", collapse, section.max_lr)


class Level2Boundary(_Level2, BoundaryRule):
    """A breach runs if it lies outside the assessment curve."""

    def __call__(self, pipe: Case, length_mm: Floats) -> FloatArray:
        section = bs7910.Section.of(pipe)
        return -bs7910.excess(section, bs7910.through_wall(section, length_mm))

    def critical_length_mm(self, case: Case) -> FloatArray:
        return bs7910_critical.critical_length_mm(bs7910.Section.of(case))

    def add_steps(self, sheet: Sheet, case: Case, length_mm: float) -> None:
        add, section = partial(sheet.add, source=_SOURCE), bs7910.Section.of(case)
        description = "A longer breach is a rupture: solved from what follows"
        add("critical_length_mm", description, "L_c", length_mm, "mm")
        _add_bulging(sheet, section, "breach", "c")
        equations = "M_cm*(sigma_m + sigma_b)*sqrt(pi*L_c/2)", "M_ci*sigma_m + 2*sigma_b/3"
        _add_assessment(
            sheet, section, bs7910.through_wall(section, length_mm), equations, "breach", "c"
        )


class Level2Gouge(_Level2, GougeRule):
    """A gouge fails if it lies outside the assessment curve."""

    def __call__(self, pipe: Case, length_mm: Floats, depth_mm: Floats) -> FloatArray:
        section = bs7910.Section.of(pipe)
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = bs7910.excess(section, bs7910.part_wall(section, length_mm, depth_mm))
        return np.where(depth_mm >= pipe.wall_mm, -np.inf, -excess)[()]

    def critical_depth_mm(self, case: Case, length_mm: Floats) -> FloatArray:
        return bs7910_critical.critical_depth_mm(bs7910.Section.of(case), length_mm)

    def folias_factor(self, case: Case, length_mm: Floats) -> FloatArray:
        section = bs7910.Section.of(case)
        return bs7910.folias_factor(section, length_mm, section.inner_radius_mm)

    def kinks_mm(self, case: Case) -> list[FloatArray]:
        return bs7910_critical.depth_kinks_mm(bs7910.Section.of(case))

    def add_steps(self, sheet: Sheet, case: Case, depth_mm: float) -> None:
        add, section = partial(sheet.add, source=_SOURCE), bs7910.Section.of(case)
        length_mm, ratio = sheet.values["L_1"], depth_mm / case.wall_mm
        solved = 0 < ratio < 1
        description = "It fails from this depth" + (": solved from what follows" if solved else "")
        add("critical_depth_mm", description, "d_1", depth_mm, "mm")
        if not solved:
            return
        sheet.add("gouge_depth_ratio", "Its depth over the wall", "x_1 = d_1/t", ratio)
        _add_bulging(sheet, section, "gouge", "1")
        aspect, membrane, bending = _SHALLOW if depth_mm <= length_mm / 2 else _DEEP
        factors = bs7910.shape_factors(depth_mm, length_mm / 2, ratio)
        add(
            "gouge_aspect", "Its aspect ratio", aspect, bs7910.aspect_ratio(depth_mm, length_mm / 2)
        )
        add("gouge_membrane_factor", "Its shape factor in tension", membrane, factors[0])
        add("gouge_bending_factor", "Its ratio of bending to tension factors", bending, factors[1])
        equations = (
            "(1 - x_1/M_1m)/(1 - x_1)*M_m*(sigma_m + H_b*sigma_b)*sqrt(pi*d_1)",
            "(1 - x_1/M_1i)/(1 - x_1)*sigma_m + 2*sigma_b/(3*(1 - x_1/(1 + 2*t/L_1))^2)",
        )
        loading = bs7910.part_wall(section, length_mm, depth_mm)
        _add_assessment(sheet, section, loading, equations, "gouge", "1")


def _add_bulging(sheet: Sheet, section: bs7910.Section, name: str, index: str) -> None:
    inner_mm = section.inner_radius_mm
    radii = [("mean", "(R - t/2)", inner_mm + section.wall_mm / 2), ("inside", "R_i", inner_mm)]
    for which, radius, radius_mm in radii:
        factor = bs7910.folias_factor(section, sheet.values[f"L_{index}"], radius_mm)
        statement = f"M_{index}{which[0]} = sqrt(1 + 0.4*L_{index}^2/({radius}*t))"
        description = f"Its bulging factor on the {which} radius"
        sheet.add(f"{name}_folias_{which}", description, statement, factor, "", _SOURCE)


def _add_assessment(
    sheet: Sheet,
    section: bs7910.Section,
    loading: bs7910.Loading,
    equations: tuple[str, str],
    name: str,
    index: str,
) -> None:
    add = partial(sheet.add, source=_SOURCE)
    (intensity, reference_mpa), lr = loading, f"Lr_{index}"
    statement = f"K_{index} = {equations[0]}"
    add(f"{name}_stress_intensity", "Its stress intensity", statement, intensity, _INTENSITY)
    statement = f"sigma_ref = {equations[1]}"
    add(f"{name}_reference_stress_mpa", "Its reference stress", statement, reference_mpa, "MPa")
    load = reference_mpa / section.smys_mpa
    add(f"{name}_lr", "Its load ratio", f"{lr} = sigma_ref/sigma_Y", load)
    statement = f"Kr_{index} = K_{index}/K_mat"
    add(f"{name}_kr", "Its fracture ratio", statement, intensity / section.toughness)
    fracture, collapse = bs7910.excesses(section, loading)
    verdict = "it has reached" if fracture >= collapse else "it is under, but it collapses"
    curve = f"Kr_max = (1 - 0.14*{lr}^2)*(0.3 + 0.7*exp(-0.65*{lr}^6))"
    add(
        f"{name}_max_kr",
        f"The limit on that ratio, which {verdict}",
        curve,
        bs7910.level2_curve(load),
    )
