"""The columns that a table of pipes may have, and the headers that each goes by."""

from functools import partial

from affect.common import units
from affect.io.reading.fields import Field


def _names(listed: str, prefixes: str = "pipe, pipeline") -> tuple[str, ...]:
    """Each name, alone and after each prefix."""
    starts = ["", *prefixes.split(", ")]
    return tuple(f"{start} {name}" for start in starts for name in listed.split(", "))


_field = partial(Field, missing_numbers=(-1,))

_LABELS = _names(
    "id, name, segment, section, ref, reference, no, number",
    "pipe, pipeline, segment, section, line, asset",
)
ID_FIELD = _field(
    "id", None, (*_LABELS, "pipeline", "pipe", "case", "label"), first_alias_wins=True
)
COVER_FIELD = _field(
    "cover_mm",
    units.LENGTH_MM,
    _names("cover, depth of cover, cover depth, DOC, burial depth, depth of burial, soil cover"),
)
# A nominal size is not the outside diameter (NPS 12 is 12.75 in), so it is not among the names.
_DIAMETERS = "diameter, dia, diam, OD, outside diameter, outer diameter, external diameter"
_PRESSURES = (
    "pressure, MAOP, MOP, operating pressure, design pressure, internal pressure, "
    "maximum operating pressure, max operating pressure, maximum allowable operating pressure"
)
_YIELDS = "SMYS, yield, yield strength, yield stress"
_TENSILES = "SMTS, SMUTS, UTS, tensile, tensile strength, ultimate tensile strength"
_MINIMUM = "min, minimum, specified minimum, material"
_CHARPY = "Charpy, CVN, Cv, Charpy energy, CVN energy, Charpy V-notch, Charpy impact energy"
_TOUGHNESS = "toughness, Charpy toughness, impact energy, impact toughness, absorbed energy"
_LOCATIONS = "location, location type, location class, area type, area class, area classification"
LOCATION_FIELD = _field("location", None, _names(_LOCATIONS), weak_aliases=("area", "land use"))

PIPE_FIELDS = (
    ID_FIELD,
    _field(
        "diameter_mm",
        units.LENGTH_MM,
        _names(f"{_DIAMETERS}, outside dia"),
        required=True,
        caution="It must be the outside diameter, not a nominal size or the bore.",
    ),
    _field(
        "wall_mm",
        units.LENGTH_MM,
        _names(
            "wall, WT, thickness, wall thickness, wall thk, wall thickness nominal",
            "pipe, pipeline, nominal, nom",
        ),
        required=True,
    ),
    _field("pressure_barg", units.PRESSURE_BARG, _names(_PRESSURES), required=True),
    _field(
        "grade",
        None,
        _names("grade", "pipe, pipeline, material, steel, API, API 5L"),
        weak_aliases=_names("material, steel"),
    ),
    _field("smys_mpa", units.STRESS_MPA, _names(_YIELDS, _MINIMUM)),
    _field("smts_mpa", units.STRESS_MPA, _names(_TENSILES, _MINIMUM)),
    _field(
        "charpy_j",
        units.CHARPY_J,
        _names(f"{_CHARPY}, {_TOUGHNESS}", _MINIMUM),
        caution="It is taken as 2/3 size unless marked full size: convert any other size first.",
    ),
    LOCATION_FIELD,
    COVER_FIELD,
    _field("cover_factor", units.NUMBER, ("depth of cover factor",)),
    _field("protection_factor", units.NUMBER, ("slab factor",)),
    # Registers give lengths in metres, kilometres and miles alike, and any of them looks right.
    _field(
        "length_km",
        units.LENGTH_KM,
        _names("length", "pipe, pipeline, segment, section, route"),
        no_unit="ignore",
    ),
    _field("years", units.TIME_YEARS, ("years in service", "service years", "exposure years")),
)

# What some calculations need to know of a pipe, beside its own fields.
INCIDENTAL_FIELDS = (
    Field(
        "fluid",
        None,
        ("substance", "product", "medium", "commodity", "contents"),
        first_alias_wins=True,
        incidental=True,
    ),
    Field(
        "proximity_m",
        units.LENGTH_M,
        ("BPD", "building proximity distance", "proximity distance"),
        incidental=True,
    ),
    *(
        _field(
            f"observed_{kind}",
            units.NUMBER,
            (f"{kind} observed", f"recorded {kind}", f"historical {kind}"),
            incidental=True,
        )
        for kind in ("leaks", "ruptures")
    ),
)
