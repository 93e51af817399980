"""Tables of pipes that give their own failure rates."""

from typing import Any

from affect.common.units import FREQUENCY_PER_KM_YR
from affect.io.pipes import PipeTable, read_pipes
from affect.io.reading.fields import Field
from affect.io.reading.sources import Source
from affect.risk.frequencies import RATE_COLUMNS

RATE_FIELDS = tuple(
    Field(
        name,
        FREQUENCY_PER_KM_YR,
        tuple(f"{size} {word}" for word in ("rate", "frequency", "hole", "hole frequency")),
        no_unit="refuse",
    )
    for size, name in RATE_COLUMNS.items()
)


def read_pipes_with_rates(source: Source, **options: Any) -> PipeTable:
    """Read pipes and the failure rates beside them, for ``planning_zones(pipes, "file")``.

    The rates are in ``rupture_per_km_yr`` and so on for ``large``, ``small`` and ``pin``, or
    ``leak`` for those three. A header may give another unit.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    **options
        As for :func:`read_pipes`.

    Returns
    -------
    PipeTable
        A one-dimensional batch of pipes, whose ``origin`` holds the rates per km·yr.

    Examples
    --------
    >>> import affect, io
    >>> text = "OD (mm),WT (mm),MAOP (barg),Grade,rupture_per_km_yr\\n610,9.5,70,X60,1e-5"
    >>> pipes = read_pipes_with_rates(io.StringIO(text))
    >>> affect.planning_zones(pipes, "file").holes_per_km_yr["rupture"].tolist()
    [1e-05]
    """
    return read_pipes(source, extra=RATE_FIELDS, **options)
