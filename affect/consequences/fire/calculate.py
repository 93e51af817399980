"""The outflow, fires and harm from a break in each pipe of a batch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, TextArray
from affect.common.batches import Progress, run_jobs
from affect.common.checks import check_kind
from affect.common.errors import InputError, Message, Remedy, message_of, unknown
from affect.common.notes import Note, RowLog
from affect.common.numbers import as_numbers
from affect.consequences.fire.expansion import coolprop
from affect.consequences.fire.fuels import NATURAL_GAS, get_fuel
from affect.consequences.fire.outflow import LONGEST_KM
from affect.consequences.fire.release import Case, Release, release
from affect.consequences.fire.result import FireResult
from affect.consequences.fire.settings import FireSettings, FireSettingsLike, as_fire_settings
from affect.consequences.fluids import UNSTATED, assume_natural_gas, fluids, is_among
from affect.pipe import Pipe

_LOW_PRESSURE_BARG = 2.0
# The least inputs accepted. They are far below real ones, but large enough to survive rounding.
_LEAST_PRESSURE_BARG, _LEAST_HOLE_MM, _LEAST_BORE_MM = 1e-3, 1e-2, 1.0

_LOW_PRESSURE = Note(
    "low pressure: mass overstated",
    f"At {_LOW_PRESSURE_BARG:g} barg or less the mass that escapes is overstated: much of the gas "
    "stays in the pipe.",
    kind="outside-tests",
    field="pressure_barg",
)
_LENGTH_CAPPED = Note(
    f"length taken as {LONGEST_KM:g} km",
    f"The length_km in the settings was replaced by {LONGEST_KM:g} km, which is about as far as a "
    "pressure wave goes in 30 s: the outflow model does not hold for more.",
    kind="ignored",
    field="length_km",
)
_EXPERIMENTAL = Note(
    "experimental fluid",
    "Fluids other than natural gas are experimental: their results have not been checked against "
    "a fire, and blast and flash fires are left out.",
    warning=True,
    kind="outside-tests",
    field="fluid",
)


def pipeline_fire(
    pipe: Pipe,
    *,
    fluid: ArrayLike | None = None,
    default_fluid: str | None = None,
    hole_mm: Mapping[str, ArrayLike] | None = None,
    settings: FireSettingsLike = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> FireResult:
    """The outflow, fireball and jet fire of a rupture and of each hole, and the harm they do.

    The steps are those of HSE's program MISHAP (Hirst and Pointer 2002), but its equations are
    not in our sources, so this is not MISHAP. It needs CoolProp, from the extra ``fire``.

    Parameters
    ----------
    pipe
        One pipe or a batch. Only the bore, pressure and location matter. One pipe that cannot be
        computed raises; in a batch its row is refused.
    fluid
        What each pipe carries, by default from the file's column of that name: natural gas, or the
        experimental hydrogen, ethylene, ethane, propylene or propane. With none, natural gas is
        assumed and noted; but above 85 barg the pipe is refused, since it may carry CO2.
    default_fluid
        The fluid of the pipes that have none, such as those with a blank cell.
    hole_mm
        Diameters for some of ``large``, ``small`` and ``pin``, in place of the settings'.
    settings
        A :class:`FireSettings` or a TOML path.
    executor, progress
        An executor to share out the releases, and a function of the work done and the total.

    Returns
    -------
    FireResult
        Each rupture's figures in the shape of the pipe, and tables for every hole size.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
    >>> fire = pipeline_fire(pipe, fluid="natural gas")
    >>> print(f"{fire.fireball_mass_kg / 1000:.0f} t for {fire.fireball_duration_s:.0f} s")
    54 t for 16 s
    """
    check_kind("pipe", pipe, Pipe)
    log = pipe.log.copy()
    fuels = pipe_fuels(pipe, fluids(pipe, fluid, default_fluid, log), log)
    chosen = as_fire_settings(settings)
    holes = {} if hole_mm is None else hole_mm
    return fires_of(pipe, fuels, holes, chosen, log, executor=executor, progress=progress)


def pipe_fuels(pipe: Pipe, stated: TextArray, log: RowLog) -> TextArray:
    """The standard name of each pipe's fuel. Rows with any other fluid are refused, and blank."""
    unstated = is_among(stated, UNSTATED)
    assume_natural_gas(pipe, unstated, log, Remedy("fluid", "natural-gas"))
    typed = np.where(unstated, NATURAL_GAS.name, stated.astype(str))
    names = np.full(pipe.shape, "", object)
    for text in np.unique(typed).tolist():
        try:
            names[typed == text] = get_fuel(text).name
        except InputError as error:
            log.refuse(typed == text, message_of(error))
    return names


def fires_of(
    pipe: Pipe,
    fuels: TextArray,
    hole_mm: Mapping[str, ArrayLike],
    settings: FireSettings,
    log: RowLog,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> FireResult:
    """Compute the fires of the rows that ``log`` has not refused, each distinct release once."""
    holes = _hole_sizes_mm(pipe, hole_mm, settings, log)
    cases = _cases(pipe, fuels, holes, log)
    distinct = list(dict.fromkeys(case for row in cases.values() for case in row.values()))
    if distinct:
        coolprop()  # A missing extra is one error, and not a reason to refuse each row.
    jobs = ((case, settings) for case in distinct)
    outcomes = run_jobs(
        _release_or_refusal, jobs, total=len(distinct), executor=executor, progress=progress
    )
    found = dict(zip(distinct, outcomes, strict=True))

    releases: list[dict[str, Release]] = [{} for _ in range(pipe.size)]
    reasons = np.full(pipe.shape, "", object)
    for row, by_hole in cases.items():
        for hole, case in by_hole.items():
            if isinstance(outcome := found[case], Release):
                releases[row][hole] = outcome
            else:
                reasons.reshape(-1)[row] = outcome
    log.refuse(reasons != "", lambda row: reasons[row])
    log.note(_provenance(settings))
    log.note(_LOW_PRESSURE, pipe.pressure_barg <= _LOW_PRESSURE_BARG)
    is_long = settings.outflow.length_km > LONGEST_KM
    log.note(_LENGTH_CAPPED, is_long & (fuels == NATURAL_GAS.name))
    log.note(_EXPERIMENTAL, fuels != NATURAL_GAS.name)
    refused = np.ravel(log.refused)
    kept = [{} if out else by_hole for out, by_hole in zip(refused, releases, strict=True)]
    return FireResult(
        pipe=pipe, fuel=fuels[()], settings=settings, log=log, _hole_mm=holes, _releases=kept
    )


def _release_or_refusal(case: Case, settings: FireSettings) -> Release | Message:
    try:
        return release(case, settings)
    except InputError as error:
        return message_of(error)


def _hole_sizes_mm(
    pipe: Pipe, given: Mapping[str, ArrayLike], settings: FireSettings, log: RowLog
) -> dict[str, FloatArray]:
    usual = settings.outflow.hole_mm
    if not isinstance(given, Mapping):
        raise InputError("hole_mm is a dict of diameters, as in {'pin': 10}", field="hole_mm")
    sizes = {
        hole: as_numbers(f"hole_mm[{hole!r}]", size, shape=pipe.shape, field="hole_mm")
        for hole, size in {**usual, **given}.items()
    }
    for hole, size_mm in sizes.items():
        if hole not in usual:
            raise unknown("hole size", hole, usual, field="hole_mm")
        log.refuse(
            ~(np.isfinite(size_mm) & (size_mm >= _LEAST_HOLE_MM)),
            f"the diameter of the {hole} hole must be finite and at least {_LEAST_HOLE_MM:g} mm",
            kind="out-of-range",
            field="hole_mm",
        )
    return {hole: size_mm.ravel() for hole, size_mm in sizes.items()}


def _cases(
    pipe: Pipe, fuels: TextArray, holes: dict[str, FloatArray], log: RowLog
) -> dict[int, dict[str, Case]]:
    """List the releases to compute for each row that is not refused, by position and hole size."""
    bore_mm = log.blanked(pipe.diameter_mm) - 2 * pipe.wall_mm
    log.refuse(
        pipe.pressure_barg < _LEAST_PRESSURE_BARG,
        lambda row: f"at {pipe.pressure_barg[row]:g} barg nothing flows out: check the pressure",
        kind="out-of-range",
        field="pressure_barg",
    )
    log.refuse(
        bore_mm < _LEAST_BORE_MM,
        f"the bore is under {_LEAST_BORE_MM:g} mm: check the diameter and wall, and their units",
        kind="out-of-range",
        field="wall_mm",
    )
    fields = (fuels, bore_mm, pipe.pressure_barg, pipe.location == "rural")
    names, bores_mm, pressures_barg, is_rural = (np.ravel(field).tolist() for field in fields)
    cases = {}
    for row in np.flatnonzero(~log.refused).tolist():
        rupture = Case(get_fuel(names[row]), bores_mm[row], pressures_barg[row], is_rural[row])
        leaks = {hole: rupture._replace(hole_mm=float(mm[row])) for hole, mm in holes.items()}
        cases[row] = {"rupture": rupture, **leaks}
    return cases


def _provenance(settings: FireSettings) -> Note:
    """The note that says what the model is, and counts its constants by their kind of source."""
    counts = Counter(entry.source.basis for entry in settings.parameters())
    marks = ", ".join(
        f"{count} {'yours' if basis == 'user' else basis}" for basis, count in counts.most_common()
    )
    return Note(
        "",
        "The fire model follows MISHAP's method, but is not MISHAP or HSE's advice, and is not "
        "conservative for big rural pipes. Most of its constants are recalled or second-hand, "
        f"and were not checked against a publication: {marks}.",
        brief="recalled constants, not MISHAP",
    )
