"""The columns that a table of pipes may have: their headers, and the words in their cells."""

import re
from functools import partial

from affect.common import units
from affect.common.notes import Note
from affect.common.units import folded
from affect.io.reading.fields import Column, Field, Meaning, Vocabulary
from affect.pipe.grades import GRADES, grade_name
from affect.pipe.plausibility import RANGES
from affect.pipe.sizes import DIAMETER_MM, NOMINAL

_ANY_STEEL = re.compile(r"(carbon|mild|coated|bare|welded|seamless)?(steel|cs|stl|st)(pipe)?")
_NOT_STEEL = re.compile(
    r"\b([hlm]dpe|pe ?\d*|u?pvc|grp|gre|ci|di|plastic|poly\w*|iron|copper|composite|cement)\b"
)
_CLASS = re.compile(r"((?:location)?class(?:location)?|cl)?([1-4]|i{1,3}|iv)(?:location|area)?")
_NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_PLACES = {"r": "rural", "s": "suburban", "t": "town", "urban": "town"}
_PLACES |= {name: name for name in _PLACES.values()}

# Assumed, from the number of buildings near the pipe that defines each class.
_BY_CLASS = {
    number: Meaning(
        place,
        Note(
            f"class {' or '.join(numbers)} taken as {place}",
            f"Location classes {' and '.join(numbers)} are assumed to be {place}.",
            kind="assumed",
            field="location",
            warning=True,
        ),
    )
    for numbers, place in (("12", "rural"), ("34", "suburban"))
    for number in numbers
}


def is_not_steel(material: str) -> bool:
    """Whether a material is plainly something else. Steel with a plastic coating is steel.

    >>> [is_not_steel(text) for text in ("PE 100", "Cast iron", "Steel, PE coated", "X52 PE", "")]
    [True, True, False, False, False]
    """
    words = re.sub(r"[\W_]+", " ", material.casefold())
    if any(_ANY_STEEL.fullmatch(word) or grade_name(word) for word in words.split()):
        return False
    return bool(_NOT_STEEL.search(words))


def _grade(text: str, _column: Column) -> Meaning | None:
    if grade_name(text):
        return Meaning(text)
    return Meaning("") if _ANY_STEEL.fullmatch(folded(text)) else None


def _location(text: str, column: Column) -> Meaning | None:
    """A bare number is a US or Canadian class only where the header or the user says so."""
    key = folded(re.sub(r"[.,]0+$", "", text))
    if key in _PLACES:
        return Meaning(_PLACES[key])
    if text.startswith("-") or not (match := _CLASS.fullmatch(key)):
        return None
    is_class = match[1] or column.chosen or "class" in folded(column.header)
    return _BY_CLASS[_NUMERALS.get(match[2], match[2])] if is_class else None


GRADE_WORDS = Vocabulary(tuple(GRADES), _grade)
LOCATION_WORDS = Vocabulary(("rural", "suburban", "town"), _location)


def _names(listed: str, prefixes: str = "pipe, pipeline") -> tuple[str, ...]:
    """Each name, alone and after each prefix."""
    starts = ["", *prefixes.split(", ")]
    return tuple(f"{start} {name}" for start in starts for name in listed.split(", "))


# Databases and GIS layers write these for not known. No steel has a property of 0 either.
_NO_DATA = (-1, -99, -999, -9999, -99999)
_field = partial(Field, missing_numbers=_NO_DATA)
_property = partial(Field, missing_numbers=(0, *_NO_DATA))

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
        caution="It must be the outside diameter, or a nominal size with the unit NPS or DN.",
    ),
    _field(
        "wall_mm",
        units.LENGTH_MM,
        _names(
            "wall, WT, thickness, wall thickness, wall thk, wall thickness nominal",
            "pipe, pipeline, nominal, nom",
        ),
        required=True,
        possible=RANGES["wall_mm"].possible,
    ),
    _field(
        "pressure_barg",
        units.PRESSURE_BARG,
        _names(_PRESSURES),
        required=True,
        possible=RANGES["pressure_barg"].possible,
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
    _field("cover_factor", units.NUMBER, ("depth of cover factor",)),
    _field("protection_factor", units.NUMBER, ("slab factor",)),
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

# What some calculations need to know of a pipe, beside its own fields.
INCIDENTAL_FIELDS = (
    Field(
        "fluid",
        None,
        ("substance", "product", "medium", "commodity", "contents"),
        first_alias_wins=True,
        incidental=True,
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
            units.NUMBER,
            (f"{kind} observed", f"recorded {kind}", f"historical {kind}"),
            incidental=True,
            carried=True,
        )
        for kind in ("leaks", "ruptures")
    ),
)
