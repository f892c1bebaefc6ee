"""A column that says how many users each row stands for."""

import json

import pandas as pd
import pytest

from ris_core import InputError, ScenarioFile, read_points, read_scenario
from ris_core.base.errors import OptionError
from ris_core.files.options import ReadOptions
from ris_core.files.read import parse_points


def read(text, weight="People", kind=None):
    return parse_points(text.encode(), "f.csv", kind, ReadOptions(weight=weight))


def test_the_column_is_used_only_when_it_is_named():
    text = "x_m,y_m,weight\n900,0,3\n950,10,2.5\n"
    plain, weighted = read(text, None), read(text, " Weight")
    assert plain.weights is None and list(plain.to_dict()["columns"]) == ["x_m", "y_m"]
    assert plain.asks == ("weight",) and plain != weighted
    assert list(weighted.weights) == [3, 2.5] and "5.5 users at 2 places" in weighted.summary


def test_weights_share_the_files_decimal_mark():
    assert list(read("x;y;People\n900,5;0;1.200\n950;10;2,5\n").weights) == [1200, 2.5]


def test_a_row_of_nobody_is_left_out_and_that_is_said():
    points = read("name,x_m,y_m,People\na,900,0,0\nb,950,10,2\n")
    assert points == read("name,x_m,y_m,People\nb,950,10,2\n")
    assert points.labels == ("b",) and "left out 1 with a weight of 0" in points.summary


def test_the_column_has_no_second_role():
    assert read("x_m,y_m,height,rate\n900,0,30,4\n", "rate").kind == "users"
    uavs = read("x_m,y_m,height,rate,People\n900,0,30,4,2\n")
    assert uavs.weights is None and "--weight was not used" in uavs.warnings[0]


@pytest.mark.parametrize("cell", ["", "many", "-1", "2e6", "1e-9", "nan", "3 N"])
def test_a_bad_weight_names_its_row(cell):
    with pytest.raises(InputError, match=r"row 3, .*(weight|People)"):
        read(f"x_m,y_m,People\n900,0,1\n950,0,{cell}\n")


@pytest.mark.parametrize(
    ("text", "name", "said"),
    [
        ("x_m,y_m,People\n900,0,1\n", "Folk", "choose among 'People'"),
        ("x_m,y_m\n900,0\n", "x_m", "add one"),
        ("x_m,y_m,n,n\n900,0,1,2\n", "n", "Two columns"),
    ],
)
def test_a_bad_name_asks_again(text, name, said):
    with pytest.raises(OptionError, match=said) as caught:
        read(text, name)
    assert caught.value.option == "weight"


def test_nobody_at_all_is_refused():
    with pytest.raises(InputError, match="Every weight is 0"):
        read("x_m,y_m,People\n900,0,0\n")


def test_features_and_frames_have_weights_too():
    point = {"type": "Point", "coordinates": [11, 48]}
    feature = {"type": "Feature", "geometry": point, "properties": {"People": 7}}
    frame = pd.DataFrame({"lon": [11], "lat": [48], "People": [7]})
    assert read(json.dumps(feature)) == read_points(frame, weight="People")
    assert list(read(json.dumps(feature)).weights) == [7]


def test_a_scenario_file_keeps_them(tmp_path):
    saved = ScenarioFile(points=read("x_m,y_m,People\n900,0,3\n950,10,2\n"))
    saved.save(tmp_path / "s.json")
    assert list(read_scenario(tmp_path / "s.json").points.weights) == [3, 2]
