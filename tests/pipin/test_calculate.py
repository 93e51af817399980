import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from affect.common.errors import InputError
from affect.pipe import Pipe
from affect.pipin import HOLES, PIPIN_MODELS, HoleRates, pipin_frequency

MCPIPIN = PIPIN_MODELS["mcpipin"]
PIPE = Pipe(diameter_mm=219, wall_mm=6.4, pressure_barg=70, grade="X42", cover_mm=1100)


def test_first_published_case():
    published = {"rupture": 5.698e-5, "pin": 3.158e-5, "small": 6.786e-6, "large": 1.660e-6}
    result = pipin_frequency(PIPE)
    assert result.holes_per_km_yr == pytest.approx(published, rel=0.04)
    assert result.status == "ok"
    assert "mcpipin by sobol, seed 0" in repr(result)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.floats(90, 1400),
    st.floats(3, 30),
    st.floats(0.1, 0.9),
    st.floats(5, 80),
    st.sampled_from(list(PIPIN_MODELS)),
)
def test_results_are_consistent(diameter_mm, wall_mm, design_factor, charpy_j, model):
    pressure_barg = np.clip(20 * 358 * design_factor * wall_mm / diameter_mm, 2, 400)
    pipe = Pipe(
        diameter_mm=diameter_mm,
        wall_mm=wall_mm,
        pressure_barg=pressure_barg,
        grade="X52",
        charpy_j=charpy_j,
    )
    result = pipin_frequency(pipe, model)
    assert all(0 <= getattr(result, name) <= 1 for name in result.probability_errors)
    assert result.total_per_km_yr == pytest.approx(sum(result.holes_per_km_yr.values()))
    assert result.total_per_km_yr == pytest.approx(result.leak_per_km_yr + result.rupture_per_km_yr)
    for hole, frequency in result.holes_per_km_yr.items():
        assert 0 < getattr(result, f"{hole}_error_per_km_yr") <= 0.01 * frequency


def test_a_row_does_not_depend_on_its_batch_or_executor():
    batch, calls = PIPE.replace(wall_mm=[[9.5], [6.4]], pressure_barg=[40, 70]), []
    with ThreadPoolExecutor(2) as pool:
        result = pipin_frequency(batch, executor=pool, progress=lambda *call: calls.append(call))
    assert result.pin_per_km_yr.shape == (2, 2)
    assert result.pin_per_km_yr[1, 1] == pipin_frequency(PIPE).pin_per_km_yr
    assert result.pin_per_km_yr[0, 1] == pipin_frequency(PIPE.replace(wall_mm=9.5)).pin_per_km_yr
    assert calls[-1] == (4, 4)
    assert {len(column) for column in pickle.loads(pickle.dumps(result)).columns().values()} == {4}


@pytest.mark.parametrize(
    ("changes", "factor", "note"),
    [
        ({"location": "suburban"}, 4 / 0.81, "suburban factor inferred"),
        ({"location": "town"}, 4 / 0.81, "town taken as suburban"),
        ({"cover_mm": 900}, math.exp(1.26 * 0.2), "cover factor inferred"),
        ({"cover_mm": 300}, math.exp(1.26 * 0.5), "cover outside table"),
        ({"cover_mm": 2000}, 1 / 1.303, "cover outside table"),
        ({"cover_mm": None}, 1, "cover 1100 mm assumed"),
        ({"cover_factor": 2, "protection_factor": 0.1}, 0.2 / 1.303, ""),
    ],
)
def test_location_cover_and_protection(changes, factor, note):
    base, result = pipin_frequency(PIPE), pipin_frequency(PIPE.replace(**changes))
    assert result.total_per_km_yr / base.total_per_km_yr == pytest.approx(factor, rel=1e-4)
    assert result.pin_error_per_km_yr / base.pin_error_per_km_yr == pytest.approx(factor, rel=1e-4)
    assert note in result.notes if note else "cover" not in result.notes


def test_other_causes_are_added_after_the_factors():
    pipe = PIPE.replace(location="suburban", protection_factor=0.5)
    base, result = pipin_frequency(pipe), pipin_frequency(pipe, all_causes=True)
    added = [result.holes_per_km_yr[hole] - base.holes_per_km_yr[hole] for hole in HOLES]
    assert added == pytest.approx([2.008e-6, 1.26e-4, 9.02e-6, 9.08e-7])
    assert result.total_per_km_yr - base.total_per_km_yr == pytest.approx(sum(added))
    assert result.leak_per_km_yr - base.leak_per_km_yr == pytest.approx(sum(added[1:]))
    assert "corrosion not included" in result.notes

    corrosion = HoleRates(**{f"{hole}_per_km_yr": 1e-5 for hole in HOLES})
    model = MCPIPIN.replace(other_causes=MCPIPIN.other_causes.replace(corrosion=corrosion))
    whole = pipin_frequency(pipe, model, all_causes=True)
    assert whole.total_per_km_yr - result.total_per_km_yr == pytest.approx(4e-5)
    assert "corrosion" not in whole.notes


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"pressure_barg": 0.5},
            "mean of pressure_barg, 0.5, is outside PIPIN's bounds of 1 to 500",
        ),
        ({"pressure_barg": 300}, "undamaged pipe fails"),
        ({"wall_mm": -1}, "wall_mm is -1"),
        ({"diameter_mm": 60, "wall_mm": 29}, "leaves no bore"),
    ],
)
def test_bad_rows_are_refused_and_one_bad_pipe_raises(changes, reason):
    with pytest.raises(InputError, match=reason):
        pipin_frequency(PIPE.replace(**changes))
    batch = PIPE.replace(**{name: [bad, getattr(PIPE, name)] for name, bad in changes.items()})
    result = pipin_frequency(batch)
    assert result.status.tolist() == ["refused", "ok"]
    assert np.isnan(result.total_per_km_yr).tolist() == [True, False]
    assert reason in result.notes[0]


@pytest.mark.parametrize("walls", [[], [-1.0]])
def test_a_batch_with_nothing_to_compute(walls):
    result = pipin_frequency(PIPE.replace(wall_mm=walls))
    assert result.result_columns()["status"].tolist() == ["refused"] * len(walls)


def charpy_below(high):
    scatter = MCPIPIN.scatter
    return MCPIPIN.replace(scatter=scatter.replace(charpy_j=scatter.charpy_j.replace(high=high)))


def test_tough_steel_is_computed_as_if_unbounded_and_noted():
    pipes = PIPE.replace(charpy_j=[27, 80, 167])
    result, unbounded = pipin_frequency(pipes), pipin_frequency(pipes, charpy_below(1e6))
    assert result.rupture_per_km_yr == pytest.approx(unbounded.rupture_per_km_yr, rel=1e-6)
    assert ["tougher than HSE's" in notes for notes in result.notes] == [False, True, True]
    assert result.model_name == "mcpipin"


def test_a_charpy_bound_of_the_users_is_kept():
    with pytest.raises(InputError, match="bounds of 1 to 120"):
        pipin_frequency(PIPE.replace(charpy_j=167), charpy_below(120))


def test_bounds_that_bite_and_narrow_bores_are_noted():
    assert "charpy_j cut by its" in pipin_frequency(PIPE, charpy_below(30)).notes
    assert "bore under the largest hole" in pipin_frequency(PIPE.replace(diameter_mm=89)).notes


@pytest.mark.parametrize("method", ["sobol", "monte-carlo"])
def test_a_missed_target_is_reported(method):
    assert pipin_frequency(PIPE, method=method, rtol=1e-4, samples=4096).status == "unconverged"
    assert pipin_frequency(PIPE, method=method, samples=4096).status == "ok"


def test_a_tighter_target_takes_more_points():
    result = pipin_frequency(PIPE, rtol=0.002)
    assert result.samples > 4096
    assert result.large_error_per_km_yr <= 0.002 * result.large_per_km_yr


def test_plain_sampling_that_sees_nothing_does_not_claim_certainty():
    result = pipin_frequency(PIPE.replace(wall_mm=40), method="monte-carlo", samples=200)
    assert result.total_per_km_yr == 0
    assert result.total_error_per_km_yr > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sobel"}, "Did you mean sobol"),
        ({"rtol": 0}, "rtol must be above 0"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"samples": 1e6}, "samples must be a whole number"),
        ({"method": "form", "rtol": 0.1}, "leave them out"),
        ({"model": "pipin3"}, "Did you mean pipinv3"),
    ],
)
def test_mistaken_options(options, message):
    with pytest.raises(InputError, match=message):
        pipin_frequency(PIPE, **options)
