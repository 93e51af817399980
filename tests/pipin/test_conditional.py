import math
from functools import partial

import numpy as np
import pytest

from affect.pipin import PIPIN_MODELS, PipinModel
from affect.pipin.conditional import by_sobol
from affect.pipin.model import ModelErrors
from affect.pipin.plain import event_of
from affect.pipin.variables import PROPERTIES, SUBMODELS, VARIABLES, Case
from affect.settings import from_table
from affect.settings.parameters import declared_fields
from integrators import plain_sampling

NOMINAL = dict(zip(PROPERTIES, (300, 4.0, 60, 300, 420, 20), strict=True))
NO_SCATTER = {
    "scatter": {name: {"mean_factor": 1, "cov": 0, "sd": 0} for name in PROPERTIES},
    "model_errors": {name: {"mean": 1, "sd": 0} for name in declared_fields(ModelErrors)},
}


def case_of(table, version="mcpipin", **nominal):
    return Case(NOMINAL | nominal, from_table(PipinModel, table, base=PIPIN_MODELS[version]))


@pytest.mark.parametrize("every", [False, True])
def test_with_no_scatter_collapse_has_a_closed_form(every):
    length = {"family": "lognormal", "log_mean": math.log(50), "log_sd": 1e-12}
    table = NO_SCATTER | {"gouge_length_mm": length, "every_puncture_fails": every}
    gouge, dent, *_ = next(by_sobol(case_of(table), 0)).value
    load, folias = 6 * 148 / 4 / 360, math.sqrt(1 + 1.61 * 25**2 / (148 * 4))

    def deeper(ratio):
        return math.exp(-((4 * ratio / 0.736429) ** 0.62993))

    missed = 0 if every else deeper(folias)
    assert gouge == pytest.approx(deeper((1 - load) / (1 - load / folias)) - missed)
    assert dent == pytest.approx(math.exp(-((4 * (1 - load) / 1.289178) ** 1.210451)))


def test_mean_critical_length_solves_the_cubic():
    half_mm = next(by_sobol(case_of(NO_SCATTER, "pipinv3"), 0)).critical_length_mm / 2
    k1c_squared = 12 * 20 * 210 * 0.08334 * 1000 / 66.7
    expected = 1000 * k1c_squared / (math.pi * 222**2)
    assert 1.61 * half_mm**3 / (148 * 4) + half_mm == pytest.approx(expected)


TIGHT_BOUNDS = {"scatter": {"wall_mm": {"low": 4.1}, "charpy_j": {"low": 18, "high": 24}}}
DEEP_GOUGES = {"gouge_depth_mm": {"scale": 6}, "gouge_length_mm": {"scale": 20}}


@pytest.mark.parametrize(
    "case",
    [
        case_of(TIGHT_BOUNDS),
        case_of(DEEP_GOUGES, pressure_barg=105),
        case_of({}, diameter_mm=60, wall_mm=2.5, pressure_barg=10),
        case_of(TIGHT_BOUNDS, "pipinv3", wall_mm=5),
    ],
    ids=["tight bounds", "near burst", "flattened by dents", "pipinv3"],
)
def test_agrees_with_the_forward_conditions_in_the_corners(case):
    found, count = next(by_sobol(case, 0)), 30_000
    for at, name in enumerate(SUBMODELS):
        event, p = partial(event_of, case, name), found.value[at]
        plain = plain_sampling(event, len(VARIABLES[name]), seed=at, samples=count)
        error = np.sqrt(p * (1 - p) / count + found.covariance[at, at])
        assert plain.value == pytest.approx(p, abs=4 * error), name
