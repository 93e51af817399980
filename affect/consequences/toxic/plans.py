"""What a person does once the release begins: waiting, running and sheltering (thesis 10.3)."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from affect.common.errors import InputError, ambiguous_error, conflict_error, missing_error, unknown
from affect.common.numbers import as_numbers
from affect.consequences.toxic.building import Building
from affect.settings import Settings, parameter, thesis

RUNNING_SPEED_M_S = 2.5
BEARINGS_DEG = (0.0, 45.0, 90.0, 135.0, 180.0, 225.0, 270.0, 315.0)

_DURATION = "How long it lasts; None means to the end of the cloud's record"


@dataclass(frozen=True, kw_only=True)
class Wait(Settings):
    """A step of an escape plan: stand still outdoors."""

    duration_s: float | None = parameter(_DURATION, None, at_least=0)

    def __str__(self) -> str:
        return "stay" if self.duration_s is None else f"wait {self.duration_s:g} s"


@dataclass(frozen=True, kw_only=True)
class Run(Settings):
    """A step of an escape plan: move in a straight line."""

    bearing_deg: float = parameter(
        "0 is downwind (+x), 90 is along +y and 180 is upwind", at_least=-360, at_most=360
    )
    speed_m_s: float = parameter("Speed", RUNNING_SPEED_M_S, thesis("10.2"), above=0, at_most=100)
    duration_s: float | None = parameter(_DURATION, None, at_least=0)

    @property
    def velocity_m_s(self) -> tuple[float, float]:
        """The components of the velocity: downwind (x), and across the wind (y)."""
        # Rounded, so that a run along the edge of a grid does not drift off it.
        angle = math.radians(self.bearing_deg)
        along, across = round(math.cos(angle), 15), round(math.sin(angle), 15)
        return self.speed_m_s * along, self.speed_m_s * across

    def __str__(self) -> str:
        duration = "" if self.duration_s is None else f" for {self.duration_s:g} s"
        speed = "" if self.speed_m_s == RUNNING_SPEED_M_S else f" at {self.speed_m_s:g} m/s"
        return f"run {self.bearing_deg:g}{duration}{speed}"


@dataclass(frozen=True, kw_only=True)
class Shelter(Settings):
    """A step of an escape plan: enter a building on the spot.

    The building has been taking in gas since the cloud reached it, so its air may not be clean.
    """

    duration_s: float | None = parameter(_DURATION, None, at_least=0)
    building: Building | None = parameter(
        "The building; None means the one given to escape_dose", None
    )

    def __str__(self) -> str:
        return "shelter" if self.duration_s is None else f"shelter {self.duration_s:g} s"


Step = Wait | Run | Shelter
Plan = tuple[Step, ...]
PlanLike = str | Step | Sequence[Step]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_AMOUNT = rf"(?: (?:for )?(?P<amount>{_NUMBER}) ?(?P<unit>s|min|h|m))?"
_PATTERNS = {
    "wait": _AMOUNT,
    "stay": _AMOUNT,
    "shelter": _AMOUNT,
    "run": rf" (?P<bearing>{_NUMBER}|downwind|crosswind|upwind)°?{_AMOUNT}"
    rf"(?: at (?P<speed>{_NUMBER}) ?m/s)?",
}
_NAMED_BEARINGS_DEG = {"downwind": 0, "crosswind": 90, "upwind": 180}
_SECONDS = {"s": 1, "min": 60, "h": 3600}
_EXAMPLE = "Write steps like 'wait 30 s, run 90 for 100 m at 2 m/s, shelter 20 min, run upwind'."


def as_plan(plan: PlanLike, speed_m_s: float = RUNNING_SPEED_M_S) -> Plan:
    """Turn text or steps into a plan. A run in text that gives no speed has ``speed_m_s``.

    >>> describe(as_plan("wait 1 min, run crosswind for 100 m, shelter"))
    'wait 60 s, run 90 for 40 s, shelter'
    """
    steps: Plan
    if isinstance(plan, str):
        steps = tuple(_parse(text, speed_m_s) for text in re.split("[,;]", plan))
    else:
        steps = tuple(plan) if isinstance(plan, Sequence) else (plan,)  # type: ignore[arg-type]
    if not steps or not all(isinstance(step, Step) for step in steps):
        raise InputError(
            "a plan is text, or one or more of affect.Wait, Run and Shelter", field="plans"
        )
    for step in steps[:-1]:
        if step.duration_s is None:
            raise conflict_error(
                f"'{step}' lasts to the end, so no step can follow it: say how long. {_EXAMPLE}",
                "plans",
            )
    return steps


def describe(plan: Plan) -> str:
    """Write a plan as text, in the form that :func:`as_plan` reads."""
    return ", ".join(map(str, plan))


def _parse(text: str, speed_m_s: float) -> Step:
    words = " ".join(text.casefold().split())
    verb = words.partition(" ")[0]
    if verb not in _PATTERNS:
        raise InputError(
            f"{unknown('step', verb, _PATTERNS).problem} {_EXAMPLE}", kind="unknown", field="plans"
        )
    match = re.fullmatch(verb + _PATTERNS[verb], words)
    if match is None or (match["unit"] == "m" and verb != "run"):
        raise InputError(
            f"cannot read the step {text.strip()!r}; times are in s, min or h. {_EXAMPLE}",
            field="plans",
        )
    try:
        return _step(verb, match, speed_m_s)
    except InputError as error:
        raise error.at(f"in the step {text.strip()!r}") from None


def _step(verb: str, match: re.Match[str], speed_m_s: float) -> Step:
    unit = match["unit"]
    duration_s = float(match["amount"]) * _SECONDS[unit] if unit in _SECONDS else None
    if verb != "run":
        return Shelter(duration_s=duration_s) if verb == "shelter" else Wait(duration_s=duration_s)
    run = Run(
        bearing_deg=float(_NAMED_BEARINGS_DEG.get(match["bearing"], match["bearing"])),
        speed_m_s=float(match["speed"] or speed_m_s),
        duration_s=duration_s,
    )
    return run.replace(duration_s=float(match["amount"]) / run.speed_m_s) if unit == "m" else run


def standard_plans(
    *,
    bearings_deg: ArrayLike = BEARINGS_DEG,
    speed_m_s: float = RUNNING_SPEED_M_S,
    delay_s: float = 0.0,
    shelter: bool = True,
) -> dict[str, Plan]:
    """Make the usual plans: stay outdoors, shelter on the spot, and run on each bearing.

    Parameters
    ----------
    bearings_deg
        The directions to run in: 0 is downwind and 180 is upwind. By default every 45°.
    speed_m_s
        The running speed, by default 2.5 m/s (Lyons thesis, 10.2).
    delay_s
        The time spent outdoors before sheltering or running.
    shelter
        False leaves out sheltering, so that no wind speed is needed.

    Returns
    -------
    dict
        Each plan's steps by its name, for :func:`escape_dose`.

    Examples
    --------
    >>> list(standard_plans(bearings_deg=[0, 90]))
    ['stay', 'shelter', 'run 0', 'run 90']
    """
    bearings = as_numbers("bearings_deg", bearings_deg).ravel().tolist()
    runs = [Run(bearing_deg=bearing, speed_m_s=speed_m_s) for bearing in bearings]
    actions: dict[str, Step] = {"shelter": Shelter()} if shelter else {}
    actions |= {f"run {run.bearing_deg:g}": run for run in runs}
    delay = (Wait(duration_s=delay_s),) if delay_s else ()
    return {"stay": (Wait(),)} | {name: (*delay, step) for name, step in actions.items()}


def parse_plans(
    texts: Sequence[str], *, speed_m_s: float = RUNNING_SPEED_M_S, delay_s: float = 0.0
) -> dict[str, Plan]:
    """Read escape plans from text.

    Parameters
    ----------
    texts
        Plans such as ``"wait 30 s, run 90 for 100 m, shelter"``.
    speed_m_s
        The speed of runs that give none, by default 2.5 m/s.
    delay_s
        The time spent outdoors before each plan.

    Returns
    -------
    dict
        Each plan's steps by its description, for :func:`escape_dose`.

    Examples
    --------
    >>> [len(steps) for steps in parse_plans(["shelter"], delay_s=30).values()]
    [2]
    """
    delay = (Wait(duration_s=delay_s),) if delay_s else ()
    listed = [texts] if isinstance(texts, str) else texts
    plans = [(*delay, *as_plan(text, speed_m_s)) for text in listed]
    return {describe(plan): plan for plan in plans}


def named_plans(plans: PlanLike | Sequence[PlanLike] | Mapping[str, PlanLike]) -> dict[str, Plan]:
    """Turn one plan or several into plans by name. One with no name takes its description."""
    if isinstance(plans, Mapping):
        named = {str(name): as_plan(plan) for name, plan in plans.items()}
    elif isinstance(plans, str) or not isinstance(plans, Sequence):
        return named_plans([as_plan(plans)])
    elif plans and all(isinstance(step, Step) for step in plans):
        return named_plans([as_plan(plans)])  # type: ignore[arg-type]
    else:
        named = {}
        for plan in map(as_plan, plans):
            if named.setdefault(describe(plan), plan) != plan:
                raise ambiguous_error(
                    f"two plans read {describe(plan)!r}: name them, in a dict", "plans"
                )
    if not named:
        raise missing_error("no plan was given: give at least one", "plans")
    return named
