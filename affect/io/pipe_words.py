"""The words that registers use for a pipe's steel, location, material, fluid and protection.

The last three are also looked for in the columns that are not read, since a default stands for
each of them, and no list of headers is complete.
"""

import re
from collections.abc import Set
from typing import NamedTuple

from affect.common.notes import Note
from affect.common.numerals import read_number
from affect.common.units import folded, words
from affect.io.reading.fields import Column, Meaning, Vocabulary
from affect.pipe.grades import GRADES, grade_name

_ANY_STEEL = re.compile(r"(carbon|mild|coated|bare|welded|seamless)?(steel|cs|stl|st)(pipe)?")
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


def _any_of(listed: str) -> re.Pattern[str]:
    return re.compile("|".join(listed.split()))


class _Lexicon(NamedTuple):
    """The words for one kind of thing.

    A ``plain`` word names such a thing wherever it stands, and a ``vague`` one may mean something
    else. ``others`` only describe it. Headers and cells that match ``elsewhere`` are about some
    other part of the pipeline. A cell with a plain word may also have ``spare_words`` of any kind.
    """

    plain: re.Pattern[str]
    vague: re.Pattern[str]
    others: re.Pattern[str]
    elsewhere: re.Pattern[str]
    spare_words: int = 0

    def names(self, text: str) -> list[str]:
        """The words of a cell that name a thing, or none if the cell is about something else."""
        tokens = [word for word in words(text) if not self.others.fullmatch(word)]
        named = [w for w in tokens if self.plain.fullmatch(w) or self.vague.fullmatch(w)]
        foreign = [word for word in tokens if word not in named]
        if any(map(self.plain.fullmatch, named)) and not self.elsewhere.search(folded(text)):
            # "CO2 95%" is a fluid, but "gas 2019" is a label.
            foreign = [word for word in foreign if not word.isdecimal()][self.spare_words :]
        return [] if foreign else named

    def fills(self, header: str, texts: Set[str]) -> bool:
        """Whether all of a column's different cells are of the kind, or a fair share plainly so."""
        if self.elsewhere.search(folded(header)):
            return False
        known = {text: names for text in texts if (names := self.names(text))}
        is_plain = any(
            len(words(text)) > 1 or self.plain.fullmatch(names[0]) for text, names in known.items()
        )
        return bool(known) and len(known) >= len(texts) * (_FAIR_SHARE if is_plain else 1)


# Assumed. Among the codes CO1 to CO9, CO2 is no fluid.
_FAIR_SHARE = 0.25
_FLUIDS = _Lexicon(
    _any_of(
        "naturalgas natgas methane ch4 co2 (carbon)?dioxide hydrogen eth[ae]ne ethylene prop[ae]ne "
        "propylene butane c2h[46] c3h[68] ammonia nh3 nitrogen oxygen helium chlorine h2s biogas "
        "crude(oil)? gasoline petrol diesel kerosene naphtha condensate effluent emulsion brine "
        "(m)?ethanol lpg lng ngl hvl hvp lvp "
        # German, Dutch, French, Spanish and Italian.
        "(erd|aard)gas (wasser|sauer|stick)stoff (water|zuur|stik)stof "
        "ko(hlen|ol)(stoff?)?dioxide? "
        "h?[iy]dr[oó]g[eè]n[eo] ox[iyí]g[eè]n[eo] ossigeno azot[eo] nitr[oó]geno di[oó]x[iy]d[eo] "
        "amm?on[ií]a[ck]o? (roh|erd|heiz)öl benzine? (m?eth|prop|but)an (eth|prop)ylen"
    ),
    _any_of("gas(es)? oil fuel water air steam products? ng h2 n2 o2"),
    _any_of(
        "natural nat carbon sweet sour dry wet raw sales processed dense phase supercritical "
        "liquids? liquefied gaseous anhydrous fresh salt produced refined petroleum light heavy "
        "jet well acid mixed blend miscellaneous other and percent"
    ),
    _any_of("test purg cross corros inhibit"),
    spare_words=2,
)
_NATURAL_GAS = re.compile(
    r"(sweet|dry|sales|processed)*(naturalgas|natgas|ng|methane|ch4)(sweet|dry)*"
    r"|(sweet|dry|sales|fuel)+gas|(erd|aard)gas[hl]?|ga[sz]natur[ae]le?|metano|m[eé]thane?"
)
_FORMULAE = {"dioxide": "co2", "carbondioxide": "co2", "hydrogen": "h2", "nitrogen": "n2"}

_NOT_STEEL = (
    r"[hlm]dpe pe\d+ pa\d+ [uc]?pvc g[fr]p gre frp rtp plastics? thermoplastic poly(?!line|gon)\w* "
    "nylon iron "
    r"fib(re|er)(glass)? glassfib(re|er) composite alumini?um copper brass cement asbestos "
    "cellulose"
)
_SHORT_FOR_NOT_STEEL = "pe pp ci di al abs concrete lead"
_OTHER_MATERIAL = _any_of(f"{_NOT_STEEL} {_SHORT_FOR_NOT_STEEL}")
_MATERIALS = _Lexicon(
    _any_of(f"{_NOT_STEEL} (carbon|mild|stainless)?steel"),
    _any_of(f"{_SHORT_FOR_NOT_STEEL} cs stl? ss"),
    _any_of(
        "carbon mild stainless alloy coated bare welded seamless pipe cast ductile wrought spun "
        r"gr[ae]y high medium low density glass reinforced chloride acetate [uc] sdr\d* (80|100)"
    ),
    _any_of(
        "coat ctg liner lining lined wrap insul casing sleeve slab protec cover fill surface "
        "marker valve fitting anode"
    ),
)
_COATING = _any_of("fbe coaltar bitum asphalt enamel wrap tape jacket [23]lp")

_PROTECTION = _any_of("slab protect sleeve casing cased (marker|warning)tape")
_OTHER_PROTECTION = _any_of("cathod corros coat fire frost pressure environ ^cp ^int ^ext")
_PROTECTED = re.compile(r"\b(slab(s|bed)?|(marker|warning) tape|protecti(on|ve) plates?)\b")
_NO = frozenset(("no", "n", "false", "0"))
_YES = frozenset(("yes", "y", "true", "x", "1", "ja", "oui", "si", "sí"))
_SHARE = re.compile(r"(content|blend|share|concentration|purity)$")
_PERCENT_IN = {"percent": 1, "ppm": 1e-4, "frac": 100, "molpermol": 100}
# Assumed. Natural gas has less than this of any other gas, and so have the usual hydrogen blends.
_MOST_ADMIXED_PERCENT = 20


def other_fluid(text: str) -> bool:
    """Whether a title or a header plainly names a fluid that is not natural gas.

    >>> [other_fluid(text) for text in ("H2 service", "Methane, H2 2024", "Nitrogen purged")]
    [True, False, False]
    """
    named = words(re.sub(r"(?i)\bh2\W+(fy)?\d\d(\d\d)?\b", "", text))
    fluids = [word for word in named if word == "h2" or _FLUIDS.plain.fullmatch(word)]
    is_other = not all(map(_NATURAL_GAS.fullmatch, fluids))
    return is_other and not _FLUIDS.elsewhere.search(folded(text))


def other_material(text: str) -> bool:
    """Whether a title or a header plainly names a material for pipes that is not steel."""
    is_named = any(_MATERIALS.plain.fullmatch(word) for word in words(text))
    return (
        is_named and "steel" not in (key := folded(text)) and not _MATERIALS.elsewhere.search(key)
    )


def says_yes(header: str, text: str) -> bool:
    """Whether a cell affirms what its header names. In a gas's composition, a large share does."""
    if reading := read_number(text):
        key = folded(f"{header} {reading.unit}")
        scale = next((scale for unit, scale in _PERCENT_IN.items() if unit in key), None)
        if scale or (_SHARE.search(key) and reading.value != 1):
            return reading.value * (scale or 1) > _MOST_ADMIXED_PERCENT
    return folded(text) in _YES and not re.search("percent|ppm|mol|frac", folded(header))


def _fluid(text: str, _column: Column) -> Meaning:
    """Any text may be a fluid: the calculation refuses those that it does not know."""
    if _NATURAL_GAS.fullmatch(key := folded(text)):
        is_plain = key in ("naturalgas", "natgas", "ng", "methane", "ch4")
        return Meaning(text if is_plain else "natural gas", standard="natural gas")
    names = [_FORMULAE.get(name, name) for name in _FLUIDS.names(text)] or [key]
    # "Gas" may mean the phase of CO2, so it contradicts nothing.
    return Meaning(text, standard="" if key == "gas" else names[0])


def _material(text: str, _column: Column) -> Meaning | None:
    """Steel with a plastic coating is steel."""
    names = words(text)
    is_steel = grade_name(text) or any(
        _ANY_STEEL.fullmatch(name) or name.endswith("steel") or (name[2:] and grade_name(name))
        for name in names
    )
    if is_steel:
        return Meaning(text, standard="steel")
    if any(map(_OTHER_MATERIAL.fullmatch, names)):
        return Meaning(
            text, fault="and the models are only for steel: delete the row", standard="other"
        )
    return None


def names_fluids(header: str, texts: Set[str]) -> bool:
    """Whether a column is full of fluids.

    >>> names_fluids("CODE", {"NG", "CO2", "XYZ"}), names_fluids("Feature", {"Water", "Road"})
    (True, False)
    """
    return _FLUIDS.fills(header, texts)


def names_materials(header: str, texts: Set[str]) -> bool:
    """Whether a column is full of materials for a pipe, and not for its coating.

    >>> names_materials("TYPE", {"X52", "PE 100"}), names_materials("EXT", {"Polyethylene", "FBE"})
    (True, False)
    """
    if any(_COATING.search(folded(text)) and "steel" not in folded(text) for text in texts):
        return False
    return _MATERIALS.fills(header, {text for text in texts if not grade_name(text)})


def names_protection(header: str, texts: Set[str]) -> bool:
    """Whether a column's header or cells say that some pipe is shielded from diggers."""
    if _PROTECTION.search(key := folded(header)) and not _OTHER_PROTECTION.search(key):
        return not _NO.issuperset(map(folded, texts))
    return any(_PROTECTED.search(text.casefold()) for text in texts)


def names_cover_factor(header: str, texts: Set[str]) -> bool:
    """Whether a column of numbers is headed as what the depth of cover does to the rate."""
    is_named = re.search("(cover(?!age)|burial).*(factor|reduction|multipl|credit)", folded(header))
    return bool(is_named) and any(map(read_number, texts))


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
FLUID_WORDS = Vocabulary((), _fluid)
MATERIAL_WORDS = Vocabulary(("steel", "plastic"), _material)
