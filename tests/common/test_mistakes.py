"""A user's mistake is an InputError with a kind and a field, and also what Python would raise."""

import pytest

import affect
from affect import InputError, Pipe, failure_frequency

SIZES = {"diameter_mm": 610, "wall_mm": [10, 12.7], "pressure_barg": 70}
PIPES = Pipe(**SIZES, grade="L450")
MODEL = affect.get_model("affect")
SWEPT = MODEL.replace(gouge_depth_mm=affect.Weibull(shape=[1, 2, 3], scale=1))


@pytest.mark.parametrize(
    ("mistake", "also", "kind", "field"),
    [
        (lambda: Pipe(diameter_mm=610), TypeError, "missing", "wall_mm"),
        (lambda: Pipe(**SIZES, steel="X52"), TypeError, "unknown", "steel"),
        (lambda: Pipe(610, 12.7, 70), TypeError, "ambiguous", None),
        (lambda: PIPES.replace(steel="X52"), ValueError, "unknown", "steel"),
        (lambda: PIPES.replace(years=[1, 2, 3]), ValueError, "conflict", "pipe"),
        (lambda: PIPES.replace(years="many"), ValueError, "invalid", "years"),
        (lambda: PIPES.broadcast_to((3,)), ValueError, "invalid", "shape"),
        (lambda: affect.thesis_example(7), ValueError, "unknown", "number"),
        (lambda: affect.Folias(cubic=1), TypeError, "unknown", "cubic"),
        (lambda: affect.Model(name="mine"), TypeError, "missing", "gouge_length_mm"),
        (lambda: affect.CoverTable(cover_mm=(1, 2)), TypeError, "missing", "factor"),
        (lambda: affect.Weibull(shape=1), TypeError, "missing", "scale"),
        (lambda: affect.Weibull(shape=0, scale=1), ValueError, "out-of-range", "shape"),
        (lambda: MODEL.source_of("colour"), KeyError, "unknown", "colour"),
        (lambda: affect.model_to_toml(SWEPT), ValueError, "unsupported", "model"),
        (lambda: failure_frequency(PIPES, SWEPT), ValueError, "conflict", "model"),
        (lambda: failure_frequency(PIPES, executor=4), AttributeError, "invalid", "executor"),
        (lambda: failure_frequency(PIPES, progress=True), TypeError, "invalid", "progress"),
    ],
)
def test_a_mistake_says_what_it_is_about(mistake, also, kind, field):
    with pytest.raises(InputError) as caught:
        mistake()
    assert isinstance(caught.value, also)
    assert (caught.value.kind, caught.value.field) == (kind, field)
