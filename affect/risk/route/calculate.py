"""From a route and its people to the risk."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from scipy.spatial import KDTree

from affect.common.batches import Progress, step_of
from affect.common.checks import check_kind, check_range
from affect.common.errors import InputError, Message, Remedy, conflict_error, unknown
from affect.common.notes import Note, RowLog
from affect.consequences.fire.settings import FireSettings, FireSettingsLike, as_fire_settings
from affect.consequences.fluids import NATURAL_GAS_NAMES, fluids, is_among
from affect.pipin import HoleRates
from affect.risk.frequencies import FILE, FrequenciesLike, hole_frequencies
from affect.risk.model import RiskModel, Used, risk_model
from affect.risk.route import features
from affect.risk.route.chainage import side_by_side
from affect.risk.route.criteria import (
    COUNTED,
    UNSTATED,
    Counted,
    CriteriaLike,
    Criterion,
    as_criteria,
)
from affect.risk.route.footprint import Footprint, Plume, WindRose
from affect.risk.route.hazards import disc_hazards, footprints_in, plume_hazards
from affect.risk.route.libraries import shapely
from affect.risk.route.people import FURTHEST_M, Crowd, People
from affect.risk.route.releases import LONGEST_STEP_M, Releases
from affect.risk.route.result import RouteResult, Society
from affect.risk.route.route import Route
from affect.risk.route.societal import Windows
from affect.risk.scenarios import FIRE, HarmLike, Harms
from affect.risk.settings import ZoneSettingsLike, as_zone_settings

# A datum shift is warned of if its error may be more than this share of the reach of the harm.
_NOTED_SHIFT = 0.05
# Pipes further apart than this are not called side by side, however far harm reaches (assumed).
_WIDEST_CORRIDOR_M = 500.0

_MEAN_N = Message(
    "N is the mean number harmed by an event, which cuts the curve's tail: 50 people at a chance "
    "of 0.1 give N = 5, though 10 or more are harmed one time in 40.",
    kind="assumed",
    field="n",
    label="N is a mean, which cuts the curve's tail",
)
_UPPER_BOUND = Note(
    "upper bound",
    "A toxic cloud's table is used in every direction at once, so the results are an upper bound, "
    "and may be many times too high. A cloud's grid and a wind rose give a better figure.",
    field="harm",
    remedies=(Remedy("cloud"),),
    warning=True,
)
_CLOUD_OF_GAS = Note(
    "toxic cloud for natural gas",
    "The fluid is given as natural gas, but the toxic cloud is used and no fire is counted.",
    field="fluid",
    warning=True,
)


def route_risk(
    route: Route,
    people: People | None = None,
    frequencies: FrequenciesLike = "mcpipin",
    *,
    harm: HarmLike | Footprint | Mapping[str, Footprint] | None = None,
    wind_rose: WindRose | None = None,
    counts: Counted | None = None,
    criteria: CriteriaLike = None,
    window_m: float | None = None,
    day_share: float | None = None,
    outdoors: tuple[float, float] | None = None,
    default_fluid: str | None = None,
    settings: ZoneSettingsLike = None,
    fire_settings: FireSettingsLike = None,
    step_m: float | None = None,
    rtol: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> RouteResult:
    """Find the societal and individual risk along a route.

    The route is cut into pieces ds, with a release at the middle of each. Every piece, scenario,
    period and wind direction is an event, with a frequency f and a mean number harmed N::

        f = rate·P(scenario)·ds        N = Σ people·P(harm)
        F(n) = Σ f where N ≥ n         loss of life = Σ f·N        risk(x) = Σ f·P(harm at x)

    Parameters
    ----------
    route, people
        From :func:`read_route` and :func:`read_people`. With no people there is only individual
        risk. Refused segments and places are left out, and the result says how much that is.
    frequencies
        A model, its name or its result; a dict of rates per km·yr by hole size, such as
        ``{"rupture": 1e-5}``; or ``"file"``, for the rates in the route's own columns.
    harm
        By default the fire model. Or anything that :func:`planning_zones` takes. Or the
        :class:`Footprint` of a rupture's toxic cloud, or a dict of footprints by hole size.
    wind_rose
        For a footprint. By default every direction is equally likely.
    counts
        What your harm tables give the chance of: ``"deaths"`` or ``"dangerous-doses"``.
    criteria
        A list of :class:`Criterion` or a TOML path. By default those of :func:`load_criteria`.
    window_m
        The length of the sliding window, in place of each criterion's own. Each line is scaled in
        proportion. A route shorter than the window is never scaled up.
    day_share, outdoors
        The share of the time that is day, and the shares of people who are outdoors by day and by
        night. By default they are those of the fire settings: 0.8, and (0.1, 0.01).
    step_m
        The longest piece near people, from 0.01 to 5 m. By default it is 5 m, and down to 0.05 m
        for a job that is small enough. Harm that is under 50 m wide always gets shorter pieces.
    default_fluid
        What the segments carry where the route's file does not say.
    settings, fire_settings
        A :class:`ZoneSettings`, with the event tree and the contours' levels, and for the fire
        model a :class:`FireSettings`; or TOML paths.
    rtol, seed, executor
        For the model of the frequencies, as for :func:`planning_zones`.
    progress
        Called as ``progress(done, total)`` while the work goes on.

    Returns
    -------
    RouteResult
        The loss of life a year, the F-N curves, the worst windows, a profile and the contours.

    Examples
    --------
    Ten people stand 60 m from a pipe whose ruptures kill within 100 m, so 160 m of it counts.

    >>> from shapely import LineString, Point
    >>> from affect import HarmTable
    >>> route = Route(LineString([(500_000, 0), (500_000, 900)]), crs="EPSG:32631")
    >>> people = People(Point(500_060, 450), 10, crs="EPSG:32631")
    >>> harm = HarmTable([0, 100, 100], [1, 1, 0])
    >>> result = route_risk(route, people, {"rupture": 1e-5}, harm=harm)
    >>> print(f"{result.frequency_per_yr(10):.2g} {result.loss_of_life_per_yr:.2g}")
    1.6e-06 1.6e-05
    """
    check_kind("route", route, Route)
    if people is not None:
        check_kind("people", people, People)
        route._check_datum(people.crs, "the people", "people_crs", people.source)
    lines = as_criteria(criteria)
    _check_options(window_m, step_m, counts)
    lines = lines if window_m is None else tuple(line.for_window(window_m) for line in lines)
    settings, footprints = as_zone_settings(settings), footprints_in(harm)
    harm_given: Any = FIRE if harm is None else harm
    harms = None if footprints else Harms.of(harm_given)
    is_fire = harms is not None and harms.model == FIRE
    _check_used(
        wind_rose=(wind_rose, bool(footprints), "a cloud"),
        outdoors=(outdoors, bool(footprints) or is_fire, "a cloud or the fire model"),
        fire_settings=(fire_settings, is_fire, "the fire model"),
    )
    fire_settings = _with_periods(fire_settings, day_share, outdoors)
    own_rates = isinstance(frequencies, Mapping | HoleRates) or frequencies == FILE
    pipe = route._pipe_for(needed=not own_rates or bool(harms and harms.model))
    options: dict[str, Any] = {"rtol": rtol, "seed": seed, "executor": executor}
    options["progress"] = step_of(progress, 0, 2)

    if harms is None:
        if wind_rose is not None:
            check_kind("wind_rose", wind_rose, WindRose)
        found = hole_frequencies(pipe, frequencies, settings, **options)
        found = replace(found, log=_with_refusals(found.log, route))
        carried = fluids(found.pipe, None, default_fluid, found.log)
        found.log.note(_CLOUD_OF_GAS, is_among(carried, NATURAL_GAS_NAMES))
        hazards = plume_hazards(found, footprints, wind_rose, fire_settings.periods)
        log, basis, known = found.log, "user's cloud, turned through a wind rose", "deaths"
        used = Used.of(found, settings, default_fluid=default_fluid)
        _add_clouds(used, footprints, wind_rose, fire_settings)
    else:
        options |= {
            "default_fluid": default_fluid,
            "fire_settings": fire_settings if is_fire else None,
        }
        model = risk_model(pipe, frequencies, harm=harm_given, settings=settings, **options)
        model = replace(model, log=_with_refusals(model.log, route))
        hazards = disc_hazards(model, fire_settings.periods)
        found, log, used, (basis, known) = model.frequencies, model.log, model.used, _basis(model)
    _check_any_left(log, route)
    if counts is not None and known not in (counts, UNSTATED):
        raise conflict_error(
            f"this harm counts {known}, and not {counts}: counts is for your own tables", "counts"
        )

    # A line is no duplicate of one that has been refused, or that was given other rates.
    route = route._telling_apart(log.refused, *(found.per_km_yr.values() if own_rates else ()))
    releases = Releases(route, hazards)
    society = None
    if people is not None:
        society = _society(releases, people, lines, step_m, step_of(progress, 1, 2))
    result = RouteResult(
        route=route,
        people=people,
        frequencies=found,
        basis=basis,
        counts=counts or known,
        criteria=lines,
        periods=fire_settings.periods,
        settings=settings,
        fire_settings=fire_settings if is_fire else None,
        log=log,
        _used=used,
        _releases=releases,
        _society=society,
    )
    return replace(result, _remarks=tuple(_remarks(result, scaled=window_m is not None)))


def _add_clouds(
    used: Used, footprints: Mapping[str, Footprint], rose: WindRose | None, fire: FireSettings
) -> None:
    """Put the clouds and the wind in the record."""
    used.arguments["outdoors"] = {name: each.outdoors for name, each in fire.periods.items()}
    for hole, footprint in footprints.items():
        used.settings.update({f"{k}, for {hole}": v for k, v in footprint._used.settings.items()})
        used.arguments[f"{hole}_cloud"] = footprint._used.arguments
        used.tables.extend(footprint._used.tables)
    if rose is not None:
        used.arguments["wind_rose"] = rose.columns()
        used.tables.extend([] if rose._table is None else [rose._table])


def _society(
    releases: Releases,
    people: People,
    lines: tuple[Criterion, ...],
    step_m: float | None,
    progress: Progress | None,
) -> Society:
    crowd = Crowd(releases.route, people, releases.hazards)
    tree = KDTree(crowd.xy_m)
    pieces, step_m = releases.pieces_for(tree, step_m, crowd)
    events, losses = releases.events(pieces, tree, crowd, progress)
    windows = {m: Windows(pieces, events, m) for m in {line.window_m for line in lines}}
    worst = {line.name: windows[line.window_m].worst(line) for line in lines}
    return Society(crowd, pieces, step_m, events, losses, windows, worst)


def _check_options(window_m: object, step_m: object, counts: object) -> None:
    if window_m is not None:
        check_range("window_m", window_m, at_least=10, at_most=1e6)
    if step_m is not None:
        check_range("step_m", step_m, at_least=0.01, at_most=LONGEST_STEP_M)
    if counts not in (None, *get_args(Counted)):
        raise unknown("kind of harm", counts, get_args(Counted), field="counts")


def _check_used(**arguments: tuple[object, bool, str]) -> None:
    for name, (value, used, user) in arguments.items():
        if value is not None and not used:
            raise conflict_error(
                f"{name} is for {user}, and would change nothing: leave it out", name
            )


def _with_periods(given: FireSettingsLike, day_share: float | None, outdoors: Any) -> FireSettings:
    """Put the shares for day and outdoors in the fire settings, which every harm uses."""
    settings = as_fire_settings(given, field="fire_settings")
    changes = {} if day_share is None else {"day_share": day_share}
    if outdoors is not None:
        if np.shape(outdoors) != (2,):
            raise InputError("outdoors is two shares: by day, and by night", field="outdoors")
        changes |= {"day_outdoors": outdoors[0], "night_outdoors": outdoors[1]}
    return settings.replace(people=settings.people.replace(**changes)) if changes else settings


def _with_refusals(log: RowLog, route: Route) -> RowLog:
    """Add the route's refusals to a log. A fault of geometry is reported before one of a pipe."""
    if log.shape != route.log.shape:
        raise InputError("each rate must be one number, or one a segment", field="frequencies")
    merged, reasons = RowLog(log.shape, dict(log.masks), route.log.reasons), log.text
    merged.refuse(log.refused, lambda row: reasons[row])
    return merged


def _check_any_left(log: RowLog, route: Route) -> None:
    """Refuse a route with no segment left, and suggest a cloud if its fluid does not burn."""
    try:
        route._check_any_left(log)
    except InputError as error:
        if error.field != "fluid":
            raise
        raise InputError(
            f"{error.problem}. For a toxic fluid, a cloud's grid is better than a table",
            kind=error.kind,
            field="fluid",
            remedies=[*error.remedies, Remedy("cloud")],
        ) from None


def _basis(model: RiskModel) -> tuple[str, str]:
    """Return the source of the harm and what it counts, and warn if a table is of a cloud."""
    toxic = [table.toxic for table in model.harms.tables.values()]
    if any(toxic):
        model.log.note(_UPPER_BOUND)
        return "upper bound, from a toxic cloud's table", "deaths" if all(toxic) else UNSTATED
    return model.basis, "dangerous-doses" if model.harms.model else UNSTATED


def _remarks(result: RouteResult, *, scaled: bool) -> Iterator[Message]:
    """Yield the notes on the whole result, such as what its totals leave out."""
    if refused := np.count_nonzero(result.log.refused):
        unmeasured = np.count_nonzero(result.route.log.refused)
        more = f" Of those, {unmeasured:,} had no line to measure." if unmeasured else ""
        yield Message(
            f"The totals leave out {result.left_out_km:,.3f} km of pipe, in {refused:,} refused "
            f"of {result.route.names.size:,} segments.{more}",
            kind="missing",
            field="length_km",
        )
    if result.counts == UNSTATED:
        yield Message(
            "The harm tables do not say whether they give deaths or dangerous doses, and the "
            "results count whichever they do.",
            kind="missing",
            field="counts",
            remedies=[Remedy("counts", "deaths")],
        )
    yield from _on_datums(result)
    if (people := result.people) is None:
        sentence = "No people were given, so there is only individual risk."
        yield Message(
            sentence, kind="missing", field="people", remedies=[Remedy("people")], warning=False
        )
        return
    if (rows := people.log.refused).any():
        uncounted = np.count_nonzero(np.isnan(result.society.crowd.totals[:, rows]).all(axis=0))
        more = f" Of those, {uncounted:,} had no count, so there may be more." if uncounted else ""
        yield Message(
            f"The totals leave out {result.people_left_out:,.6g} people, at {rows.sum():,} refused "
            f"of {rows.size:,} places ({features.some(people.names[rows].tolist())}).{more}",
            kind="missing",
            field="people",
        )
    crowd, shapes = result.society.crowd, result._releases.hazards.shapes
    yield from crowd.notes()
    if far := people.names[crowd.far].tolist():
        sentence = (
            f"{len(far):,} of {rows.size:,} places lie over {FURTHEST_M / 1000:g} km from the "
            f"route: {features.some(far)}. Unless the file covers so wide a region, look for "
            "swapped coordinates, or 0 in place of a blank."
        )
        yield Message(sentence, field="geometry", warning=True)
    if not result.greatest_n:
        yield Message(_why_nobody(result, people), field="people", warning=True)
    if crowd.has_cells and any(isinstance(s, Plume) and s.scale_m < crowd.cell_m for s in shapes):
        sentence = (
            f"People in polygons are counted in cells of {crowd.cell_m:.2g} m, which are too "
            "coarse for the smallest cloud: for its share of the risk, assess it alone."
        )
        yield Message(sentence, field="harm", warning=True)
    if not np.array_equal(*crowd.totals[:, crowd.counted]):
        share = f"{result.periods['day'].share:.0%} of the time"
        yield Message(
            f"The day's people are there for {share}.",
            label=f"day is {share}",
            kind="assumed",
            field="day_share",
            remedies=[Remedy("day_share")],
        )
    yield from _on_parallel_pipes(result)
    yield _MEAN_N
    yield from _on_criteria(result, scaled=scaled)


def _why_nobody(result: RouteResult, people: People) -> str:
    """Say how near the nearest person is, so that a misplaced layer shows."""
    crowd, legs = result.society.crowd, result.route.legs
    peopled = crowd.counted[crowd.totals[:, crowd.counted].any(axis=0)]
    if not peopled.size:
        return f"Nobody is harmed: every usable count in {people.source} is 0."
    ends_m = np.stack([legs.start_m, legs.end_m], axis=1)[~result.log.refused[legs.segment]]
    (place, _), apart_m = shapely.STRtree(shapely.linestrings(ends_m)).query_nearest(
        crowd.places_m[peopled], return_distance=True, all_matches=False
    )
    name = people.names[peopled[place[apart_m.argmin()]]]
    reach = f"harm reaches {result.reach_m:,.0f} m" if result.reach_m else "no release does harm"
    return (
        f"Nobody is harmed. The nearest person ({name:.60}) is {apart_m.min():,.0f} m from the "
        f"pipe that was assessed, and {reach}. If that is not so, check the coordinate systems."
    )


def _on_datums(result: RouteResult) -> Iterator[Message]:
    """How each layer was moved to WGS 84, and whether that could move it against the other."""
    route, people = result.route, result.people
    apart = people is not None and people.crs.datum != route.crs.datum
    for layer in (route, people) if people and apart else (route,):
        if (shift := route._datum_shift(layer.crs)) is None:
            continue
        good = f"good to {shift.accuracy_m:g} m" if shift.accuracy_m > 0 else "of unstated accuracy"
        how = f"is shifted to WGS 84 by {shift.name!r}, which is {good}"
        if shift.ballpark:
            how, good = "has no known shift to WGS 84, so true north is approximate", "not known"
        effect = "The layers may be that far out of line" if apart else "That changes no distance"
        yield Message(
            f"{layer.source}: the datum of {layer.crs.name} {how}. {effect}.",
            field="crs",
            label=f"datum shift {good}",
            warning=apart and not shift.accuracy_m <= _NOTED_SHIFT * result.reach_m,
        )


def _on_parallel_pipes(result: RouteResult) -> Iterator[Message]:
    """Warn of pipes that can harm the same people, since a window follows only one of them."""
    route, within_m = result.route, min(2 * result.reach_m, _WIDEST_CORRIDOR_M)
    beside_m = side_by_side(route.legs, route.gaps, ~result.log.refused, within_m)
    if found := [
        f"{route.names[one]} and {'itself' if one == other else route.names[other]} for about "
        f"{length_m:,.0f} m"
        for (one, other), length_m in beside_m.items()
    ]:
        yield Message(
            f"Pipes run side by side, within {within_m:,.0f} m: {features.some(found)}. The totals "
            "and contours count them all. But their chainages run end to end, perhaps across a "
            "'gap', so each is set alone against the criteria: the ratio for the corridor may be "
            "as high as the sum of theirs.",
            field="parallel",
            warning=True,
        )


def _on_criteria(result: RouteResult, *, scaled: bool) -> Iterator[Message]:
    longest_m = np.diff(result.route.legs.extents_m()).max()
    for line in result.criteria:
        sentence = f"The line '{line.label}' ({line.basis})"
        remarks = [f"is for {line.window_m:,g} m of pipe{', in proportion' if scaled else ''}"]
        if longest_m < line.window_m:
            remarks.append("is set against a shorter route, which is not scaled up")
        if result.counts not in (line.counts, UNSTATED):
            side = "high" if line.counts == "deaths" else "low"
            theirs, ours = COUNTED[line.counts], COUNTED[result.counts]
            remarks.append(f"counts {theirs} where N counts {ours}, so its ratio errs {side}")
        yield Message(
            f"{sentence} {', and '.join(remarks)}.",
            field="criteria",
            label=f"{line.label}: {line.basis.partition(':')[0]}, counts {COUNTED[line.counts]}",
        )
