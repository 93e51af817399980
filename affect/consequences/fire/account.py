"""What there is to say of the fires of some pipes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Plot, Section
from affect.common.errors import Message
from affect.common.notes import RowLog
from affect.common.rows import Rows, as_rows
from affect.frequency.account import inputs_section, span
from affect.pipe.account import PipeAccount
from affect.settings import Settings

if TYPE_CHECKING:
    from affect.consequences.fire.result import FireResult  # noqa: F401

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
        count = self.pipe.size - self.refused_rows.size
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
        fields = ("cover_mm", "cover_factor", "protection_factor")
        given = [name for name in fields if not np.isnan(getattr(self.pipe, name)).all()]
        text = f"Not used, since a fire's size does not depend on them: {', '.join(given)}."
        unused = [Message(text, kind="ignored", field=given[0])] if given else []
        return [*super().remarks(), *unused]

    def method(self) -> list[str]:
        return [_METHOD]

    def limits(self) -> list[str]:
        return list(_LIMITS)

    def settings(self) -> Mapping[str, Settings]:
        return {"fire": self.result.settings}

    def arguments(self) -> Mapping[str, Any]:
        holes = {hole: _one_if_alike(mm) for hole, mm in self.result._hole_mm.items()}
        return {"fluid": _one_if_alike(self.result.fuel), "hole_mm": holes, **self.pipe_arguments()}


def _one_if_alike(values: Any) -> Any:
    listed = np.ravel(values).tolist()
    return listed[0] if len(set(listed)) == 1 else listed
