"""The steps from a pipe to its four probabilities. Each rule sets out its own equations."""

import math
from functools import partial

from affect.frequency import FrequencyResult
from affect.models.rules.sheet import Sheet, number, sources_of, term
from affect.settings import Source, assumed, thesis
from affect.studies.compare.changes import describe_value
from affect.studies.explain.damage import Damage, Gouge
from distributions import Distribution, Lognormal, Normal, Weibull

# By the subscript of f and S: the model's field, its meaning, and the variable.
_VARIABLES = {
    "L": ("gouge_length_mm", "the length of plain gouges", "L"),
    "d": ("gouge_depth_mm", "the depth of plain gouges", "d"),
    "Ld": ("dented_gouge_length_mm", "the length of gouges in dents", "L"),
    "dd": ("dented_gouge_depth_mm", "the depth of gouges in dents", "d"),
    "F": ("dent_force_kn", "the dent force", "F"),
    "H": ("dent_depth_mm", "the dent depth at pressure", "H"),
}
_INTEGRALS = thesis("chapters 2 and 5; the equations are reconstructed")
_OUR_INTEGRALS = assumed("this package's integrals, for a user's rule or correlated sizes")
_LENGTH_IF_NO_RUPTURE_MM = 100.0


def add_gouge(sheet: Sheet, damage: Damage, critical_mm: float) -> None:
    """The stresses, the length that separates leaks from ruptures, and the depth that fails."""
    case, rules = damage.case, damage.model.rules
    sheet.section = "Stresses"
    sheet.add("radius_mm", "Outside radius", "R = D/2", case.diameter_mm / 2, "mm")
    equation, source = "sigma_H = P*D/(20*t)", "Barlow's formula"
    sheet.add("hoop_stress_mpa", "Hoop stress", equation, case.hoop_stress_mpa, "MPa", source)
    rules.gouge.add_properties(sheet, case)
    rules.boundary.add_properties(sheet, case)

    sheet.section = "Leak or rupture: the critical length"
    if math.isinf(critical_mm) and not rules.boundary.is_own:
        meaning = "With no pressure, no breach is a rupture"
        sheet.add("critical_length_mm", meaning, "L_c", critical_mm, "mm")
    else:
        rules.boundary.add_steps(sheet, case, critical_mm)

    sheet.section = "A plain gouge: the critical depth"
    take = partial(sheet.add, "gouge_length_mm", unit="mm")
    if damage.given is not None:
        take("The length of the given gouge", "L_1", damage.given.length_mm)
    elif 0 < critical_mm < math.inf:
        take("Take a gouge of that length", "L_1 = L_c", critical_mm)
    else:
        take("Take this length", "L_1", _LENGTH_IF_NO_RUPTURE_MM)
    rules.gouge.add_steps(sheet, case, float(damage.critical_depth_mm(sheet.values["L_1"])))


def add_dent(sheet: Sheet, damage: Damage) -> None:
    """The gouge that needs no dent to fail, and the dent that a shallower one needs."""
    sheet.section = "A gouge in a dent: the critical dent"
    case, model, rule = damage.case, damage.model, damage.model.rules.dent
    rule.add_properties(sheet, case)
    length_mm = sheet.values["L_1"]
    dentless_mm = damage.dentless_depth_mm(length_mm)
    solved = rule.is_own or (case.pressure_barg and dentless_mm)
    meaning = "A gouge of length L_1" if rule.uses_length else "A gouge"
    meaning += " this deep fails in the slightest dent"
    meaning += f": {rule.dentless_condition}" if solved else ""
    sheet.add("dentless_depth_mm", meaning, "d_0", dentless_mm, "mm", rule.source)
    meaning, depth_mm = "Take a gouge about half as deep", float(f"{dentless_mm / 2:.2g}")
    if damage.given is not None and damage.given.depth_mm < rule.certain_depth_mm(
        case, dentless_mm
    ):
        meaning, depth_mm = "The depth of the given gouge", damage.given.depth_mm
    if not (solved and depth_mm):
        return

    sheet.add("dented_gouge_depth_mm", meaning, "d_2", depth_mm, "mm")
    dent_mm = float(rule.critical_dent_mm(case, length_mm, depth_mm))
    rule.add_steps(sheet, case, dent_mm)
    factor, source = model.rerounding_factor, model.source_of("rerounding_factor")
    meaning = "That dent at pressure, after any re-rounding"
    equation = f"H_2 = H_0/{number(factor)}"
    sheet.add("critical_dent_at_pressure_mm", meaning, equation, dent_mm / factor, "mm", source)
    if model.dent_force_kn is None:
        return
    relation = model.force_relation
    credit = sources_of(relation, model.source_of("force_relation"))
    constants = (relation.coefficient, relation.tooth_length_mm, relation.pressure_factor)
    equation = "F_1 = {}*sqrt(sqrt(sigma_Y*{}*t)*(t + {}*P*D/(10*sigma_U)))"
    meaning, value = "The force that leaves a dent of 1 mm", rule.unit_force_kn(case)
    sheet.add(
        "unit_force_kn", meaning, equation.format(*map(number, constants)), value, "kN", credit
    )
    equation = f"F_2 = F_1*H_2^{number(relation.exponent)}"
    meaning, value = "The force that leaves the critical dent", rule.force_kn(case, dent_mm)
    sheet.add("critical_force_kn", meaning, equation, value, "kN", credit)


def add_given(sheet: Sheet, damage: Damage, gouge: Gouge) -> None:
    """How far the given damage is from each critical size."""
    sheet.section = f"The given damage: it {damage.outcome(gouge)}"
    add = partial(sheet.add, unit="mm")
    add("given_depth_mm", "The depth of its gouge", "d_g", gouge.depth_mm)
    spare = [("length", "m_L", "L_c", "L_1", "a breach is a rupture")]
    if gouge.dent_mm is None or damage.model.rules.nested:
        spare.append(("depth", "m_d", "d_1", "d_g", "it fails as a plain gouge"))
    if gouge.dent_mm is not None:
        add("given_dent_mm", "The depth of its dent, with no pressure", "H_g", gouge.dent_mm)
        force_kn = damage.model.rules.dent.force_kn(damage.case, gouge.dent_mm)
        add("given_force_kn", "The force that leaves that dent", "F_g", force_kn, unit="kN")
        if sheet.values.get("d_2") == gouge.depth_mm:
            spare.append(("dent", "m_H", "H_0", "H_g", "it fails in this dent"))
        else:
            spare.append(("dentless_depth", "m_0", "d_0", "d_g", "it fails in any dent"))
    for name, symbol, critical, given, then in spare:
        meaning = f"{name.replace('_', ' ').capitalize()} to spare: below 0, {then}"
        value = sheet.values[critical] - sheet.values[given]
        add(f"spare_{name}_mm", meaning, f"{symbol} = {critical} - {given}", value)


def add_probabilities(sheet: Sheet, result: FrequencyResult, damage: Damage) -> None:
    """How often damage passes each critical size, and then the integrals."""
    sheet.section = "How often damage is that large"
    model, dent = damage.model, _dent_letter(damage)
    for name, description, letter, size, symbol in [
        ("gouge_longer", "Plain gouges longer than L_c", "L", "L_c", "q_L"),
        ("gouge_deeper", "Plain gouges deeper than d_1", "d", "d_1", "q_d"),
        ("dented_gouge_longer", "Gouges in dents longer than L_c", "Ld", "L_c", "q_Ld"),
        ("dented_gouge_deeper", "Gouges in dents deeper than d_0", "dd", "d_0", "q_dd"),
        ("dent_larger", f"Dents beyond {dent}_2", dent, f"{dent}_2", f"q_{dent}"),
    ]:
        if 0 < sheet.values.get(size, 0) < math.inf:
            field, distribution = _distribution(damage, letter)
            equation = _survival(distribution, size) or f"S_{letter}({size})"
            value = distribution.sf(sheet.values[size])
            source = source_on_land(result, field)
            sheet.add(f"p_{name}", description, f"{symbol} = {equation}", value, "", source)

    sheet.section = "The four probabilities"
    longest, boundary = "inf", "L_c"
    if model.max_gouge_length_mm is not None:
        name, longest = "max_gouge_length_mm", "L_max"
        description = "Longer gouges are not counted"
        sheet.add(name, description, longest, getattr(model, name), "mm", model.source_of(name))
        if sheet.values["L_c"] > model.max_gouge_length_mm:
            boundary = longest
    equations = _integrals(damage, boundary, longest)
    published = not any(rule.is_own for rule in model.rules) and not _given_length(damage)
    credit = _INTEGRALS if published else _OUR_INTEGRALS
    for (name, part), equation in zip(result.parts.items(), equations, strict=True):
        kind, outcome = name.split("_")
        description = f"A {'plain gouge' if kind == 'gouge' else 'gouge in a dent'} {outcome}s"
        if result.method == "monte-carlo":
            description += f": {part.samples:,.0f} Monte Carlo draws, seed {result.seed}"
        statement = f"p_{kind[0]}{outcome[0]} = {equation}"
        sheet.add(
            f"p_{name}", description, statement, part.probability, "", credit, error=part.error
        )


def functions(result: FrequencyResult, damage: Damage, sheet: Sheet) -> dict[str, str]:
    """What each function in the sheet's equations stands for."""
    dent, meanings = _dent_letter(damage), {}
    for letter in ("L", "d", "Ld", "dd", dent):
        _, meaning, variable = _VARIABLES[letter]
        field, distribution = _distribution(damage, letter)
        meanings[f"S_{letter}({variable})"] = (
            f"The chance that {meaning} exceeds {variable}: {describe_value(distribution)} "
            f"({source_on_land(result, field)})."
        )
    meanings["f_L(L)"] = "The density that goes with S_L, and likewise for the others."
    for letter, correlation in _given_length(damage).items():
        meanings[f"S_{letter}(d, L)"] = (
            f"As S_{letter}(d), for gouges of length L. The normal scores of length and depth have "
            f"a correlation of {correlation:g}, so given a score z of one, the other's is normal "
            f"with mean {correlation:g} z and variance {1 - correlation**2:g}."
        )
    meanings["d_c(L)"] = "The critical depth of a plain gouge of length L, found as d_1 is."
    uses_length = damage.model.rules.dent.uses_length
    critical = f"{dent}_c({'d, L' if uses_length else 'd'})"
    meanings[critical] = f"The critical dent for a gouge, found as {dent}_2 is."
    if uses_length:
        meanings["d_0(L)"] = "The depth that needs no dent at length L, found as d_0 is."
    if any("Phi(" in step.equation for step in sheet.steps):
        meanings["Phi(u)"] = "The standard normal distribution function."
    return meanings


def source_on_land(result: FrequencyResult, field: str) -> Source:
    """Where a field comes from, which off rural land may be the model's suburban damage."""
    model = result.model
    if result.pipe.location != "rural" and model.suburban and hasattr(model.suburban, field):
        return model.suburban.source_of(field, model.source_of("suburban"))
    return model.source_of(field)


def _dent_letter(damage: Damage) -> str:
    return "H" if damage.model.dent_force_kn is None else "F"


def _distribution(damage: Damage, letter: str) -> tuple[str, Distribution]:
    """A distribution and its field. Gouges in dents may have those of plain gouges."""
    field = _VARIABLES[letter][0]
    if getattr(damage.model, field) is None:
        field = field.removeprefix("dented_")
    return field, getattr(damage.model, field)


def _given_length(damage: Damage) -> dict[str, float]:
    """The correlation with length of each depth that has one, by the subscript of its f and S."""
    found = {"d": damage.hits("gouge").correlation, "dd": damage.hits("dent").correlation}
    return {letter: correlation for letter, correlation in found.items() if correlation}


def _integrals(damage: Damage, boundary: str, longest: str) -> list[str]:
    """The four probabilities, with ``boundary`` and ``longest`` as the limits of length."""

    def over_length(integrand: str) -> list[str]:
        limits = (f"0, {boundary}", f"{boundary}, {longest}")
        return [f"integral({integrand}, L, {ends})" for ends in limits]

    rules, dent = damage.model.rules, _dent_letter(damage)
    plain, dented = (", L" if letter in _given_length(damage) else "" for letter in ("d", "dd"))
    gouges = over_length(f"f_L(L)*S_d(d_c(L){plain})")
    critical, certain = ("d, L", "d_0(L)") if rules.dent.uses_length else ("d", "d_0")
    certain = certain if rules.dent.kinks_known else "t"
    dented_enough = f"f_dd(d{dented})*S_{dent}({dent}_c({critical}))"
    if rules.nested:
        return [*gouges, *over_length(f"f_Ld(L)*integral({dented_enough}, d, 0, d_c(L))")]
    fails = f"(integral({dented_enough}, d, 0, {certain}) + S_dd({certain}{dented}))"
    if rules.dent.uses_length or dented:
        return [*gouges, *over_length(f"f_Ld(L)*{fails}")]
    long = f"(S_Ld({boundary}) - S_Ld(L_max))" if longest != "inf" else "S_Ld(L_c)"
    return [*gouges, f"(1 - S_Ld({boundary}))*{fails}", f"{long}*{fails}"]


def _survival(distribution: Distribution, size: str) -> str | None:
    """P(X > size), for the families that have it in closed form."""
    # A subclass may have changed the formula.
    if type(distribution) not in (Weibull, Lognormal, Normal):
        return None
    first, second = (float(value) for value in distribution.parameters.values())
    if isinstance(distribution, Weibull):
        return f"exp(-({size}/{term(second)})^{term(first)})"
    variable = f"ln({size})" if isinstance(distribution, Lognormal) else size
    return f"Phi(({number(first)} - {variable})/{term(second)})"
