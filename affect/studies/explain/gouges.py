"""The steps to the critical length, and to the critical depth of a plain gouge."""

import math

from affect.mechanics import ng18, ng18_toughness
from affect.settings import thesis
from affect.studies.explain import bs7910_steps
from affect.studies.explain.damage import ENDLESS_MM, Damage
from affect.studies.explain.sheet import Sheet, linear, number, sources_of

_NG18 = thesis("chapter 2, NG-18; the equations are reconstructed")
_TOUGHNESS = thesis("equations 3.1 to 3.6, reconstructed")
_LENGTH_IF_NO_RUPTURE_MM = 100.0


def add_steps(sheet: Sheet, damage: Damage, critical_length_mm: float) -> None:
    """The stresses, the length that separates leaks from ruptures, and the depth that fails."""
    _stresses(sheet, damage)
    sheet.section = "Leak or rupture: the critical length"
    _critical_length(sheet, damage, critical_length_mm)
    sheet.section = "A plain gouge: the critical depth"
    if math.isfinite(critical_length_mm):
        sheet.add(
            "gouge_length_mm", "Take a gouge of that length", "L_1 = L_c", critical_length_mm, "mm"
        )
    else:
        sheet.add("gouge_length_mm", "Take this length", "L_1", _LENGTH_IF_NO_RUPTURE_MM, "mm")
    _critical_depth(sheet, damage, sheet.values["L_1"])


def add_bulging(sheet: Sheet, damage: Damage, field: str, name: str, index: str) -> None:
    """The Folias factor in one of the model's fields, at the length ``L_index``."""
    case, folias = damage.case, getattr(damage.model, field)
    z, symbol = (
        sheet.values[f"L_{index}"] / ng18.shell_length_mm(case.diameter_mm, case.wall_mm),
        f"z_{index}",
    )
    sheet.add(f"{name}_z", "Its normalised length", f"{symbol} = L_{index}/sqrt(R*t)", z)
    if folias.switch_z is None or z <= folias.switch_z:
        names = ("quadratic", "quartic")
        square = linear((1, ""), (folias.quadratic, f"{symbol}^2"), (folias.quartic, f"{symbol}^4"))
        equation = f"sqrt({square})"
    else:
        names = ("switch_z", "beyond")
        equation = linear(*zip(folias.beyond, ("", symbol, f"{symbol}^2"), strict=True))
    source = sources_of(folias, damage.model.source_of(field), *names)
    statement = f"M_{index} = {equation}"
    sheet.add(
        f"{name}_folias", "Its Folias bulging factor", statement, folias.factor(z), "", source
    )


def _stresses(sheet: Sheet, damage: Damage) -> None:
    case, model, flow = damage.case, damage.model, damage.model.flow_stress
    sheet.section = "Stresses"
    sheet.add("radius_mm", "Outside radius", "R = D/2", case.diameter_mm / 2, "mm")
    hoop = "sigma_H = P*D/(20*t)"
    sheet.add(
        "hoop_stress_mpa", "Hoop stress", hoop, case.hoop_stress_mpa, "MPa", "Barlow's formula"
    )
    terms = (
        (flow.yield_multiple, "sigma_Y"),
        (flow.tensile_multiple, "sigma_U"),
        (flow.offset_mpa, ""),
    )
    sheet.add(
        "flow_stress_mpa",
        "Flow stress",
        f"sigma_F = {linear(*terms)}",
        flow.mpa(case.smys_mpa, case.smts_mpa),
        "MPa",
        sources_of(flow, model.source_of("flow_stress")),
    )
    ratio = case.stress_ratio(model)
    sheet.add("stress_ratio", "Hoop stress over flow stress", "r = sigma_H/sigma_F", ratio)
    if "bs7910" in (model.boundary_rule, model.gouge_rule):
        bs7910_steps.add_section(sheet, case)


def _critical_length(sheet: Sheet, damage: Damage, length_mm: float) -> None:
    case, model = damage.case, damage.model
    name, meaning = "critical_length_mm", "A longer breach is a rupture"
    if math.isinf(length_mm):
        sheet.add(name, "With no pressure, no breach is a rupture", "L_c", length_mm, "mm")
        return
    if model.boundary_rule == "bs7910":
        bs7910_steps.add_critical_length(sheet, case, length_mm)
        return
    field = "folias" if model.boundary_folias is None else "boundary_folias"
    folias = getattr(model, field)
    if model.boundary_rule == "ng18" and folias.switch_z is None and not folias.quartic:
        equation = f"L_c = sqrt(R*t/{number(folias.quadratic)}*(1/r^2 - 1))"
        credit = sources_of(folias, model.source_of(field), "quadratic")
        sheet.add(name, meaning, equation, length_mm, "mm", credit)
        return

    source = _NG18 if model.boundary_rule == "ng18" else _TOUGHNESS
    sheet.add(name, f"{meaning}: solved from what follows", "L_c", length_mm, "mm", source)
    add_bulging(sheet, damage, field, "critical_length", "c")
    flow_mpa = sheet.values["sigma_F"]
    equation, stress_mpa = "sigma_R = sigma_F/M_c", flow_mpa / sheet.values["M_c"]
    if model.boundary_rule == "ng18-toughness":
        toughness = ng18_toughness.toughness(case.charpy_j)
        statement = "K_c = sqrt(1000*C_v*210000/53.33)"
        sheet.add("toughness", "Fracture toughness", statement, toughness, "N/mm^1.5", source)
        equation += "*(2/pi)*acos(exp(-pi*K_c^2/(4*L_c*sigma_F^2)))"
        stress_mpa *= float(ng18_toughness.strength_share(length_mm, flow_mpa, case.charpy_j))
    description = "The stress that ruptures it, which has come down to the hoop stress"
    sheet.add("rupture_stress_mpa", description, equation, stress_mpa, "MPa", source)


def _critical_depth(sheet: Sheet, damage: Damage, length_mm: float) -> None:
    depth_mm = float(damage.critical_depth_mm(length_mm))
    if damage.model.gouge_rule == "bs7910":
        bs7910_steps.add_critical_depth(sheet, damage.case, length_mm, depth_mm)
        return
    add_bulging(sheet, damage, "folias", "gouge", "1")
    equation = "d_1 = t*(1 - r)/(1 - r/M_1)"
    sheet.add("critical_depth_mm", "It fails from this depth", equation, depth_mm, "mm", _NG18)
    sheet.add(
        "least_critical_depth_mm",
        "No shallower gouge fails, however long",
        "d_inf = t*(1 - r)",
        damage.critical_depth_mm(ENDLESS_MM),
        "mm",
        _NG18,
    )
