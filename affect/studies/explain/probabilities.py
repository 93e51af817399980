"""The steps from the critical sizes to the four probabilities."""

import math

from affect.frequency import FrequencyResult
from affect.settings import Source, thesis
from affect.studies.compare.changes import describe_value
from affect.studies.explain.damage import Damage
from affect.studies.explain.sheet import Sheet, number, term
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


def add_steps(sheet: Sheet, result: FrequencyResult, damage: Damage) -> None:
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
    dented_enough = f"f_dd(d)*S_{dent}({dent}_c(d{', L' * (model.dent_term == 'finite-gouge')}))"
    if model.dent_term == "complete":
        fails = f"(integral({dented_enough}, d, 0, d_0) + S_dd(d_0))"
        long = f"(S_Ld({boundary}) - S_Ld(L_max))" if longest != "inf" else "S_Ld(L_c)"
        dents = [f"(1 - S_Ld({boundary}))*{fails}", f"{long}*{fails}"]
    else:
        fails = f"integral({dented_enough}, d, 0, d_c(L))"
        if model.dent_term == "finite-gouge":
            fails = f"(integral({dented_enough}, d, 0, d_0(L)) + S_dd(d_0(L)))"
        dents = _over_length(f"f_Ld(L)*{fails}", boundary, longest)
    equations = [*_over_length("f_L(L)*S_d(d_c(L))", boundary, longest), *dents]
    for (name, part), equation in zip(result.parts.items(), equations, strict=True):
        kind, outcome = name.split("_")
        description = f"A {'plain gouge' if kind == 'gouge' else 'gouge in a dent'} {outcome}s"
        if result.method == "monte-carlo":
            description += f": {part.samples:,.0f} Monte Carlo draws, seed {result.seed}"
        statement = f"p_{kind[0]}{outcome[0]} = {equation}"
        sheet.add(
            f"p_{name}", description, statement, part.probability, "", _INTEGRALS, error=part.error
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
    meanings["d_c(L)"] = "The critical depth of a plain gouge of length L, found as d_1 is."
    arguments = "d, L" if damage.model.dent_term == "finite-gouge" else "d"
    meanings[f"{dent}_c({arguments})"] = f"The critical dent for a gouge, found as {dent}_2 is."
    if damage.model.dent_term == "finite-gouge":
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


def _over_length(integrand: str, boundary: str, longest: str) -> list[str]:
    limits = (f"0, {boundary}", f"{boundary}, {longest}")
    return [f"integral({integrand}, L, {ends})" for ends in limits]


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
