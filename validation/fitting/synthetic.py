"""Synthetic damage records, drawn from AFFECT's own distributions.

Rewrite the example file with ``python -m validation.fitting.synthetic``.
"""

from pathlib import Path

import numpy as np
from scipy import stats

import affect
from affect.common.arrays import FloatArray
from affect.common.tabular import Columns
from affect.io.writing import write_table
from affect.models import get_model
from affect.pipe import Pipe
from distributions import Distribution

EXAMPLE = Path(affect.__file__).parent / "data" / "synthetic-damage.csv"
INCIDENTS, EXPOSURE_KM_YR = 689, 763_289

# Assumed: a spread of common pipes.
_PIPES = Pipe(
    diameter_mm=[219.1, 323.9, 457, 610, 762, 914, 1219],
    wall_mm=[7.9, 7.9, 9.5, 11.9, 11.9, 12.7, 15.9],
    pressure_barg=[38, 38, 70, 70, 70, 75, 75],
    grade=["X42", "X46", "X52", "X52", "X60", "X60", "X65"],
)
_PIPE_SIZES = ("diameter_mm", "wall_mm", "pressure_barg")
_USUAL = {
    "cause": "External Interference",
    "component": "Pipe",
    "extent": "No Loss",
    "drilling": "no",
    "comment": "synthetic",
}
# Assumed, to leave about as many sized defects as the thesis has.
_UNSIZED = {"length": 0.08, "depth": 0.14, "dent": 0.45}
_UNUSABLE = [
    (12, {"type": "Corrosion", "cause": "External Corrosion"}),
    (6, {"cause": "Damage During Original Construction"}),
    (3, {"type": "Mill Defect"}),
    (9, {"extent": "Coating only"}),
    (5, {"component": "Tee"}),
    (4, {"drilling": "yes"}),
]


def draw(distribution: Distribution, size: int, generator: np.random.Generator) -> FloatArray:
    """A sample by SciPy's generators, which share nothing with the bootstrap's."""
    first, second = distribution.parameters.values()
    if distribution.family == "weibull":
        return stats.weibull_min.rvs(first, scale=second, size=size, random_state=generator)
    return stats.lognorm.rvs(second, scale=np.exp(first), size=size, random_state=generator)


def draw_records(incidents: int = INCIDENTS, *, seed: int = 0) -> Columns:
    """One gouge for each incident, some in dents, and then a few rows for cleaning out."""
    model, generator = get_model("affect"), np.random.default_rng(seed)
    size = incidents + sum(count for count, _ in _UNUSABLE)
    sizes = {name: draw(each, size, generator) for name, each in model.distributions.items()}
    dented = (generator.random(size) > model.gouge_share) & (np.arange(size) < incidents)
    length_mm, depth_mm = (
        np.where(dented, sizes[f"dented_{name}"], sizes[name])
        for name in ("gouge_length_mm", "gouge_depth_mm")
    )
    pipe = _PIPES[generator.integers(_PIPES.size, size=size)]
    unit_force_kn = model.force_relation.unit_force_kn(
        **{name: getattr(pipe, name) for name in (*_PIPE_SIZES, "smys_mpa", "smts_mpa")}
    )
    dent_mm = model.force_relation.dent_depth_mm(sizes["dent_force_kn"], unit_force_kn)

    def recorded(size_mm: FloatArray, kind: str) -> FloatArray:
        unsized = generator.random(size) < _UNSIZED[kind]
        return np.where(unsized, 0.0, np.maximum(size_mm.round(2), 0.01))

    gouges = {
        "fault": np.arange(1, size + 1),
        "type": np.full(size, "Gouge", object),
        "length_mm": recorded(length_mm, "length"),
        # A gouge that goes through is recorded as deep as the wall.
        "depth_mm": recorded(np.minimum(depth_mm, pipe.wall_mm), "depth"),
        **{name: getattr(pipe, name) for name in (*_PIPE_SIZES, "grade")},
        **{name: np.full(size, text, object) for name, text in _USUAL.items()},
    }
    first = incidents
    for count, changes in _UNUSABLE:
        for name, text in changes.items():
            gouges[name][first : first + count] = text
        first += count
    dents = gouges | {
        "type": np.full(size, "Dent", object),
        "length_mm": np.zeros(size),
        "depth_mm": recorded(dent_mm, "dent"),
    }
    both = {name: np.concatenate([gouges[name], dents[name][dented]]) for name in gouges}
    order = np.argsort(both["fault"], kind="stable")
    return {name: column[order] for name, column in both.items()}


if __name__ == "__main__":
    write_table(draw_records(), EXAMPLE)
