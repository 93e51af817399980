"""The diameter bands by which the thesis groups a fleet (Lyons thesis, Table 8.2)."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import TextArray

DIAMETER_BANDS_MM = {
    f"{low}-{high} mm": (low, high)
    for low, high in [
        (0, 114),
        (127, 273),
        (304, 406),
        (457, 559),
        (609, 711),
        (762, 863),
        (914, 1219),
    ]
}

# The last band ends at 48 inches, which registers give as 1219, 1219.2 or 1220 mm.
_LARGEST_MM = 1220
_EDGES_MM = [
    0,
    *((high + low) / 2 for (_, high), (low, _) in pairwise(DIAMETER_BANDS_MM.values())),
    _LARGEST_MM,
    np.finfo(float).max,
]
BAND_ORDER = (*DIAMETER_BANDS_MM, f"over {_LARGEST_MM} mm", "")


def diameter_band(diameter_mm: ArrayLike) -> TextArray:
    """The name of each diameter's band, or ``""`` for an impossible diameter.

    A diameter between two bands goes to the nearer, and to the smaller if it is halfway.

    >>> diameter_band([114.3, 273.1, 300, 1219.2, 1422]).tolist()
    ['0-114 mm', '127-273 mm', '304-406 mm', '914-1219 mm', 'over 1220 mm']
    """
    position = np.searchsorted(_EDGES_MM, np.asarray(diameter_mm, dtype=float))
    return np.array(BAND_ORDER, dtype=object)[position - 1]
