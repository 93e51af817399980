"""Preparing each pipe for PIPIN: its random variables and factors, its notes, or its refusal."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from affect.common.errors import InputError, conflict_error, message_of, range_error
from affect.common.notes import Note, RowLog
from affect.pipe import Pipe
from affect.pipin.holes import HOLES
from affect.pipin.model import PIPIN_MODELS, PipinModel
from affect.pipin.variables import PROPERTIES, Case
from affect.settings import from_table

_STANDARD = PIPIN_MODELS["mcpipin"]
_NOTABLE_SHARE_CUT = 0.01
_MAX_DESIGN_FACTOR = 0.8
_PUBLISHED_COVER_MM = 1100

_OWN_PARAMETERS = Note(
    "",
    "Each row of HSE's file gives its own scatter, bounds, Young's modulus and hole sizes. Its "
    "convergence and iter are not used: rtol sets the precision.",
    kind="ignored",
    field="rtol",
    warning=False,
    brief="scatter and hole sizes from HSE's file",
)
_TOUGH = Note(
    "tougher than HSE's cases",
    f"HSE's bound of {_STANDARD.scatter.charpy_j.high:g} J would cut off this steel's Charpy "
    "energy, so it is raised in proportion. No result of HSE's confirms PIPIN for such steel.",
    kind="outside-tests",
    field="charpy_j",
)
_INFERRED_SUBURBAN = Note(
    "suburban factor inferred",
    "HSE has not published its suburban factor: this one is fitted to three of its results.",
    kind="assumed",
    field="location",
)
_TOWN = Note(
    "town taken as suburban",
    "PIPIN has no factor for towns, so the suburban is used.",
    warning=True,
    kind="assumed",
    field="location",
)
_INFERRED_COVER = Note(
    "cover factor inferred",
    "HSE has published its cover factor only at 1100 mm: at other depths ours is rough.",
    kind="assumed",
    field="cover_mm",
)
_COVER_OFF_TABLE = Note(
    "cover outside table",
    "The depth of cover is outside the table, whose nearest factor is used.",
    kind="outside-tests",
    field="cover_mm",
    warning=True,
)
_HIGH_DESIGN_FACTOR = Note(
    f"design factor over {_MAX_DESIGN_FACTOR}",
    f"The hoop stress is over {_MAX_DESIGN_FACTOR} of yield: check the pressure, wall and grade.",
    warning=True,
    field="pressure_barg",
)
_NARROW = Note(
    "bore under the largest hole",
    "The bore is narrower than the largest hole size, so some of its holes are in effect ruptures.",
    field="diameter_mm",
)
_NO_CORROSION = Note(
    "corrosion not included",
    "Corrosion is not included: give its rates under other_causes in a model file.",
    kind="missing",
    field="corrosion",
)
_OTHER_HOLE_SIZES = Note(
    "other causes keep HSE's hole sizes",
    "The hole sizes were changed, but the other causes' rates are for 25, 75 and 110 mm.",
    field="hole_sizes_mm",
)


class Row(NamedTuple):
    """One pipe's random variables, its factors, and its rates from other causes."""

    case: Case
    location_factor: float
    cover_factor: float
    other_causes_per_km_yr: list[float]


def row_models(pipe: Pipe, model: PipinModel) -> list[PipinModel]:
    """The parameters in force for each pipe, by flat position."""
    if (row_parameters := pipe.row_parameters) is None:
        return [model] * pipe.size
    tables = row_parameters.ravel().tolist()
    distinct = {repr(table): table for table in tables}
    models = {key: from_table(PipinModel, table, base=model) for key, table in distinct.items()}
    return [models[repr(table)] for table in tables]


def admit(pipe: Pipe, models: list[PipinModel], log: RowLog, *, all_causes: bool) -> dict[int, Row]:
    """Prepare the rows that can be computed, by flat position, and refuse the rest in ``log``."""
    pipe.check_field("cover_mm", log, np.isnan(pipe.cover_factor))
    flat, rows = pipe.ravel(), {}
    reasons = np.full(pipe.size, "", object)
    noted: dict[Note, list[int]] = {}
    from_file = pipe.row_parameters is not None
    log.note(_OWN_PARAMETERS, from_file)
    for position in np.flatnonzero(~log.refused).tolist():
        notes: list[Note] = []
        try:
            rows[position] = _row(
                flat, position, models[position], notes, all_causes=all_causes, from_file=from_file
            )
        except InputError as error:
            reasons[position] = message_of(error)
        for note in notes:
            noted.setdefault(note, []).append(position)
    reasons = reasons.reshape(pipe.shape)
    log.refuse(reasons != "", lambda row: reasons[row])
    for note, positions in noted.items():
        log.note(note, np.isin(np.arange(pipe.size), positions).reshape(pipe.shape))
    log.note(_HIGH_DESIGN_FACTOR, pipe.design_factor > _MAX_DESIGN_FACTOR)
    return rows


def _row(
    pipes: Pipe, at: int, model: PipinModel, notes: list[Note], *, all_causes: bool, from_file: bool
) -> Row:
    if model.stand_ins:
        stand_ins = ", ".join(model.stand_ins)
        notes.append(
            Note(
                "stand-in data, not HSE's",
                "These are not HSE's numbers: PIPINV3's damage data are not available here, so "
                f"stand-ins are used for {stand_ins}.",
                kind="assumed",
                field="model",
                warning=True,
            )
        )
    nominal = {name: float(getattr(pipes, name)[at]) for name in PROPERTIES}
    if np.isnan(nominal["charpy_j"]):
        nominal["charpy_j"] = model.default_charpy_j
        energy = f"{model.default_charpy_j:g} J"
        notes.append(_assumed("charpy_j", "Charpy", "Charpy energy", energy))
    if (sizes := model.hole_sizes_mm) != _STANDARD.hole_sizes_mm:
        notes.append(_own_hole_sizes(sizes))
    # The bounds in a row of HSE's file are the user's, and are kept whatever they cut off.
    bounded = model if from_file else _with_charpy_bound_raised(nominal["charpy_j"], model, notes)
    case = Case(nominal, bounded)
    _check_bounds(case, notes, from_file=from_file)
    _check_sound(case, notes)
    cover_factor = float(pipes.cover_factor[at])
    if np.isnan(cover_factor):
        cover_factor = _cover_factor(float(pipes.cover_mm[at]), model, notes)
    location_factor = _location_factor(pipes.location[at], model, notes)
    others = _other_causes(model, notes) if all_causes else [0.0] * len(HOLES)
    return Row(case, location_factor, cover_factor, others)


def _assumed(field: str, short: str, quantity: str, value: str) -> Note:
    return Note(
        f"{short} {value} assumed",
        f"No {quantity} was given, so {value} is used.",
        kind="assumed",
        field=field,
    )


def _own_hole_sizes(sizes_mm: tuple[float, ...]) -> Note:
    pin, small, large = (f"{low:g} to {high:g}" for low, high in pairwise(sizes_mm))
    narrower = " Narrower holes are left out." if sizes_mm[0] > 0 else ""
    return Note(
        f"holes of {pin}, {small} and {large} mm",
        f"The hole sizes are not HSE's usual ones: pin is {pin} mm, small {small}, large {large}, "
        f"and wider is a rupture.{narrower}",
        field="hole_sizes_mm",
    )


def _with_charpy_bound_raised(charpy_j: float, model: PipinModel, notes: list[Note]) -> PipinModel:
    """The model with HSE's upper bound on the Charpy energy raised to suit tougher steel.

    That bound is an input of HSE's example, five times its nominal, where it cuts off nothing.
    Any other bound is the user's, and is kept.
    """
    scatter, toughness = model.scatter.charpy_j, charpy_j / _STANDARD.default_charpy_j
    if toughness <= 1 or scatter.high != _STANDARD.scatter.charpy_j.high:
        return model
    if scatter.unbounded(charpy_j).sf(scatter.high) > _NOTABLE_SHARE_CUT:
        notes.append(_TOUGH)
    raised = scatter.replace(high=toughness * scatter.high)
    return model.replace(scatter=model.scatter.replace(charpy_j=raised))


def _check_bounds(case: Case, notes: list[Note], *, from_file: bool) -> None:
    for name in PROPERTIES:
        where = "in this row" if from_file else f"in [scatter.{name}] of a model file"
        scatter, mean = getattr(case.model.scatter, name), case.mean(name)
        if not (mean > 0 and scatter.low <= mean <= scatter.high):
            raise range_error(
                f"the mean of {name}, {mean:.4g}, is outside PIPIN's bounds of {scatter.low:g} to "
                f"{scatter.high:g}: check it, or widen them {where}",
                name,
            )
        if scatter.sd > mean:
            raise range_error(
                f"the standard deviation of {name}, {scatter.sd:g}, is above its mean, "
                f"{mean:.4g}: correct it {where}",
                name,
            )
        try:
            share_cut = scatter.about(case.nominal[name]).share_cut
        except ValueError as error:
            raise range_error(f"for {name}, {error}: widen the bounds {where}", name) from None
        if share_cut > _NOTABLE_SHARE_CUT:
            explanation = f"PIPIN's bounds discard over 1% of {name}, which shifts its mean."
            notes.append(Note(f"{name} cut by its bounds", explanation, field=name, warning=True))


def _check_sound(case: Case, notes: list[Note]) -> None:
    diameter_mm, wall_mm = case.mean("diameter_mm"), case.mean("wall_mm")
    if 2 * wall_mm >= diameter_mm:
        raise conflict_error(
            f"the mean wall, {wall_mm:.4g} mm, leaves no bore: check the wall", "wall_mm"
        )
    if diameter_mm - 2 * wall_mm < case.model.hole_sizes_mm[-1]:
        notes.append(_NARROW)
    hoop_mpa = case.mean("pressure_barg") * (diameter_mm - wall_mm) / (20 * wall_mm)
    flow_mpa = (case.mean("smys_mpa") + case.mean("smts_mpa")) / 2
    if hoop_mpa >= flow_mpa:
        raise range_error(
            f"the mean hoop stress, {hoop_mpa:.4g} MPa, reaches the mean flow stress, "
            f"{flow_mpa:.4g} MPa, so the undamaged pipe fails: check the pressure and wall",
            "pressure_barg",
        )


def _location_factor(location: str, model: PipinModel, notes: list[Note]) -> float:
    if location == "rural":
        return model.rural_factor
    if location == "town":
        notes.append(_TOWN)
    if model.source_of("suburban_factor").basis == "inferred":
        notes.append(_INFERRED_SUBURBAN)
    return model.suburban_factor


def _cover_factor(cover_mm: float, model: PipinModel, notes: list[Note]) -> float:
    table = model.cover_table
    if np.isnan(cover_mm):
        cover_mm = model.default_cover_mm
        notes.append(_assumed("cover_mm", "cover", "depth of cover", f"{cover_mm:g} mm"))
    if not table.cover_mm[0] <= cover_mm <= table.cover_mm[-1]:
        notes.append(_COVER_OFF_TABLE)
    if cover_mm != _PUBLISHED_COVER_MM and model.source_of("cover_table").basis == "inferred":
        notes.append(_INFERRED_COVER)
    return float(np.exp(np.interp(cover_mm, table.cover_mm, np.log(table.factor))))


def _other_causes(model: PipinModel, notes: list[Note]) -> list[float]:
    causes = model.other_causes
    if causes.corrosion is None:
        notes.append(_NO_CORROSION)
    if model.hole_sizes_mm != _STANDARD.hole_sizes_mm:
        notes.append(_OTHER_HOLE_SIZES)
    rates = [causes.mechanical, causes.natural, causes.other, causes.corrosion]
    return [sum(getattr(r, f"{hole}_per_km_yr") for r in rates if r is not None) for hole in HOLES]
