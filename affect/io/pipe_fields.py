"""The columns that a table of pipes may have, and the headers that each goes by."""

from functools import partial

from affect.common import units
from affect.io.pipe_words import (
    FLUID_WORDS,
    GRADE_WORDS,
    LOCATION_WORDS,
    MATERIAL_WORDS,
    names_cover_factor,
    names_fluids,
    names_materials,
    names_protection,
)
from affect.io.reading.fields import Field
from affect.pipe.plausibility import RANGES
from affect.pipe.sizes import DIAMETER_MM, NOMINAL


def _names(listed: str, prefixes: str = "pipe, pipeline") -> tuple[str, ...]:
    """Each name, alone and after each prefix."""
    starts = ["", *prefixes.split(", ")]
    return tuple(f"{start} {name}" for start in starts for name in listed.split(", "))


# Databases and GIS layers write these for not known. No steel has a property of 0 either.
_NO_DATA = (-1, -99, -999, -9999, -99999)
_field = partial(Field, missing_numbers=_NO_DATA)
_property = partial(Field, missing_numbers=(0, *_NO_DATA), worse=-1)
_factor = partial(_field, multiplies=True, worse=1)

_LABELS = _names(
    "id, name, segment, section, ref, reference, no, number",
    "pipe, pipeline, segment, section, line, asset",
)
ID_FIELD = _field(
    "id",
    None,
    (*_LABELS, "pipeline", "pipe", "case", "label", "report number", "object id"),
    first_alias_wins=True,
)
_COVERS = "cover, depth of cover, cover depth, depth cover, DOC, burial depth, depth of burial"
COVER_FIELD = _field(
    "cover_mm",
    units.LENGTH_MM,
    (*_names(f"{_COVERS}, soil cover"), "depth of c"),
    possible=RANGES["cover_mm"].possible,
    worse=-1,
    incidental=True,
)
_DIAMETERS = (
    "diameter, dia, diam, OD, outside diameter, outer diameter, external diameter, nominal OD, "
    "nominal outside diameter"
)
_NOMINAL_SIZES = (
    "NPS, DN, nominal size, nominal pipe size, nominal diameter, nominal bore, diameter nominal"
)
_PRESSURES = (
    "pressure, press, MAOP, MOP, operating pressure, design pressure, internal pressure, "
    "maximum operating pressure, maximum allowable operating pressure, max operating pressure"
)
_SIZES = _names("size, dimension, dimensions, dim")
_YIELDS = "SMYS, yield, yield strength, yield stress"
_TENSILES = "SMTS, SMUTS, UTS, tensile, tensile strength, ultimate tensile strength"
_MINIMUM = "min, minimum, specified minimum, material"
_CHARPY = "Charpy, CVN, Cv, Charpy energy, CVN energy, Charpy V-notch, Charpy impact energy"
_TOUGHNESS = "toughness, Charpy toughness, impact energy, impact toughness, absorbed energy"
_LOCATIONS = (
    "location, location type, location class, class location, class location type, area type, "
    "area class, area classification"
)

PIPE_FIELDS = (
    ID_FIELD,
    _field(
        "diameter_mm",
        DIAMETER_MM,
        _names(f"{_DIAMETERS}, outside dia"),
        qualified_aliases=(NOMINAL, _names(_NOMINAL_SIZES)),
        required=True,
        possible=RANGES["diameter_mm"].possible,
        groups=_SIZES,
        caution="It must be the outside diameter, or a nominal size with the unit NPS or DN.",
    ),
    _field(
        "wall_mm",
        units.THICKNESS_MM,
        _names(
            "wall, WT, thickness, wall thickness, wall thk, wall thickness nominal",
            "pipe, pipeline, nominal, nom",
        ),
        required=True,
        possible=RANGES["wall_mm"].possible,
        groups=_SIZES,
        worse=-1,
    ),
    _field(
        "pressure_barg",
        units.PRESSURE_BARG,
        _names(_PRESSURES),
        required=True,
        possible=RANGES["pressure_barg"].possible,
        worse=1,
        preferred=("maop", "mop", "max", "maximum"),
    ),
    _field(
        "grade",
        None,
        _names("grade", "pipe, pipeline, material, steel, API, API 5L"),
        weak_aliases=_names("material, steel"),
        needed_without="smys_mpa",
        vocabulary=GRADE_WORDS,
    ),
    _property("smys_mpa", units.STRESS_MPA, _names(_YIELDS, f"{_MINIMUM}, pipe")),
    _property("smts_mpa", units.STRESS_MPA, _names(_TENSILES, f"{_MINIMUM}, pipe")),
    _property(
        "charpy_j",
        units.CHARPY_J,
        _names(f"{_CHARPY}, {_TOUGHNESS}", _MINIMUM),
        possible=RANGES["charpy_j"].usual,
        by_unit=True,
        caution="It is taken as 2/3 size unless marked full size: convert any other size first.",
    ),
    _field(
        "location",
        None,
        _names(_LOCATIONS),
        weak_aliases=("area", "land use"),
        vocabulary=LOCATION_WORDS,
    ),
    COVER_FIELD,
    _factor("cover_factor", units.NUMBER, ("depth of cover factor",), signs=names_cover_factor),
    _factor("protection_factor", units.NUMBER, ("slab factor",), signs=names_protection),
    # Registers give lengths in metres, kilometres and miles alike, and any of them looks right.
    _field(
        "length_km",
        units.LENGTH_KM,
        _names("length", "pipe, pipeline, segment, section, route"),
        weak_aliases=("shape length",),
        no_unit="ignore",
        # An inspection's list of defects has their lengths under the same header.
        foreign_units=("mm", "cm", "in"),
        incidental=True,
    ),
    _field(
        "years",
        units.TIME_YEARS,
        ("years in service", "service years", "exposure years"),
        incidental=True,
    ),
)

# What else calculations need to know of a pipe, beside its own fields.
INCIDENTAL_FIELDS = (
    Field(
        "fluid",
        None,
        ("substance", "product", "medium", "commodity", "contents", "stoff", "fluide", "fluido"),
        vocabulary=FLUID_WORDS,
        signs=names_fluids,
        first_alias_wins=True,
        incidental=True,
        carried=True,
    ),
    # Every calculation needs steel, so this one refuses its rows at once.
    Field(
        "material",
        None,
        _names("material, material type, material code, material name, matl, mat"),
        vocabulary=MATERIAL_WORDS,
        signs=names_materials,
        first_alias_wins=True,
        carried=True,
    ),
    Field(
        "proximity_m",
        units.LENGTH_M,
        ("BPD", "building proximity distance", "proximity distance"),
        incidental=True,
        carried=True,
    ),
    *(
        _field(
            f"observed_{kind}",
            units.COUNT,
            (f"{kind} observed", f"recorded {kind}", f"historical {kind}"),
            incidental=True,
            carried=True,
        )
        for kind in ("leaks", "ruptures")
    ),
)
