"""Line pipe grades and their minimum strengths."""

import re
from typing import NamedTuple

import numpy as np

from affect.arrays import FloatArray, Floats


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

_SPELLING = re.compile(
    r"(?:API(?:SPEC)?)?(?:5L)?(?:ISO3183|EN102082)?(?:GRADE|GR)?"
    r"(?P<name>L\d{3}|X\d{2}|A25|A|B)"
    r"(?:[MNQR][BESO]?|G[AB])?(?:PSL[12])?"  # delivery condition and specification level
)
_YIELDS_MPA, _TENSILES_MPA = np.array(sorted(GRADES.values()), dtype=float).T


def grade_name(text: str) -> str | None:
    """The key in ``GRADES`` for a grade as people write it, or None.

    >>> [grade_name(text) for text in ("API 5L x-52", "L360MB", "Grade B", "X53")]
    ['X52', 'L360', 'B', None]
    """
    match = _SPELLING.fullmatch(re.sub(r"[\s._\-‐-―]", "", text.upper()))
    return match["name"] if match and match["name"] in GRADES else None


def typical_smts_mpa(smys_mpa: Floats) -> FloatArray:
    """Tensile strength interpolated in ``GRADES``; beyond its ends, at the end grade's ratio."""
    nearest_mpa = np.clip(smys_mpa, _YIELDS_MPA[0], _YIELDS_MPA[-1])
    return np.interp(nearest_mpa, _YIELDS_MPA, _TENSILES_MPA) * (smys_mpa / nearest_mpa)
