"""What every GIS format is reduced to."""

import io
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from affect.common.arrays import TextArray
from affect.common.errors import Message
from affect.risk.route.projection import Shapes

NUMBER = "feature number"
"""The column that is added to the attributes, so that no row of them is blank."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Geometries (None where unreadable), the attributes of each, and the system they claim.

    ``faults`` has the reason for refusing some features, by their position. ``within`` names the
    folders of KML that hold this one.
    """

    name: str
    shapes: Shapes
    rows: list[dict[str, Any]]
    crs: Any
    notes: tuple[Message, ...] = ()
    cuts_names: bool = False
    files: tuple[Path, ...] = ()
    faults: dict[int, Message] = field(default_factory=dict)
    within: tuple[str, ...] = ()

    def refusals(self, others: TextArray | None = None) -> TextArray:
        """Each feature's fault, or else its reason among ``others``, or else a blank."""
        reasons = np.full(len(self.shapes), "", object) if others is None else others.astype(object)
        for row, why in self.faults.items():
            reasons[row] = why
        return reasons

    def table(self, source: str) -> io.StringIO:
        """The attributes as JSON rows for the table reader, with a label if they have none."""
        rows = (
            {**row, NUMBER: at, "label": row.get("label") or f"feature {at}"}
            for at, row in enumerate(self.rows, 1)
        )
        stream = io.StringIO("\n".join(json.dumps(row, default=str) for row in rows))
        stream.name = source
        return stream
