"""One incident rate or cover table, given to every model of a study."""

import dataclasses
from collections.abc import Sequence

from affect.models import CoverTable, Model


def adjusted(
    models: Sequence[Model], incident_rate_per_km_yr: float | None, cover_table: CoverTable | None
) -> list[Model]:
    """The models with this rate and cover table, still related to one another as before.

    A model whose parent is not among them grows from its own unadjusted form.
    """

    def adjust(model: Model) -> Model:
        if incident_rate_per_km_yr is not None:
            model = model.with_incident_rate(incident_rate_per_km_yr)
        return model if cover_table is None else model.replace(cover_table=cover_table)

    changed = {model.name: adjust(model) for model in models}

    def relinked(original: Model) -> Model:
        model, parent = changed[original.name], changed.get(original.grows_from or "")
        if parent is None or model is original:
            return model
        return dataclasses.replace(model, grows_from=parent.name, description=original.description)

    return [relinked(model) for model in models]
