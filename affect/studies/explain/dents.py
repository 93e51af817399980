"""The steps to the critical dent, by the British Gas dent-gouge fracture model."""

from functools import partial

from affect.frequency import critical_sizes
from affect.mechanics import dent_gouge
from affect.settings import thesis
from affect.studies.explain.damage import Damage
from affect.studies.explain.gouges import add_bulging
from affect.studies.explain.sheet import Sheet, number, sources_of, term

_SOURCE = thesis("2.2.1.2 and 3.1.2; the equations are reconstructed")
_TOUGHNESS_CONSTANTS = ("k1", "k2", "unit_factor", "youngs_modulus_mpa", "charpy_area_mm2")
_Y1 = "Y_1 = 1.12 - 0.23*x + 10.6*x^2 - 21.7*x^3 + 30.4*x^4"
_Y2 = "Y_2 = 1.12 - 1.39*x + 7.32*x^2 - 13.1*x^3 + 14*x^4"


def add_steps(sheet: Sheet, damage: Damage) -> None:
    """The gouge that needs no dent to fail, and the dent that one half as deep needs."""
    sheet.section = "A gouge in a dent: the critical dent"
    case, model, constants = damage.case, damage.model, damage.model.dent_gouge
    factors = (constants.unit_factor, constants.youngs_modulus_mpa, constants.charpy_area_mm2)
    sheet.add(
        "dent_toughness",
        "Toughness, from the Charpy energy",
        "T = {}*1.5*pi*{}/{}".format(*map(number, factors))
        + f"*exp((ln(0.738*C_v) - {term(constants.k1)})/{number(constants.k2)})",
        constants.toughness(case.charpy_j),
        "MPa^2 mm",
        sources_of(constants, model.source_of("dent_gouge"), *_TOUGHNESS_CONSTANTS),
    )
    length_mm = sheet.values["L_1"]
    dentless_mm = float(damage.dentless_depth_mm(length_mm))
    which = "A gouge of length L_1" if model.dent_term == "finite-gouge" else "A gouge"
    description = f"{which} this deep fails in the slightest dent"
    if not (case.pressure_barg and dentless_mm):
        sheet.add("dentless_depth_mm", description, "d_0", dentless_mm, "mm", _SOURCE)
        return
    description += ": solved from S = Y_1"
    sheet.add("dentless_depth_mm", description, "d_0", dentless_mm, "mm", _SOURCE)
    depth_mm = float(f"{dentless_mm / 2:.2g}")
    sheet.add("dented_gouge_depth_mm", "Take a gouge about half as deep", "d_2", depth_mm, "mm")
    _critical_dent(sheet, damage, depth_mm, length_mm)
    if model.dent_force_kn is not None:
        _critical_force(sheet, damage, depth_mm, length_mm)


def _critical_dent(sheet: Sheet, damage: Damage, depth_mm: float, length_mm: float) -> None:
    case, model, constants = damage.case, damage.model, damage.model.dent_gouge
    add, ratio = partial(sheet.add, source=_SOURCE), depth_mm / case.wall_mm
    sheet.add("dented_gouge_depth_ratio", "Its depth over the wall", "x = d_2/t", ratio)
    add(
        "membrane_compliance",
        "Its shape factor in tension",
        _Y1,
        dent_gouge.membrane_compliance(ratio),
    )
    add(
        "bending_compliance",
        "Its shape factor in bending",
        _Y2,
        dent_gouge.bending_compliance(ratio),
    )

    credit = partial(sources_of, constants, model.source_of("dent_gouge"))
    collapse = f"sigma_c = {number(constants.flow_multiple)}*sigma_Y*(1 - x)"
    source = credit("flow_multiple")
    if model.dent_term == "finite-gouge":
        if "M_1" not in sheet.values:
            add_bulging(sheet, damage, "folias", "dented_gouge", "1")
        collapse, source = f"{collapse}/(1 - x/M_1)", str(model.source_of("dent_term"))
    bulging = model.dent_bulging(length_mm / critical_sizes.shell_length_mm(case))
    ligament = dent_gouge.strength_left(ratio, bulging)
    collapse_mpa = constants.flow_multiple * case.smys_mpa * ligament
    resistance = dent_gouge.fracture_resistance(
        critical_sizes.dented_pipe(case, model), ratio, ligament
    )
    description = "The stress at which the wall under it collapses"
    add("collapse_stress_mpa", description, collapse, collapse_mpa, "MPa", source=source)
    equation = "S = sqrt(T/(sigma_c^2*d_2*ln(1/cos(pi*sigma_H/(2*sigma_c)))))"
    add("fracture_resistance", "Its resistance to fracture", equation, resistance)

    bending, membrane = number(constants.bending), number(constants.membrane)
    equation = f"H_0 = D*(S - Y_1)/({bending}*Y_2*R/t - {membrane}*Y_1)"
    dent_mm = critical_sizes.critical_dent_mm(case, model, depth_mm, length_mm)
    add(
        "critical_dent_mm",
        "It fails in a dent this deep, with no pressure",
        equation,
        dent_mm,
        "mm",
        source=credit("membrane", "bending"),
    )
    add(
        "critical_dent_at_pressure_mm",
        "That dent at pressure, after any re-rounding",
        f"H_2 = H_0/{number(model.rerounding_factor)}",
        dent_mm / model.rerounding_factor,
        "mm",
        source=model.source_of("rerounding_factor"),
    )


def _critical_force(sheet: Sheet, damage: Damage, depth_mm: float, length_mm: float) -> None:
    model, relation = damage.model, damage.model.force_relation
    add = partial(sheet.add, source=sources_of(relation, model.source_of("force_relation")))
    constants = (relation.coefficient, relation.tooth_length_mm, relation.pressure_factor)
    add(
        "unit_force_kn",
        "The force that leaves a dent of 1 mm",
        "F_1 = {}*sqrt(sqrt(sigma_Y*{}*t)*(t + {}*P*D/(10*sigma_U)))".format(
            *map(number, constants)
        ),
        damage.case.unit_force_kn(model),
        "kN",
    )
    add(
        "critical_force_kn",
        "The force that leaves the critical dent",
        f"F_2 = F_1*H_2^{number(relation.exponent)}",
        damage.critical_dent(depth_mm, length_mm),
        "kN",
    )
