"""Frequencies by hole size, from PIPIN, an AFFECT model, or the user's rates or counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, Floats, TextArray
from affect.common.checks import check_exposure
from affect.common.errors import InputError, Remedy, conflict_error, missing_error, unknown
from affect.common.notes import Note, RowLog
from affect.frequency import FrequencyResult, failure_frequency
from affect.models import Model
from affect.models.requirements import check_has_rate
from affect.pipe import Pipe
from affect.pipin import (
    HOLES,
    PIPIN_MODELS,
    HoleRates,
    PipinModel,
    PipinResult,
    get_any_model,
    pipin_frequency,
)
from affect.pipin.result import all_causes_label
from affect.risk.settings import ZoneSettings, ZoneSettingsLike, as_zone_settings
from affect.settings import fitted

AnyModel = Model | PipinModel | str | PathLike[str]
FrequenciesLike = AnyModel | PipinResult | FrequencyResult | HoleRates | Mapping[str, ArrayLike]

LEAKS: tuple[str, ...] = ("pin", "small", "large")
FILE = "file"
"""Stands for the rates in the pipes' own file."""
RATE_COLUMNS = {size: f"{size}_per_km_yr" for size in (*HOLES, "leak")}

_MODELS = (Model, PipinModel, str, PathLike)
_GIVEN = (PipinResult, FrequencyResult, HoleRates, Mapping)
_HOLE_MM = dict(zip(LEAKS, PIPIN_MODELS["mcpipin"].hole_sizes_mm[1:], strict=True))
# A rate above this is far beyond any pipeline's, so it must be in another unit.
_MAX_PER_KM_YR = 1.0
_FIELDS_THAT_SET_FREQUENCY = (
    *("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j"),
    *("location", "cover_mm", "cover_factor", "protection_factor"),
)

_THIRD_PARTY = Note(
    "third-party damage only",
    "The frequencies are for third-party damage alone. HSE's zones count all causes.",
)
_AS_GIVEN = Note(
    "",
    "Your rates are used as they are: location, cover and protection change nothing.",
    kind="ignored",
    field="location",
)
_FROM_COUNTS = fitted("recorded failures, with one extra shared out")
_COUNTED = Note("", "The rates are from your counts, with one extra failure shared out.")
_CHECK_CAUSES = Note("", "HSE's zones count all causes: check that the file's rates do.")
SEED_UNUSED = Note(
    "",
    "The seed was not used, since these frequencies were given or need no sampling.",
    kind="ignored",
    field="seed",
)
_FILE_UNUSED = Note(
    "",
    "The file's own frequencies were not used, and can be in place of a model.",
    kind="ignored",
    field="frequencies",
    remedies=(Remedy("frequencies", FILE),),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Frequencies:
    """Each hole size's frequency and its error (NaN if not known), in the shape of the pipe.

    ``model`` and ``arguments`` are what gave them, for the record.
    """

    pipe: Pipe
    names: TextArray | str
    per_km_yr: dict[str, FloatArray]
    error_per_km_yr: dict[str, FloatArray]
    hole_mm: Mapping[str, Floats]
    seed: int | None
    log: RowLog
    model: Model | PipinModel | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)


def hole_frequencies(
    pipe: Pipe, source: FrequenciesLike, settings: ZoneSettings, **options: Any
) -> Frequencies:
    """Run a model with ``options``, or take what is given."""
    found = _from_source(pipe, source, settings, options)
    if found.seed is not None:
        sentence = f"Frequencies were sampled with seed {found.seed}. Each error is of that alone."
        found.log.note(Note("", sentence, brief=f"sampled with seed {found.seed}"))
    if options["seed"] not in (0, found.seed):
        found.log.note(SEED_UNUSED)
    return found


def _from_source(
    pipe: Pipe, source: FrequenciesLike, settings: ZoneSettings, options: dict[str, Any]
) -> Frequencies:
    if not isinstance(source, (*_GIVEN, *_MODELS)):
        raise InputError(
            "frequencies come from a model, its name or file, its result, or a dict of rates by "
            f"hole size, not from a {type(source).__name__}",
            field="frequencies",
        )
    leak_hole_mm = settings.leak_hole_mm
    in_file = isinstance(source, str) and source == FILE
    if options["rtol"] is not None and (in_file or isinstance(source, _GIVEN)):
        raise conflict_error(
            "rtol is for a model, and these frequencies are given: leave it out", "rtol"
        )
    if in_file:
        return _from_file(pipe, leak_hole_mm)
    remarks = []
    if isinstance(source, HoleRates):
        if all(each.source == _FROM_COUNTS for each in source.parameters()):
            remarks.append(_COUNTED)
        source = {hole: getattr(source, f"{hole}_per_km_yr") for hole in HOLES}
    if isinstance(source, Mapping):
        pipe, rates = _checked_rates(pipe, source)
        log = RowLog(pipe.shape, pipe.log.masks | dict.fromkeys(remarks, True), pipe.log.reasons)
        found = _from_rates(pipe, rates, log, leak_hole_mm)
        return replace(found, arguments={"rates_per_km_yr": source})
    if isinstance(source, PipinResult | FrequencyResult):
        _check_same(pipe, source.pipe)
    elif isinstance(model := get_any_model(source), PipinModel):
        source = pipin_frequency(pipe, model, all_causes=True, **options)
    else:
        holes_mm = _HOLE_MM.values() if settings.hole_sizes else ()
        source = failure_frequency(pipe, model, hole_sizes_mm=holes_mm, **options)
    found = (
        _from_pipin(source) if isinstance(source, PipinResult) else _from_affect(source, settings)
    )
    if pipe.origin is None:
        return found
    found.log.note(
        _FILE_UNUSED, not pipe.origin.table.typed.keys().isdisjoint(RATE_COLUMNS.values())
    )
    # A result given to us may be for equal pipes from another file, which carry another fluid.
    return replace(found, pipe=pipe)


def _check_same(pipe: Pipe, other: Pipe) -> None:
    """Refuse frequencies that were computed for other pipes, which would give wrong zones."""
    if pipe.shape != other.shape:
        raise conflict_error(
            "the frequencies are those of other pipes: give the result's own .pipe", "frequencies"
        )
    for name in _FIELDS_THAT_SET_FREQUENCY:
        ours, theirs = (np.asarray(getattr(each, name)) for each in (pipe, other))
        if not np.array_equal(ours, theirs, equal_nan=ours.dtype == float):
            raise conflict_error(
                f"the frequencies are those of other pipes, with another {name}: compute them "
                "again, or give the result's own .pipe",
                name,
            )


def _from_pipin(result: PipinResult) -> Frequencies:
    log = result.log.copy()
    log.note(_THIRD_PARTY, not result.all_causes)
    causes = all_causes_label(result.model)
    return Frequencies(
        pipe=result.pipe,
        names=result.model_names + f", {causes if result.all_causes else 'third party'}",
        model=result.model,
        arguments={"all_causes": result.all_causes, **result.numerics},
        per_km_yr=result.holes_per_km_yr,
        error_per_km_yr={hole: getattr(result, f"{hole}_error_per_km_yr") for hole in HOLES},
        hole_mm=dict(zip(LEAKS, result.hole_sizes_mm[1:], strict=True)),
        seed=result.seed,
        log=log,
    )


def _from_affect(result: FrequencyResult, settings: ZoneSettings) -> Frequencies:
    check_has_rate(result.model)
    log = result.log.copy()
    log.note(_THIRD_PARTY)
    rates, errors = (dict.fromkeys(HOLES, np.zeros(log.shape)) for _ in range(2))
    rates["rupture"], errors["rupture"] = result.rupture_per_km_yr, result.rupture_error_per_km_yr
    if settings.hole_sizes:
        hole_mm = _sizes_of_bands(result, log)
        for hole, band in zip((*LEAKS, "rupture"), result.leaks_by_hole_size, strict=True):
            rates[hole] = rates[hole] + band.leak_per_km_yr
            errors[hole] = errors[hole] + band.leak_error_per_km_yr
    else:
        leak = _size_of_leaks(settings.leak_hole_mm, log)
        hole_mm = _HOLE_MM | {leak: settings.leak_hole_mm}
        rates[leak], errors[leak] = result.leak_per_km_yr, result.leak_error_per_km_yr
    sizes = {"hole_sizes_mm": result.hole_sizes_mm} if result.hole_sizes_mm else {}
    return Frequencies(
        pipe=result.pipe,
        names=result.model.name,
        model=result.model,
        arguments={**result.numerics, **sizes},
        per_km_yr=rates,
        error_per_km_yr=errors,
        hole_mm=hole_mm,
        seed=result.seed,
        log=log,
    )


def _sizes_of_bands(result: FrequencyResult, log: RowLog) -> dict[str, float]:
    """Each class of hole takes the widest diameter of its band."""
    if len(result.hole_sizes_mm) != len(LEAKS):
        raise conflict_error(
            "the settings split leaks by hole size: compute the frequencies with three "
            f"hole_sizes_mm, such as {list(_HOLE_MM.values())}, or give the model itself",
            "frequencies",
        )
    pin, small, large = result.hole_sizes_mm
    explanation = (
        f"Leaks are split by their length into holes of up to {pin:g}, {small:g} and {large:g} mm, "
        "each taken at its widest. A wider hole counts as a rupture."
    )
    log.note(Note("leaks split by hole size", explanation, kind="assumed", field="hole_sizes"))
    return dict(zip(LEAKS, result.hole_sizes_mm, strict=True))


def _from_file(pipe: Pipe, leak_hole_mm: float) -> Frequencies:
    origin, log = pipe.origin, pipe.log.copy()
    given = {
        size: origin.checked_values(name, log)
        for size, name in RATE_COLUMNS.items()
        if origin is not None and name in origin.table
    }
    if not given:
        raise missing_error(
            "no rates were read with these pipes: read a file that has a column such as "
            "rupture_per_km_yr, in Python with read_pipes_with_rates",
            "frequencies",
        )
    log.note(_CHECK_CAUSES)
    return _from_rates(*_checked_rates(pipe, given), log, leak_hole_mm)


def _from_rates(
    pipe: Pipe, rates: dict[str, FloatArray], log: RowLog, leak_hole_mm: float
) -> Frequencies:
    hole_mm = dict(_HOLE_MM)
    for hole, rate in rates.items():
        _refuse_impossible(hole, rate, log)
    factors = [pipe.cover_mm, pipe.cover_factor, pipe.protection_factor]
    log.note(_AS_GIVEN, (pipe.location != "rural") | np.isfinite(factors).any(axis=0))
    covered = {*rates, *(LEAKS if "leak" in rates else ())}
    if missing := ", ".join(hole for hole in HOLES if hole not in covered):
        log.note(
            Note(
                f"no rate for {missing}",
                f"No rate was given for {missing}: 0 is used.",
                kind="assumed",
                field="frequencies",
            )
        )
    if "leak" in rates:
        leak = _size_of_leaks(leak_hole_mm, log)
        rates[leak], hole_mm[leak] = rates.pop("leak"), leak_hole_mm
    return Frequencies(
        pipe=pipe,
        names="user's rates",
        per_km_yr=dict.fromkeys(HOLES, np.zeros(pipe.shape)) | rates,
        error_per_km_yr=dict.fromkeys(HOLES, np.full(pipe.shape, np.nan)),
        hole_mm=hole_mm,
        seed=None,
        log=log,
    )


def _checked_rates(pipe: Pipe, given: Mapping[str, ArrayLike]) -> tuple[Pipe, dict[str, Any]]:
    """The pipe and its rates, in their common shape."""
    if not given:
        raise missing_error(
            f"no rates were given: give some of {', '.join(HOLES)}, or leak", "frequencies"
        )
    for hole in given.keys() - {*HOLES, "leak"}:
        raise unknown("hole size", hole, [*HOLES, "leak"], field="frequencies")
    if "leak" in given and not given.keys().isdisjoint(LEAKS):
        raise conflict_error(
            "leak stands for pin, small and large together: give it or them, not both",
            "frequencies",
        )
    try:
        rates = {hole: np.array(rate, dtype=float) for hole, rate in given.items()}
        shape = np.broadcast_shapes(pipe.shape, *(rate.shape for rate in rates.values()))
    except (TypeError, ValueError):
        raise InputError(
            "each rate must be one number, or one for each pipe", field="frequencies"
        ) from None
    spread = {hole: np.broadcast_to(rate, shape) for hole, rate in rates.items()}
    return pipe if shape == pipe.shape else pipe.broadcast_to(shape), spread


def _refuse_impossible(hole: str, rate: FloatArray, log: RowLog) -> None:
    log.refuse(
        np.isnan(rate),
        f"the {hole} rate is missing: give a number, or 0",
        kind="missing",
        field=RATE_COLUMNS[hole],
    )
    log.refuse(
        (rate < 0) | (rate > _MAX_PER_KM_YR),
        lambda row: (
            f"the {hole} rate is {rate[row]:g} per km yr: it must be 0 to {_MAX_PER_KM_YR:g}, so "
            "check it and its unit"
        ),
        kind="out-of-range",
        field=RATE_COLUMNS[hole],
    )


def _size_of_leaks(leak_hole_mm: float, log: RowLog) -> str:
    """The class of hole that leaks of unknown size are counted in."""
    hole = next((hole for hole, widest in _HOLE_MM.items() if leak_hole_mm <= widest), "large")
    log.note(
        Note(
            f"leaks taken as {leak_hole_mm:g} mm",
            f"Every leak counts as a {hole} hole of {leak_hole_mm:g} mm (leak_hole_mm).",
            kind="assumed",
            field="leak_hole_mm",
        )
    )
    return hole


def rates_from_counts(
    counts: Mapping[str, float], *, exposure_km_yr: float, settings: ZoneSettingsLike = None
) -> HoleRates:
    """Turn counts of recorded failures into rates by hole size, none of which is zero.

    One extra failure is shared out among the sizes (Hirst and Pointer 2002).

    Each size with failures gets count/(total + 1) of the extra one, and the sizes with none share
    the rest by ``settings.unseen_weights``. If every size has failures, they share all of it.

    Parameters
    ----------
    counts
        Failures under ``rupture``, ``large``, ``small`` and ``pin``. One left out had none.
    exposure_km_yr
        The length of pipe times the years over which failures were recorded.
    settings
        A :class:`ZoneSettings` or a TOML path. Only its ``unseen_weights`` are used.

    Returns
    -------
    HoleRates
        The four rates per km·yr, which :func:`planning_zones` takes as its frequencies.

    Examples
    --------
    >>> rates = rates_from_counts({"pin": 49}, exposure_km_yr=591_282)
    >>> print(f"{rates.rupture_per_km_yr:.2e} {rates.pin_per_km_yr:.2e}")
    8.46e-09 8.45e-05
    """
    _check_counts(counts)
    check_exposure(exposure_km_yr)
    weights = as_zone_settings(settings).unseen_weights
    seen = {hole: count for hole, count in counts.items() if count}
    unseen = {hole: getattr(weights, hole) for hole in HOLES if hole not in seen}
    shares = sum(seen.values()) + bool(unseen)
    failures = {hole: count + count / shares for hole, count in seen.items()}
    failures |= {hole: weight / sum(unseen.values()) / shares for hole, weight in unseen.items()}
    rates: dict[str, Any] = {f"{h}_per_km_yr": n / exposure_km_yr for h, n in failures.items()}
    return HoleRates(**rates).credit(_FROM_COUNTS, *rates)


def _check_counts(counts: Mapping[str, float]) -> None:
    if not isinstance(counts, Mapping):
        raise InputError(
            f"counts must be like {{'pin': 49, 'small': 2}}, not {counts!r}", field="counts"
        )
    for hole, count in counts.items():
        if hole not in HOLES:
            raise unknown("hole size", hole, HOLES, field="counts")
        if not (isinstance(count, Real) and count >= 0 and float(count).is_integer()):
            raise InputError(
                f"the count for {hole} must be a whole number from 0, not {count!r}", field="counts"
            )
