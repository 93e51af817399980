"""Setting out a failure frequency calculation, from the inputs to the frequency."""

import math

import numpy as np

from affect.common.checks import check_kind, check_range
from affect.common.errors import InputError, conflict_error, missing_error
from affect.common.notes import RowLog
from affect.frequency import FrequencyResult, failure_frequency
from affect.frequency.case import Case
from affect.frequency.incident_rate import cover_factor
from affect.frequency.result import Method
from affect.frequency.sampling import Sampling
from affect.frequency.validity import admit
from affect.models import DEFAULT_MODEL, Model, ModelLike, get_model
from affect.models.requirements import check_one_model
from affect.models.rules.sheet import Sheet
from affect.pipe import Pipe
from affect.studies.explain import steps
from affect.studies.explain.damage import Damage, Gouge
from affect.studies.explain.result import Explanation


def explain(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    method: Method = "quadrature",
    rtol: float | None = None,
    seed: int = 0,
    sampling: Sampling = "importance",
    samples: int | None = None,
    length_mm: float | None = None,
    depth_mm: float | None = None,
    dent_mm: float | None = None,
    force_kn: float | None = None,
) -> Explanation:
    """Set out the failure frequency of one pipe as a sheet that can be checked with a calculator.

    Each step has its equation, the numbers put into it, its value, its unit and its source. The
    values come from :func:`failure_frequency` and the functions that it calls, and never from
    the printed equations.

    Parameters
    ----------
    pipe
        One pipe. Of a batch, choose one by indexing it: ``pipes[0]``.
    model
        A name, the path of a TOML file, or a :class:`Model`.
    method, rtol, seed, sampling, samples
        How to find the four probabilities, as for :func:`failure_frequency`.
    length_mm, depth_mm
        A gouge to work through, in place of the one that the sheet would choose. The sheet then
        says whether it holds, leaks or ruptures.
    dent_mm, force_kn
        The dent that this gouge lies in: its depth with no pressure, or the force that made it.

    Returns
    -------
    Explanation
        Print it, or give it to :func:`write_table`, :func:`write_report` for a page, or
        :func:`plot_explanation` for a picture of the damage that fails this pipe.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> step = explain(pipe)["hoop_stress_mpa"]
    >>> print(step.equation, "=", step.numbers, "=", round(step.value, 1), step.unit)
    P*D/(20*t) = 135*610/(20*12.7) = 324.2 MPa
    """
    check_kind("pipe", pipe, Pipe)
    if pipe.size != 1:
        raise InputError(
            f"a calculation sheet is of one pipe, not {pipe.size:,}: choose one, as in pipes[0]",
            kind="ambiguous" if pipe.size else "missing",
            field="pipe",
        )
    pipe, model = pipe.ravel()[0], get_model(model)
    check_one_model(model)
    result = failure_frequency(
        pipe, model, method=method, rtol=rtol, seed=seed, sampling=sampling, samples=samples
    )
    local = model if pipe.location == "rural" else model.off_rural_land()
    case = admit(pipe, model, RowLog(()))
    sizes = {"length_mm": length_mm, "depth_mm": depth_mm, "dent_mm": dent_mm, "force_kn": force_kn}
    damage = Damage(case, local, _given(case, model, sizes))

    sheet = Sheet()
    _inputs(sheet, result, damage)
    with np.errstate(all="ignore"):
        steps.add_gouge(sheet, damage, float(result.critical_length_mm))
        steps.add_dent(sheet, damage)
        if damage.given is not None:
            steps.add_given(sheet, damage, damage.given)
        steps.add_probabilities(sheet, result, damage)
    _weights(sheet, result)
    _frequencies(sheet, result)
    _failing_sizes(sheet, damage)
    functions = steps.functions(result, damage, sheet)
    return Explanation(result=result, steps=tuple(sheet.steps), functions=functions, damage=damage)


def _given(case: Case, model: Model, sizes: dict[str, float | None]) -> Gouge | None:
    """The gouge to work through, if any of its sizes was given."""
    given = {name: size for name, size in sizes.items() if size is not None}
    if not given:
        return None
    for name, size in given.items():
        check_range(name, size, above=0, at_most=1e9)
    for name in sorted({"length_mm", "depth_mm"} - given.keys()):
        raise missing_error("to work through a gouge, give both its length and its depth", name)
    if "force_kn" in given:
        if "dent_mm" in given:
            raise conflict_error("give the dent's depth or its force, not both", "force_kn")
        given["dent_mm"] = model.rules.dent.dent_mm(case, given.pop("force_kn")).item()
    return Gouge(**{name: float(size) for name, size in given.items()})


def _inputs(sheet: Sheet, result: FrequencyResult, damage: Damage) -> None:
    pipe, case = result.pipe, damage.case
    sheet.section = "The pipe"
    steel = f"grade {pipe.grade}" if pipe.grade else ""
    charpy = result.model.source_of("default_charpy_j") if np.isnan(pipe.charpy_j) else None
    for name, description, symbol, unit in [
        ("diameter_mm", "Outside diameter", "D", "mm"),
        ("wall_mm", "Wall thickness", "t", "mm"),
        ("pressure_barg", "Pressure", "P", "barg"),
        ("smys_mpa", ", ".join(filter(None, ["Yield strength", steel])), "sigma_Y", "MPa"),
        ("smts_mpa", "Tensile strength", "sigma_U", "MPa"),
    ]:
        sheet.add(name, description, symbol, getattr(case, name), unit)
    description = "Charpy energy, 2/3 size" + (", assumed" if charpy else "")
    sheet.add("charpy_j", description, "C_v", case.charpy_j, "J", charpy or "")


def _weights(sheet: Sheet, result: FrequencyResult) -> None:
    sheet.section = "Probability per damage incident"
    source = steps.source_on_land(result, "gouge_share")
    sheet.add("gouge_share", "Share of incidents with no dent", "w", result.gouge_share, "", source)
    for outcome in ("leak", "rupture"):
        sheet.add(
            f"p_{outcome}",
            f"Probability of a {outcome}",
            f"p_{outcome} = w*p_g{outcome[0]} + (1 - w)*p_d{outcome[0]}",
            getattr(result, f"p_{outcome}"),
            error=getattr(result, f"p_{outcome}_error"),
        )


def _frequencies(sheet: Sheet, result: FrequencyResult) -> None:
    pipe, model = result.pipe, result.model
    if math.isnan(result.incident_rate_per_km_yr):
        return
    sheet.section = "Frequency"
    unit, name = "per km yr", "incident_rate_per_km_yr"
    local = model if pipe.location == "rural" else model.off_rural_land()
    source = steps.source_on_land(result, name)
    sheet.add(
        f"model_{name}", "The model's incident rate", "lambda_0", getattr(local, name), unit, source
    )

    applies = pipe.location != "rural" and model.suburban_factor is not None
    sheet.add(
        "location_factor",
        f"Factor for {pipe.location} land",
        "k_land",
        model.suburban_factor if applies else 1,
        source=model.source_of("suburban_factor") if applies else "",
    )
    from_table = np.isnan(pipe.cover_factor) and model.cover_table is not None
    depth = f", at {pipe.cover_mm:g} mm" if from_table and not np.isnan(pipe.cover_mm) else ""
    sheet.add(
        "cover_factor",
        f"Factor for depth of cover{depth}",
        "k_cover",
        cover_factor(pipe, model, RowLog(())),
        source=model.source_of("cover_table") if np.isnan(pipe.cover_factor) else "",
    )
    protection = np.nan_to_num(pipe.protection_factor, nan=1)
    sheet.add("protection_factor", "Factor for protection", "k_prot", protection)
    rate = "lambda_p = lambda_0*k_land*k_cover*k_prot"
    sheet.add(name, "Incident rate of this pipe", rate, result.incident_rate_per_km_yr, unit)
    for outcome in ("leak", "rupture"):
        sheet.add(
            f"{outcome}_per_km_yr",
            f"{outcome.capitalize()} frequency",
            f"f_{outcome} = lambda_p*p_{outcome}",
            getattr(result, f"{outcome}_per_km_yr"),
            unit,
            error=getattr(result, f"{outcome}_error_per_km_yr"),
        )
    total = "f_total = f_leak + f_rupture"
    sheet.add("total_per_km_yr", "Total failure frequency", total, result.total_per_km_yr, unit)


def _failing_sizes(sheet: Sheet, damage: Damage) -> None:
    sheet.section = "Sizes of the gouges that fail"
    for kind, sizes in damage.failing_sizes.items():
        whose = "plain gouges" if kind == "gouge" else "gouges in dents"
        prefix, suffix = ("failing_gouge", "") if kind == "gouge" else ("failing_dented_gouge", "d")
        for size, letter, spread in zip(("length", "depth"), "Ld", sizes, strict=True):
            for percent, value in zip((5, 50, 95), spread, strict=True):
                if not math.isnan(value):
                    point = "median" if percent == 50 else f"{percent}% point"
                    sheet.add(
                        f"{prefix}_{size}_{percent}_mm",
                        f"{size.capitalize()} of {whose}, {point}",
                        f"{letter}{suffix}_{percent}",
                        float(f"{value:.3g}"),
                        "mm",
                    )
