"""The example ``synthetic-failures``. To write it again: python -m validation.synthetic_failures"""

import numpy as np

from affect.common.tabular import Columns
from affect.examples.files import example_path
from affect.frequency import failure_frequency
from affect.io.writing import write_table
from affect.pipe import Pipe

_SIZES_MM = np.array(
    [(114.3, 4.0), (168.3, 4.8), (219.1, 5.6), (323.9, 6.4), (508, 7.1), (762, 9.5)]
)


def draw_failures(size: int = 120, seed: int = 0) -> Columns:
    """Made-up pipes, each of which ruptures with the chance that AFFECT gives it."""
    generator = np.random.default_rng(seed)
    diameter_mm, wall_mm = _SIZES_MM[generator.integers(len(_SIZES_MM), size=size)].T
    hoop_stress_mpa = generator.uniform(20, 250, size)
    pipes = {
        "diameter_mm": diameter_mm,
        "wall_mm": wall_mm,
        "pressure_barg": np.minimum(20 * hoop_stress_mpa * wall_mm / diameter_mm, 100).round(),
    }
    result = failure_frequency(Pipe(**pipes, grade="X52", charpy_j=27))
    ruptured = generator.random(size) * (result.p_leak + result.p_rupture) < result.p_rupture
    return {
        "id": np.array([f"F{number + 1}" for number in range(size)], object),
        **pipes,
        "grade": np.full(size, "X52", object),
        "charpy_j": np.full(size, 27),
        "release": np.where(ruptured, "rupture", "leak").astype(object),
        "origin": np.full(size, "synthetic", object),
    }


if __name__ == "__main__":
    write_table(draw_failures(), example_path("synthetic-failures"))
