"""The six example pipes on which the thesis compares its stages (Table 5.1)."""

import numpy as np

from affect.common.checks import check_whole
from affect.common.errors import unknown
from affect.pipe.pipe import Pipe

_DENSE_PHASE = (610.0, 135.0, (12.7, 25.4))
_GAS_PHASE = (762.0, 34.0, (9.5, 19.1))
_EXAMPLES = {
    "1": (*_DENSE_PHASE, 27.0),
    "2": (*_DENSE_PHASE, 43.0),
    "3": (*_DENSE_PHASE, 167.0),
    "4": (*_GAS_PHASE, 27.0),
    "5": (*_GAS_PHASE, 43.0),
    "6": (*_GAS_PHASE, 167.0),
}
THESIS_EXAMPLES = tuple(_EXAMPLES)


def thesis_example(number: int | str, *, points: int = 9) -> Pipe:
    """Make one of the six example pipes of the Lyons thesis (Table 5.1), at several walls.

    All are rural and of grade L450. Examples 1 to 3 are 610 mm at 135 barg, and 4 to 6 are
    762 mm at 34 barg; each three have Charpy energies of 27, 43 and 167 J.

    Parameters
    ----------
    number
        The example, from 1 to 6.
    points
        The number of evenly spaced walls: from 12.7 to 25.4 mm for examples 1 to 3, and from 9.5 to
        19.1 mm for 4 to 6.

    Returns
    -------
    Pipe
        A one-dimensional batch, with the thinnest wall first.

    Examples
    --------
    >>> thesis_example(1, points=2).wall_mm
    array([12.7, 25.4])
    """
    if str(number) not in _EXAMPLES:
        raise unknown("thesis example", number, _EXAMPLES, field="number")
    check_whole("points", points, 1)
    diameter_mm, pressure_barg, walls_mm, charpy_j = _EXAMPLES[str(number)]
    return Pipe(
        diameter_mm=diameter_mm,
        wall_mm=np.linspace(*walls_mm, points).round(10),
        pressure_barg=pressure_barg,
        grade="L450",
        charpy_j=charpy_j,
    )
