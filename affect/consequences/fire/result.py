"""The fires of a batch of pipes: their figures, their tables, and what is said of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.common.account import Plot, Section
from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message, unknown
from affect.common.notes import RowLog
from affect.common.numbers import as_numbers
from affect.common.results import LoggedResult, SideTable, chosen_row, outline, with_status
from affect.common.rows import Rows, as_rows
from affect.common.tabular import Columns, listing
from affect.consequences.fire.fuels import NATURAL_GAS
from affect.consequences.fire.release import FIRES, Release
from affect.consequences.fire.settings import FireSettings
from affect.consequences.harm import HarmTable
from affect.frequency.account import inputs_section, span
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount, one_if_alike
from affect.settings import Settings

SHOWN = (
    *("fuel", "flow_30s_kg_s", "fireball_radius_m", "flame_length_m"),
    *("fireball_dangerous_dose_m", "fireball_house_ignition_m", "status"),
)
_METHOD = (
    "The steps are those of HSE's program MISHAP (Hirst and Pointer 2002). The fluid flows out of "
    "both sides of the break. Immediate ignition gives a fireball and then a jet fire, and delayed "
    "ignition gives the jet alone. Someone outdoors runs for shelter, and is harmed by a dangerous "
    "dose of heat. A house lights from a spark. Each distance is the greatest in any direction, by "
    "day or by night."
)
_LIMITS = (
    "This is not MISHAP or HSE's advice. Most constants are recalled or second-hand.",
    "It is not conservative for big rural pipes, and big jets radiate too little.",
    "There is no blast, debris, crater, angled jet, valve, terrain, flash fire or pool fire.",
    "Nothing here says how likely a break or its ignition is.",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FireAccount(PipeAccount["FireResult"]):
    """The fires after a rupture of each pipe.

    ``row`` is the pipe to plot, by default the first that was computed. ``with_basis`` keeps the
    model's caution in the short table, for a file that has no caption.
    """

    row: int | None = None
    with_basis: bool = False

    subject = "The fire after a rupture"
    libraries = ("CoolProp",)

    def named_logs(self) -> Mapping[str, RowLog]:
        return {f"result {at}": result.log for at, result in enumerate(self.results, start=1)}

    def headline(self) -> str:
        if not self.computed():
            return "No pipe could be computed."
        harm, houses = (
            span([getattr(result, f"fireball_{effect}_m") for result in self.results], ".0f")
            for effect in ("dangerous_dose", "house_ignition")
        )
        count = self.computed_count
        return (
            f"A rupture that ignites at once harms people outdoors within {harm} m, and lights "
            f"houses within {houses} m{f', over {count:,} pipes' if count > 1 else ''}."
        )

    def short_table(self) -> Rows:
        return self.brief([*SHOWN, "basis"] if self.with_basis else SHOWN)

    def caption(self) -> str:
        return f"The figures are for a rupture. Basis: {self.result.basis}."

    def sections(self) -> list[Section]:
        if self.pipe.size > 1:
            return [inputs_section(self.pipe)]
        holes = as_rows(self.result.holes()).select(["hole", "hole_mm", *SHOWN])
        return [Section("By hole size", table=holes), inputs_section(self.pipe)]

    def plot(self) -> Plot | None:
        refused = np.ravel(self.result.log.refused)
        row = int(refused.argmin()) if self.row is None else self.row
        if row in np.flatnonzero(refused):
            return None
        # A report leaves out a plot's title, but of a batch it is what says which pipe is drawn.
        title = self.title if self.title or self.pipe.size == 1 else None
        return Plot("plot_fire", self.result, row=row, title=title)

    def remarks(self) -> list[str]:
        fields = ("cover_mm", "cover_factor", "protection_factor", "years")
        given = [name for name in fields if not np.isnan(getattr(self.pipe, name)).all()]
        text = f"Not used, since a fire's size does not depend on them: {', '.join(given)}."
        unused = [Message(text, kind="ignored", field=given[0])] if given else []
        # A register lists its segments' lengths anyway. One that is typed is meant to count.
        origin = self.pipe.origin
        is_typed = origin is None or "length_km" in {*origin.table.filled, *origin.changed}
        if is_typed and not np.isnan(self.pipe.length_km).all():
            text = (
                "The pipe's length is not used. What feeds a natural gas release is the "
                f"{self.result.settings.outflow.length_km:g} km on each side of it: to change "
                "that, give length_km under [outflow] in the settings."
            )
            unused.append(Message(text, kind="ignored", field="length_km"))
        return [*super().remarks(), *unused]

    def method(self) -> list[str]:
        return [_METHOD]

    def limits(self) -> list[str]:
        return list(_LIMITS)

    def settings(self) -> Mapping[str, Settings]:
        return {"fire": self.result.settings}

    def arguments(self) -> Mapping[str, Any]:
        holes = {hole: one_if_alike(mm) for hole, mm in self.result._hole_mm.items()}
        return {"fluid": one_if_alike(self.result.fuel), "hole_mm": holes, **self.pipe_arguments()}


_BASIS = "fire model with recalled constants, not MISHAP or HSE's advice"
_SIZES = ("rupture", "large", "small", "pin")
_TIMES_S = np.r_[0:30:0.25, 30:121.0]
_FLUX_POINTS = 201
# Flux is listed to this multiple of the distance at which harm ends.
_BEYOND_HARM = 1.5

_NOT_NATURAL_GAS = (
    "This fluid is experimental. Its zones need your own event tree, and tables do not bring the "
    "zone rules for other flammables with them."
)


class _Figure(property):
    """A property that gives a quantity for each pipe's rupture. ``of_release`` takes any hole."""

    def __init__(self, of_release: Callable[[Release], float], doc: str) -> None:
        super().__init__(lambda result: result._of_ruptures(of_release))
        self.of_release, self.__doc__ = of_release, doc


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FireResult(LoggedResult):
    """The fires that follow a break in each pipe, as :func:`pipeline_fire` returns them.

    The properties are for a rupture, in the shape of the pipe, with NaN in refused rows. Their
    distances are the greatest in any direction, by day or by night. The methods give tables that
    cover the holes too.

    Attributes
    ----------
    pipe
        The pipes.
    fuel
        The standard name of each pipe's ``fluid``, such as natural gas for NG.
    settings
        The :class:`FireSettings` that were used.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    pipe: Pipe
    fuel: TextArray
    settings: FireSettings
    log: RowLog
    _hole_mm: Mapping[str, FloatArray]
    _releases: Sequence[Mapping[str, Release]]

    _account = FireAccount

    flow_0s_kg_s = _Figure(
        lambda one: one.outflow.initial_kg_s,
        "The first flow from a rupture, from both ends together.",
    )
    flow_30s_kg_s = _Figure(
        lambda one: float(one.outflow.flow_kg_s(30.0)),
        "The flow from both ends together, 30 s after a rupture.",
    )
    fireball_mass_kg = _Figure(
        lambda one: one.fireball.mass_kg,
        "The mass of fuel in the fireball, if the rupture ignites at once.",
    )
    fireball_duration_s = _Figure(
        lambda one: one.fireball.duration_s, "How long the fireball burns."
    )
    fireball_radius_m = _Figure(
        lambda one: one.fireball.radius_m,
        "The radius of the fireball, which is a sphere on the ground.",
    )
    flame_length_m = _Figure(
        lambda one: one.flames["day"].length_m,
        "From the break to the tip of the jet flame, in the day's wind.",
    )
    flame_lift_off_m = _Figure(
        lambda one: one.flames["day"].lift_off_m,
        "How far the jet rises before the day's wind tilts it.",
    )
    flame_tilt_deg = _Figure(
        lambda one: one.flames["day"].tilt_deg,
        "The jet flame's angle from the vertical, in the day's wind.",
    )
    fraction_radiated = _Figure(
        lambda one: one.flames["day"].fraction_radiated,
        "The share of the jet flame's heat that is radiated.",
    )
    fireball_dangerous_dose_m = _Figure(
        lambda one: one.furthest_m("fireball", "outdoors"),
        "The furthest that a fireball, then its jet, harms someone outdoors.",
    )
    fireball_house_ignition_m = _Figure(
        lambda one: one.furthest_m("fireball", "piloted"),
        "The furthest that a fireball, then its jet, lights a house from a spark.",
    )
    jet_fire_dangerous_dose_m = _Figure(
        lambda one: one.furthest_m("jet-fire", "outdoors"),
        "The furthest that the jet fire alone harms someone outdoors.",
    )
    jet_fire_house_ignition_m = _Figure(
        lambda one: one.furthest_m("jet-fire", "piloted"),
        "The furthest that the jet fire alone lights a house from a spark.",
    )

    @property
    def phase(self) -> TextArray:
        """The fluid's phase in the pipe: ``gas``, ``liquid`` or ``dense``; blank if refused."""
        return self._of_ruptures(lambda one: one.state.phase, blank="", dtype=object)

    @property
    def basis(self) -> str:
        """The caution about the model that is printed with every table and plot."""
        return f"experimental {_BASIS}" if np.any(self.is_experimental) else _BASIS

    @property
    def is_experimental(self) -> BoolArray:
        """Which pipes carry a fluid other than natural gas."""
        return (np.asarray(self.fuel, object) != NATURAL_GAS.name) & ~self.log.refused

    def release(self, hole: str = "rupture", *, row: int | None = None) -> Release:
        """Get the intermediate results for one break in one pipe.

        Parameters
        ----------
        hole
            ``rupture``, ``large``, ``small`` or ``pin``.
        row
            Which pipe of a batch, counted from 0.

        Returns
        -------
        Release
            The fluid's ``state``, the ``outflow``, the ``fireball``, and the jet ``flames`` by day
            and by night.
        """
        _check_name("hole size", hole, _SIZES, "hole")
        return self._releases[self._one_row(row)][hole]

    def harm_table(
        self, hole: str, scenario: str, *, period: str | None = None, row: int | None = None
    ) -> HarmTable:
        """The probability of a dangerous dose against distance, for one fire of one pipe.

        Parameters
        ----------
        hole
            ``rupture``, ``large``, ``small`` or ``pin``.
        scenario
            ``fireball``, which includes the jet fire that follows, or ``jet-fire``.
        period
            ``day`` or ``night``. By default, their mean over time.
        row
            Which pipe of a batch, counted from 0.

        Returns
        -------
        HarmTable
            The mean over the wind's directions, and over people indoors and outdoors.
        """
        _check_name("scenario", scenario, FIRES, "scenario")
        if period is not None:
            _check_name("period", period, self.settings.periods, "period")
        curve = self.release(hole, row=row).harm(scenario, period)
        note = self._harm_note(self._one_row(row))
        return HarmTable(*curve, name="the fire model", notes=(note,))

    def harm_tables(self, *, row: int | None = None) -> dict[str, HarmTable]:
        """Get the :meth:`harm_table` of every hole size and fire, for one pipe.

        The names are like ``"rupture.fireball"``, as :func:`planning_zones` takes them for
        ``harm``. ``row`` chooses the pipe of a batch, counted from 0.
        """
        return {
            f"{hole}.{scenario}": self.harm_table(hole, scenario, row=row)
            for hole in _SIZES
            for scenario in FIRES
        }

    def harm(self, *, row: int | None = None, named: bool = False) -> SideTable:
        """Tabulate the probability of harm against distance, for every hole size and fire.

        The tables stand one under another, in the form that :func:`read_harm_tables` reads. ``row``
        chooses one pipe of a batch, counted from 0, in place of all that were not refused.
        ``named`` labels the lines by each pipe's id or line, in place of a column ``row``.
        """

        def parts() -> Iterator[dict[str, Any]]:
            for at, hole, one in self._each(row):
                for scenario in FIRES:
                    distance_m, probability = one.harm(scenario)
                    names = {"row": at, "hole": hole, "scenario": scenario}
                    curve = {"distance_m": distance_m, "probability": probability}
                    yield names | curve | {"basis": self._harm_note(at)}

        return self._table(parts(), "Harm tables", named=named)

    def holes(self, *, row: int | None = None, named: bool = False) -> SideTable:
        """Tabulate the flows, fire sizes and harm distances, with a line for each hole size.

        ``row`` chooses one pipe of a batch, counted from 0, in place of all that were not refused.
        ``named`` labels the lines by each pipe's id or line, in place of a column ``row``.
        """
        parts = (
            {"row": at, "hole": hole}
            | {"hole_mm": self._hole_mm[hole][at] if hole in self._hole_mm else np.nan}
            | {name: figure(one) for name, figure in _FIGURES.items()}
            for at, hole, one in self._each(row)
        )
        return self._table(parts, "Fires by hole size", named=named)

    def flow(
        self, time_s: ArrayLike | None = None, *, row: int | None = None, named: bool = False
    ) -> SideTable:
        """Tabulate the outflow against time, for every hole size.

        Parameters
        ----------
        time_s
            Times since the break. By default the first 120 s.
        row
            Which pipe of a batch, counted from 0. By default all that were not refused.
        named
            Whether to label the lines by each pipe's id or line, in place of a column ``row``.

        Returns
        -------
        SideTable
            A line for each pipe, hole size and time, with ``flow_kg_s`` from both sides together,
            and ``mass_kg`` released so far.
        """
        at_s = _TIMES_S if time_s is None else as_numbers("time_s", time_s, at_least=0).ravel()
        parts = (
            {"row": at, "hole": hole, "time_s": at_s}
            | {"flow_kg_s": one.outflow.flow_kg_s(at_s), "mass_kg": one.outflow.mass_kg(at_s)}
            for at, hole, one in self._each(row)
        )
        return self._table(parts, "Outflow", named=named)

    def flux(
        self, distance_m: ArrayLike | None = None, *, row: int | None = None, named: bool = False
    ) -> SideTable:
        """Tabulate the heat flux on the ground against distance, for every hole size.

        Parameters
        ----------
        distance_m
            Distances from the release. By default they run to 1.5 times the reach of harm, or of
            the fireball's radius if that is greater.
        row
            Which pipe of a batch, counted from 0. By default all that were not refused.
        named
            Whether to label the lines by each pipe's id or line, in place of a column ``row``.

        Returns
        -------
        SideTable
            The flux in kW/m² from the fireball, and from the jet fire in the day's wind: downwind,
            crosswind and upwind.
        """
        given_m = None if distance_m is None else as_numbers("distance_m", distance_m, at_least=0)
        air, jet = self.settings.air, self.settings.jet

        def parts() -> Iterator[dict[str, Any]]:
            for at, hole, one in self._each(row):
                harm_m = max(one.furthest_m(scenario, "outdoors") for scenario in FIRES)
                end_m = _BEYOND_HARM * max(harm_m, one.fireball.radius_m)
                at_m = np.linspace(0, end_m, _FLUX_POINTS) if given_m is None else given_m.ravel()
                flame = one.flames["day"]
                yield {"row": at, "hole": hole, "distance_m": at_m} | {
                    "fireball_kw_m2": one.fireball.flux_kw_m2(at_m, air),
                    "jet_fire_downwind_kw_m2": flame.flux_kw_m2(at_m, 0.0, air, jet),
                    "jet_fire_crosswind_kw_m2": flame.flux_kw_m2(0.0, at_m, air, jet),
                    "jet_fire_upwind_kw_m2": flame.flux_kw_m2(-at_m, 0.0, air, jet),
                }

        return self._table(parts(), "Heat flux", named=named)

    def result_columns(self) -> Columns:
        """The columns that the calculation adds to the input. They are for a rupture."""
        values = {
            "fuel": np.asarray(self.fuel, object),
            "phase": np.asarray(self.phase, object),
            **{name: getattr(self, name) for name in _FIGURES},
            "basis": np.array(self.basis, object),
        }
        return with_status(values, self.log)

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def _of_ruptures(
        self, figure: Callable[[Release], Any], *, blank: Any = np.nan, dtype: type = float
    ) -> Any:
        values = [figure(found["rupture"]) if found else blank for found in self._releases]
        return np.array(values, dtype).reshape(self.pipe.shape)[()]

    def _one_row(self, row: int | None) -> int:
        return chosen_row(self.log, row, need="choose one pipe", which="that pipe")

    def _each(self, row: int | None) -> Iterator[tuple[int, str, Release]]:
        for at in range(self.pipe.size) if row is None else [self._one_row(row)]:
            for hole, one in self._releases[at].items():
                yield at, hole, one

    def _harm_note(self, row: int) -> str:
        """A note that names the pipe behind a harm table, lest the table be used for another."""
        pipe = self.pipe
        fields = (self.fuel, pipe.diameter_mm, pipe.wall_mm, pipe.pressure_barg, pipe.location)
        fuel, diameter, wall, pressure, location = (np.asarray(each).flat[row] for each in fields)
        sizes = f"{diameter:g} x {wall:g} mm at {pressure:g} barg, {location}"
        note = f"The harm is for {fuel} in {sizes}, from the {_BASIS}."
        return note if fuel == NATURAL_GAS.name else f"{note} {_NOT_NATURAL_GAS}"

    def _table(self, parts: Iterable[dict[str, Any]], title: str, *, named: bool) -> SideTable:
        """Stack parts that have the same columns into a table. Single values are repeated."""
        pieces: dict[str, list[Any]] = {}
        basis = self.basis
        for part in parts:
            part.setdefault("basis", basis)
            cells = (np.array(v, object if isinstance(v, str) else None) for v in part.values())
            for name, piece in zip(part, np.broadcast_arrays(*cells), strict=True):
                pieces.setdefault(name, []).append(piece.ravel())
        columns = {name: np.concatenate(cells) for name, cells in pieces.items()}
        if named and columns:
            rows, (heading, names) = columns.pop("row"), self.pipe.row_names()
            if self.pipe.origin is not None or self.pipe.size > 1:
                columns = {heading: names[rows]} | columns
        return SideTable(columns, self, title)

    def __repr__(self) -> str:
        lines = listing({name: getattr(self, name) for name in SHOWN})
        return outline(f"FireResult for a rupture: {self.basis}", lines, self.log)


_FIGURES = {n: f.of_release for n, f in vars(FireResult).items() if isinstance(f, _Figure)}


def _check_name(noun: str, name: object, choices: Iterable[str], field: str) -> None:
    if name not in list(choices):
        raise unknown(noun, name, choices, field=field)
