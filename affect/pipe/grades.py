"""Line pipe grades and their minimum strengths."""

import re
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, Floats, TextArray, or_else
from affect.common.errors import conflict_error, unknown
from affect.common.notes import Note, RowLog
from affect.pipe.fields import spread


class Grade(NamedTuple):
    """Specified minimum yield and tensile strengths."""

    smys_mpa: float
    smts_mpa: float


# L450 is published in the thesis. B to X80 are inferred: these older inch-pound minima reproduce
# HSE's results. The rest are assumed: customary API 5L values, not checked against the standard.
GRADES = {
    "L175": Grade(175, 310),
    "L210": Grade(210, 335),
    "L245": Grade(245, 415),
    "L290": Grade(290, 415),
    "L320": Grade(320, 435),
    "L360": Grade(360, 460),
    "L390": Grade(390, 490),
    "L415": Grade(415, 520),
    "L450": Grade(450, 535),
    "L485": Grade(485, 570),
    "L555": Grade(555, 625),
    "A25": Grade(172, 310),
    "A": Grade(207, 331),
    "B": Grade(241, 413),
    "X42": Grade(289, 413),
    "X46": Grade(317, 434),
    "X52": Grade(358, 455),
    "X56": Grade(386, 489),
    "X60": Grade(413, 517),
    "X65": Grade(448, 530),
    "X70": Grade(482, 565),
    "X80": Grade(551, 620),
}

# Recalled: pipe made to ASTM's specifications for plant, which A53 and A333 share with A106.
_PLANT_GRADES = {"A106B": Grade(241, 414), "A106C": Grade(276, 483)}
_EVERY_GRADE = GRADES | _PLANT_GRADES

# Recalled: CSA Z245.1 and DIN 17172 name a steel by its yield strength in MPa.
_CSA = {"172": "A25", "207": "A", "241": "B", "290": "X42", "317": "X46", "359": "X52"}
_CSA |= {"386": "X56", "414": "X60", "448": "X65", "483": "X70", "550": "X80"}
_DIN = {"STE240": "L245", "STE385": "L390", "STE445": "L450", "STE480": "L485"}
_ASTM = {"A53B": "A106B", "A3336": "A106B", "A53A": "A", "A106A": "A"}
_NAMES = {f"{start}{name[1:]}": name for name in GRADES if name[0] == "L" for start in ("", "STE")}
_NAMES |= _CSA | _DIN | _ASTM | {name: name for name in _EVERY_GRADE}

_PUNCTUATION = re.compile(r"[\s._,/()\-‐-―]")
# The standard, the specification level and how the pipe was made do not change its strength.
_BESIDE_THE_NAME = re.compile(
    r"API(?:SPEC)?|5LX(?!\d)|5L|ISO3183|EN102082|CSA|Z2451|ASTM|ASME|DIN17172|GRADE|GR|PSL[12]"
    r"|CAT(?:EGORY)?I+|[DL]?SAW(?:[LH](?!\d))?|ERW|HF[WI]|SMLS|SEAMLESS|(?:CARBON)?STEEL"
)
_NAME = re.compile(
    f"({'|'.join(sorted(_NAMES, key=len, reverse=True))})"
    r"(?:(?<=STE\d{3})7?(?:TM)?|[MNQR][BESO]?|G[AB])?"  # delivery condition
)
_LONGEST_SPELLING = 80
# L415 and X60 are one steel, though their minima were rounded from different units.
_SAME_STEEL = 0.02
_YIELDS_MPA, _TENSILES_MPA = np.array(sorted(GRADES.values()), dtype=float).T
_ROW_OF = {name: row for row, name in enumerate(_EVERY_GRADE)}
# The last column is for no grade.
_STRENGTHS_MPA = np.array([*_EVERY_GRADE.values(), (np.nan, np.nan)]).T
_MAX_MISMATCH = 0.25
_TENSILE_INTERPOLATED = Note(
    "SMTS interpolated",
    "No tensile strength was given, so it is interpolated between the grades.",
    kind="assumed",
    field="smts_mpa",
)

NOT_GIVEN: Any = np.float64("nan")


def grade_name(text: str) -> str | None:
    """The standard name of a grade as people write it, or None.

    A steel that is named twice goes by its inch-pound name. Two different steels are no grade.

    >>> [grade_name(text) for text in ("API 5L x-52", "L360MB", "L360/X52", "Gr. 359", "X42/X52")]
    ['X52', 'L360', 'X52', 'X52', None]
    """
    if len(text) > _LONGEST_SPELLING:
        return None
    rest = _BESIDE_THE_NAME.sub("", _PUNCTUATION.sub("", text.upper()))
    names = [_NAMES[name] for name in _NAME.findall(rest)]
    minima = [_EVERY_GRADE[name].smys_mpa for name in names]
    if not names or _NAME.sub("", rest) or max(minima) > (1 + _SAME_STEEL) * min(minima):
        return None
    return min(names, key=lambda name: name.startswith("L"))


def yields_mpa(grade: TextArray) -> FloatArray:
    """The minimum yield strength of each grade as it was written, or NaN."""
    names = {text: grade_name(text) for text in set(grade.tolist())}
    rows = {text: _ROW_OF.get(name or "", -1) for text, name in names.items()}
    return _STRENGTHS_MPA[0, np.fromiter(map(rows.get, grade), int, grade.size)]


def grade_or_blank(text: str) -> str:
    """As :func:`grade_name`, but blank text stays blank and an unknown grade raises."""
    name = grade_name(text) if text.strip() else ""
    if name is None and len(both := {grade_name(part) for part in text.split("/")} - {None}) > 1:
        steels = " and ".join(sorted(map(str, both)))
        raise conflict_error(f"the grade names both {steels}, which differ: keep one", "grade")
    if name is None:
        raise unknown("grade", text, GRADES)
    return name


def typical_smts_mpa(smys_mpa: Floats) -> FloatArray:
    """Tensile strength interpolated in ``GRADES``; beyond its ends, at the end grade's ratio."""
    nearest_mpa = np.clip(smys_mpa, _YIELDS_MPA[0], _YIELDS_MPA[-1])
    return np.interp(nearest_mpa, _YIELDS_MPA, _TENSILES_MPA) * (smys_mpa / nearest_mpa)


def strengths_mpa(
    grade: Any, given_smys_mpa: FloatArray, given_smts_mpa: FloatArray, log: RowLog
) -> tuple[FloatArray, FloatArray]:
    """Yield and tensile strength: as given, else from the grade, else interpolated."""
    if isinstance(grade, str):
        rows: Any = _ROW_OF.get(grade, -1)
    else:
        rows = np.fromiter(map(_ROW_OF.get, grade.flat, repeat(-1)), int, grade.size)
        rows = rows.reshape(grade.shape)
    smys_mpa = _prefer_given("smys_mpa", given_smys_mpa, _STRENGTHS_MPA[0, rows], log)
    smts_mpa = _prefer_given("smts_mpa", given_smts_mpa, _STRENGTHS_MPA[1, rows], log)
    log.refuse(
        smys_mpa != smys_mpa,
        "the steel is not known: give a grade, or smys_mpa",
        kind="missing",
        field="grade",
    )

    # A measured yield can pass the grade's minimum tensile strength.
    unknown_tensile = (given_smts_mpa != given_smts_mpa) & ~(smts_mpa >= smys_mpa)
    if np.count_nonzero(unknown_tensile):
        log.note(_TENSILE_INTERPOLATED, unknown_tensile)
        smts_mpa = np.where(unknown_tensile, typical_smts_mpa(log.blanked(smys_mpa)), smts_mpa)[()]
    smys_mpa, smts_mpa = spread(smys_mpa, log.shape), spread(smts_mpa, log.shape)
    log.refuse(
        smts_mpa < smys_mpa,
        lambda row: (
            f"the tensile strength, {smts_mpa[row]:g} MPa, is below the yield strength, "
            f"{smys_mpa[row]:g} MPa: check whether they are swapped"
        ),
        kind="conflict",
        field="smts_mpa",
    )
    return smys_mpa, smts_mpa


def _prefer_given(name: str, given: FloatArray, of_grade: FloatArray, log: RowLog) -> FloatArray:
    if given is NOT_GIVEN:
        return of_grade
    given, of_grade = spread(given, log.shape), spread(of_grade, log.shape)
    log.refuse(
        abs(given - of_grade) > _MAX_MISMATCH * of_grade,
        lambda row: (
            f"{name} is {given[row]:g} but the grade has {of_grade[row]:g}, over "
            f"{_MAX_MISMATCH:.0%} apart: correct one, or leave one blank"
        ),
        kind="conflict",
        field=name,
    )
    return or_else(given, of_grade)
