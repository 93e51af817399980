"""What ``affect fleet`` shows on a screen and says in its notes, for one model or several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from affect.cli.console import print_section
from affect.cli.reporting import brief
from affect.common.errors import Message
from affect.common.notes_by_model import attributed
from affect.common.rows import Rows, join_rows
from affect.io.fleet import ranked
from affect.studies.fleet import FleetResult, FleetTotals

_EXPECTED = ("expected_leaks", "expected_ruptures")
_TOP_ON_SCREEN = 5


@dataclass(frozen=True)
class FleetReport:
    """Each model's segments and totals."""

    fleets: Sequence[FleetResult]
    totals: Sequence[FleetTotals]
    rank_by: str

    def total_names(self) -> list[str]:
        """The columns of the totals that a screen has room for."""
        sampled = self.fleets[0].frequency.method == "monte-carlo"
        errors = [f"{name}_error" for name in _EXPECTED if sampled]
        counts = ["group", *self._model, "segments", "left_out", "exposure_km_yr"]
        return [*counts, *_EXPECTED, *errors]

    def segments(self, top: int | None = None) -> Rows:
        """A short row for each segment and model, or for each model's ``top`` few."""
        pipe, columns = self.fleets[0].pipe, [fleet.result_columns() for fleet in self.fleets]
        names = [*self._model, "exposure_km_yr", *_EXPECTED, f"{self.rank_by}_share"]
        if top is None:
            return brief(pipe, columns, [*names, "status"])
        return ranked(brief(pipe, columns, names), self.fleets, top, self.rank_by)

    def notes(self, *, with_totals: bool) -> list[Message]:
        """What limits the totals, and if the table does not have them, the totals themselves."""
        return attributed(
            {
                totals.model: [*totals.summary(), *([_in_all(totals)] if with_totals else [])]
                for totals in self.totals
            }
        )

    def print_more(self) -> None:
        """A screen has room for the comparisons, and for one model's largest segments."""
        for kind in ("leaks", "ruptures"):
            if getattr(self.totals[0], kind) is not None:
                heading = "observed over expected, with the ratio's 95% interval"
                print_section(f"{kind.capitalize()} {heading}", self._comparison(kind))
        if len(self.totals) == 1 and self.totals[0].segments[-1] > 1:
            noun = "failure" if self.rank_by == "total" else self.rank_by
            print_section(f"Largest shares of the expected {noun}s", self.segments(_TOP_ON_SCREEN))

    def _comparison(self, kind: str) -> Rows:
        tables = [
            {name: np.full(totals.group.size, totals.model, object) for name in self._model}
            | {"expected": getattr(totals, f"expected_{kind}")}
            | {
                key.replace("_", " "): cells
                for key, cells in getattr(totals, kind)._asdict().items()
            }
            for totals in self.totals
        ]
        return join_rows({"group": self.totals[0].group}, tables)

    @property
    def _model(self) -> list[str]:
        return ["model"] if len(self.totals) > 1 else []


def _in_all(totals: FleetTotals) -> str:
    return (
        f"In all, {totals.expected_leaks[-1]:.4g} leaks and {totals.expected_ruptures[-1]:.4g} "
        f"ruptures are expected in {totals.exposure_km_yr[-1]:,.6g} km yr."
    )
