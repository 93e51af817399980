"""A wide table of reference results, stored because mpmath is slow.

Regenerate it with ``python -m validation.reference.table``. Name some models after that to
recompute only theirs.
"""

import csv
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

from scipy.stats import qmc

from validation.reference import MODELS, PARTS, Pipe, probabilities

PATH = Path(__file__).parents[1] / "data" / "mpmath-reference.csv"
RESULTS = (*PARTS, "p_leak", "p_rupture")

_STEELS = [(241, 413), (358, 455), (450, 535), (555, 625)]
_SCATTERED_PER_MODEL = 8


class Case(NamedTuple):
    model: str
    location: str
    pipe: Pipe

    @property
    def is_slow(self) -> bool:
        """Whether it has a search or an integral inside its integrals, which takes a while."""
        model = MODELS[self.model, self.location]
        return model.bs7910 or model.finite_gouge

    def compute(self) -> dict[str, float]:
        return probabilities(self.pipe, MODELS[self.model, self.location])


def cases() -> Iterator[Case]:
    """For each model: the corners, no pressure, and its own scatter of pipes in between.

    The slow models have a few chosen pipes instead.
    """
    scatter = qmc.Halton(4, scramble=False).fast_forward(1)
    for model, location in MODELS:
        pipes = [*_corners(), *map(_scattered, scatter.random(_SCATTERED_PER_MODEL).tolist())]
        slow = Case(model, location, pipes[0]).is_slow
        yield from (Case(model, location, pipe) for pipe in (_chosen() if slow else pipes))
    # Below, inside and above the step in the three-term Folias factor, at M = 4.899 to 4.9.
    for folias in (4.89, 4.8995, 4.91):
        yield Case("ukopa-2018", "rural", _pipe(610, 12.7, 1.15 / folias, 27))


def _corners() -> list[Pipe]:
    sizes = [(114.3, 3), (1219, 60)]
    corners = [
        _pipe(*size, design_factor, charpy_j)
        for size, design_factor, charpy_j in product(sizes, (0.003, 1.1), (4, 400))
    ]
    slender, stocky = _pipe(1219, 3, 0.72, 27), _pipe(168.3, 60, 0.3, 27)
    return [*corners, slender, stocky, _pipe(610, 12.7, 0, 27)]


def _chosen() -> list[Pipe]:
    return [
        _pipe(610, 12.7, 0, 27),
        _pipe(610, 12.7, 0.72, 27),
        # Thick and brittle, where BS 7910 fails a short gouge and passes a deeper one.
        _pipe(1219, 60, 0.72, 4),
        # Thin, tough and all but at BS 7910's cut-off, where collapse comes before fracture.
        _pipe(114.3, 3, 1.1, 400),
        _pipe(1219, 60, 0.003, 400),
    ]


def _scattered(point: list[float]) -> Pipe:
    wall_mm = round(3 * 20 ** point[0], 1)
    diameter_mm = round(max(100, 8 * wall_mm) + 900 * point[2])
    design_factor = 0.003 + 1.097 * point[1] ** 2
    charpy_j = round(4 * 100 ** point[3])
    return _pipe(diameter_mm, wall_mm, design_factor, charpy_j, _STEELS[diameter_mm % 4])


def _pipe(
    diameter_mm: float,
    wall_mm: float,
    design_factor: float,
    charpy_j: float,
    steel: tuple[float, float] = (450, 535),
) -> Pipe:
    pressure_barg = round(20 * wall_mm * design_factor * steel[0] / diameter_mm, 4)
    return Pipe(diameter_mm, wall_mm, pressure_barg, *steel, charpy_j)


def read() -> dict[Case, dict[str, float]]:
    with PATH.open(newline="", encoding="utf-8") as file:
        return {
            Case(row["model"], row["location"], Pipe(*(float(row[f]) for f in Pipe._fields))): {
                name: float(row[name]) for name in RESULTS
            }
            for row in csv.DictReader(file)
        }


def write(models: Sequence[str] = ()) -> None:
    rows, stored = [], read() if models else {}
    for case in cases():
        print(case, file=sys.stderr)
        results = stored[case] if case in stored and case.model not in models else case.compute()
        rows.append([case.model, case.location, *case.pipe, *(results[n] for n in RESULTS)])
    with PATH.open("w", newline="", encoding="utf-8") as file:
        header = ["model", "location", *Pipe._fields, *RESULTS]
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    write(sys.argv[1:])
