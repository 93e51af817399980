"""How often a pipe is damaged: the model's rate, by location, cover and protection."""

from dataclasses import replace

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats, or_else
from affect.common.errors import Remedy
from affect.common.notes import Note, RowLog
from affect.models import Model
from affect.pipe import Pipe

_NO_RATE = Note(
    "no incident rate",
    "The model has no incident rate, so it gives probabilities only. For frequencies, give "
    "it a rate.",
    kind="missing",
    field="incident_rate_per_km_yr",
    remedies=(Remedy("rate_per_km_yr"),),
)
_POOLED_RATE = Note(
    "no location factor",
    "The model's rate pools rural and suburban land: location has no effect.",
    kind="ignored",
    field="location",
)
_COVER_UNUSED = Note(
    "",
    "The depth of cover that you gave was not used: give a cover_factor or a cover table.",
    kind="ignored",
    field="cover_mm",
)
_TABLE_OVERRULED = Note(
    "cover table not used",
    "A row's own cover_factor was used, in place of the cover table's factor for its depth.",
    kind="ignored",
    field="cover_factor",
)
_COVER_UNKNOWN = Note(
    "cover not given",
    "No depth of cover was given, so no factor is applied.",
    kind="missing",
    field="cover_mm",
)
_COVER_OFF_TABLE = Note(
    "cover outside table",
    "The depth of cover is outside the table, whose nearest factor is used.",
    kind="assumed",
    field="cover_mm",
)


def incident_rate_per_km_yr(pipe: Pipe, model: Model, log: RowLog) -> FloatArray:
    """Damage incidents on this pipe; NaN for a model with no rate."""
    if model.incident_rate_per_km_yr is None:
        log.note(_NO_RATE, model.suburban is None or pipe.location == "rural")
    rural = off_rural = model.incident_rate_per_km_yr or np.nan
    if model.suburban is not None:
        off_rural = model.suburban.incident_rate_per_km_yr
        if _only_rural_changed(model, "incident_rate_per_km_yr"):
            log.note(_rural_rate_only(rural), pipe.location != "rural")
        for name in ("gouge_depth_mm", "gouge_share"):
            if _only_rural_changed(model, name):
                text = f"Off rural land your {name} is not used: change suburban.{name} too."
                log.note(Note("", text, kind="ignored", field=name), pipe.location != "rural")
    elif model.suburban_factor is not None:
        off_rural = rural * model.suburban_factor
    elif model.incident_rate_per_km_yr is not None:
        log.note(_POOLED_RATE, pipe.location != "rural")
        log.note(replace(_POOLED_RATE, warning=False), pipe.location == "rural")
    rate = np.where(pipe.location == "rural", rural, off_rural)
    factor = log.blanked(cover_factor(pipe, model, log)) * or_else(pipe.protection_factor, 1.0)
    return rate * factor


def gouge_share(pipe: Pipe, model: Model) -> Floats:
    """The share of those incidents that leave a gouge and no dent."""
    if model.suburban is None:
        return model.gouge_share
    return np.where(pipe.location == "rural", model.gouge_share, model.suburban.gouge_share)[()]


def _only_rural_changed(model: Model, name: str) -> bool:
    """Whether a rural value was changed while the separate suburban one is still as published."""
    assert model.suburban is not None
    if getattr(model, name) is None:
        return False
    suburban = model.suburban.source_of(name, model.source_of("suburban"))
    return model.source_of(name).basis != "published" and suburban.basis == "published"


def _rural_rate_only(rate_per_km_yr: float) -> Note:
    # with_incident_rate keeps the model's present ratio of rates, so the change must be undone.
    return Note(
        "suburban rate unchanged",
        "Only the model's rural rate was changed, and off rural land it has a separate one. To "
        "scale both, undo that change and then give the rate by itself.",
        kind="ignored",
        field="incident_rate_per_km_yr",
        remedies=(Remedy("rate_per_km_yr", rate_per_km_yr),),
    )


def _has_cover(pipe: Pipe) -> BoolArray:
    """Whether a depth of cover was given, even one that could not be read."""
    given, origin = ~np.isnan(pipe.cover_mm), pipe.origin
    if origin is None or "cover_mm" not in origin.table:
        return given
    return given | (origin.table.faults("cover_mm")[origin.rows] != "")


def cover_factor(pipe: Pipe, model: Model, log: RowLog) -> FloatArray:
    """A row's own factor, or else the table's, or else 1."""
    needed, table = np.isnan(pipe.cover_factor), model.cover_table
    if table is None:
        log.note(_COVER_UNUSED, needed & _has_cover(pipe))
        return or_else(pipe.cover_factor, 1.0)
    pipe.check_field("cover_mm", log, needed)
    outside = (pipe.cover_mm < table.cover_mm[0]) | (pipe.cover_mm > table.cover_mm[-1])
    log.note(_COVER_UNKNOWN, needed & np.isnan(pipe.cover_mm))
    log.note(_TABLE_OVERRULED, ~needed & _has_cover(pipe))
    log.note(_COVER_OFF_TABLE, needed & outside)
    from_table = np.interp(pipe.cover_mm, table.cover_mm, table.factor)
    return or_else(pipe.cover_factor, or_else(from_table, 1.0))
