"""From a pipe to its planning zones."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.batches import Progress, in_chunks
from affect.common.notes import Note, RowLog
from affect.common.numbers import as_numbers
from affect.consequences.fire.settings import FireSettingsLike
from affect.consequences.fluids import from_file
from affect.pipe import Pipe
from affect.risk.frequencies import FrequenciesLike
from affect.risk.integral import Risk
from affect.risk.model import RiskModel, risk_model
from affect.risk.result import ZonesResult
from affect.risk.scenarios import HarmLike
from affect.risk.settings import ZONES, ZoneSettings, ZoneSettingsLike

_CHUNK_SIZE = 2000
# Published: Hirst and Pointer 2002, for flammables other than natural gas.
_OUTER_OVER_MIDDLE = 4 / 3

_NOT_FOUND = Note("no zones found", "The risk could not be worked out.", kind="unconverged")
_NO_PROXIMITY = Note(
    "",
    "No building proximity distance was given. HSE's zones are never smaller than it.",
    kind="missing",
    field="proximity_m",
    warning=False,
    brief="no building proximity distance",
)
_PROXIMITY = Note(
    "set by proximity distance",
    "The building proximity distance, and not the risk, sets one or more of the zones.",
    field="proximity_m",
)
_OTHER_FLAMMABLES = Note(
    "set by the rules for other flammables",
    "For a fluid other than natural gas, no zone is smaller than a rupture's fireball radius, and "
    "the outer is at least 4/3 of the middle. That, and not the risk, sets one or more zones.",
    field="fluid",
)


def planning_zones(
    pipe: Pipe,
    frequencies: FrequenciesLike = "mcpipin",
    *,
    harm: HarmLike | None = None,
    fluid: ArrayLike | None = None,
    proximity_m: ArrayLike | None = None,
    default_fluid: str | None = None,
    default_proximity_m: float | None = None,
    settings: ZoneSettingsLike = None,
    fire_settings: FireSettingsLike = None,
    rtol: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ZonesResult:
    """Find the individual risk beside a pipe, and how far its three planning zones extend.

    At a distance y from a long, straight pipe (Hirst and Pointer 2002)::

        risk(y) = Σ frequency per m·yr · P(scenario) · ∫ P(harm at sqrt(x² + y²)) dx

    Parameters
    ----------
    pipe
        One pipe or a batch. One impossible pipe raises; in a batch its row is refused.
    frequencies
        A version of PIPIN, with its other causes added, or an AFFECT model: a name, a TOML path
        or the model. Or the result of either. Or rates per km·yr: a :class:`HoleRates`, or a dict
        with some of ``rupture``, ``large``, ``small`` and ``pin``, or ``leak`` for those three.
        Or ``"file"``, for the rates that :func:`read_pipes_with_rates` found beside each pipe.
    harm
        ``"fire"``, for the model of :func:`pipeline_fire`; ``"natural-gas"``, for the screening
        model, which has no fireball; a :class:`HarmTable`; or a result of ``shelter_dose`` or
        ``escape_dose``. Or a dict of those by hole size, scenario or both, such as ``"rupture"``,
        ``"jet-fire"`` and ``"rupture.fireball"``. If none is given, the screening model is used
        and natural gas is assumed and noted, but only up to 85 barg. Neither model is MISHAP.
    fluid
        What each pipe carries, by default from the file's column of that name. The screening
        model refuses anything but natural gas. The fire model takes other fuels, but only with
        your own ``event_tree`` in the settings.
    proximity_m
        The building proximity distance, which no zone is smaller than. By default it is from the
        file's column ``proximity_m`` or ``BPD``.
    default_fluid, default_proximity_m
        Values for the pipes that have none, such as those with a blank cell.
    settings, fire_settings
        A :class:`ZoneSettings`, and for the fire model a :class:`FireSettings`; or TOML paths.
    rtol, seed, executor, progress
        As for :func:`pipin_frequency` or :func:`failure_frequency`, whichever gives the
        frequencies. The fire model uses ``executor`` and ``progress`` too.

    Returns
    -------
    ZonesResult
        The zones in metres, in the shape of the pipe, with methods for the risk at any distance.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=219, wall_mm=6.4, pressure_barg=70, grade="X42")
    >>> zones = planning_zones(pipe, harm="natural-gas")
    >>> print(f"{zones.outer_zone_m:.0f} m: {zones.basis}")
    59 m: natural gas screening estimate, not MISHAP or HSE's advice
    """
    model = risk_model(
        pipe,
        frequencies,
        harm=harm,
        fluid=fluid,
        default_fluid=default_fluid,
        settings=settings,
        fire_settings=fire_settings,
        rtol=rtol,
        seed=seed,
        executor=executor,
        progress=progress,
    )
    found, settings, log = model.frequencies, model.settings, model.log
    pipe = found.pipe
    least_m = _proximities_m(pipe, proximity_m, default_proximity_m, log)

    def flat(by_hole: dict[str, FloatArray]) -> dict[str, FloatArray]:
        return {hole: np.where(log.refused, np.nan, v).ravel() for hole, v in by_hole.items()}

    risk = Risk(model.terms, flat(found.per_km_yr), settings.householder.presence)
    errors = flat(found.error_per_km_yr)
    by_risk_m = _by_risk_m(risk, settings).reshape((len(ZONES), *log.shape))
    zones_m = _with_floors_m(by_risk_m, least_m, model)
    shifted_m = [
        _by_risk_m(_shifted(risk, errors, sign), settings).reshape(zones_m.shape)
        for sign in (-1, 1)
    ]
    moves_m = [np.abs(_with_floors_m(each, least_m, model) - zones_m) for each in shifted_m]
    errors_m = np.max(moves_m, axis=0)
    log.note(_PROXIMITY, ((zones_m > by_risk_m) & (zones_m == least_m)).any(axis=0))
    log.note(_OTHER_FLAMMABLES, (zones_m > np.maximum(by_risk_m, least_m)).any(axis=0))
    _note_zones(zones_m, settings, log)
    model.used.arguments.update(proximity_m=proximity_m, default_proximity_m=default_proximity_m)
    return ZonesResult(
        pipe=pipe,
        settings=settings,
        model_names=np.broadcast_to(np.array(found.names, object), log.shape)[()],
        basis=model.basis,
        seed=found.seed,
        **{f"{zone}_zone_m": zones_m[at] for at, zone in enumerate(ZONES)},
        **{f"{zone}_zone_error_m": errors_m[at] for at, zone in enumerate(ZONES)},
        hole_errors_per_km_yr={hole: e.reshape(log.shape)[()] for hole, e in errors.items()},
        log=log,
        _risk=risk,
        _used=model.used,
    )


def _proximities_m(
    pipe: Pipe, given: ArrayLike | None, default: float | None, log: RowLog
) -> FloatArray:
    """Each pipe's building proximity distance, or 0 with a note if it has none."""
    if given is None:
        given = from_file(pipe, "proximity_m", log, blank=np.nan)
    stated_m = as_numbers("proximity_m", given, shape=pipe.shape)
    default_m = as_numbers(
        "default_proximity_m",
        np.nan if default is None else default,
        shape=pipe.shape,
        field="proximity_m",
    )
    found_m = np.where(np.isnan(stated_m), default_m, stated_m)
    log.refuse(
        (found_m < 0) | np.isinf(found_m),
        lambda row: f"the proximity distance is {found_m[row]:g} m: give one of 0 or more",
        kind="out-of-range",
        field="proximity_m",
    )
    log.note(_NO_PROXIMITY, np.isnan(found_m))
    return np.nan_to_num(found_m)


def _by_risk_m(risk: Risk, settings: ZoneSettings) -> FloatArray:
    """The distance out to which each zone's risk is exceeded; NaN with no frequencies."""
    known = np.isfinite(list(risk.holes_per_km_yr.values())).all(axis=0)
    distances_m = np.full((len(ZONES), known.size), np.nan)
    for rows in in_chunks(np.flatnonzero(known), _CHUNK_SIZE):
        distances_m[:, rows] = risk.distances_m(settings.criteria.levels_cpm, rows)
    return distances_m


def _with_floors_m(by_risk_m: FloatArray, proximity_m: FloatArray, model: RiskModel) -> FloatArray:
    """The zones, raised to the least that HSE's rules allow.

    The zones are nested because their criteria fall, and stay nested because all share one floor.
    """
    zones_m = np.maximum(by_risk_m, proximity_m)
    if model.fires is None:
        return zones_m
    inner_m, middle_m, outer_m = np.maximum(zones_m, model.fires.fireball_radius_m)
    raised_m = np.array([inner_m, middle_m, np.maximum(outer_m, _OUTER_OVER_MIDDLE * middle_m)])
    return np.where(model.fires.is_experimental, raised_m, zones_m)


def _shifted(risk: Risk, errors: dict[str, FloatArray], sign: int) -> Risk:
    """The risk with every frequency moved by its error, which covers any correlation of them."""
    rates = risk.holes_per_km_yr
    moved = {hole: np.maximum(rates[hole] + sign * errors[hole], 0) for hole in rates}
    return replace(risk, holes_per_km_yr=moved)


def _note_zones(zones_m: FloatArray, settings: ZoneSettings, log: RowLog) -> None:
    log.note(_NOT_FOUND, np.isnan(zones_m).any(axis=0))
    for zone, level_cpm, zone_m in zip(ZONES, settings.criteria.levels_cpm, zones_m, strict=True):
        explanation = f"The risk never reaches {level_cpm:g} cpm, so the {zone} zone is 0 m: none."
        log.note(Note(f"no {zone} zone", explanation), zone_m == 0)
