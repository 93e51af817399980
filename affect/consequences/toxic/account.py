"""The headlines, tables and notes of the results of sheltering and escaping."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Account, Plot, Section
from affect.common.errors import Message, Remedy
from affect.common.rows import Rows, formatted
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.consequences.toxic.plans import describe
from affect.settings import Settings

if TYPE_CHECKING:
    from affect.consequences.toxic.escape_result import EscapeResult
    from affect.consequences.toxic.shelter import ShelterResult

# The far tail of a probit means nothing, so people see lethality to four places.
_FORMATS = {"lethality": ".4f", "outdoor_lethality": ".4f"}
_NO_SHELTERING = Message(
    "Sheltering is left out, as it depends on the wind.",
    kind="missing",
    field="wind_m_s",
    remedies=[Remedy("wind_m_s")],
)
_DOSE = (
    "The dose is the concentration, raised to the gas's exponent and summed over time. Lethality "
    "follows the probit line through the specified level of toxicity (SLOT) and the significant "
    "likelihood of death (SLOD), at which half die (Lyons thesis, 9.2)."
)
_BUILDING = (
    "A building is one well-mixed, unheated room, wholly inside the cloud. Wind and buoyancy drive "
    "air through its openings (Lyons thesis, 9.1)."
)
_LIMITS = (
    "The equations are reconstructed from the text of the thesis, and none of its doses has been "
    "confirmed.",
    "Dispersion is not modelled: the doses are only as good as the cloud that was given.",
    "Turbulence is left out, so wind drives nothing through openings that are all in one wall.",
)


class ShelterAccount(Account["ShelterResult"]):
    """The dose indoors at each distance, and the safe distance."""

    def heading(self) -> str:
        return self.title or f"Sheltering from {_cloud_name(self.result.table, self.result)}"

    def headline(self) -> str:
        return self.result.verdict

    def short_table(self) -> Rows:
        table = self.table()
        return formatted(table.select(name for name in table.names if name != "notes"), _FORMATS)

    def plot(self) -> Plot:
        usual = f"{self.heading()}, wind {self.result.wind_m_s:g} m/s\n{self.headline()}"
        return Plot("plot_shelter", self.result, title=usual if self.title is None else self.title)

    def remarks(self) -> list[str]:
        return [note for result in self.results for note in result.log.summary()]

    def method(self) -> list[str]:
        return [_BUILDING, _DOSE]

    def limits(self) -> list[str]:
        slot = self.result.gas.slot_lethality
        return [*_LIMITS, f"At the safe distance up to {slot:.0%} of those indoors may still die."]

    def inputs(self) -> list[Table]:
        return _cloud_tables(self.result.table)

    def settings(self) -> Mapping[str, Settings]:
        return {"building": self.result.building, "gas": self.result.gas}

    def arguments(self) -> Mapping[str, Any]:
        return {"wind_m_s": self.result.wind_m_s}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EscapeAccount(Account["EscapeResult"]):
    """The plans from each start, safest first. With ``best`` it keeps only the safest."""

    best: bool = False

    def heading(self) -> str:
        return self.title or f"Escaping from {_cloud_name(self.result.grid.table, self.result)}"

    def headline(self) -> str:
        best = self.result.best_columns()
        best = {name: cells[best["status"] != "refused"] for name, cells in best.items()}
        worst, count = int(best["lethality"].argmax()), best["plan"].size
        place = f"({best['x_m'][worst]:g}, {best['y_m'][worst]:g}) m"
        lethality = f"{best['lethality'][worst]:.2%}"
        lethality += " or more" if best["lower_bound"][worst] else ""
        if len(self.result.plans) == 1:
            where = f"from {place}" if count == 1 else f"at its highest, from {place}"
            return f"With the plan {best['plan'][0]!r}, lethality is {lethality} {where}."
        plan, wins = Counter(best["plan"]).most_common(1)[0]
        if count == 1:
            return f"From {place} the safest plan is {plan!r}, with a lethality of {lethality}."
        return (
            f"The plan {plan!r} is safest from {wins:,} of {count:,} starts. With the safest plan "
            f"from each, lethality is highest from {place}, at {lethality}."
        )

    def columns_of(self, result: EscapeResult) -> Columns:
        return result.own_columns(best=self.best)

    def short_table(self) -> Rows:
        table, dose = self.table(), self.result.gas.dose_column
        names = ["id", "x_m", "y_m", "rank", "plan", dose, "lethality", "lower_bound"]
        columns = self.columns_of(self.result)
        if (columns[f"ranking_{dose}"] > columns[dose]).any():
            names.append(f"ranking_{dose}")
        return formatted(table if table.size == 1 else table.select(names), _FORMATS)

    def sections(self) -> list[Section]:
        text = "A bearing of 0 is downwind, 90 is along +y and 180 is upwind."
        if self.result._on_lattice is not None:
            text += " The map is of starts spread over the grid, and not of those in the table."
        steps = {name: describe(plan) for name, plan in self.result.plans.items()}
        return [Section("Plans", text, bullets=[f"{n}: {s}" for n, s in steps.items() if n != s])]

    def plot(self) -> Plot:
        # The default starts lie on one line, which would make a poor map.
        mapped = self.result if self.result._on_lattice is None else self.result._on_lattice()
        return Plot("plot_escape", mapped, title="" if self.title == "" else self.heading())

    def remarks(self) -> list[str]:
        logs = (result.best_log if self.best else result.log for result in self.results)
        remarks: list[str] = [note for log in logs for note in log.summary()]
        if self.result.wind_m_s is None and len(self.result.plans) > 1:
            remarks.append(_NO_SHELTERING)
        return remarks

    def refusals(self, most: int) -> tuple[list[Message], int]:
        log, origin = self.result.log, self.result.origin
        rows = np.flatnonzero(log.refused[:, 0]).tolist()
        reasons = []
        for row, why in zip(rows[:most], log.text[rows[:most], 0], strict=True):
            reasons.append(why if origin is None else why.saying(f"{origin.place(row)}: {why}"))
        return reasons, len(rows)

    def shortfalls(self) -> list[str]:
        refused, starts = self.refusals(0)[1], self.result.x_m.size
        return [f"Refused {refused:,} of {starts:,} starting points."] if refused else []

    def method(self) -> list[str]:
        path = (
            "Each person follows a plan through the cloud, until its record ends or they leave the "
            "grid (Lyons thesis, chapter 10). Plans are ranked by dose, and one that the grid cuts "
            "short is ranked as if the person stood at that edge."
        )
        return [path, *([] if self.result.building is None else [_BUILDING]), _DOSE]

    def limits(self) -> list[str]:
        return [
            *_LIMITS,
            "The gas never slows a runner. A plan with no wait starts at once, which flatters "
            "running.",
            "The grid is linear between its points and times, which smears a sharp front.",
        ]

    def inputs(self) -> list[Table]:
        origin = self.result.origin
        return [*_cloud_tables(self.result.grid.table), *([origin.table] if origin else [])]

    def settings(self) -> Mapping[str, Settings]:
        result = self.result
        buildings = {"building": result.building} | {
            f"building of {name}, step {number}": getattr(step, "building", None)
            for name, plan in result.plans.items()
            for number, step in enumerate(plan, start=1)
        }
        return {name: each for name, each in buildings.items() if each} | {"gas": result.gas}

    def arguments(self) -> Mapping[str, Any]:
        result, grid = self.result, self.result.grid
        return {
            "wind_m_s": result.wind_m_s,
            # Only mirroring gives a grid more points than its file has rows.
            "mirror": grid.table is not None and len(grid.table) < grid.toxic_percent.size,
            "plans": {name: describe(plan) for name, plan in result.plans.items()},
            **({} if result.origin else {"x_m": result.x_m, "y_m": result.y_m}),
        }


def _cloud_name(table: Table | None, result: ShelterResult | EscapeResult) -> str:
    return table.path.name if table is not None and table.path else result.gas.name


def _cloud_tables(table: Table | None) -> list[Table]:
    """The table that a cloud was read from, without its notes: the result's log has those."""
    return [] if table is None else [replace(table, notes=())]
