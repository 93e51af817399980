"""Arguments that every study takes, with the same meaning."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import affect

PIPES = affect.Pipe(diameter_mm=610, wall_mm=[9.5, 12.7], pressure_barg=70, grade="X52")
STUDIES = [
    (partial(affect.least_wall, rupture_per_km_yr=1e-6), "least_wall_mm"),
    (partial(affect.greatest_pressure, rupture_per_km_yr=1e-6), "greatest_pressure_barg"),
    (affect.frequency_sensitivity, "total_raised_per_km_yr"),
    (partial(affect.frequency_uncertainty, replicates=100), "total_high_per_km_yr"),
]


@pytest.mark.parametrize(("study", "column"), STUDIES)
def test_a_rate_is_the_same_as_a_model_with_that_rate(study, column):
    with ThreadPoolExecutor(1) as executor:
        given = study(PIPES, incident_rate_per_km_yr=5e-3, executor=executor).columns()[column]
    model = affect.get_model("affect").with_incident_rate(5e-3)
    assert given.tolist() == study(PIPES, model).columns()[column].tolist()
    assert given.tolist() != study(PIPES).columns()[column].tolist()
