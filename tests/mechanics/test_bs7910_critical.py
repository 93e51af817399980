import numpy as np

import affect
from affect.mechanics import bs7910, bs7910_critical


def test_the_critical_depth_is_the_first_that_fails_even_where_a_deeper_one_holds():
    rng, count = np.random.default_rng(5), 3000
    wall_mm = rng.uniform(5, 80, count)
    diameter_mm = wall_mm * 10 ** rng.uniform(0.5, 2, count)
    section = bs7910.Section.of(
        affect.Pipe(
            diameter_mm=diameter_mm,
            wall_mm=wall_mm,
            pressure_barg=20 * wall_mm / diameter_mm * 450 * rng.uniform(0.01, 1, count),
            grade="L450",
            charpy_j=10 ** rng.uniform(0.3, 2, count),
        )
    )
    length_mm = wall_mm * 10 ** rng.uniform(-1.5, 0.7, count)

    def fails(depth_mm):
        return bs7910.excess(section, bs7910.part_wall(section, length_mm, depth_mm)) > 0

    critical_mm = bs7910_critical.critical_depth_mm(section, length_mm)
    shares = np.linspace(0, 1 - 1e-9, 200)[:, np.newaxis]

    assert not fails(shares * critical_mm).any()
    assert fails(critical_mm * (1 + 1e-11)).all()
    deeper_mm = critical_mm + shares[1:] * (wall_mm - critical_mm) / 2
    assert np.count_nonzero(~fails(deeper_mm).all(axis=0)) > 10
