import io
import json

import pytest

import affect
from affect.common.errors import InputError
from affect.io.reading import json_rows
from affect.io.reading.sources import open_grids

PIPE = {"diameter_mm": 610, "wall_mm": 9.5, "pressure_barg": 70, "grade": "X52"}
BLANK = "\n" * 2_500_000


def rows(text):
    with open_grids(io.StringIO(text), sheet=None, encoding=None) as grids:
        return [row for _, row in grids[0].rows()]


def feature(properties, points=2, **more):
    line = {"type": "LineString", "coordinates": [[0.123456, 50.123456]] * points}
    return {"type": "Feature", "geometry": line, "properties": properties, **more}


@pytest.mark.parametrize(
    "text",
    ['~{"a": 1}~{"a": 2}~', '~[~{"a": 1}~,~{"a": 2}~]~', '{"features":~[{"a": 1},~{"a": 2}]}'],
)
def test_no_row_is_lost_after_blank_lines(text):
    assert rows(text.replace("~", BLANK)) == [["a"], ["1"], ["2"]]


@pytest.mark.parametrize(
    "text", ['[{"a": 1}]~[{"a": 2}]', '[{"a": 1}~', '{"a": 1', '{"a" 1}', '{"features": [{"a": 1}]']
)
def test_json_that_is_cut_short_or_goes_on_is_refused(text):
    with pytest.raises(InputError) as caught:
        rows(text.replace("~", BLANK))
    assert caught.value.kind == "file"


def test_the_properties_of_features_are_the_rows(monkeypatch):
    monkeypatch.setattr(json_rows, "MAX_LINE_CHARACTERS", 1_000)  # One feature is far longer.
    features = [feature(PIPE, id="A"), feature(PIPE | {"wall_mm": 12.7}, 1_000, id="B")]
    collection = {"name": "net", "features": features, "type": "FeatureCollection", "bbox": [0, 1]}
    sequence = "".join(f"\x1e{json.dumps(each)}\n" for each in features)
    for text in (json.dumps(collection), json.dumps(features), sequence):
        pipes = affect.read_pipes(io.StringIO(text))
        assert (pipes.wall_mm.tolist(), pipes.origin.ids.tolist()) == ([9.5, 12.7], ["A", "B"])


def test_arcgis_attributes_and_a_row_with_its_own_type_or_features():
    assert rows('{"features": [{"attributes": {"a": 1}, "geometry": {}}]}') == [["a"], ["1"]]
    assert rows('{"type": "Feature", "a": 1}') == [["type", "a"], ["Feature", "1"]]
    assert rows('{"features": ["tee"]}\n{"features": ["bend"]}')[1:] == [['["tee"]'], ['["bend"]']]


def test_values_are_whole_wherever_the_text_is_cut_into_blocks(monkeypatch):
    monkeypatch.setattr(json_rows, "MAX_LINE_CHARACTERS", 7)
    table = [{"n": 10**12 + n, "text": 'é"' * (n * 9)} for n in range(100)]
    assert rows(json.dumps(table))[1:] == [[str(row["n"]), row["text"]] for row in table]
