import json
import pickle

import numpy as np
import pytest
import shapely
from pyproj import Transformer
from towns import HERE, box, feature, geojson

from ris_core import InputError, Scenario, read_buildings
from ris_core.base.buildings import buildings_from_dict
from ris_core.files.buildings import holds_buildings, parse_buildings
from ris_core.files.buildings.text_formats import MAX_BUILDING_BYTES
from ris_core.physics.sites.site import make_site

HOUSE = feature(box(100, 120), height=12)


def read(*features, **more):
    return parse_buildings(geojson(*features, **more), "town.geojson")


def shaped(kind, coordinates):
    return {**HOUSE, "geometry": {"type": kind, "coordinates": coordinates}}


def roofs(buildings, *points):
    return make_site(Scenario(**HERE), buildings=buildings).city.roof_m(np.array(points)).tolist()


@pytest.mark.parametrize(
    ("properties", "meters", "counts"),
    [
        ({"height": "12.13 m"}, 12.13, (2, 0, 0)),
        ({"HEIGHT": "12,5"}, 12.5, (2, 0, 0)),
        ({"height": "40 ft"}, 12.19, (2, 0, 0)),
        ({"height": "40'"}, 12.19, (2, 0, 0)),
        ({"height": "7'4\""}, 2.24, (2, 0, 0)),
        ({"height": "9;15"}, 15, (2, 0, 0)),
        ({"Height (ft)": 100}, 30.48, (2, 0, 0)),
        ({"heightroof": "100"}, 30.48, (2, 0, 0)),
        ({"bldg:measuredHeight": 7.5, "roof:height": 2, "min_height": 1}, 7.5, (2, 0, 0)),
        ({"tags": {"building:height": "21"}}, 21, (2, 0, 0)),
        ({"building:levels": 2, "height": 30}, 30, (2, 0, 0)),
        ({"building:levels": "2.5"}, 7.5, (1, 1, 0)),
        ({"height": -9999, "num_floors": 5}, 15, (1, 1, 0)),
        ({"height": None}, 12, (1, 0, 1)),
        ({"height": "tall"}, 12, (1, 0, 1)),
        ({"height": True}, 12, (1, 0, 1)),
        ({"height": 10**400}, 12, (1, 0, 1)),
        ({"height_amsl": 540}, 12, (1, 0, 1)),
    ],
)
def test_heights(properties, meters, counts):
    buildings = read(HOUSE, feature(box(0, 20), **properties))
    assert (buildings.heights_m[1], buildings.height_counts) == (meters, counts)


def test_what_was_done_is_said():
    bow_tie = [(200, 0), (240, 40), (240, 0), (200, 40)]
    buildings = read(
        feature(box(100, 120), building="yes", height=12),
        feature(bow_tie, building="yes", height="tall"),
        feature(box(300, 400), box(330, 370, -20, 20), building="yes", levels=10),
        feature(box(500, 900), leisure="park"),
        feature([(0, 0), (9, 0), (0, 0)], height=5),
        shaped("Point", [11, 48]),
        {"type": "Feature", "geometry": None},
    )
    assert buildings.summary.endswith("a level: 1 read, 1 derived from levels, 1 guessed.")
    said = " ".join(buildings.warnings)
    for words in ("not areas: 2", "as buildings: 1", "nothing: 1", "'tall' in feature 2", "21 m"):
        assert words in said
    inside = [(205, 20), (235, 20), (220, 5), (310, 0), (350, 0), (600, 0)]
    assert roofs(buildings, *inside) == [21, 21, 0, 30, 0, 0]


def test_parts_overlaps_and_open_rings_are_kept():
    west, east = (
        feature(ring)["geometry"]["coordinates"] for ring in (box(50, 110), box(200, 220))
    )
    lifted = [[[*corner, 35] for corner in east[0][-1:0:-1]]]  # with z, clockwise and not closed
    buildings = read({**shaped("MultiPolygon", [west, lifted]), "properties": {"height": 8}}, HOUSE)
    assert len(buildings) == 2 and not buildings.warnings
    assert roofs(buildings, (60, 0), (105, 0), (210, 0)) == [8, 12, 8]
    prisms = make_site(Scenario(**HERE), buildings=buildings).city.prisms((0, -99, 999, 99))
    assert [shapely.LinearRing(prism.rings[0]).is_ccw for prism in prisms] == [True] * 3


def test_other_forms_of_one_file():
    plain, text = read(HOUSE, HOUSE), geojson(HOUSE, HOUSE).decode()
    lines = f"{json.dumps(HOUSE)}\n{json.dumps(HOUSE)}\n"
    for content in (text.encode("utf-16"), text.encode("utf-8-sig"), lines.encode()):
        assert holds_buildings(content) and parse_buildings(content, "") == plain
    project = Transformer.from_crs(4326, 32632, always_xy=True).transform
    utm = shaped("Polygon", [[project(*corner) for corner in HOUSE["geometry"]["coordinates"][0]]])
    assert read(utm, utm, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}) == plain


def test_a_town_across_the_date_line():
    ring = [[179.9999, 10], [-179.9999, 10], [-179.9999, 10.0002], [179.9999, 10.0002]]
    assert read(shaped("Polygon", [ring])).extent_m == pytest.approx((22, 22), abs=1)


def test_points_and_scenarios_are_not_buildings(examples):
    assert not holds_buildings(geojson(shaped("Point", [11, 48])))
    assert not holds_buildings((examples / "users.csv").read_bytes())
    assert not holds_buildings(json.dumps({"buildings": read(HOUSE).to_dict()}).encode())


def triangle(x, y):
    return shaped("Polygon", [[[x, y], [x + 1e-4, y], [x, y + 1e-4]]])


def scribble(seed):
    return shaped("Polygon", [np.random.default_rng(seed).uniform(0, 0.01, (400, 2)).tolist()])


REFUSED = {
    "20 MB": lambda: b" " * (MAX_BUILDING_BYTES + 1),
    "more than 50,000": lambda: geojson(*[triangle(1, 1)] * 50_001),
    "no format of buildings": lambda: b"x_m,y_m\n1,2",
    "FeatureCollection": lambda: b'{"version": 0.6}',
    "one part of a Shapefile": lambda: b"\0\0\x27\x0a" + bytes(99),
    "line 1": lambda: geojson(HOUSE)[:-9],
    "no Polygon": lambda: geojson(shaped("Point", [11, 48])),
    "No building has a height.*'use'": lambda: geojson(feature(box(0, 9), use="shop")),
    "feature 2, a polygon": lambda: geojson(HOUSE, shaped("Polygon", [[1, 2], [3, 4]])),
    "feature 1.*swapped": lambda: geojson(triangle(35.7, 139.7)),
    "feature 1.*EPSG:4326": lambda: geojson(triangle(650_000, 5_300_000)),
    "feature 1.*nan": lambda: geojson(shaped("Polygon", [[[1, None], [2, 1], [2, 2]]])),
    "span more than 200 km": lambda: geojson(HOUSE, triangle(0, 0)),
    "cross themselves": lambda: geojson(*map(scribble, range(9))),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(words):
    with pytest.raises(InputError, match=f"^bad.json: .*{words}"):
        parse_buildings(REFUSED[words](), "bad.json")


def test_buildings_survive_being_stored(examples):
    buildings = read_buildings(examples / "town.geojson")
    text = json.dumps(buildings.to_dict(), separators=(",", ":"))
    for again in (buildings_from_dict(json.loads(text)), pickle.loads(pickle.dumps(buildings))):
        assert again == buildings != read(HOUSE) and again.summary == buildings.summary
    assert len(text) < (examples / "town.geojson").stat().st_size / 3
    with pytest.raises(ValueError, match="read-only"):
        buildings.heights_m[0] = 1


@pytest.mark.parametrize(
    "key", [key for key in read(HOUSE).to_dict() if key not in ("name", "origin")]
)
@pytest.mark.parametrize("value", [None, [-1], [1.5], [[1]], [10**30], [10**9] * 8, {"a": 1}])
def test_damaged_stores_are_refused(key, value):
    with pytest.raises(InputError, match="buildings"):
        buildings_from_dict(read(HOUSE).to_dict() | {key: value})
