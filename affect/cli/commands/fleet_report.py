"""The tables and notes of ``affect fleet``, for one model or several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from affect.cli.console import print_section
from affect.cli.rows import InputRows
from affect.io.writing import Rows, as_rows, join_rows
from affect.studies.fleet import FleetResult, FleetTotals
from affect.studies.fleet.result import PER_YEAR

_EXPECTED = ("expected_leaks", "expected_ruptures")
_TOP_ON_SCREEN = 5
_MAX_NAMED_IN_NOTE = 300


@dataclass(frozen=True)
class FleetReport:
    """Each model's segments and totals. Tables come in pairs: in full, and for the screen."""

    rows: InputRows
    fleets: Sequence[FleetResult]
    totals: Sequence[FleetTotals]
    rank_by: str

    def total_tables(self) -> tuple[Rows, Rows]:
        """A row for each group and model."""
        table = join_rows(self._groups, [totals.columns() for totals in self.totals])
        sampled = self.fleets[0].frequency.method == "monte-carlo"
        errors = [f"{name}_error" for name in _EXPECTED if sampled]
        counts = ["group", *self._model, "segments", "left_out", "exposure_km_yr"]
        return table, table.select([*counts, *_EXPECTED, *errors])

    def segment_tables(self, top: int | None = None) -> tuple[Rows, Rows]:
        """A row for each segment and model, or for each model's ``top`` few."""
        rows, columns = self.rows, [fleet.result_columns() for fleet in self.fleets]
        names = [*self._model, "exposure_km_yr", *_EXPECTED, f"{self.rank_by}_share"]
        if top is None:
            return rows.join(columns), rows.brief(columns, [*names, "status"])
        for own, totals in zip(columns, self.totals, strict=True):
            # A share is of a total, which must say what it leaves out.
            own["left_out_of_total"] = np.broadcast_to(totals.left_out_rows[-1:], rows.pipe.size)
        largest = [fleet.largest(top, outcome=self.rank_by) for fleet in self.fleets]
        order = np.concatenate([row * len(largest) + model for model, row in enumerate(largest)])

        def ranked(table: Rows) -> Rows:
            return replace(
                table, size=order.size, take=lambda name, at: table.take(name, order[at])
            )

        return ranked(rows.join(columns)), ranked(rows.brief(columns, names))

    def notes(self, *, with_totals: bool) -> list[str]:
        """What limits the totals, and if the table does not have them, the totals themselves."""
        by_model = {totals.model: _notes(totals, with_totals) for totals in self.totals}
        notes = [
            note if all(note in others for others in by_model.values()) else f"For {model}: {note}"
            for model, own in by_model.items()
            for note in own
        ]
        return list(dict.fromkeys(notes))

    def print_more(self) -> None:
        """A screen has room for the comparisons, and for one model's largest segments."""
        for kind in ("leaks", "ruptures"):
            if getattr(self.totals[0], kind) is not None:
                heading = "observed over expected, with the ratio's 95% interval"
                print_section(f"{kind.capitalize()} {heading}", self._comparison(kind))
        if len(self.totals) == 1 and self.totals[0].segments[-1] > 1:
            noun = "failure" if self.rank_by == "total" else self.rank_by
            _, largest = self.segment_tables(_TOP_ON_SCREEN)
            print_section(f"Largest shares of the expected {noun}s", largest)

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
        return join_rows(self._groups, tables)

    @property
    def _groups(self) -> Rows:
        return as_rows({"group": self.totals[0].group})

    @property
    def _model(self) -> list[str]:
        return ["model"] * (len(self.totals) > 1)


def _notes(totals: FleetTotals, with_totals: bool) -> list[str]:
    caveats = totals.notes[-1].removeprefix(PER_YEAR).strip()  # the rows' own notes say that
    notes = [caveats] if caveats else []
    if count := totals.left_out[-1]:
        named = totals.left_out_rows[-1]
        if len(named) > _MAX_NAMED_IN_NOTE:
            named = "--per-segment lists them"
        whole = count + totals.segments[-1]
        notes.append(f"The total leaves out {count:,} of {whole:,} segments: {named}.")
    if with_totals:
        notes.append(
            f"In all, {totals.expected_leaks[-1]:.4g} leaks and {totals.expected_ruptures[-1]:.4g} "
            f"ruptures are expected in {totals.exposure_km_yr[-1]:,.6g} km yr."
        )
    return notes
